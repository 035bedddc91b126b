//! Where a job leaves its result.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::lock;

/// How often a waiting job looks at its cancellation flag.
const POLLING_INTERVAL: Duration = Duration::from_millis(2);

pub(crate) struct Slot<T> {
    state: Mutex<State<T>>,
    released: Condvar,
}

struct State<T> {
    value: Option<Arc<T>>,
    /// Why the best attempt ended early, with its limit. A value beside it lacks some detail.
    stop: Option<(Stop, Duration)>,
    is_claimed: bool,
}

/// Why work ended early. It is remembered only for the limit that it had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Memory,
    /// The conditions of a callee were not found.
    Callee,
    /// The solver panicked.
    Bug,
}

/// The right to work on a slot.
pub(super) struct Claim<'a, T>(&'a Slot<T>);

impl<T> Slot<T> {
    pub(crate) fn value(&self) -> Option<Arc<T>> {
        lock(&self.state).value.clone()
    }

    /// Why an attempt with this limit or a longer one ended early, and the limit that it had.
    pub(crate) fn stop(&self, limit: Duration) -> Option<(Stop, Duration)> {
        lock(&self.state).stop.filter(|&(_, tried)| tried >= limit)
    }

    /// Whether an attempt with this limit could add anything.
    pub(crate) fn is_pending(&self, limit: Duration) -> bool {
        let state = lock(&self.state);
        state.stop.map_or(state.value.is_none(), |(_, tried)| tried < limit)
    }

    /// Keeps the better of this attempt and the earlier ones.
    pub(super) fn record(&self, value: Option<Arc<T>>, stop: Option<Stop>, limit: Duration) {
        let mut state = lock(&self.state);
        if state.value.is_some() && state.stop.is_none() {
            return;
        }
        state.value = value.or(state.value.take());
        state.stop = stop.map(|stop| state.stop.filter(|&(_, tried)| tried > limit).unwrap_or((stop, limit)));
    }

    /// Waits, for at most `limit`, until no other thread works on this slot.
    pub(super) fn claim(&self, limit: Duration, cancelled: &AtomicBool) -> Option<Claim<'_, T>> {
        let start = Instant::now();
        let mut state = lock(&self.state);
        while state.is_claimed {
            if start.elapsed() > limit || cancelled.load(Ordering::Relaxed) {
                return None;
            }
            state =
                self.released.wait_timeout(state, POLLING_INTERVAL).unwrap_or_else(PoisonError::into_inner).0;
        }
        state.is_claimed = true;
        Some(Claim(self))
    }
}

impl<T> Default for Slot<T> {
    fn default() -> Slot<T> {
        Slot {
            state: Mutex::new(State { value: None, stop: None, is_claimed: false }),
            released: Condvar::new(),
        }
    }
}

impl<T> Drop for Claim<'_, T> {
    fn drop(&mut self) {
        lock(&self.0.state).is_claimed = false;
        self.0.released.notify_all();
    }
}

impl Stop {
    pub(crate) fn reason(self, limit: Duration) -> String {
        match self {
            Stop::Time => format!("the time limit of {} s ran out", limit.as_secs_f64()),
            Stop::Memory => "the solver reached its memory limit".to_owned(),
            Stop::Callee => "the conditions of a predicate that it calls are not known".to_owned(),
            Stop::Bug => "the solver failed, which is a bug in sid".to_owned(),
        }
    }
}
