//! Solver work, apart from the texts: an edit neither waits for it nor cancels it.
//!
//! Each component and check has a slot, found by its key, which snapshots read without blocking.
//! Jobs fill the slots through the queries of a second salsa database. That database is never
//! written to, so it cannot collect garbage; instead it is replaced when enough slots have gone.

mod database;
mod job;
mod room;
mod slot;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;
use sid_solver::{Aliasing, Cause, FailureCondition, Outcome, Predicate, Shape, Summary};

pub use database::Work;
pub use job::{Job, JobKind};
pub(crate) use slot::{Slot, Stop};

use self::database::{Counters, Generation, SolverDatabase};
use crate::Check;
use crate::fingerprint::Fingerprint;

/// How many slots beyond the live ones a small project may gather before a sweep.
const SPARE_SLOTS: usize = 128;

/// What the solver found for a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    pub outcome: Outcome,
    /// Whether an entailment is known to hold only because its left side has no model.
    pub vacuous: bool,
    /// Causes that suffice for the entailment to fail, if any were found; sought only where it is claimed to be valid.
    pub causes: Option<Vec<Cause>>,
}

/// Mutually recursive predicates, by content, numbered as `sid_solver::shapes` takes them.
pub(crate) struct Component {
    pub key: Fingerprint,
    pub predicates: Vec<Predicate>,
    pub shapes: Vec<Shape>,
    pub summaries: Slot<Summaries>,
}

pub(crate) struct Summaries {
    /// By position in the component.
    pub members: Vec<Arc<Summary>>,
    /// What they took together with their slowest chain of callees.
    time: Duration,
    _space: Option<Arc<room::Space>>,
}

/// All that the solver has found for one host.
#[derive(Default)]
pub(crate) struct Solutions {
    slots: Mutex<Slots>,
    /// By the key of a verdict's slot. They stand apart since `Decision` is released, and cannot grow.
    failure_conditions: Mutex<FxHashMap<Fingerprint, FailureCondition>>,
    /// Made when it is first needed.
    generation: Mutex<Option<Arc<Generation>>>,
    counters: Arc<Counters>,
}

#[derive(Default)]
pub(crate) struct Slots {
    components: FxHashMap<Fingerprint, Arc<Component>>,
    verdicts: FxHashMap<Fingerprint, Arc<Slot<Decision>>>,
    live_at_last_sweep: usize,
}

impl Decision {
    /// Whether the verdict is `invalid` or `sat`.
    pub fn has_model(&self) -> bool {
        matches!(self.outcome, Outcome::Model(_) | Outcome::HugeModel(_))
    }

    /// That of the model or the counterexample.
    pub fn aliasing(&self) -> Option<Aliasing> {
        match &self.outcome {
            Outcome::Model(model) => Some(model.aliasing()),
            Outcome::HugeModel(aliasing) => Some(aliasing.clone()),
            Outcome::NoModel | Outcome::Unknown(_) => None,
        }
    }
}

impl Check<'_> {
    /// What its job has proved of its counterexamples.
    pub(crate) fn failure_condition(self) -> Option<FailureCondition> {
        self.job()?.failure_condition()
    }
}

impl Solutions {
    /// The slots, rid of those that no snapshot uses if there have come to be many, or memory runs short.
    pub(crate) fn slots(&self) -> MutexGuard<'_, Slots> {
        let mut slots = lock(&self.slots);
        let before = slots.len();
        let is_short_of_room = room::TYPES.is_half_full() || room::LARGE_SUMMARIES.is_half_full();
        if is_short_of_room || before > slots.live_at_last_sweep + slots.live_at_last_sweep / 4 + SPARE_SLOTS
        {
            slots.components.retain(|_, component| Arc::strong_count(component) > 1);
            slots.verdicts.retain(|_, slot| Arc::strong_count(slot) > 1);
            lock(&self.failure_conditions).retain(|key, _| slots.verdicts.contains_key(key));
            slots.live_at_last_sweep = slots.len();
            if slots.len() < before {
                let mut generation = lock(&self.generation);
                *generation = generation.as_deref().map(|old| Arc::new(old.successor()));
            }
        }
        slots
    }

    pub(crate) fn database(&self) -> SolverDatabase {
        let mut generation = lock(&self.generation);
        SolverDatabase::new(
            generation.get_or_insert_with(|| Arc::new(Generation::new(self.counters.clone()))).clone(),
        )
    }

    pub(crate) fn work(&self) -> Work {
        self.counters.work()
    }
}

impl Slots {
    pub(crate) fn component(
        &mut self,
        key: Fingerprint,
        build: impl FnOnce() -> Component,
    ) -> Arc<Component> {
        self.components.entry(key).or_insert_with(|| Arc::new(build())).clone()
    }

    pub(crate) fn verdict(&mut self, key: Fingerprint) -> Arc<Slot<Decision>> {
        self.verdicts.entry(key).or_default().clone()
    }

    fn len(&self) -> usize {
        self.components.len() + self.verdicts.len()
    }
}

/// No lock here guards a change of several steps, so a panic elsewhere leaves its data sound.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
