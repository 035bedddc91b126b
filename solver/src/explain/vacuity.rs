//! Whether an entailment holds only for want of a model.

use super::Variants;
use crate::limits::Budget;
use crate::logic::stated::{Error, Goal, Problem, Verdict};
use crate::summaries::types::TypeSource;

const STEPS: u64 = 2_000_000;

/// Whether a bounded search proves that the left side has no model.
///
/// For a side with no guard or with integers, [`decide`](crate::api::decide) may search until the time runs out, even where the
/// entailment itself was quick to prove.
pub fn is_plainly_vacuous(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<bool, Error> {
    let mut variants = Variants::new(problem, types, budget)?;
    let goal = Goal::Satisfiability(problem.goal.left().clone());
    Ok(budget.attempt(STEPS, || variants.decide_goal(goal))? == Some(Verdict::Unsatisfiable))
}
