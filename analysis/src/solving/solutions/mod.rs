//! What the solver has found for one host. It is kept apart from the texts: an edit neither waits for it nor cancels it.

mod quota;
mod slot;
mod types;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{
    Aliasing, Budget, Error, FailureCondition, Goal, Interrupted, Mismatch, Predicate, Problem, Summary,
    TypeSource, Verdict, Witness,
};

pub(crate) use slot::{Finding, Slots, Stop, Stopped};
pub(crate) use types::TypeCache;

use crate::basics::fingerprint::Fingerprint;
use crate::queries::keys::Keys;

/// How many slots beyond the live ones a small project may gather before a sweep.
const SPARE_SLOTS: usize = 128;
/// Summaries below this size are always kept, so that a heavy predicate never costs a light one its conditions.
const LARGE_SUMMARY_BYTES: usize = 1 << 20;

/// How many times the solver has been run, as opposed to answered from a memo.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    pub summaries: usize,
    pub types: usize,
    pub verdicts: usize,
}

/// What the solver found for a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    pub verdict: Verdict,
    /// Whether an entailment is known to hold only because its left side has no model.
    pub vacuous: bool,
    /// Whether it is valid, and the search for a model of its left side has no answer.
    pub is_vacuity_open: bool,
    /// What is proved of the counterexamples of an entailment that is claimed to be valid.
    pub failure_condition: Option<FailureCondition>,
    /// Where the counterexample of such an entailment stops matching the side that should follow.
    pub mismatch: Option<Mismatch>,
    /// Of an equivalence, the entailment that the counterexample refutes.
    pub failing_direction: Option<Direction>,
    /// Whether `failure_condition` and `mismatch` are all that can be found.
    pub(crate) is_cause_sought: bool,
    pub(crate) claims_model: Option<bool>,
}

/// One of the two entailments of an equivalence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    LeftToRight,
    RightToLeft,
}

/// The verdict of one problem.
#[derive(Clone)]
pub(crate) struct Decided {
    pub verdict: Verdict,
    /// Those that it took when it was found.
    pub steps: u64,
}

/// What the job of a component has found.
pub(crate) struct Summaries {
    /// By position in the component.
    pub members: Vec<Summary>,
    /// What they took together with their slowest chain of callees.
    pub time: Duration,
    _space: Option<quota::Space>,
}

#[derive(Default)]
pub(crate) struct Solutions {
    pub summaries: Slots<Summaries>,
    pub judgements: Slots<Judgement>,
    pub types: TypeCache,
    /// By problem, so that a new name or a new claim does not solve it again. A plain map, since a query would keep
    /// each problem as its key, which takes memory quadratic in the size of a file.
    verdicts: Mutex<FxHashMap<Fingerprint, Decided>>,
    users: Mutex<Users>,
    summary_runs: AtomicUsize,
    verdict_runs: AtomicUsize,
}

/// Whose slots must stay.
#[derive(Default)]
struct Users {
    /// By address.
    keys: FxHashMap<usize, Weak<Keys>>,
    count_when_pruned: usize,
    slots_when_swept: usize,
}

impl Direction {
    pub fn as_str(self) -> &'static str {
        match self {
            Direction::LeftToRight => "left-to-right",
            Direction::RightToLeft => "right-to-left",
        }
    }

    /// Turns the problem of an equivalence as it is written into that of this direction.
    pub(crate) fn orient(self, problem: &mut Problem) {
        if let (Direction::RightToLeft, Goal::Entailment(left, right)) = (self, &mut problem.goal) {
            std::mem::swap(left, right);
        }
    }
}

impl Judgement {
    /// Fills in the mismatch and the condition of a counterexample to `problem`.
    pub(crate) fn seek_cause(
        &mut self,
        problem: &Problem,
        types: &dyn TypeSource,
        budget: &Budget,
    ) -> Result<(), Error> {
        if let Verdict::Invalid(Witness::Model(model)) = &self.verdict {
            self.mismatch = sid_solver::api::mismatch(problem, model, budget)?;
            self.failure_condition = sid_solver::api::failure_condition(problem, model, types, budget)?;
            self.is_cause_sought = true;
        }
        Ok(())
    }

