//! Warnings on a `*` that was meant as a product, where the text can still be read: `4 <= 2 * k <= 6` is
//! `(4 <= 2) * (k <= 6)`. Elsewhere a product is a syntax error, which `diagnostics/foreign` words.

use std::iter::successors;

use itertools::Itertools;
use sid_syntax::SyntaxKind::{
    Ampersand, AtMostSign, Bound, Equal, EqualSign, LeftParen, LessSign, Name, NilKeyword, Numeral,
    RightParen, Unequal, UnequalSign, Whitespace,
};
use sid_syntax::ast::Formula;
use sid_syntax::{SyntaxToken, TextRange};

use super::Lowering;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::wording::multiple;

/// The tokens of each side have no trivia, and are at least one.
struct Comparison {
    range: TextRange,
    left: Vec<SyntaxToken>,
    sign: SyntaxToken,
    right: Vec<SyntaxToken>,
}

/// Two comparisons with a `*` between them, in a chain of `*`.
struct Joint<'a> {
    chain: &'a Formula,
    before: Comparison,
    star: SyntaxToken,
    after: Comparison,
}

impl Lowering {
    pub(super) fn report_products(&mut self, chain: &Formula) {
        // A writer who joins comparisons by `&` means something else by this `*`.
        let is_amid_ampersands =
            chain.operands().all(|operand| is_comparison(&operand)) && is_beside_ampersand(chain);
        for ((before, after), star) in chain.operands().tuple_windows().zip(chain.connectives()) {
            if is_comparison(&before)
                && let Some(after) = Comparison::of(&after)
                && let Some(before) = Comparison::of(&before)
            {
                let joint = Joint { chain, before, star, after };
                self.builder.faults.extend(joint.is_product(is_amid_ampersands).then(|| joint.warning()));
            }
        }
    }
}

fn is_comparison(formula: &Formula) -> bool {
    matches!(formula.kind(), Equal | Unequal | Bound)
}

fn is_beside_ampersand(formula: &Formula) -> bool {
    let (before, after) =
        (formula.syntax().prev_sibling_or_token(), formula.syntax().next_sibling_or_token());
    let before = successors(before, |it| it.prev_sibling_or_token()).find(|it| !it.kind().is_trivia());
    let after = successors(after, |it| it.next_sibling_or_token()).find(|it| !it.kind().is_trivia());
    before.into_iter().chain(after).any(|sign| sign.kind() == Ampersand)
}

fn names(side: &[SyntaxToken]) -> impl Iterator<Item = &str> {
    side.iter().filter(|token| matches!(token.kind(), Name | NilKeyword)).map(SyntaxToken::text)
}

/// On one line.
fn text(side: &[SyntaxToken]) -> String {
    let has_gap =
        |token: &SyntaxToken| token.prev_token().is_some_and(|previous| previous.kind().is_trivia());
    let spaced = side.iter().map(|token| format!("{}{token}", if has_gap(token) { " " } else { "" }));
    spaced.collect::<String>().trim_start().to_owned()
}

impl Comparison {
    fn of(formula: &Formula) -> Option<Comparison> {
        let sign = formula.comparison_sign()?;
        let (left, right) = formula.values().map(|side| side.tokens().collect_vec()).collect_tuple()?;
        Some(Comparison { range: formula.syntax().text_range(), left, sign, right })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        names(&self.left).chain(names(&self.right))
    }

    fn mentions_any(&self, side: &[SyntaxToken]) -> bool {
        names(side).any(|name| self.names().contains(name))
    }

    /// `None` for `=` and `!=`.
    fn ascends(&self) -> Option<bool> {
        let sign = self.sign.kind();
        (!matches!(sign, EqualSign | UnequalSign)).then_some(matches!(sign, LessSign | AtMostSign))
    }
}

