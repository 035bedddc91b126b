//! Rules, checks, imports and blocks, and the recovery between them.

use super::{Failed, Parsed, Parser};
use crate::SyntaxKind::{self, *};
use crate::{Format, SyntaxError, SyntaxErrorKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    File,
    Block,
}

impl Parser<'_> {
    pub(super) fn items(&mut self) {
        while !self.at(End) {
            self.item_has_error = false;
            if self.format == Format::Defs {
                self.definition();
            } else if let Some((keyword, block)) = self.block_start() {
                self.node(block, |parser| parser.block(keyword));
            } else if self.at_word("check") && !self.at_rule_start() {
                self.item(Check, Place::File, Self::check);
            } else if self.at_word("import") && !self.at_rule_start() {
                self.item(Import, Place::File, |parser| {
                    parser.bump_as(ImportKeyword);
                    parser.expect(String, "a path in double quotes")
                });
            } else if self.at_record() {
                self.node(Record, |parser| {
                    if parser.record().is_err() {
                        parser.skip_until(|parser| parser.at(RightBrace) || parser.at(Semicolon));
                        parser.eat(RightBrace);
                    }
                    parser.eat(Semicolon);
                });
            } else {
                self.rule(Place::File);
            }
        }
    }

    /// Whether the next tokens cannot be part of a formula, but can start an item.
    pub(super) fn at_item_start(&self) -> bool {
        if !self.at(Name) {
            return false;
        }
        if self.format == Format::Defs {
            return self.peek(1) == LeftBrace;
        }
        self.at_rule_start()
            || self.block_start().is_some()
            || (self.at_record() && self.peek(2) == LeftBrace)
            || (self.at_word("check")
                && matches!(self.peek(1), Name | NotSign | EmpKeyword | NilKeyword | ExistsKeyword | Numeral))
            || (self.at_word("import") && self.peek(1) == String)
    }

    /// As `at_item_start`, where no call can follow, so that `check (` is a check.
    fn at_next_item(&self) -> bool {
        self.at_item_start() || (self.format == Format::Sid && self.at_word("check") && self.at_line_start())
    }

    /// Taken for the next rule even if its head is broken, so that its predicate is known to be malformed.
    fn at_unindented_name(&self) -> bool {
        self.at(Name) && self.text[..self.tokens[self.position].range.start().into()].ends_with(['\n', '\r'])
    }

    fn at_rule_start(&self) -> bool {
        let mut ahead = 1;
        if self.peek(ahead) == LeftParen {
            ahead += 1;
            while matches!(self.peek(ahead), Name | NilKeyword | Comma | Colon) {
                ahead += 1;
            }
            ahead += usize::from(self.peek(ahead) == RightParen);
        }
        // In `p(x <= ...` the name before `<=` is a parameter.
        let follows_list_sign =
            self.position > 0 && matches!(self.tokens[self.position - 1].kind, LeftParen | Comma);
        let is_operand = follows_list_sign || (ahead == 1 && self.follows_operator());
        self.peek(ahead) == IsDefinedBy && (!is_operand || self.at_line_start())
    }

    /// In `* low <=` the name starts a comparison, however that goes on.
    fn follows_operator(&self) -> bool {
        let previous = self.position.checked_sub(1).map_or(End, |previous| self.tokens[previous].kind);
        previous.is_connective()
            || previous.is_comparison_sign()
            || matches!(previous, IsDefinedBy | PlusSign | MinusSign | Bar | Dot | Entails | DoesNotEntail)
    }

    fn block_start(&self) -> Option<(SyntaxKind, SyntaxKind)> {
        match self.current_text() {
            _ if self.peek(1) != LeftBrace => None,
            "sid" => Some((SidKeyword, SidBlock)),
            "query" => Some((QueryKeyword, QueryBlock)),
            "info" => Some((InfoKeyword, InfoBlock)),
            _ => None,
        }
    }

    fn item(&mut self, kind: SyntaxKind, place: Place, contents: impl FnOnce(&mut Self) -> Parsed) {
        self.item_has_error = false;
        self.in_constraints = false;
        self.node(kind, |parser| {
            if contents(parser).and_then(|()| parser.item_end(place)).is_err() && !parser.lacks_semicolon() {
                parser.skip_until(|parser| {
                    parser.at(Semicolon) || (place == Place::Block && parser.at_block_end())
                });
            }
            parser.eat(Semicolon);
        });
    }

    fn item_end(&mut self, place: Place) -> Parsed {
        if self.at(Semicolon) || self.at(End) || (place == Place::Block && self.at(RightBrace)) {
            Ok(())
        } else if self.at_next_item() || self.at_unindented_name() {
            let message = "missing `;` at the end of this item".to_owned();
            let range = self.previous_range();
            Err(self.fail(SyntaxError { kind: SyntaxErrorKind::MissingSemicolon, range, message }))
        } else if self.at_formula_start() {
            Err(self.expected("`*` or `;`"))
        } else {
            Err(self.expected("`;`"))
        }
    }

    fn lacks_semicolon(&self) -> bool {
        self.errors.last().is_some_and(|error| error.kind == SyntaxErrorKind::MissingSemicolon)
    }

    fn at_block_end(&self) -> bool {
        self.at(RightBrace) && !self.in_constraints
    }

    /// Puts tokens in an error node, up to `stop` or the next item.
    fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        let goes_on = |parser: &Self| !parser.at(End) && !stop(parser) && !parser.at_next_item();
        if goes_on(self) {
            self.node(Error, |parser| {
                while goes_on(parser) {
                    parser.in_constraints = match parser.peek(0) {
                        LeftBrace => true,
                        RightBrace => false,
                        _ => parser.in_constraints,
                    };
                    parser.bump();
                }
            });
        }
    }

    /// Text that starts no item.
    fn stray(&mut self, place: Place, description: &str) {
        self.item(Error, place, |parser| {
            let failed = parser.expected(description);
            if !parser.at(Semicolon) {
                parser.bump();
            }
            Err(failed)
        });
    }

    fn rule(&mut self, place: Place) {
        if !self.at(Name) {
            return self.stray(
                place,
                if place == Place::File { "a rule, a check, a record or an import" } else { "a rule" },
            );
        }
        self.item(Rule, place, |parser| {
            parser.node(Head, |parser| {
                parser.bump();
                if parser.at(LeftParen) { parser.parenthesized(Self::parameter) } else { Ok(()) }
            })?;
            if !parser.at(IsDefinedBy) && parser.current_text() != "<=" {
                return Err(parser.expected("`<=`"));
            }
            parser.bump_as(IsDefinedBy);
            parser.formula()
        });
    }

    fn parameter(&mut self) -> Parsed {
        self.binder("the name of a parameter")
    }

    fn check(&mut self) -> Parsed {
        self.bump_as(CheckKeyword);
        if self.at(Name) && self.peek(1) == Colon && self.peek(2) != LeftBrace {
            self.bump();
            self.bump();
        }
        if let Some(keyword) = self.satisfiability_keyword() {
            self.bump_as(keyword);
            return self.formula();
        }
        self.formula()?;
        if !self.eat(DoesNotEntail) && !self.eat(Equivalent) {
            self.expect(Entails, "`|=`, `|/=` or `<=>`")?;
        }
        self.formula()
    }

    fn satisfiability_keyword(&self) -> Option<SyntaxKind> {
        let keyword = match self.current_text() {
            "sat" => SatKeyword,
            "unsat" => UnsatKeyword,
            _ => return None,
        };
        let is_name = match self.peek(1) {
            Arrow | PlusSign => true,
            // `sat(x) |= ...` calls a predicate, and `sat (p(x))` does not.
            LeftParen => {
                let end = (2..).find(|&ahead| !matches!(self.peek(ahead), Name | NilKeyword | Comma));
                end.is_some_and(|end| self.peek(end) == RightParen)
            }
            _ => self.comparison_sign(1).is_some(),
        };
        (!is_name).then_some(keyword)
    }

    fn block(&mut self, keyword: SyntaxKind) {
        self.bump_as(keyword);
        self.bump();
        self.in_constraints = false;
        let contents = match keyword {
            QueryKeyword => self.query(),
            InfoKeyword => self.entries(),
            _ => self.rules(),
        };
        if contents.and_then(|()| self.expect(RightBrace, "`}`")).is_err() {
            self.skip_until(Self::at_block_end);
            self.eat(RightBrace);
        }
        self.eat(Semicolon);
    }

    fn rules(&mut self) -> Parsed {
        while !self.at(End) && !self.at(RightBrace) && (self.at_rule_start() || !self.at_next_item()) {
            self.rule(Place::Block);
        }
        self.item_has_error = false;
        Ok(())
    }

    fn query(&mut self) -> Parsed {
        self.formula()?;
        self.expect(Entails, "`|=`")?;
        self.formula()?;
        self.eat(Semicolon);
        Ok(())
    }

    fn entries(&mut self) -> Parsed {
        while self.at(Name) && !self.at_item_start() {
            self.node(Entry, |parser| {
                parser.bump();
                parser.expect(EqualSign, "`=`")?;
                parser.name("`true`, `false` or another word")?;
                parser.eat(Semicolon);
                Ok::<(), Failed>(())
            })?;
        }
        Ok(())
    }

    fn definition(&mut self) {
        if !self.at(Name) {
            return self.stray(Place::File, "the name of a predicate");
        }
        self.item(Definition, Place::File, |parser| {
            parser.bump();
            parser.expect(LeftBrace, "`{`")?;
            loop {
                if !parser.at_formula_start() {
                    return Err(parser.expected("a rule, such as `x = y => P(x, y)`"));
                }
                parser.node(Rule, Self::definition_rule)?;
                if !parser.eat(Bar) {
                    return parser.expect(RightBrace, "`|` or `}`");
                }
            }
        });
    }

    fn definition_rule(&mut self) -> Parsed {
        self.formula()?;
        self.expect(Defines, "`*` or `=>`")?;
        if !self.at(Name) || self.at_item_start() {
            return Err(self.expected("the name of the predicate"));
        }
        self.node(Head, |parser| {
            parser.bump();
            parser.eat(Tag);
            if parser.at(LeftParen) { parser.parenthesized(Self::term) } else { Ok(()) }
        })
    }
}
