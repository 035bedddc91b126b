//! What the search tells a `tracing` subscriber, under the target `sid_solver`.
//!
//! At `info` there is one event for each problem, and at `debug` also one for each task and each turn.

use super::strategy::Strategy;
use super::task::Task;
use super::{Finding, Obstacle};
use crate::limits::{Budget, Budgeted, Interrupted};
use std::time::{Duration, Instant};
use tracing::Level;

const TARGET: &str = "sid_solver";

/// Measures the steps and the time of some work. It reads the clock only if somebody listens.
pub(super) struct Meter<'a> {
    budget: &'a Budget,
    first_step: u64,
    started: Option<Instant>,
}

impl<'a> Meter<'a> {
    pub(super) fn start(budget: &'a Budget) -> Meter<'a> {
        let started = tracing::enabled!(target: TARGET, Level::INFO).then(Instant::now);
        Meter { budget, first_step: budget.spent(), started }
    }

    /// `result` is that of [`Budget::attempt`].
    pub(super) fn log_turn(
        &self,
        task: usize,
        round: u32,
        strategy: Strategy,
        result: &Budgeted<Option<Finding>>,
    ) {
        tracing::debug!(
            target: TARGET,
            task,
            round,
            ?strategy,
            result = match result {
                Ok(Some(found)) => finding(found),
                Ok(None) => "out of steps",
                Err(reason) => interruption(*reason),
            },
            steps = self.steps(),
            time = ?self.time(),
            "turn"
        );
    }

    /// `answered_by` has a strategy for each task that was settled.
    pub(super) fn log_problem(&self, result: &Budgeted<Finding>, answered_by: &[Strategy]) {
        tracing::info!(
            target: TARGET,
            result = result.as_ref().map_or_else(|&reason| interruption(reason), finding),
            ?answered_by,
            steps = self.steps(),
            time = ?self.time(),
            "search ended"
        );
    }

    fn steps(&self) -> u64 {
        self.budget.spent().saturating_sub(self.first_step)
    }

    fn time(&self) -> Duration {
        self.started.map(|started| started.elapsed()).unwrap_or_default()
    }
}

pub(super) fn log_task(number: usize, task: &Task, strategies: &[Strategy]) {
    tracing::debug!(target: TARGET, task = number, form = ?task.form(), ?strategies, "task");
}

fn finding(finding: &Finding) -> &'static str {
    match finding {
        Finding::NoModel => "no model",
        Finding::Model(_) | Finding::DerivedModel(_) => "model",
        Finding::HugeModel(_) => "huge model",
        Finding::Unknown(Obstacle::Inconclusive) => "inconclusive",
        Finding::Unknown(Obstacle::IncompleteTypes) => "incomplete types",
        Finding::Unknown(Obstacle::Quantifier) => "quantifier",
        Finding::Unknown(Obstacle::ReplayFailed) => "replay failed",
    }
}

fn interruption(reason: Interrupted) -> &'static str {
    match reason {
        Interrupted::Time => "out of time",
        Interrupted::Memory => "out of memory",
        Interrupted::Cancelled => "cancelled",
    }
}