impl Joint<'_> {
    /// The tokens on both sides of the `*`.
    fn factors(&self) -> (&SyntaxToken, &SyntaxToken) {
        (&self.before.right[self.before.right.len() - 1], &self.after.left[0])
    }

    /// `i < 10 * j < 10` and `i <= k * k < j` are usual ways to join two comparisons, and are left alone.
    fn is_product(&self, is_amid_ampersands: bool) -> bool {
        let (Joint { before, after, .. }, (first, second)) = (self, self.factors());
        let is_range = before.ascends().is_some() && before.ascends() == after.ascends();
        let is_tight = first.text_range().end() == self.star.text_range().start()
            && self.star.text_range().end() == second.text_range().start()
            && before.sign.next_token().is_some_and(|next| next.kind() == Whitespace);
        let is_coefficient =
            |token: &SyntaxToken| token.kind() == Numeral && !matches!(token.text(), "0" | "1");
        let starts_multiple = after.left.get(1).is_some_and(|next| matches!(next.kind(), Name | LeftParen));
        let is_usual = match (first.kind(), second.kind()) {
            _ if self.spans_lines() => return false,
            (Name, Name) => {
                return is_range && (is_tight || (is_amid_ampersands && first.text() != second.text()));
            }
            (_, Numeral) if starts_multiple => return false,
            (Numeral, Name | LeftParen) if is_coefficient(first) => {
                // Few ranges have a large coefficient, or end at their own.
                let is_bound = first.text().len() > 1 || text(&after.right) == first.text();
                (is_bound && names(&after.right).next().is_none()) || before.mentions_any(&after.left)
            }
            (Name | RightParen, Numeral) if is_coefficient(second) => after.mentions_any(&before.right),
            (Numeral, Numeral) if is_coefficient(first) && is_coefficient(second) => true,
            _ => return false,
        };
        let compares_numerals = [before, after].iter().any(|comparison| comparison.names().next().is_none());
        compares_numerals || is_tight || (is_range && (is_amid_ampersands || !is_usual))
    }

    fn spans_lines(&self) -> bool {
        let beside = [self.star.prev_token(), self.star.next_token()];
        beside.into_iter().flatten().any(|token| token.text().contains(['\n', '\r']))
    }

    fn warning(&self) -> Diagnostic {
        let whole = |it: &Comparison| format!("{} {} {}", text(&it.left), it.sign, text(&it.right));
        let (first, second) = self.factors();
        let advice = match (first.kind(), second.kind()) {
            (Name, Name) => "two variables cannot be multiplied",
            _ => "a multiple is written as in `2k`",
        };
        let message = format!(
            "`*` is never a product, so this says `{}` and `{}`; {advice}, and `&` joins comparisons",
            whole(&self.before),
            whole(&self.after)
        );
        let warning =
            Diagnostic::new(Code::Suspicious, first.text_range().cover(second.text_range()), message);
        match self.mended() {
            Some(mended) => warning.fix(
                format!("Change to `{mended}`"),
                self.before.range.cover(self.after.range),
                &mended,
            ),
            None => warning,
        }
    }

    /// Both comparisons, with the product in each.
    fn mended(&self) -> Option<String> {
        let (Joint { before, after, .. }, (first, second)) = (self, self.factors());
        let has_coefficient = before.right.iter().nth_back(1).is_some_and(|token| token.kind() == Numeral);
        let product = match (first.kind(), second.kind()) {
            (Numeral, Name | LeftParen) => multiple(first.text(), second.text()),
            (Name, Numeral) if !has_coefficient => multiple(second.text(), first.text()),
            _ => return None,
        };
        let (start, end) = (text(&before.right), text(&after.left));
        let middle =
            format!("{}{product}{}", start.strip_suffix(first.text())?, end.strip_prefix(second.text())?);
        let (lower, upper) = (text(&before.left), text(&after.right));
        let both = format!("{lower} {} {middle} & {middle} {} {upper}", before.sign, after.sign);
        let is_last = after.range.end() == self.chain.syntax().text_range().end();
        Some(if is_last { both } else { format!("({both})") })
    }
}
