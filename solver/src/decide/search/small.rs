//! Tries a task's tests on the small models of its guard, with the evaluator and no types.
//!
//! It can find a model, and never shows that there is none. A short cut that the paper does not have.

use super::enumerate::{Bounds, first_model};
use super::task::Task;
use super::{Context, Finding, extension};
use crate::limits::Budgeted;
use crate::logic::erased_model::Model;

const SHRINKING_STEPS: u64 = 20_000;
const SHRINKING_MERGES: usize = 2;

/// Each round allows one more equality that the guard does not force.
pub(super) fn find(task: &Task, round: u32, context: Context) -> Budgeted<Finding> {
    let bounds = Bounds { cells: usize::MAX, merges: 1 + round as usize };
    Ok(within(bounds, task, context)?.map_or(Finding::NotYet, Finding::candidate))
}

/// Looks briefly for a model with fewer cells than the one that some strategy has found.
pub(super) fn shrink(task: &Task, model: Model, context: Context) -> Budgeted<Model> {
    let bounds = Bounds { cells: model.heap.len(), merges: SHRINKING_MERGES };
    let smaller = context.budget.attempt(SHRINKING_STEPS, || within(bounds, task, context))?;
    Ok(smaller.flatten().unwrap_or(model))
}

fn within(bounds: Bounds, task: &Task, context: Context) -> Budgeted<Option<Model>> {
    let Some(entailment) = task.entailment.as_ref().filter(|_| task.is_confirmable()) else {
        return Ok(None);
    };
    let mut is_wanted = |model: &Model| extension::confirms(&task.tests, model, context);
    first_model(&entailment.left, &Vec::from_iter(task.names()), bounds, &mut is_wanted, context)
}
