//! The kinds of cell that a heap may hold.

use crate::logic::Record;
use crate::logic::stated::{Cell, CellKind, Problem};
use itertools::Itertools;

pub(super) fn is_of_possible_kind(cell: &Cell, problem: &Problem) -> bool {
    problem.sorts.is_some() || problem.cell_kinds.as_ref().is_none_or(|kinds| kinds.contains(&cell.kind()))
}

/// Where a heap may hold any kind, they are those of the atoms and one more.
pub(super) fn possible_kinds(of_atoms: impl Iterator<Item = CellKind>, problem: &Problem) -> Vec<CellKind> {
    problem.cell_kinds.clone().unwrap_or_else(|| {
        let mut kinds = of_atoms.unique().collect_vec();
        kinds.extend((0..).map(|record| CellKind::new(Record(record), 1)).find(|kind| !kinds.contains(kind)));
        kinds
    })
}
