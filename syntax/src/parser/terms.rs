//! Terms, comparisons, and the sorts of variables. Cyclist's files have no integers.

use super::{Parsed, Parser};
use crate::SyntaxKind::{self, *};
use crate::{Format, NESTING_LIMIT, SyntaxError, SyntaxErrorKind};

impl Parser<'_> {
    pub(super) fn at_term(&self) -> bool {
        self.at(NilKeyword) || (self.at(Name) && !self.at_item_start()) || self.at_number()
    }

    pub(super) fn at_number(&self) -> bool {
        self.format == Format::Sid && matches!(self.peek(0), Numeral | MinusSign)
    }

    /// Whether a `(` at the start of a formula opens a term, as in `(m + n) - 1 < k`.
    pub(super) fn at_parenthesized_term(&self) -> bool {
        let mut depth = 0;
        for ahead in 0.. {
            match self.peek(ahead) {
                LeftParen if depth < NESTING_LIMIT => depth += 1,
                RightParen if depth == 1 => {
                    let goes_on = self.at_operator(ahead + 1) || self.comparison_sign(ahead + 1).is_some();
                    return self.format == Format::Sid && goes_on;
                }
                RightParen => depth -= 1,
                Name | Numeral | PlusSign | MinusSign => {}
                _ => break,
            }
        }
        false
    }

    pub(super) fn term(&mut self) -> Parsed {
        if self.at_sum() {
            self.node(Sum, Self::sum)
        } else if self.eat(NilKeyword) {
            Ok(())
        } else {
            self.name("a variable or `nil`")
        }
    }

    fn at_sum(&self) -> bool {
        self.at_number()
            || (self.format == Format::Sid && self.at(LeftParen))
            || self.at_operator(1) && self.at_term()
    }

    fn at_operator(&self, ahead: usize) -> bool {
        self.format == Format::Sid && matches!(self.peek(ahead), PlusSign | MinusSign)
    }

    fn sum(&mut self) -> Parsed {
        loop {
            self.eat(MinusSign);
            self.summand()?;
            if !self.at_operator(0) {
                return Ok(());
            }
            self.bump();
        }
    }

    fn summand(&mut self) -> Parsed {
        // What follows a numeral on the next line, or has a list, is no factor: a `;` or a `*` is missing.
        if self.eat(Numeral) {
            let is_variable = self.at(Name) && self.peek(1) != LeftParen && !self.at_item_start();
            if self.at_line_start() || !(is_variable || self.at(LeftParen)) {
                return Ok(());
            }
        }
        if self.at(LeftParen) {
            return self.nested(|parser| {
                parser.bump();
                parser.sum()?;
                parser.expect(RightParen, "`+`, `-` or `)`")
            });
        }
        if self.eat(NilKeyword) { Ok(()) } else { self.name("a numeral or a variable") }
    }

    /// The kind that a token has as the sign of a comparison, if it can be one.
    pub(super) fn comparison_sign(&self, ahead: usize) -> Option<SyntaxKind> {
        let token = self.tokens.get(self.position + ahead)?;
        match (token.kind, &self.text[token.range]) {
            (sign @ (EqualSign | UnequalSign), _) => Some(sign),
            _ if self.format != Format::Sid => None,
            (AtMostSign, _) | (_, "<=") => Some(AtMostSign),
            (AtLeastSign, _) => Some(AtLeastSign),
            (_, "<") => Some(LessSign),
            (_, ">") => Some(GreaterSign),
            _ => None,
        }
    }

    /// `description` is of what may follow a name.
    pub(super) fn comparison(&mut self, description: &str) -> Parsed {
        let (start, is_sum) = (self.checkpoint(), self.at_sum());
        if is_sum {
            self.node(Sum, Self::sum)?;
        } else {
            self.bump();
        }
        let sign = self.comparison_sign(0);
        let kind = match sign {
            None | Some(EqualSign) => Equal,
            Some(UnequalSign) => Unequal,
            Some(_) => Bound,
        };
        self.node_from(start, kind, |parser| {
            let description = if is_sum { "`=`, `!=`, `<`, `<=`, `>` or `>=`" } else { description };
            let sign = sign.ok_or_else(|| parser.expected(description))?;
            parser.bump_as(sign);
            parser.term()?;
            if kind != Bound || parser.comparison_sign(0).is_none() {
                return Ok(());
            }
            let message = "comparisons do not chain; join them with `&`, as in `i <= k & k < j`".to_owned();
            let range = parser.tokens[parser.position].range;
            Err(parser.fail(SyntaxError { kind: SyntaxErrorKind::Unexpected, range, message }))
        })
    }

    /// A parameter or a bound variable, with its sort if it has one.
    pub(super) fn binder(&mut self, description: &str) -> Parsed {
        self.name(description)?;
        let has_sort = self.format == Format::Sid
            && (self.peek(0), self.peek(1)) == (Colon, Name)
            && matches!(self.peek(2), Comma | Dot | RightParen | ExistsKeyword);
        if has_sort { self.sort("a variable") } else { Ok(()) }
    }

    /// At a `:`.
    pub(super) fn sort(&mut self, holder: &str) -> Parsed {
        self.bump();
        if !self.at_word("int") {
            return Err(self.expected(&format!("`int`, since {holder} that holds a pointer needs no sort")));
        }
        self.bump_as(IntKeyword);
        Ok(())
    }
}
