//! Gives each open task a round, again and again. The formula has a model as soon as one task has, and none once no
//! task has.
//!
//! A large formula has many tasks that repeat each other's work. So it also stands as one task, a *rival* of
//! them all, whose answer is the formula's.

use super::strategy::Strategy;
use super::task::{Task, tasks, whole_task};
use super::{Context, Finding, Found, Obstacle, small};
use crate::limits::{Budgeted, Interrupted, Schedule, Share};
use crate::logic::formula::Node;
use crate::summaries::bases::Library;

/// A task that no strategy has settled yet.
struct OpenTask {
    task: Task,
    schedule: Schedule<Strategy, Obstacle>,
}

/// Looks for a model of a guarded formula.
pub(crate) fn solve(formula: &Node, context: Context) -> Budgeted<Finding> {
    let open = |task: Task| OpenTask::new(Strategy::all_for(&task), task);
    let mut open_tasks = Vec::from_iter(tasks(formula, context.variables).into_iter().map(open));
    let mut rival = Strategy::is_for_type_sets(formula)
        .then(|| OpenTask::new(vec![Strategy::TypeSets], whole_task(formula, context.variables)));
    // Bases outlive the turn that computed them.
    let (mut library, mut first_failure) = (Library::default(), None);
    while !open_tasks.is_empty() {
        // The rival has the steps of all the tasks that need exact types, since it does the work of all.
        let shares = open_tasks.iter().filter(|open| open.needs_exact_types()).count() as u64;
        if let Some(mut open) = rival.take().filter(|_| shares > 0) {
            match open.run_round(Share::Times(shares), &mut library, context) {
                Ok(Finding::NotYet) => rival = Some(open),
                Ok(Finding::GaveUp(_)) | Err(Interrupted::Memory) => {}
                found => return open.for_formula(found?, context),
            }
        }
        let share = if open_tasks.len() == 1 && rival.is_none() { Share::Whole } else { Share::Times(1) };
        for mut open in std::mem::take(&mut open_tasks) {
            match open.run_round(share, &mut library, context) {
                Ok(Finding::NoModel(())) => {}
                Ok(Finding::NotYet) => open_tasks.push(open),
                failure @ (Ok(Finding::GaveUp(_)) | Err(Interrupted::Memory)) => {
                    first_failure = first_failure.or(Some(failure));
                }
                found => return open.for_formula(found?, context),
            }
        }
    }
    first_failure.unwrap_or(Ok(Finding::NoModel(())))
}

impl OpenTask {
    fn new(strategies: Vec<Strategy>, task: Task) -> OpenTask {
        let form = task.form();
        tracing::debug!(target: "sid_solver", ?form, ?strategies, "task");
        OpenTask { task, schedule: Schedule::new(strategies.into_iter().map(|one| (one, one.turns(form)))) }
    }

    fn needs_exact_types(&self) -> bool {
        self.schedule.entrants().any(|strategy| strategy == Strategy::ExactTypes)
    }

    fn run_round(&mut self, share: Share, library: &mut Library, context: Context) -> Budgeted<Finding> {
        let turn = |strategy: Strategy, round| strategy.run(&self.task, round, library, context);
        self.schedule.run_round(share, context.budget, turn)
    }

    /// What a finding that ends the search says of the formula that the task came from.
    fn for_formula(&self, found: Finding, context: Context) -> Budgeted<Finding> {
        let Finding::Model(Found::Candidate(model)) = found else { return Ok(found) };
        self.task.without_extensions(small::shrink(&self.task, model, context)?, context)
    }
}
