//! An item in its file.

use std::ops::Deref;

use sid_syntax::TextRange;

use crate::hir::{Expr, Item};
use crate::resolution::ItemIndex;
use crate::{FileId, NamedProblem, Snapshot, Source};

#[derive(Clone, Copy)]
pub(crate) struct PlacedItem<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) index: ItemIndex,
}

impl<'a> PlacedItem<'a> {
    /// As `Deref` gives it, but for as long as the snapshot lives.
    pub(crate) fn item(self) -> &'a Item {
        self.snapshot.program().item(self.index)
    }

    pub(crate) fn source(self) -> &'a Source {
        self.snapshot.program().source_of(self.index)
    }

    pub(crate) fn file(self) -> FileId {
        self.source().id
    }

    pub(crate) fn range(self) -> TextRange {
        self.snapshot.program().range(self.index)
    }

    pub(crate) fn absolute(self, relative: TextRange) -> TextRange {
        self.snapshot.program().absolute(self.index, relative)
    }

    /// Another item, whose syntax error could be a part of this one or of its predicate.
    pub(crate) fn spoiled_by(self) -> Option<PlacedItem<'a>> {
        let index = self.snapshot.resolution().entries[self.index].spoiled_by?;
        Some(PlacedItem { index, ..self })
    }

    /// The satisfiability of a part of this item, unless it needs a guard or reaches an error.
    pub(crate) fn subformula(self, expr: &Expr) -> Option<NamedProblem> {
        self.snapshot.program().subformula(self.index, expr)
    }
}

impl Deref for PlacedItem<'_> {
    type Target = Item;

    fn deref(&self) -> &Item {
        self.item()
    }
}
