//! Finds the predicate to name when a problem is undecided for being outside the fragment.

use crate::bases::Library;
use crate::budget::Work;
use crate::formula::Node;
use crate::logic::{PredicateId, Problem};
use crate::search::Context;
use crate::shape::{Shape, reachable_shapes};

/// A predicate of the problem that is not established, or that breaks another condition beyond repair;
/// failing those, the one whose types lost a forest.
pub(crate) fn blame(
    problem: &Problem,
    formula: &Node,
    suspect: Option<PredicateId>,
    context: Context,
) -> Work<Option<PredicateId>> {
    const ESTABLISHMENT_STEPS: u64 = 1_000_000;
    let Context { predicates, budget, .. } = context;
    let roots: Vec<PredicateId> = formula.callees().collect();
    let unestablished = budget.attempt(ESTABLISHMENT_STEPS, || {
        Library::default().unestablished(predicates, roots.iter().copied(), budget)
    })?;
    let known = reachable_shapes(predicates, roots);
    let is_broken = |shape: &Shape| {
        shape.progress_faults.iter().any(|fault| !fault.repaired)
            || shape.connectivity_faults.iter().any(|fault| !fault.repaired)
    };
    let broken = known.iter().position(is_broken).map(|index| PredicateId(index as u32));
    let is_written = |id: &PredicateId| id.index() < problem.predicates.len();
    let has_quantifier = formula.disjuncts().any(|disjunct| !disjunct.existentials.is_empty());
    Ok([unestablished.flatten(), broken, suspect.filter(|_| !has_quantifier)]
        .into_iter()
        .flatten()
        .find(is_written))
}
