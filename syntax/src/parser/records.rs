//! Declarations of records, and cells that name one.

use super::{Parsed, Parser};
use crate::Format;
use crate::SyntaxKind::*;

impl Parser<'_> {
    /// No formula has two names in a row, so elsewhere `record` is a name like any other.
    pub(super) fn at_record(&self) -> bool {
        self.format == Format::Sid && self.at_word("record") && self.peek(1) == Name
    }

    pub(super) fn record(&mut self) -> Parsed {
        self.bump_as(RecordKeyword);
        self.bump();
        self.braced("the name of a field", |parser| {
            parser.node(Field, |parser| {
                parser.bump();
                if parser.at(Colon) { parser.sort("a field") } else { Ok(()) }
            })
        })
    }

    /// After `->`.
    pub(super) fn at_record_value(&self) -> bool {
        self.format == Format::Sid
            && self.at(Name)
            && matches!(self.peek(1), LeftParen | LeftBrace)
            && !(self.at_line_start() && (self.at_item_start() || self.at_word("check")))
    }

    pub(super) fn record_value(&mut self) -> Parsed {
        self.node(RecordValue, |parser| {
            parser.bump();
            if parser.at(LeftParen) {
                return parser.parenthesized(Self::term);
            }
            parser.braced("the name of a field", |parser| {
                parser.node(FieldValue, |parser| {
                    parser.bump();
                    parser.expect(Colon, "`:` and the field's value")?;
                    parser.term()
                })
            })
        })
    }

    /// Elements that start with a name, between braces. A comma may follow the last one.
    fn braced(&mut self, description: &str, element: fn(&mut Self) -> Parsed) -> Parsed {
        self.expect(LeftBrace, "`{`")?;
        self.in_constraints = true;
        while !self.at(RightBrace) {
            if !self.at(Name) || (self.at_item_start() && self.at_line_start()) {
                return Err(self.expected(&format!("{description} or `}}`")));
            }
            element(self)?;
            if !self.eat(Comma) {
                break;
            }
        }
        self.expect(RightBrace, "`,` or `}`")?;
        self.in_constraints = false;
        Ok(())
    }
}
