//! Where jobs leave their results.
//!
//! These are plain maps and no salsa queries. A snapshot must read what is there without computing or waiting,
//! and a slot also holds what is no function of its key: how long an attempt had, and why it ended.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::Budget;

use crate::basics::fingerprint::Fingerprint;

/// How often a waiting job looks at its cancellation flag.
const POLLING_INTERVAL: Duration = Duration::from_millis(2);

/// The results of one kind of job, by key.
pub(crate) struct Slots<T> {
    slots: Mutex<FxHashMap<Fingerprint, Slot<T>>>,
    /// The keys on which a thread is working.
    claimed: Mutex<FxHashSet<Fingerprint>>,
    released: Condvar,
}

struct Slot<T> {
    value: Option<Arc<T>>,
    /// Every edit asks this of every slot, and the values lie scattered over the heap.
    is_noteworthy: bool,
    /// Why the best attempt ended early. A value beside it lacks some detail.
    stop: Option<Stopped>,
}

/// What a job can find.
pub(crate) trait Finding {
    /// Whether it may give a diagnostic.
    fn is_noteworthy(&self) -> bool;
}

/// An attempt that ended early. It counts only for limits up to the one that it had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped {
    pub cause: Stop,
    pub limit: Duration,
}

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Memory,
    /// The conditions of a callee were not found.
    Callee,
    /// The solver panicked, or found the problem malformed.
    Bug,
}

/// The right to work on a key.
pub(crate) struct Claim<'a, T> {
    slots: &'a Slots<T>,
    key: Fingerprint,
}

/// All slots of one kind, locked for as long as this lives.
pub(crate) struct SlotReader<'a, T>(MutexGuard<'a, FxHashMap<Fingerprint, Slot<T>>>);

impl<T> SlotReader<'_, T> {
    pub(crate) fn value(&self, key: Fingerprint) -> Option<Arc<T>> {
        self.0.get(&key)?.value.clone()
    }

    /// Why an attempt with this limit or a longer one ended early.
    pub(crate) fn stop(&self, key: Fingerprint, limit: Duration) -> Option<Stopped> {
        self.0.get(&key)?.stop.filter(|stop| stop.limit >= limit)
    }

    /// Whether an attempt with this limit could add anything.
    pub(crate) fn is_pending(&self, key: Fingerprint, limit: Duration) -> bool {
        self.0.get(&key).is_none_or(|slot| slot.stop.map_or(slot.value.is_none(), |stop| stop.limit < limit))
    }

    /// Whether what is known may give a diagnostic.
    pub(crate) fn is_noteworthy(&self, key: Fingerprint) -> bool {
        self.0.get(&key).is_some_and(|slot| slot.is_noteworthy)
    }
}

impl<T: Finding> Slots<T> {
    pub(crate) fn read(&self) -> SlotReader<'_, T> {
        SlotReader(self.slots.lock())
    }

    /// Keeps the better of this attempt and the earlier ones.
    pub(crate) fn record(&self, key: Fingerprint, value: Option<T>, stop: Option<Stopped>) {
        let mut slots = self.slots.lock();
        let slot = slots.entry(key).or_insert(Slot { value: None, is_noteworthy: false, stop: None });
        if slot.value.is_some() && slot.stop.is_none() {
            return;
        }
        if slot.value.is_none() && value.is_some() {
            // The earlier attempts did not get as far as the details, which may well be quick.
            slot.stop = None;
        }
        slot.value = value.map(Arc::new).or(slot.value.take());
        slot.is_noteworthy = slot.value.as_deref().is_none_or(T::is_noteworthy);
        slot.stop = stop.map(|stop| slot.stop.filter(|earlier| earlier.limit > stop.limit).unwrap_or(stop));
    }

    /// Waits, for at most `limit`, until no other thread works on this key.
    pub(crate) fn claim(
        &self,
        key: Fingerprint,
        limit: Duration,
        cancelled: &AtomicBool,
    ) -> Option<Claim<'_, T>> {
        // A budget reads the clock of the solver, which a host can replace.
        let wait = Budget::new(limit);
        let mut claimed = self.claimed.lock();
        while !claimed.insert(key) {
            if wait.elapsed() > limit || cancelled.load(Ordering::Relaxed) {
                return None;
            }
            self.released.wait_for(&mut claimed, POLLING_INTERVAL);
        }
        Some(Claim { slots: self, key })
    }

    pub(super) fn len(&self) -> usize {
        self.slots.lock().len()
    }

    pub(super) fn retain(&self, live: &FxHashSet<Fingerprint>) {
        self.slots.lock().retain(|key, _| live.contains(key));
    }
}

impl<T> Default for Slots<T> {
    fn default() -> Slots<T> {
        Slots { slots: Mutex::default(), claimed: Mutex::default(), released: Condvar::new() }
    }
}

impl<T> Drop for Claim<'_, T> {
    fn drop(&mut self) {
        self.slots.claimed.lock().remove(&self.key);
        self.slots.released.notify_all();
    }
}

impl Stopped {
    pub(crate) fn reason(self) -> String {
        match self.cause {
            Stop::Time => format!("the time limit of {} s ran out", self.limit.as_secs_f64()),
            Stop::Memory => "the solver reached its memory limit".to_owned(),
            Stop::Callee => "the conditions of a predicate that it calls are not known".to_owned(),
            Stop::Bug => "the solver failed, which is a bug in sid".to_owned(),
        }
    }
}
