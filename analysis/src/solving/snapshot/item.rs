//! An item in its file.

use std::ops::Deref;

use sid_solver::api::{Formula, SymbolicHeap};
use sid_syntax::TextRange;

use crate::basics::file_id::FileId;
use crate::items::hir::{Expr, Heap, Item, PointsTo, VariableIndex};
use crate::items::source::Source;
use crate::items::whole_heap::Shape;
use crate::names::program::NamedProblem;
use crate::names::resolution::ItemIndex;
use crate::solving::snapshot::Snapshot;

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

    /// See `Entry::spoiled_by`.
    pub(crate) fn spoiled_by(self) -> Option<PlacedItem<'a>> {
        let index = self.snapshot.resolution().entries[self.index].spoiled_by?;
        Some(PlacedItem { index, ..self })
    }

    /// How many fields these cells of it leave out.
    pub(crate) fn omitted_fields(self, cells: &[PointsTo]) -> usize {
        self.snapshot.program().omitted_fields(self.index, cells)
    }

    /// Each variable and each call keeps the number that it has here. Omitted fields follow the variables.
    pub(crate) fn as_numbered_here(self, heap: &Heap) -> SymbolicHeap {
        self.snapshot.program().as_numbered_in_item(self.index, heap)
    }

    /// The shape that a call site stands for.
    pub(crate) fn shape(self, site: usize) -> Option<Shape> {
        self.snapshot.resolution().shape(self.index, site)
    }

    pub(crate) fn is_integer(self, variable: VariableIndex) -> bool {
        self.snapshot.resolution().is_integer(self.index, variable)
    }

    /// All that guards depend on; see `Expr::skeleton`.
    pub(crate) fn skeleton(self, expr: &Expr) -> Formula {
        expr.skeleton_with_shapes(&|site| self.shape(site).is_some())
    }

    /// The satisfiability of a part of this item, unless it reaches an error.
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
