//! Hands out turns, round after round, so that a cheap answer never waits for a dear strategy.
//!
//! The formula has a model as soon as one task has, and none once no task has. Turns are limited by steps
//! and never by time, so the same strategy answers in every run. The paper has no counterpart to this.
//!
//! A large formula has many tasks that repeat each other's work. So it also stands as one task, a *rival* of
//! them all, whose answer is the formula's.

use super::log::{Meter, log_task};
use super::strategy::{Strategy, Turns};
use super::task::{Task, tasks, whole_task};
use super::{Context, Finding, Obstacle, small};
use crate::limits::{Budgeted, Interrupted};
use crate::logic::formula::Node;
use crate::summaries::bases::Library;

/// Looks for a model of a guarded formula.
pub(crate) fn solve(formula: &Node, context: Context) -> Budgeted<Finding> {
    let meter = Meter::start(context.budget);
    let tasks = tasks(formula, context.variables);
    let rival = Strategy::is_for_type_sets(formula).then(|| {
        OpenTask::new(tasks.len(), whole_task(formula, context.variables), vec![Strategy::TypeSets])
    });
    let mut schedule =
        Schedule { round: 0, rival, library: Library::default(), answered_by: Vec::new(), context };
    let result = schedule.run(tasks);
    meter.log_problem(&result, &schedule.answered_by);
    result
}

struct Schedule<'a> {
    round: u32,
    rival: Option<OpenTask>,
    /// Bases outlive the turn that computed them.
    library: Library,
    answered_by: Vec<Strategy>,
    context: Context<'a>,
}

/// A task that no strategy has settled yet.
struct OpenTask {
    number: usize,
    task: Task,
    /// Those that may still settle it, in the order of their turns.
    strategies: Vec<Strategy>,
    /// Why it is undecided, should no strategy be left.
    failure: Failure,
}

/// How a turn ended.
enum Turn {
    Answered(Finding),
    /// The strategy may do better in the next round.
    Unfinished,
    Failed(Failure),
}

/// Where a task stands after a round.
enum Standing {
    Settled(Finding),
    Open,
    /// No strategy is left.
    Abandoned,
}

/// Why a strategy gets no more turns.
#[derive(Clone, Copy)]
enum Failure {
    Obstacle(Obstacle),
    OutOfMemory,
}

