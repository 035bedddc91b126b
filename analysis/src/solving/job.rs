//! Pieces of solver work that any thread can run, whatever has been edited since.
//!
//! A *side question* is one that no verdict depends on: whether a valid entailment is vacuous, why an invalid one
//! fails, and the conditions of predicates.

mod conditions;
mod verdict;

use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use sid_solver::api::{Budget, Error, Interrupted};

use crate::basics::fingerprint::Fingerprint;
use crate::names::resolution::ComponentIndex;
use crate::queries::pipeline::Analysis;
use crate::solving::solutions::{Finding, Slots, Solutions, Stop, Stopped};

/// The conditions of a group of predicates, or the verdict of a check.
///
/// Jobs are equal when their content is, even across edits, and then they fill the same slot.
#[derive(Clone)]
pub struct Job {
    analysis: Arc<Analysis>,
    solutions: Arc<Solutions>,
    kind: JobKind,
    /// Of the component or the check.
    index: usize,
    key: Fingerprint,
    pace: Pace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum JobKind {
    Conditions,
    Verdict,
}

/// How much effort side questions get.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pace {
    Hurried,
    Usual,
    Thorough,
}

/// How a run ended, if nothing interrupted it.
enum Progress {
    Finished,
    /// It was hurried, and a side question is left for another run.
    PutOff,
}

/// What one run of a job may spend.
#[derive(Clone, Copy)]
struct Turn<'a> {
    limit: Duration,
    cancelled: &'a Arc<AtomicBool>,
    /// Whether waiting for memory counts against the limit.
    counts_waits: bool,
}

impl Job {
    pub(crate) fn conditions(
        analysis: &Arc<Analysis>,
        solutions: &Arc<Solutions>,
        index: ComponentIndex,
    ) -> Job {
        let key = analysis.keys.components[index];
        Job {
            analysis: analysis.clone(),
            solutions: solutions.clone(),
            kind: JobKind::Conditions,
            index,
            key,
            pace: Pace::Usual,
        }
    }

    pub(crate) fn verdict(analysis: &Arc<Analysis>, solutions: &Arc<Solutions>, index: usize) -> Option<Job> {
        let key = analysis.keys.checks[index]?;
        Some(Job {
            analysis: analysis.clone(),
            solutions: solutions.clone(),
            kind: JobKind::Verdict,
            index,
            key,
            pace: Pace::Usual,
        })
    }

    pub fn kind(&self) -> JobKind {
        self.kind
    }

    /// The same job, which gives side questions only a few steps. If those are too few, it stores the verdict
    /// alone, and stays pending. Conditions also stay so until the job [is ready](Job::is_ready).
    pub fn hurried(self) -> Job {
        Job { pace: Pace::Hurried, ..self }
    }

    /// The same job, which may spend the rest of its time limit on whether an entailment is vacuous.
    pub fn thorough(self) -> Job {
        Job { pace: Pace::Thorough, ..self }
    }

    /// Whether it is the job of a check whose verdict is stored, so that at most side questions are left.
    pub fn has_verdict(&self) -> bool {
        self.kind == JobKind::Verdict && self.solutions.judgements.read().value(self.key).is_some()
    }

    /// Whether running it with this limit could add anything.
    pub fn is_pending(&self, limit: Duration) -> bool {
        match self.kind {
            JobKind::Conditions => self.solutions.summaries.read().is_pending(self.key, limit),
            JobKind::Verdict => self.solutions.judgements.read().is_pending(self.key, limit),
        }
    }

    /// Whether it can start without computing, or waiting for, the conditions of its callees.
    pub fn is_ready(&self) -> bool {
        self.kind == JobKind::Verdict || self.callee_summaries(self.index).is_some()
    }

    /// Works until the result is stored, `limit` has passed or `cancelled` is set.
    ///
    /// Running out of time is stored with the limit, and being cancelled is not stored at all.
    /// Each callee whose conditions are missing is computed first.
    pub fn run(&self, limit: Duration, cancelled: &Arc<AtomicBool>) {
        self.take_turn(Turn { limit, cancelled, counts_waits: false });
    }

    /// As [`Job::run`], for a try that a longer one will follow: it ends after `slice` even if it has had to
    /// wait for memory.
    pub fn run_slice(&self, slice: Duration, cancelled: &Arc<AtomicBool>) {
        self.take_turn(Turn { limit: slice, cancelled, counts_waits: true });
    }

    fn take_turn(&self, turn: Turn) {
        match self.kind {
            JobKind::Conditions => self.run_conditions(turn),
            JobKind::Verdict => self.run_verdict(turn),
        }
    }
}

impl Turn<'_> {
    fn budget(self, time: Duration) -> Budget {
        let budget = Budget::new(time).with_cancellation(self.cancelled.clone());
        if self.counts_waits { budget.counting_waits() } else { budget }
    }
}

/// Runs `work` on the budget; `None` if it takes `steps` steps or more.
fn within_steps<T>(
    steps: u64,
    budget: Budget,
    work: impl FnOnce(&Budget) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    let budget = budget.with_step_limit(steps);
    match work(&budget) {
        Err(Error::Interrupted(Interrupted::Time)) if budget.steps() >= steps => Ok(None),
        other => other.map(Some),
    }
}

/// Runs `work`, and records what it has found even if it does not end well.
fn attempt<T: Finding>(
    slots: &Slots<T>,
    key: Fingerprint,
    limit: Duration,
    work: impl FnOnce(&mut Option<T>) -> Result<Progress, Error>,
) {
    let mut found = None;
    let stop = match catch_unwind(AssertUnwindSafe(|| work(&mut found))) {
        Ok(Ok(Progress::Finished)) => None,
        Ok(Ok(Progress::PutOff)) if found.is_none() => return,
        Ok(Ok(Progress::PutOff)) => {
            return slots.record(key, found, Some(Stopped { cause: Stop::Time, limit: Duration::ZERO }));
        }
        Ok(Err(Error::Interrupted(Interrupted::Cancelled))) => return,
        Ok(Err(Error::Interrupted(Interrupted::Time))) => Some(Stop::Time),
        Ok(Err(Error::Interrupted(Interrupted::Memory))) => Some(Stop::Memory),
        Ok(Err(_)) | Err(_) => Some(Stop::Bug),
    };
    slots.record(key, found, stop.map(|cause| Stopped { cause, limit }));
}

impl PartialEq for Job {
    fn eq(&self, other: &Job) -> bool {
        (self.kind, self.key) == (other.kind, other.key)
    }
}

impl Eq for Job {}

impl Hash for Job {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Job").field(&self.kind).field(&self.key).finish()
    }
}
