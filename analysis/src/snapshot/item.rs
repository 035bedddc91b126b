//! An item in its file.

use std::ops::Deref;
use std::sync::Arc;

use sid_syntax::TextRange;

use crate::hir::{Expr, Item};
use crate::program::{ItemIndex, Program};
use crate::{Check, FileId, Predicate, Question, Source};

#[derive(Clone, Copy)]
pub(crate) struct PlacedItem<'a> {
    pub(super) program: &'a Arc<Program>,
    pub(super) index: ItemIndex,
}

impl<'a> PlacedItem<'a> {
    /// As `Deref` gives it, but for as long as the snapshot lives.
    pub(crate) fn item(self) -> &'a Item {
        self.program.resolution.item(self.index)
    }

    pub(crate) fn source(self) -> &'a Source {
        let resolution = &self.program.resolution;
        &resolution.sources[resolution.entries[self.index].source]
    }

    pub(crate) fn file(self) -> FileId {
        self.source().id
    }

    pub(crate) fn range(self) -> TextRange {
        self.absolute(self.program.resolution.outline(self.index).range)
    }

    pub(crate) fn absolute(self, relative: TextRange) -> TextRange {
        self.program.resolution.entries[self.index].absolute(relative)
    }

    /// Another item, whose syntax error could be a part of this one or of its predicate.
    pub(crate) fn spoiled_by(self) -> Option<PlacedItem<'a>> {
        let index = self.program.resolution.entries[self.index].spoiled_by?;
        Some(PlacedItem { index, ..self })
    }

    /// The predicate that `calls[site]` names.
    pub(crate) fn callee(self, site: usize) -> Option<Predicate<'a>> {
        let index = (*self.program.resolution.callees(self.index).get(site)?)?;
        Some(Predicate { program: self.program, index })
    }

    /// The predicate that a rule belongs to.
    pub(crate) fn predicate(self) -> Option<Predicate<'a>> {
        let index = self.program.resolution.entries[self.index].definition?;
        Some(Predicate { program: self.program, index })
    }

    /// `None` also for a check in an imported file.
    pub(crate) fn as_check(self) -> Option<Check<'a>> {
        let index = self.program.linked.checks.binary_search_by_key(&self.index, |check| check.item).ok()?;
        Some(Check { program: self.program, index })
    }

    /// The satisfiability of a part of this item, unless it needs a guard or reaches an error.
    pub(crate) fn subformula(self, expr: &Expr) -> Option<Question> {
        self.program.resolution.subformula(self.index, expr)
    }
}

impl Deref for PlacedItem<'_> {
    type Target = Item;

    fn deref(&self) -> &Item {
        self.item()
    }
}
