//! Which fields hold integers. A problem does not declare that, but its atoms agree on it.

use super::problem::{CellKind, Formula, PointsTo, Problem};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(crate) struct IntegerFields(FxHashMap<CellKind, Vec<usize>>);

impl IntegerFields {
    pub(crate) fn of(problem: &Problem) -> IntegerFields {
        let formulas = problem.goal.sides().flat_map(|(_, side)| side.descendants());
        let in_goal = formulas
            .filter_map(|formula| if let Formula::PointsTo(cell) = formula { Some(cell) } else { None });
        let rules = problem.predicates.iter().flat_map(|predicate| &predicate.rules);
        let entry = |cell: &PointsTo| {
            let positions = cell.fields.iter().positions(|field| field.as_sum().is_some());
            (CellKind::new(cell.record, cell.fields.len()), positions.collect())
        };
        IntegerFields(in_goal.chain(rules.flat_map(|rule| &rule.body.cells)).map(entry).collect())
    }

    /// In ascending order. None for a kind of cell that no atom has.
    pub(crate) fn positions(&self, kind: CellKind) -> &[usize] {
        self.0.get(&kind).map_or(&[], Vec::as_slice)
    }
}
