//! Limits on time, steps and memory.
//!
//! Time decides only whether there is an answer. Which strategy answers, and so which model is shown,
//! depends on counted steps alone, which keeps the output the same from run to run.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::clock::now;
use super::memory::{Allowance, Pool};

/// What one piece of work may spend. The clock starts when it is made; it is `Send` but not `Sync`.
#[derive(Debug)]
pub struct Budget {
    started: Duration,
    time: Duration,
    /// The time spent waiting for memory, unless that counts.
    paused: Cell<Duration>,
    counts_waits: bool,
    cancelled: Option<Arc<AtomicBool>>,
    steps: Cell<u64>,
    step_limit: Cell<u64>,
    next_poll: Cell<u64>,
    bytes: Cell<usize>,
    peak_bytes: Cell<usize>,
    allowance: Cell<Allowance>,
    pool: Option<&'static Pool>,
    /// The entrants whose turns have answered, within the turns that are under way. The [log](super::log) keeps it.
    pub(super) answered_by: RefCell<Vec<String>>,
    #[cfg(test)]
    switched_off: Option<String>,
}

/// Why work stopped early. None of these is a fact about the problem, so none may be cached as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interrupted {
    /// The time limit has passed.
    Time,
    /// The work needs more memory than any may have.
    Memory,
    /// The flag given to [`Budget::with_cancellation`] was set.
    Cancelled,
}

/// The result of work that a [`Budget`] may interrupt.
pub(crate) type Budgeted<T> = Result<T, Interrupted>;

/// A step is meant to take some tens of nanoseconds.
const STEPS_BETWEEN_POLLS: u64 = 2048;
/// How often work that waits for memory looks at its cancellation flag.
const POLLING_INTERVAL: Duration = Duration::from_millis(2);

impl Budget {
    /// A budget that runs out once this much time has passed.
    pub fn new(time: Duration) -> Budget {
        Budget {
            started: now(),
            time,
            paused: Cell::new(Duration::ZERO),
            counts_waits: false,
            cancelled: None,
            steps: Cell::new(0),
            step_limit: Cell::new(u64::MAX),
            next_poll: Cell::new(0),
            bytes: Cell::new(0),
            peak_bytes: Cell::new(0),
            allowance: Cell::new(Allowance::Small),
            pool: Pool::of_process(),
            answered_by: RefCell::default(),
            #[cfg(test)]
            switched_off: None,
        }
    }

    /// The work stops within about a millisecond of the flag being set.
    pub fn with_cancellation(self, flag: Arc<AtomicBool>) -> Budget {
        Budget { cancelled: Some(flag), ..self }
    }

    /// The clock runs on while the work waits for [shared memory](crate::share_memory). For a first try
    /// that must not hold up its thread.
    pub fn counting_waits(self) -> Budget {
        Budget { counts_waits: true, ..self }
    }

    /// The work also stops, with [`Interrupted::Time`], once [`Budget::steps`] has reached this number.
    pub fn with_step_limit(self, steps: u64) -> Budget {
        Budget { step_limit: Cell::new(steps), next_poll: Cell::new(0), ..self }
    }

    #[cfg(test)]
    pub(crate) fn with_pool(self, pool: &'static Pool) -> Budget {
        Budget { pool: Some(pool), ..self }
    }

    /// The entrant of this name gets no turn.
    #[cfg(test)]
    pub(crate) fn switching_off(self, entrant: &str) -> Budget {
        Budget { switched_off: Some(entrant.to_owned()), ..self }
    }

    #[cfg(test)]
    pub(super) fn is_switched_off(&self, entrant: &dyn std::fmt::Debug) -> bool {
        self.switched_off.as_ref().is_some_and(|name| *name == format!("{entrant:?}"))
    }

    /// How much of the time limit is used.
    pub fn elapsed(&self) -> Duration {
        now().saturating_sub(self.started).saturating_sub(self.paused.get())
    }

