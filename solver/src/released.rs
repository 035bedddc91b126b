//! Released items that have a successor, as thin views of it.

use crate::budget::{Budget, Interrupted};
use crate::explain::{Cause, FailureCondition, failure_condition};
use crate::logic::Problem;
use crate::model::Model;
use crate::types::TypeSource;

/// The causes of [`FailureCondition::When`], which suffice for the entailment to fail. Empty if there are none.
pub fn causes(
    problem: &Problem,
    model: &Model,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Vec<Cause>, Interrupted> {
    Ok(match failure_condition(problem, model, types, budget)? {
        Some(FailureCondition::When(causes)) => causes,
        _ => Vec::new(),
    })
}
