//! Finds the atoms that can read a cell at an address that no variable has.

use crate::logic::Variable;
use crate::stated::{Formula, Problem, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many atoms of the goal have `_` as their source. `None` unless each sees one fixed class of cells, and nothing
/// else sees any: so if there is a call, a bound location that is no `_`, or such an atom with an integer that is
/// bound further out.
pub(super) fn wildcard_sources(problem: &Problem, integers: &FxHashSet<Variable>) -> Option<u32> {
    let formulas = || problem.goal.sides().flat_map(|(_, side)| side.descendants());
    let variables = formulas().flat_map(Formula::terms).filter_map(Term::as_variable);
    let mut occurrences = FxHashMap::default();
    variables.for_each(|variable| *occurrences.entry(variable).or_insert(0) += 1);
    let mut count = 0;
    for formula in formulas() {
        match formula {
            Formula::Call(_) => return None,
            Formula::Exists(bound, _) if bound.iter().all(|variable| integers.contains(variable)) => {}
            Formula::Exists(bound, body) => {
                let is_wildcard = |variable| occurrences.get(variable).is_none_or(|&count| count == 1);
                (body.operands().next().is_none() && bound.iter().all(is_wildcard)).then_some(())?;
                let source =
                    if let Formula::PointsTo(cell) = &**body { cell.source.as_variable() } else { None };
                if source.is_some_and(|source| bound.contains(&source)) {
                    let is_fixed =
                        |variable: Variable| variable.0 < problem.free_variables || bound.contains(&variable);
                    body.terms().flat_map(Term::variables).all(is_fixed).then_some(())?;
                    count += 1;
                }
            }
            _ => {}
        }
    }
    Some(count)
}
