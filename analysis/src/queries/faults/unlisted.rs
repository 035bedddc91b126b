//! What the warnings on `variables` and on `integer_slips` are about.

use sid_syntax::TextRange;

use crate::items::hir::{Item, VariableIndex};
use crate::names::program::Program;
use crate::names::resolution::ItemIndex;

/// A variable that no list binds.
#[derive(Clone, Copy)]
pub(super) struct Unlisted<'a> {
    pub program: &'a Program,
    pub item: ItemIndex,
    pub variable: VariableIndex,
}

impl<'a> Unlisted<'a> {
    pub(super) fn item(self) -> &'a Item {
        self.program.item(self.item)
    }

    pub(super) fn name(self) -> &'a str {
        &self.item().variable(self.variable).name
    }

    pub(super) fn is_integer(self) -> bool {
        self.program.is_integer(self.item, self.variable)
    }

    /// In the file.
    pub(super) fn uses(self) -> impl Iterator<Item = TextRange> {
        let uses = self.item().variable(self.variable).uses.iter();
        uses.map(move |&range| self.program.absolute(self.item, range))
    }

    /// Whether it is an existential of a rule that has no error.
    pub(super) fn is_existential(self) -> bool {
        self.item().rule().is_some() && !self.program.resolution.entries[self.item].malformed
    }
}
