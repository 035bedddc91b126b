//! Limits on time, steps and memory.
//!
//! Time decides only whether there is an answer. Which strategy answers, and so which model is shown,
//! depends on counted steps alone, which keeps the output the same from run to run.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What one piece of work may spend. The clock starts when it is made; it is `Send` but not `Sync`.
#[derive(Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    cancelled: Option<Arc<AtomicBool>>,
    steps: Cell<u64>,
    step_limit: Cell<u64>,
    next_poll: Cell<u64>,
    bytes: Cell<usize>,
}

/// Why work stopped early. None of these is a fact about the problem, so none may be cached as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interrupted {
    Time,
    Memory,
    Cancelled,
}

pub(crate) type Work<T> = Result<T, Interrupted>;

/// A step is meant to take some tens of nanoseconds.
const STEPS_BETWEEN_POLLS: u64 = 2048;
/// The tables of one piece of work. Growing vectors may briefly hold twice as much.
const BYTE_LIMIT: usize = 512 << 20;

impl Budget {
    pub fn new(time: Duration) -> Budget {
        Budget {
            deadline: Instant::now().checked_add(time),
            cancelled: None,
            steps: Cell::new(0),
            step_limit: Cell::new(u64::MAX),
            next_poll: Cell::new(0),
            bytes: Cell::new(0),
        }
    }

    /// The work stops within about a millisecond of the flag being set.
    pub fn with_cancellation(self, flag: Arc<AtomicBool>) -> Budget {
        Budget { cancelled: Some(flag), ..self }
    }

    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Work<()> {
        let spent = self.steps.get().saturating_add(steps as u64);
        self.steps.set(spent);
        if spent < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.steps.get()
    }

    /// Makes a result cost the same number of steps whether or not it came from a cache.
    pub(crate) fn settle(&self, spent: u64) -> Work<()> {
        self.steps.set(spent);
        self.poll()
    }

    /// Runs `work` for at most `steps` steps; `None` if it needs more.
    pub(crate) fn attempt<T>(&self, steps: u64, work: impl FnOnce() -> Work<T>) -> Work<Option<T>> {
        let outer_limit = self.step_limit.get();
        let limit = self.steps.get().saturating_add(steps).min(outer_limit);
        self.step_limit.set(limit);
        self.next_poll.set(self.next_poll.get().min(limit));
        let result = work();
        self.step_limit.set(outer_limit);
        match result {
            Err(Interrupted::Time) if self.steps.get() >= limit => self.settle(limit).map(|()| None),
            other => other.map(Some),
        }
    }

    pub(crate) fn reservation(&self) -> Reservation<'_> {
        Reservation { budget: self, bytes: 0 }
    }

    #[cold]
    fn poll(&self) -> Work<()> {
        if self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Interrupted::Cancelled);
        }
        let (steps, limit) = (self.steps.get(), self.step_limit.get());
        if steps >= limit || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Interrupted::Time);
        }
        self.next_poll.set(steps.saturating_add(STEPS_BETWEEN_POLLS).min(limit));
        Ok(())
    }
}

/// Memory counted against a budget until this is dropped.
pub(crate) struct Reservation<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Reservation<'_> {
    pub(crate) fn grow(&mut self, bytes: usize) -> Work<()> {
        self.bytes += bytes;
        let total = self.budget.bytes.get() + bytes;
        self.budget.bytes.set(total);
        if total > BYTE_LIMIT { Err(Interrupted::Memory) } else { Ok(()) }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.budget.bytes.set(self.budget.bytes.get() - self.bytes);
    }
}

/// Wraps a recursive call whose depth grows with the input.
#[inline]
pub(crate) fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, work)
}
