//! Who answered, and what the solver tells a `tracing` subscriber under the target `sid_solver`.
//!
//! At `info` there is one event for each check, and at `debug` also one for each turn.

use std::fmt::Debug;
use std::time::Duration;

use super::{Answer, Budget, Budgeted, Interrupted};

const TARGET: &str = "sid_solver";

/// Follows one check or one turn.
pub(crate) struct Meter<'a> {
    budget: &'a Budget,
    first_step: u64,
    /// The clock is read only if somebody listens.
    started: Option<Duration>,
    /// Those in [`Budget::answered_by`] before this position are of earlier work.
    first_name: usize,
}

impl<'a> Meter<'a> {
    pub(crate) fn start(budget: &'a Budget) -> Meter<'a> {
        let started = tracing::enabled!(target: TARGET, tracing::Level::INFO).then(|| budget.elapsed());
        Meter { budget, first_step: budget.spent(), started, first_name: budget.answered_by.borrow().len() }
    }

    /// An entrant that answered is named before those that answered for it. Otherwise they are forgotten.
    pub(super) fn end_turn<Model, Obstacle: Debug, Proof>(
        self,
        entrant: impl Debug,
        round: u32,
        ended: &Budgeted<Answer<Model, Obstacle, Proof>>,
    ) {
        let mut names = self.budget.answered_by.borrow_mut();
        match ended {
            Ok(Answer::Model(_) | Answer::NoModel(_)) => {
                names.insert(self.first_name, format!("{entrant:?}"))
            }
            _ => names.truncate(self.first_name),
        }
        tracing::debug!(
            target: TARGET, ?entrant, round, result = wording(ended), steps = self.steps(), time = ?self.time(), "turn"
        );
    }

    /// Returns who answered, each once: the outermost entrant, and then those that answered for it.
    pub(crate) fn end_check<Model, Obstacle: Debug, Proof>(
        self,
        ended: &Budgeted<Answer<Model, Obstacle, Proof>>,
    ) -> Vec<String> {
        let names = self.budget.answered_by.borrow_mut().split_off(self.first_name);
        let answered_by = Vec::from_iter(itertools::Itertools::unique(names.into_iter()));
        tracing::info!(
            target: TARGET,
            result = wording(ended),
            answered_by = %format_args!("[{}]", answered_by.join(", ")),
            steps = self.steps(),
            time = ?self.time(),
            "check ended"
        );
        answered_by
    }

    fn steps(&self) -> u64 {
        self.budget.spent().saturating_sub(self.first_step)
    }

    fn time(&self) -> Duration {
        self.started.map(|started| self.budget.elapsed().saturating_sub(started)).unwrap_or_default()
    }
}

fn wording<Model, Obstacle: Debug, Proof>(ended: &Budgeted<Answer<Model, Obstacle, Proof>>) -> String {
    match ended {
        Ok(Answer::Model(_)) => "model".into(),
        Ok(Answer::NoModel(_)) => "no model".into(),
        Ok(Answer::NotYet) => "not yet".into(),
        Ok(Answer::GaveUp(obstacle)) => format!("gave up: {obstacle:?}"),
        Err(Interrupted::Time) => "out of time".into(),
        Err(Interrupted::Memory) => "out of memory".into(),
        Err(Interrupted::Cancelled) => "cancelled".into(),
    }
}