    /// Whether the verdict is `invalid` or `sat`.
    pub fn has_model(&self) -> bool {
        self.verdict.witness().is_some()
    }

    /// That of the model or the counterexample.
    pub fn aliasing(&self) -> Option<Aliasing> {
        self.verdict.witness().map(Witness::aliasing)
    }
}

impl Finding for Judgement {
    fn is_noteworthy(&self) -> bool {
        self.vacuous || self.verdict.has_witness().is_none_or(|found| self.claims_model == Some(!found))
    }
}

impl Finding for Summaries {
    fn is_noteworthy(&self) -> bool {
        let is_plain = |summary: &Summary| {
            summary.is_satisfiable()
                && summary.establishment() == Some(true)
                && summary.dead_rules().is_empty()
        };
        !self.members.iter().all(is_plain)
    }
}

impl Solutions {
    /// Keeps the slots of these keys for as long as the keys live. Drops the others if there have come to be many,
    /// or if memory runs short.
    pub(crate) fn keep(&self, keys: &Arc<Keys>) {
        let mut users = self.users.lock();
        users.keys.insert(Arc::as_ptr(keys).addr(), Arc::downgrade(keys));
        if users.keys.len() > 2 * users.count_when_pruned {
            users.keys.retain(|_, keys| keys.strong_count() > 0);
            users.count_when_pruned = users.keys.len();
        }
        let count = || self.summaries.len() + self.judgements.len();
        let before = count();
        let is_short_of_space = quota::TYPES.is_half_full() || quota::LARGE_SUMMARIES.is_half_full();
        if !is_short_of_space && before <= users.slots_when_swept + users.slots_when_swept / 4 + SPARE_SLOTS {
            return;
        }
        let mut live: FxHashSet<Fingerprint> = FxHashSet::default();
        for keys in users.keys.values().filter_map(Weak::upgrade) {
            live.extend(keys.components.iter().chain(keys.checks.iter().flatten()));
        }
        self.summaries.retain(&live);
        self.judgements.retain(&live);
        users.slots_when_swept = count();
        if users.slots_when_swept < before {
            self.verdicts.lock().clear();
            self.types.collect_garbage();
        }
    }

    pub(crate) fn verdict(&self, problem: &Problem, budget: &Budget) -> Result<Decided, Error> {
        let key = Fingerprint::of(problem);
        if let Some(known) = self.verdicts.lock().get(&key) {
            return Ok(known.clone());
        }
        self.verdict_runs.fetch_add(1, Ordering::Relaxed);
        let start = budget.steps();
        let verdict = sid_solver::api::decide(problem, &self.types, budget)?;
        let decided = Decided { verdict, steps: budget.steps() - start };
        self.verdicts.lock().insert(key, decided.clone());
        Ok(decided)
    }

    /// Their `time` is left for the caller to fill in.
    pub(crate) fn summarise(
        &self,
        component: &[Predicate],
        callees: &[Summary],
        budget: &Budget,
    ) -> Result<Summaries, Error> {
        self.summary_runs.fetch_add(1, Ordering::Relaxed);
        let members = sid_solver::api::summarise(component, callees, budget)?;
        let space = match budget.peak_bytes() {
            ..LARGE_SUMMARY_BYTES => None,
            bytes => Some(quota::LARGE_SUMMARIES.take(bytes).ok_or(Interrupted::Memory)?),
        };
        Ok(Summaries { members, time: Duration::ZERO, _space: space })
    }

    pub(crate) fn work(&self) -> Work {
        Work {
            summaries: self.summary_runs.load(Ordering::Relaxed),
            types: self.types.computations(),
            verdicts: self.verdict_runs.load(Ordering::Relaxed),
        }
    }
}
