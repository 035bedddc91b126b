//! Proves that a task has no model from some of its conjuncts: a positive one alone entails one that the
//! task negates. Dropping conjuncts only adds models, so a proof is sound and a failure shows nothing.
//! A short cut that the paper does not have.

use super::task::Task;
use super::{Context, Finding, refute, simulation};
use crate::limits::Budgeted;
use crate::logic::SymbolicHeap;

pub(super) fn prove(task: &Task, guard: &SymbolicHeap, context: Context) -> Budgeted<Finding> {
    let lefts = std::iter::once(guard).chain(task.other_guards());
    let mut weakened: Vec<_> = lefts.map(|left| task.entailment_from(left, context.variables)).collect();
    weakened.retain(|entailment| !entailment.right.is_empty());
    // The types of one conjunct may take all the steps, while the rules of another match at once.
    for attempt in [simulation::prove, refute::decide] {
        for entailment in &weakened {
            if attempt(entailment, context)?.is_proof() {
                return Ok(Finding::NoModel(()));
            }
        }
    }
    Ok(Finding::INCONCLUSIVE)
}
