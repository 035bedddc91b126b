//! Short questions about a check that a fix has changed.

use super::Variants;
use super::preference::calls;
use crate::limits::Budget;
use crate::logic::stated::{Call, Error, Problem, Verdict};
use crate::summaries::types::TypeSource;

/// For each question. Most guesses at a fix are wrong, and none may use up the time of the others.
const STEPS: u64 = 1_000_000;

/// Whether a bounded search proves the entailment.
pub fn is_plainly_valid(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<bool, Error> {
    let mut variants = Variants::new(problem, types, budget)?;
    Ok(budget.attempt(STEPS, || variants.decide(&[]))? == Some(Verdict::Valid))
}

/// The calls of the left side of which a bounded search proves that they can only be empty.
pub fn empty_calls(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Vec<Call>, Error> {
    let mut variants = Variants::new(problem, types, budget)?;
    let mut empty = Vec::new();
    for (position, call) in calls(&mut problem.goal.left().clone()).into_iter().enumerate() {
        if budget.attempt(STEPS, || variants.is_empty(position, &[]))? == Some(true) {
            empty.push(call.clone());
        }
    }
    Ok(empty)
}