impl Schedule<'_> {
    fn run(&mut self, tasks: Vec<Task>) -> Budgeted<Finding> {
        let mut open_tasks: Vec<OpenTask> = tasks
            .into_iter()
            .enumerate()
            .map(|(number, task)| {
                let strategies = Strategy::all_for(&task);
                OpenTask::new(number, task, strategies)
            })
            .collect();
        let mut first_failure = None;
        while !open_tasks.is_empty() {
            if let Some(found) = self.give_rival_turn(&open_tasks)? {
                return Ok(found);
            }
            let task_count = open_tasks.len() + usize::from(self.rival.is_some());
            for mut open in std::mem::take(&mut open_tasks) {
                match self.give_turns(&mut open, task_count)? {
                    Standing::Settled(Finding::NoModel) => {}
                    Standing::Settled(found) => return self.for_formula(found, &open.task),
                    Standing::Open => open_tasks.push(open),
                    Standing::Abandoned => first_failure = first_failure.or(Some(open.failure)),
                }
            }
            self.round += 1;
        }
        match first_failure {
            None => Ok(Finding::NoModel),
            Some(Failure::Obstacle(obstacle)) => Ok(Finding::Unknown(obstacle)),
            Some(Failure::OutOfMemory) => Err(Interrupted::Memory),
        }
    }

    /// What a finding that ends the search says of the formula that the task came from.
    fn for_formula(&self, found: Finding, task: &Task) -> Budgeted<Finding> {
        let Finding::Model(model) = found else { return Ok(found) };
        task.without_extensions(small::shrink(task, model, self.context)?, self.context)
    }

    /// The rival has the steps of all the open tasks that need exact types, since it does the work of all.
    fn give_rival_turn(&mut self, open_tasks: &[OpenTask]) -> Budgeted<Option<Finding>> {
        let shares = open_tasks.iter().filter(|open| open.strategies.contains(&Strategy::ExactTypes)).count();
        let Some(rival) = self.rival.take().filter(|_| shares > 0) else { return Ok(None) };
        let strategy = Strategy::TypeSets;
        let share = strategy.turns(rival.task.form()).steps(self.round).unwrap_or(0);
        match self.give_turn(&rival, strategy, share.saturating_mul(shares as u64))? {
            Turn::Answered(found) => {
                self.answered_by.push(strategy);
                return self.for_formula(found, &rival.task).map(Some);
            }
            Turn::Unfinished => self.rival = Some(rival),
            Turn::Failed(_) => {}
        }
        Ok(None)
    }

    /// This round's turns for one of `task_count` open tasks.
    fn give_turns(&mut self, open: &mut OpenTask, task_count: usize) -> Budgeted<Standing> {
        let form = open.task.form();
        open.strategies.retain(|strategy| strategy.turns(form).steps(self.round).is_some());
        for strategy in open.strategies.clone() {
            let turns = strategy.turns(form);
            // With nothing to take turns with, stopping would only make it start again.
            let is_unrivalled =
                task_count == 1 && open.strategies.len() == 1 && matches!(turns, Turns::Growing { .. });
            let steps = turns.steps(self.round).filter(|_| !is_unrivalled).unwrap_or(u64::MAX);
            match self.give_turn(open, strategy, steps)? {
                Turn::Answered(finding) => {
                    self.answered_by.push(strategy);
                    return Ok(Standing::Settled(finding));
                }
                Turn::Unfinished => {}
                Turn::Failed(failure) => {
                    open.failure = open.failure.or_weightier(failure);
                    open.strategies.retain(|&other| other != strategy);
                }
            }
        }
        Ok(if open.strategies.is_empty() { Standing::Abandoned } else { Standing::Open })
    }

    fn give_turn(&mut self, open: &OpenTask, strategy: Strategy, steps: u64) -> Budgeted<Turn> {
        let (context, meter) = (self.context, Meter::start(self.context.budget));
        let result = context
            .budget
            .attempt(steps, || strategy.run(&open.task, self.round, &mut self.library, context));
        meter.log_turn(open.number, self.round, strategy, &result);
        Ok(match result {
            Ok(None) => Turn::Unfinished,
            Ok(Some(found)) if found.is_inconclusive() && strategy.widens_each_round() => Turn::Unfinished,
            Ok(Some(Finding::Unknown(obstacle))) => Turn::Failed(Failure::Obstacle(obstacle)),
            Ok(Some(found)) => Turn::Answered(found),
            Err(Interrupted::Memory) => Turn::Failed(Failure::OutOfMemory),
            Err(interrupted) => return Err(interrupted),
        })
    }
}

impl OpenTask {
    fn new(number: usize, task: Task, strategies: Vec<Strategy>) -> OpenTask {
        log_task(number, &task, &strategies);
        OpenTask { number, task, strategies, failure: Failure::Obstacle(Obstacle::Inconclusive) }
    }
}

impl Failure {
    /// A failed replay is our bug, and must not be hidden. Short of that, a strategy that ran out of memory
    /// might have decided what another one could not.
    fn or_weightier(self, other: Failure) -> Failure {
        use Failure::OutOfMemory;
        match (self, other) {
            (Failure::Obstacle(own), Failure::Obstacle(other)) => Failure::Obstacle(own.max(other)),
            (bug @ Failure::Obstacle(Obstacle::ReplayFailed), OutOfMemory)
            | (OutOfMemory, bug @ Failure::Obstacle(Obstacle::ReplayFailed)) => bug,
            (OutOfMemory, _) | (_, OutOfMemory) => OutOfMemory,
        }
    }
}
