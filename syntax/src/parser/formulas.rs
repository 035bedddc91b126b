//! Formulas. A chain of one connective is one flat node, so only brackets and prefixes nest.

use super::{Parsed, Parser};
use crate::SyntaxKind::{self, *};
use crate::{Format, NESTING_LIMIT, SyntaxError, with_stack};

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Parsed {
        self.operand(|parser| {
            let start = parser.checkpoint();
            parser.chain(Or, |parser| parser.chain(And, Self::star))?;
            let kind = match parser.peek(0) {
                WandSign => Wand,
                SeptractionSign => Septraction,
                _ => return Ok(()),
            };
            parser.node_from(start, kind, |parser| {
                parser.nested(|parser| {
                    parser.bump();
                    parser.formula()
                })
            })
        })
    }

    pub(super) fn at_formula_start(&self) -> bool {
        let starts =
            matches!(self.peek(0), Name | NilKeyword | EmpKeyword | ExistsKeyword | NotSign | LeftParen);
        (starts && !self.at_item_start()) || self.at_number()
    }

    fn operand(&mut self, contents: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.at_formula_start() { contents(self) } else { Err(self.expected("a formula")) }
    }

    pub(super) fn nested(&mut self, contents: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth == NESTING_LIMIT {
            return Err(self.fail(SyntaxError::too_deep(self.tokens[self.position].range)));
        }
        self.depth += 1;
        let result = with_stack(|| contents(self));
        self.depth -= 1;
        result
    }

    /// The kind that the current token has as a sign of an `Or` or an `And`, if it is one.
    fn sign_of(&self, chain: SyntaxKind) -> Option<SyntaxKind> {
        match (chain, self.peek(0)) {
            (Or, Bar) if self.format == Format::Sid => Some(OrSign),
            (Or, sign @ OrSign) | (And, sign @ (AndSign | Ampersand)) => Some(sign),
            _ => None,
        }
    }

    fn chain(&mut self, kind: SyntaxKind, part: fn(&mut Self) -> Parsed) -> Parsed {
        let start = self.checkpoint();
        part(self)?;
        if self.sign_of(kind).is_none() {
            return Ok(());
        }
        self.node_from(start, kind, |parser| {
            while let Some(sign) = parser.sign_of(kind) {
                parser.bump_as(sign);
                parser.operand(part)?;
            }
            Ok(())
        })
    }

    fn star(&mut self) -> Parsed {
        let start = self.checkpoint();
        self.unary()?;
        if !self.at(StarSign) && !self.at(Colon) {
            return Ok(());
        }
        self.node_from(start, Star, |parser| {
            while parser.eat(StarSign) {
                parser.operand(Self::unary)?;
            }
            if parser.at(Colon) { parser.node(Constraints, Self::constraints) } else { Ok(()) }
        })
    }

    fn constraints(&mut self) -> Parsed {
        self.bump();
        self.expect(LeftBrace, "`{`")?;
        self.in_constraints = true;
        if !self.at(RightBrace) {
            self.separated(|parser| {
                if parser.at_true() {
                    parser.node(True, |parser| parser.bump_as(TrueKeyword));
                    return Ok(());
                }
                if !parser.at_term() {
                    return Err(parser.expected("a comparison, such as `x != y`"));
                }
                parser.comparison("`=` or `!=`")
            })?;
        }
        self.expect(RightBrace, "`,` or `}`")?;
        self.in_constraints = false;
        Ok(())
    }

    fn at_true(&self) -> bool {
        self.at_lone_word("true")
    }

    /// Whether this word is here, and is neither a variable nor followed by arguments.
    fn at_lone_word(&self, word: &str) -> bool {
        self.at_word(word) && !matches!(self.peek(1), LeftParen | Arrow | EqualSign | UnequalSign)
    }

    fn unary(&mut self) -> Parsed {
        match (self.peek(0), self.peek(1)) {
            (NotSign, _) => self.node(Not, |parser| {
                parser.nested(|parser| {
                    parser.bump();
                    parser.operand(Self::unary)
                })
            }),
            (LeftParen, _) if !self.at_parenthesized_term() => self.node(Parenthesized, |parser| {
                parser.nested(|parser| {
                    parser.bump();
                    parser.formula()?;
                    parser.expect(RightParen, "`)`")
                })
            }),
            (EmpKeyword, _) => self.node(Emp, |parser| parser.expect(EmpKeyword, "`emp`")),
            (ExistsKeyword, _) => self.node(Exists, |parser| parser.nested(Self::exists)),
            (Name, Name | NilKeyword) if self.at_word("exists") => {
                self.node(Exists, |parser| parser.nested(Self::exists))
            }
            (Name, LeftParen) => self.node(Call, Self::call),
            (Name, Tag) if self.format == Format::Defs => self.node(Call, Self::call),
            (Name, _) if self.at_true() => {
                self.node(True, |parser| parser.bump_as(TrueKeyword));
                Ok(())
            }
            (Name, _) if self.format == Format::Sid && self.at_lone_word("false") => {
                self.node(False, |parser| parser.bump_as(FalseKeyword));
                Ok(())
            }
            (Name, _)
                if self.format == Format::Sid
                    && (self.at_lone_word("acyclic") || self.at_lone_word("garbage_free")) =>
            {
                self.node(Call, Self::bump);
                Ok(())
            }
            (Name | NilKeyword | Numeral, Arrow) => self.node(PointsTo, Self::points_to),
            _ => self.comparison("`->`, `=`, `!=` or `(`"),
        }
    }

    fn exists(&mut self) -> Parsed {
        // Harrsh prints a quantifier before each variable.
        loop {
            self.bump_as(ExistsKeyword);
            self.separated(|parser| parser.binder("the name of a variable"))?;
            if !self.at(ExistsKeyword) {
                break;
            }
        }
        self.expect(Dot, "`,` or `.`")?;
        self.formula()
    }

    fn call(&mut self) -> Parsed {
        self.bump();
        self.eat(Tag);
        if self.at(LeftParen) { self.parenthesized(Self::term) } else { Err(self.expected("`(`")) }
    }

    fn points_to(&mut self) -> Parsed {
        if self.at(Numeral) {
            self.node(Sum, Self::bump);
        } else {
            self.bump();
        }
        self.bump();
        if self.at_record_value() {
            return self.record_value();
        }
        let closer = match self.peek(0) {
            LeftParen => Some((RightParen, "`,` or `)`")),
            LeftAngle => Some((RightAngle, "`,` or `>`")),
            _ if self.at_term() => None,
            _ => return Err(self.expected("a variable, `nil` or `(`")),
        };
        self.node(Terms, |parser| {
            let Some((closer, description)) = closer else { return parser.separated(Self::term) };
            parser.bump();
            parser.separated(Self::term)?;
            parser.expect(closer, description)
        })
    }

    pub(super) fn parenthesized(&mut self, element: fn(&mut Self) -> Parsed) -> Parsed {
        self.node(Terms, |parser| {
            parser.bump();
            if !parser.at(RightParen) {
                parser.separated(element)?;
            }
            parser.expect(RightParen, "`,` or `)`")
        })
    }

    fn separated(&mut self, element: fn(&mut Self) -> Parsed) -> Parsed {
        element(self)?;
        while self.eat(Comma) {
            element(self)?;
        }
        Ok(())
    }

    pub(super) fn name(&mut self, description: &str) -> Parsed {
        // Within a line, `x = check y` is a missing `;` or `*` rather than a missing name.
        if self.at_item_start() && self.at_line_start() {
            return Err(self.expected(description));
        }
        self.expect(Name, description)
    }
}
