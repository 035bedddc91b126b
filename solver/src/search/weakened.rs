//! Proves that a task has no model from some of its conjuncts: a positive one alone entails one that the
//! task negates. Dropping conjuncts only adds models, so a proof is sound and a failure shows nothing.
//! A short cut that the paper does not have.

use super::task::Task;
use super::{Context, Finding, refute};
use crate::budget::Budgeted;
use crate::logic::SymbolicHeap;

pub(super) fn prove(task: &Task, guard: &SymbolicHeap, context: Context) -> Budgeted<Finding> {
    for left in std::iter::once(guard).chain(task.other_guards()) {
        let weakened = task.entailment_from(left, context.variables);
        if !weakened.right.is_empty() && refute::decide(&weakened, context)?.is_proof() {
            return Ok(Finding::NoModel);
        }
    }
    Ok(Finding::INCONCLUSIVE)
}
