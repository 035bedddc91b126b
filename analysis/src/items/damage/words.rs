//! A broken item as a row of tokens, and what they look like.

use sid_syntax::SyntaxKind::{self, *};
use sid_syntax::{TextRange, TextSize, Token, tokenize};
use smol_str::SmolStr;

use crate::basics::comments::after_comment;
use crate::items::lower::{normal_name, number_of};

pub(super) struct Words<'a> {
    /// Of the whole file.
    text: &'a str,
    range: TextRange,
    /// Without trivia, and with ranges in `text`.
    tokens: Vec<Token>,
}

/// The width of the space before `offset`, if nothing else precedes it on its line.
pub(super) fn indentation(text: &str, offset: TextSize) -> Option<usize> {
    let before = &text[..offset.into()];
    let is_blank = |next: char| (next.is_whitespace() || next == '\u{feff}') && !matches!(next, '\n' | '\r');
    let rest = before.trim_end_matches(is_blank);
    (rest.is_empty() || rest.ends_with(['\n', '\r'])).then(|| before[rest.len()..].chars().count())
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a str, range: TextRange) -> Words<'a> {
        let tokens = tokenize(&text[range]).into_iter().filter(|token| !token.kind.is_trivia());
        let tokens = tokens.map(|token| Token { range: token.range + range.start(), ..token }).collect();
        Words { text, range, tokens }
    }

    pub(super) fn len(&self) -> usize {
        self.tokens.len()
    }

    pub(super) fn kind(&self, position: usize) -> SyntaxKind {
        self.tokens.get(position).map_or(End, |token| token.kind)
    }

    pub(super) fn name(&self, position: usize) -> Option<SmolStr> {
        (self.kind(position) == Name).then(|| normal_name(self.word(position)))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = SmolStr> {
        (0..self.len()).filter_map(|position| self.name(position))
    }

    fn word(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |token| &self.text[token.range])
    }

    pub(super) fn is_terminated(&self) -> bool {
        self.tokens.last().is_some_and(|last| last.kind == Semicolon)
    }

    /// Whether the last word could be the last of an item.
    pub(super) fn could_end(&self) -> bool {
        self.len() > 1 && ends_atom(self.kind(self.len() - 1))
    }

    pub(super) fn is_import(&self) -> bool {
        self.word(0) == "import"
    }

    /// The position after a name and its list, if it has one. The list may be broken, but holds no other.
    pub(super) fn after_head(&self, position: usize) -> Option<usize> {
        self.name(position)?;
        if self.kind(position + 1) != LeftParen {
            return Some(position + 1);
        }
        let end = (position + 2..self.len())
            .find(|&next| matches!(self.kind(next), LeftParen | RightParen | IsDefinedBy))?;
        (self.kind(end) == RightParen).then_some(end + 1)
    }

    /// The position after `head <=` at the start.
    pub(super) fn body_start(&self) -> Option<usize> {
        self.after_head(0).filter(|&end| self.kind(end) == IsDefinedBy).map(|sign| sign + 1)
    }

    /// Whether a name has a list, after which a formula could go on or end.
    pub(super) fn is_call(&self, position: usize) -> bool {
        self.after_head(position).is_some_and(|end| {
            let next = self.kind(end);
            end > position + 1
                && (next.is_connective()
                    || matches!(
                        next,
                        Semicolon
                            | RightParen
                            | RightBrace
                            | Entails
                            | DoesNotEntail
                            | Equivalent
                            | Bar
                            | End
                    )
                    || (next == Colon && self.kind(end + 1) == LeftBrace))
        })
    }

    /// Whether it starts with a name and a list that no formula starts with.
    pub(super) fn starts_with_certain_head(&self) -> bool {
        self.after_head(0).is_some_and(|end| end > 1) && !self.is_call(0)
    }

    /// Whether its first word is the name of its one rule, whatever is wrong between that and `<=`.
    pub(super) fn has_clear_name(&self) -> bool {
        let Some(sign) = self.tokens.iter().position(|token| token.kind == IsDefinedBy) else { return false };
        let count = |kind| self.tokens[..sign].iter().filter(|token| token.kind == kind).count();
        // In a rule that needs no list, the `(` may be the slip.
        let has_list =
            count(RightParen) + count(Comma) > 0 || self.names().all(|name| number_of(&name).is_none());
        (self.kind(0), self.kind(1)) == (Name, LeftParen)
            && count(LeftParen) == 1
            && has_list
            && self.head_signs(0) == 1
            && !self.has_hidden_head_sign()
    }

    /// Whether it holds more than the start of a head, or signs alone.
    pub(super) fn could_hold_body(&self) -> bool {
        self.tokens.iter().any(|token| match token.kind {
            Arrow | EqualSign | UnequalSign | EmpKeyword | AtMostSign | AtLeastSign | LeftAngle
            | RightAngle => true,
            RightParen => {
                self.kind(0) != RightParen && (self.is_terminated() || self.after_head(0) != Some(self.len()))
            }
            _ => false,
        })
    }

    /// How many `<=` there are from `start` on.
    pub(super) fn head_signs(&self, start: usize) -> usize {
        self.tokens.iter().skip(start).filter(|token| token.kind == IsDefinedBy).count()
    }

    /// Whether a `"` has made a rule part of a string, or a mark after one of its words part of a comment.
    pub(super) fn has_hidden_head_sign(&self) -> bool {
        let mut strings = (0..self.len()).filter_map(|position| self.word(position).strip_prefix('"'));
        let words = self.tokens.iter().filter(|token| token.kind != Semicolon);
        let ends =
            words.map(|token| token.range.end()).chain(self.range.is_empty().then_some(self.range.end()));
        let mut comments = ends.filter_map(|end| {
            let rest = self.text[end.into()..].trim_start_matches([' ', '\t']);
            Some(&rest[..rest.len() - after_comment(rest)?.len()])
        });
        strings.any(holds_head_sign) || comments.any(holds_head_sign)
    }

    /// The position of `|=`, `|/=`, `<=>`, `sat` or `unsat`.
    pub(super) fn claim(&self) -> Option<usize> {
        (0..self.len()).find(|&position| match self.kind(position) {
            Entails | DoesNotEntail | Equivalent => true,
            _ => {
                matches!(self.word(position), "sat" | "unsat")
                    && !self.is_call(position)
                    && !matches!(
                        self.kind(position + 1),
                        Arrow | EqualSign | UnequalSign | Comma | RightParen
                    )
            }
        })
    }

    /// Whether it is a check whose keyword is lost or misspelt. `p(x) |= ...` may as well be a rule.
    pub(super) fn is_check_without_keyword(&self) -> bool {
        let is_misspelt =
            self.word(0).starts_with("check") || strsim::osa_distance(self.word(0), "check") == 1;
        self.claim().is_some_and(|claim| self.after_head(0) != Some(claim) || self.kind(claim) == Name)
            || (is_misspelt && self.kind(1) == Name)
    }

    /// The names after the first word that could be heads of rules: no calls, and either at the start of a line
    /// like the item itself, or from `start` on and in a place where no operand is due.
    pub(super) fn heads(&self, start: usize) -> impl Iterator<Item = SmolStr> {
        let own = indentation(self.text, self.range.start()).unwrap_or(0);
        let could_start_item = move |position: usize| {
            let offset = self.tokens[position].range.start();
            indentation(self.text, offset).is_some_and(|width| width <= own)
                || (position > start && !awaits_operand(self.kind(position - 1), self.kind(position + 1)))
        };
        (1..self.len())
            .filter(move |&position| !self.is_call(position) && could_start_item(position))
            .filter_map(|position| self.name(position))
    }
}

fn holds_head_sign(text: &str) -> bool {
    let mut pieces = text.split(['#', '"', '/']);
    pieces.any(|piece| tokenize(piece).iter().any(|token| token.kind == IsDefinedBy))
}

fn ends_atom(kind: SyntaxKind) -> bool {
    matches!(kind, Name | Numeral | NilKeyword | EmpKeyword | RightParen | RightAngle | RightBrace | String)
}

/// Whether the sign before a name asks for it. `,` and `.` are also slips for `;`, and no term has a list.
fn awaits_operand(before: SyntaxKind, after: SyntaxKind) -> bool {
    match before {
        Comma | Arrow | EqualSign | UnequalSign | AtMostSign | AtLeastSign | PlusSign | MinusSign => {
            after != LeftParen
        }
        LeftParen | NotSign | Bar => true,
        _ => before.is_connective(),
    }
}
