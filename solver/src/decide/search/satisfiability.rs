//! Asks [`bases`](crate::summaries::bases) whether a task's guard has a model.
//!
//! If it has none, the task has none. If it has one, that settles only a task with no tests.

use super::task::Task;
use super::{Context, Finding, Found, Obstacle};
use crate::limits::Budgeted;
use crate::summaries::bases::Library;

pub(super) fn decide(task: &Task, library: &mut Library, context: Context) -> Budgeted<Finding> {
    let Context { predicates, variables, budget, .. } = context;
    let Some(heap) = task.heap() else { return Ok(Finding::INCONCLUSIVE) };
    Ok(match library.satisfy(predicates, &heap, variables, budget)? {
        None => Finding::NoModel(()),
        Some(_) if !task.tests.is_empty() => Finding::INCONCLUSIVE,
        Some(satisfied) if satisfied.is_huge() => Finding::Model(Found::Huge(satisfied.stack())),
        Some(satisfied) => match satisfied.replay(predicates, &heap, budget)? {
            Some(model) if task.parts.len() == 1 => Finding::Model(Found::Derived(model)),
            Some(model) => Finding::candidate(model),
            None => Finding::GaveUp(Obstacle::ReplayFailed),
        },
    })
}
