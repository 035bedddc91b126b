//! The kinds of cell that a heap may hold, and which of their fields are integers.

use crate::logic::Record;
use crate::logic::stated::{Cell, CellKind, Formula, PointsTo, Problem};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// By kind, whether each field is an integer. A problem with no integer has no entry, nor has a kind with no atom.
#[derive(Default)]
pub(super) struct IntegerFields(FxHashMap<CellKind, Vec<bool>>);

impl IntegerFields {
    pub(super) fn of(problem: &Problem) -> IntegerFields {
        let in_goal = problem.goal.sides().flat_map(|(_, side)| cells_in(side));
        let sorts = |cell: &PointsTo| cell.fields.iter().map(|field| field.as_sum().is_some()).collect();
        let entry = |cell: &PointsTo| (CellKind::new(cell.record, cell.fields.len()), sorts(cell));
        IntegerFields(in_goal.chain(cells_in_rules(problem)).map(entry).collect())
    }

    pub(super) fn has(&self, kind: CellKind, field: usize) -> bool {
        self.0.get(&kind).is_some_and(|fields| fields[field])
    }

    pub(super) fn fit(&self, cell: &Cell) -> bool {
        let found = cell.fields.iter().map(|field| field.as_integer().is_some());
        self.0
            .get(&CellKind::new(cell.record, cell.fields.len()))
            .is_none_or(|own| found.eq(own.iter().copied()))
    }
}

pub(super) fn cells_in(formula: &Formula) -> impl Iterator<Item = &PointsTo> {
    formula
        .descendants()
        .filter_map(|part| if let Formula::PointsTo(cell) = part { Some(cell) } else { None })
}

pub(super) fn cells_in_rules(problem: &Problem) -> impl Iterator<Item = &PointsTo> {
    problem.predicates.iter().flat_map(|predicate| &predicate.rules).flat_map(|rule| &rule.body.cells)
}

pub(super) fn is_of_possible_kind(cell: &Cell, problem: &Problem) -> bool {
    let kind = CellKind::new(cell.record, cell.fields.len());
    problem.sorts.is_some() || problem.cell_kinds.as_ref().is_none_or(|kinds| kinds.contains(&kind))
}

/// Where a heap may hold any kind, they are those of the atoms and one more.
pub(super) fn possible_kinds(of_atoms: impl Iterator<Item = CellKind>, problem: &Problem) -> Vec<CellKind> {
    problem.cell_kinds.clone().unwrap_or_else(|| {
        let mut kinds = of_atoms.unique().collect_vec();
        kinds.extend((0..).map(|record| CellKind::new(Record(record), 1)).find(|kind| !kinds.contains(kind)));
        kinds
    })
}