    /// The most memory that the work has held at once, as the solver counts it.
    pub fn peak_bytes(&self) -> usize {
        self.peak_bytes.get()
    }

    /// How many steps the solver has counted. Unlike time, they are the same from run to run.
    pub fn steps(&self) -> u64 {
        self.spent()
    }

    /// Counts work, and now and then looks whether it must stop.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Budgeted<()> {
        let spent = self.steps.get().saturating_add(steps as u64);
        self.steps.set(spent);
        if spent < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.steps.get()
    }

    /// Makes a result cost the same number of steps whether or not it came from a cache.
    pub(crate) fn settle(&self, spent: u64) -> Budgeted<()> {
        self.steps.set(spent);
        self.poll()
    }

    /// Runs `work` for at most `steps` steps; `None` if it needs more.
    pub(crate) fn attempt<T>(&self, steps: u64, work: impl FnOnce() -> Budgeted<T>) -> Budgeted<Option<T>> {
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

    /// As [`Budget::attempt`], but the steps count towards no other limit. Time and memory still count.
    pub(crate) fn attempt_uncharged<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Budgeted<T>,
    ) -> Budgeted<Option<T>> {
        let (spent, next_poll) = (self.steps.get(), self.next_poll.get());
        let outer_limit = self.step_limit.replace(u64::MAX);
        let result = self.attempt(steps, work);
        self.step_limit.set(outer_limit);
        self.steps.set(spent);
        self.next_poll.set(next_poll);
        result
    }

    pub(crate) fn reservation(&self) -> Reservation<'_> {
        Reservation { budget: self, bytes: 0 }
    }

    #[cold]
    fn poll(&self) -> Budgeted<()> {
        self.look_at_flag_and_clock()?;
        let (steps, limit) = (self.steps.get(), self.step_limit.get());
        if steps >= limit {
            return Err(Interrupted::Time);
        }
        self.next_poll.set(steps.saturating_add(STEPS_BETWEEN_POLLS).min(limit));
        Ok(())
    }

    fn look_at_flag_and_clock(&self) -> Budgeted<()> {
        if self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Interrupted::Cancelled);
        }
        if self.elapsed() >= self.time { Err(Interrupted::Time) } else { Ok(()) }
    }

    /// Waits for an allowance that holds all the bytes in use.
    #[cold]
    fn enlarge_allowance(&self) -> Budgeted<()> {
        let needed = Allowance::of(self.bytes.get()).ok_or(Interrupted::Memory)?;
        while let Some(pool) = self.pool {
            let start = now();
            let is_taken = pool.take(needed, POLLING_INTERVAL);
            if !self.counts_waits {
                self.paused.set(self.paused.get() + now().saturating_sub(start));
            }
            if is_taken {
                break;
            }
            self.look_at_flag_and_clock()?;
        }
        self.change_allowance(needed);
        Ok(())
    }

    fn change_allowance(&self, new: Allowance) {
        let old = self.allowance.replace(new);
        if let Some(pool) = self.pool {
            pool.give_back(old);
        }
    }
}

/// Memory counted against a budget until this is dropped.
pub(crate) struct Reservation<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Reservation<'_> {
    pub(crate) fn grow(&mut self, bytes: usize) -> Budgeted<()> {
        self.bytes += bytes;
        let total = self.budget.bytes.get() + bytes;
        self.budget.bytes.set(total);
        self.budget.peak_bytes.set(self.budget.peak_bytes.get().max(total));
        if total > self.budget.allowance.get().bytes() { self.budget.enlarge_allowance() } else { Ok(()) }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let left = self.budget.bytes.get() - self.bytes;
        self.budget.bytes.set(left);
        // Well below the small allowance, so that work near its edge does not queue again and again.
        if left <= Allowance::Small.bytes() / 2 {
            self.budget.change_allowance(Allowance::Small);
        }
    }
}

/// Wraps a recursive call whose depth grows with the input.
#[inline]
pub(crate) fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, work)
}
