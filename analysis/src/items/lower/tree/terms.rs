//! Lowers sums and comparisons.

use sid_solver::api::{Integer, Sum, Variable};
use sid_syntax::{SyntaxKind, SyntaxToken, TextRange, ast};

use super::Lowering;
use crate::basics::diagnostic::Code;
use crate::items::hir::{ExprKind, Term};

/// Reading a numeral takes time that grows with the square of its length.
const DIGIT_LIMIT: usize = 100_000;
/// How many digits the factors around one summand may have together.
const PRODUCT_LIMIT: usize = 2 * DIGIT_LIMIT;
/// How many digits multiplying out may copy in one sum, beyond [`FREE_DIGITS`] for each name and numeral.
const COPY_LIMIT: usize = 1_000_000;
const FREE_DIGITS: usize = 20;

impl Lowering {
    pub(super) fn value(&mut self, term: &ast::Term) -> Term {
        use SyntaxKind::{LeftParen, Name, NilKeyword, RightParen};
        let mut words = term.tokens().filter(|token| !matches!(token.kind(), LeftParen | RightParen));
        match (words.next(), words.next()) {
            (Some(word), None) if matches!(word.kind(), Name | NilKeyword) => self.term(&word),
            _ => {
                let sum = self.sum(term);
                self.placed_sum(sum, term.range())
            }
        }
    }

    pub(super) fn comparison(&mut self, formula: &ast::Formula) -> Option<ExprKind> {
        use SyntaxKind::{AtLeastSign, EqualSign, GreaterSign, LessSign, UnequalSign};
        let sides: Vec<Term> = formula.values().map(|side| self.value(&side)).collect();
        let &[left, right] = sides.as_slice() else { return None };
        let range = formula.syntax().text_range();
        let sign = formula.comparison_sign()?.kind();
        if !matches!(sign, EqualSign | UnequalSign) && sides.contains(&Term::Nil) {
            let message = "`nil` is a location, and only integers are ordered; compare it with `=` or `!=`";
            return Some(self.builder.error(Code::Sort, range, message).kind);
        }
        Some(match sign {
            EqualSign => ExprKind::Equal(left, right),
            UnequalSign => ExprKind::Unequal(left, right),
            LessSign => self.less(left, right, range),
            GreaterSign => self.less(right, left, range),
            AtLeastSign => ExprKind::AtMost(right, left),
            _ => ExprKind::AtMost(left, right),
        })
    }

    /// `lower < upper`, of two integers.
    pub(super) fn less(&mut self, lower: Term, upper: Term, range: TextRange) -> ExprKind {
        let lower = match lower {
            Term::Variable(variable) => Sum::from(Variable(variable.0)),
            Term::Sum(index) => self.builder.sums[index.0 as usize].clone(),
            Term::Nil => return ExprKind::Error,
        };
        ExprKind::AtMost(self.placed_sum(&lower + &Sum::from(1), range), upper)
    }

    fn placed_sum(&mut self, sum: Sum, range: TextRange) -> Term {
        self.builder.sum_ranges.push(range);
        self.builder.sum(sum)
    }

    /// Multiplies out a row of tokens.
    fn sum(&mut self, term: &ast::Term) -> Sum {
        use SyntaxKind::{LeftParen, MinusSign, Name, NilKeyword, Numeral, RightParen};
        if let Some(message) = excess_of_digits(term) {
            self.builder.error(Code::Limit, term.range(), message);
            return Sum::default();
        }
        let one = || Integer::from(1);
        // `outer` holds the factor of each open parenthesis, and `factor` is that of the summand at hand.
        let (mut summands, mut outer, mut factor) = (Vec::new(), Vec::new(), one());
        let mut tokens = term.tokens().peekable();
        while let Some(token) = tokens.next() {
            let is_factor = tokens.peek().is_some_and(|next| matches!(next.kind(), Name | LeftParen));
            match token.kind() {
                MinusSign => factor = -&factor,
                LeftParen => outer.push(factor.clone()),
                Numeral if is_factor => factor = &factor * &self.numeral(&token),
                kind @ (Numeral | Name | NilKeyword | RightParen) => {
                    match kind {
                        RightParen => drop(outer.pop()),
                        Numeral => summands.push(Sum::from(&factor * &self.numeral(&token))),
                        _ => summands.push(self.summand(&token).times(&factor)),
                    }
                    factor = outer.last().cloned().unwrap_or_else(one);
                }
                _ => {}
            }
        }
        total(&summands)
    }

    fn summand(&mut self, word: &SyntaxToken) -> Sum {
        let Some(variable) = self.term(word).variable() else {
            self.builder.error(
                Code::Sort,
                word.text_range(),
                "`nil` is a location, but a sum needs integers",
            );
            return Sum::default();
        };
        // It is an integer also where it cancels out, as in `n - n`.
        self.builder.summed.push(variable);
        Sum::from(Variable(variable.0))
    }

    fn numeral(&mut self, token: &SyntaxToken) -> Integer {
        let digits = Some(token.text()).filter(|digits| digits.len() <= DIGIT_LIMIT);
        digits.and_then(|digits| digits.parse().ok()).unwrap_or_else(|| {
            let message = format!("this numeral has more than {DIGIT_LIMIT} digits");
            self.builder.error(Code::Limit, token.text_range(), message);
            Integer::default()
        })
    }
}

/// Why the term is too large to be multiplied out, if it is.
fn excess_of_digits(term: &ast::Term) -> Option<String> {
    // The digits of the factors of each open parenthesis, with those of the parentheses around it.
    let (mut outer, mut last_numeral, mut copied) = (Vec::<usize>::new(), 0, 0);
    for token in term.tokens() {
        let inherited = outer.last().copied().unwrap_or(0);
        match token.kind() {
            SyntaxKind::LeftParen => outer.push(inherited + last_numeral),
            SyntaxKind::RightParen => drop(outer.pop()),
            SyntaxKind::Name | SyntaxKind::Numeral => copied += inherited.saturating_sub(FREE_DIGITS),
            _ => {}
        }
        // A longer numeral has an error of its own.
        last_numeral =
            if token.kind() == SyntaxKind::Numeral { token.text().len().min(DIGIT_LIMIT) } else { 0 };
        if inherited + last_numeral > PRODUCT_LIMIT {
            return Some(format!("the factors of this term have more than {PRODUCT_LIMIT} digits together"));
        } else if copied > COPY_LIMIT {
            return Some(format!(
                "multiplied out, this term has over {COPY_LIMIT} digits more than are written"
            ));
        }
    }
    None
}

/// By halves, so that a long sum is not copied once for each summand.
fn total(summands: &[Sum]) -> Sum {
    match summands {
        [] => Sum::default(),
        [only] => only.clone(),
        _ => {
            let (first, second) = summands.split_at(summands.len() / 2);
            &total(first) + &total(second)
        }
    }
}
