//! Which fields hold integers. A problem does not declare that, but its atoms agree on it.

use super::answer::Cell;
use super::problem::{CellKind, Problem};
use crate::logic::heap::OrderedMap;
use itertools::Itertools;

/// For each kind of cell that an atom has, the positions of its integers in ascending order.
#[derive(Default)]
pub(crate) struct IntegerFields(OrderedMap<CellKind, Vec<usize>>);

impl IntegerFields {
    pub(crate) fn of(problem: &Problem) -> IntegerFields {
        let mut kinds = OrderedMap::default();
        for cell in problem.cells() {
            let positions = || cell.fields.iter().positions(|field| field.as_sum().is_some()).collect();
            kinds.entry(cell.kind()).or_insert_with(positions);
        }
        IntegerFields(kinds)
    }

    /// None for a kind of cell that no atom has.
    pub(crate) fn positions(&self, kind: CellKind) -> &[usize] {
        self.0.get(&kind).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn has(&self, kind: CellKind, position: usize) -> bool {
        self.positions(kind).contains(&position)
    }

    /// The kinds of cell that hold an integer.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = CellKind> {
        self.0.iter().filter(|(_, positions)| !positions.is_empty()).map(|(&kind, _)| kind)
    }

    /// Whether the cell has its integers where the atoms of its kind have theirs.
    pub(crate) fn fit(&self, cell: &Cell) -> bool {
        let found = cell.fields.iter().positions(|field| field.as_integer().is_some());
        self.0.get(&cell.kind()).is_none_or(|positions| found.eq(positions.iter().copied()))
    }
}
