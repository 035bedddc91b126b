//! Restates a problem with integers as one with none, for the methods that know only locations.
//!
//! | Module | Applies where | Gives |
//! |---|---|---|
//! | [`forgetting`] | Nothing that could rule out a model reads an integer | Proofs; also models, if nothing reads one at all |
//! | [`as_locations`] | Integers are only passed around and compared for equality | Both |

mod as_locations;
mod forgetting;
mod readers;

pub(crate) use as_locations::AsLocations;
pub(crate) use forgetting::Forgetting;
pub(crate) use readers::Loss;

use crate::logic::stated::{CellKind, Formula, PointsTo, Problem, Term};
use indexmap::IndexMap;

/// For each kind of cell that holds an integer, which of its fields do.
pub(crate) type IntegerFields = IndexMap<CellKind, Vec<bool>>;

pub(crate) fn integer_fields(problem: &Problem) -> IntegerFields {
    let fields = |cell: &PointsTo| cell.fields.iter().map(is_integer).collect();
    cells(problem)
        .filter(|cell| cell.fields.iter().any(is_integer))
        .map(|it| (kind_of(it), fields(it)))
        .collect()
}

fn is_integer(term: &Term) -> bool {
    term.as_sum().is_some()
}

fn kind_of(cell: &PointsTo) -> CellKind {
    CellKind::new(cell.record, cell.fields.len())
}

/// All subformulas of the goal.
fn formulas(problem: &Problem) -> impl Iterator<Item = &Formula> {
    problem.goal.sides().flat_map(|(_, side)| side.descendants())
}

/// Those of the rules and of the goal.
fn cells(problem: &Problem) -> impl Iterator<Item = &PointsTo> {
    let rules = problem.predicates.iter().flat_map(|predicate| &predicate.rules);
    let in_goal = formulas(problem).filter_map(|formula| match formula {
        Formula::PointsTo(cell) => Some(cell),
        _ => None,
    });
    rules.flat_map(|rule| &rule.body.cells).chain(in_goal)
}
