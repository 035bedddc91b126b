//! Says why a problem is undecided when its types are incomplete.

use crate::decide::search::Context;
use crate::limits::Budgeted;
use crate::logic::PredicateId;
use crate::logic::formula::Node;
use crate::logic::graph::reachable;
use crate::logic::stated::{Problem, Reason};
use crate::logic::treewidth::reachable_shapes;
use crate::summaries::bases::Library;

/// Names a predicate only if it is not established, or breaks another condition beyond repair.
pub(crate) fn blame(problem: &Problem, formula: &Node, context: Context) -> Budgeted<Reason> {
    /// Where there is a predicate to name already.
    const ESTABLISHMENT_STEPS: u64 = 1_000_000;
    let Context { predicates, budget, .. } = context;
    let mut written = reachable(predicates, formula.callees());
    written.retain(|id| id.index() < problem.predicates.len());
    let shapes = reachable_shapes(predicates, written.iter().copied());
    let broken = written.iter().copied().filter(|id| shapes[id.index()].is_beyond_repair()).min();
    let steps = if broken.is_some() { ESTABLISHMENT_STEPS } else { u64::MAX };
    let unestablished: Option<Option<PredicateId>> = budget
        .attempt(steps, || Library::default().unestablished(predicates, written.iter().copied(), budget))?;
    let has_quantifier = context.variables > problem.free_variables;
    Ok(match unestablished.flatten().or(broken) {
        Some(culprit) => Reason::OutsideFragment(culprit),
        None if has_quantifier => Reason::Quantifier,
        // The types of such a problem are complete, so the state that they gave should have been confirmed.
        None => Reason::ReplayFailed,
    })
}
