//! The memory that all work in a process shares.
//!
//! Work that outgrows its allowance waits for one of a few larger ones. It cannot wait for ever, since
//! whoever holds an allowance waits only for a larger one, and the largest is all that any work may have.
//! No work gets less than it would alone, so its neighbours can delay its answer but not change it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How much a piece of work may hold in its tables. Growing vectors may briefly hold twice as much.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Allowance {
    Small,
    Medium,
    Large,
}

/// Counts the allowances that are in use.
#[derive(Debug)]
pub(crate) struct Pool {
    /// By allowance.
    holders: Mutex<[usize; 3]>,
    released: Condvar,
}

static PROCESS_POOL: Pool = Pool::new();
static IS_SHARED: AtomicBool = AtomicBool::new(false);

/// Makes every later [`Budget`](crate::Budget) of this process draw on one pool of memory.
///
/// Any number of them may then hold 4 MiB, eight 32 MiB, and two the whole limit of 512 MiB.
/// Work that needs more than is free waits, and its clock stands still.
pub fn share_memory() {
    IS_SHARED.store(true, Ordering::Relaxed);
}

impl Allowance {
    pub(crate) const fn bytes(self) -> usize {
        match self {
            Allowance::Small => 4 << 20,
            Allowance::Medium => 32 << 20,
            Allowance::Large => 512 << 20,
        }
    }

    /// The least that holds so many bytes.
    pub(crate) fn of(bytes: usize) -> Option<Allowance> {
        [Allowance::Small, Allowance::Medium, Allowance::Large].into_iter().find(|it| bytes <= it.bytes())
    }

    pub(crate) fn most_holders(self) -> usize {
        match self {
            Allowance::Small => usize::MAX,
            Allowance::Medium => 8,
            Allowance::Large => 2,
        }
    }
}

impl Pool {
    pub(crate) const fn new() -> Pool {
        Pool { holders: Mutex::new([0; 3]), released: Condvar::new() }
    }

    /// `None` unless memory is shared.
    pub(crate) fn of_process() -> Option<&'static Pool> {
        IS_SHARED.load(Ordering::Relaxed).then_some(&PROCESS_POOL)
    }

    /// Whether the allowance became free within `patience`. If so, it is taken.
    pub(crate) fn take(&self, allowance: Allowance, patience: Duration) -> bool {
        let is_full = |holders: &mut [usize; 3]| holders[allowance as usize] >= allowance.most_holders();
        let waited = self.released.wait_timeout_while(self.holders(), patience, is_full);
        let (mut holders, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let is_free = !is_full(&mut holders);
        holders[allowance as usize] += usize::from(is_free);
        is_free
    }

    /// Small allowances are never taken, and so never given back.
    pub(crate) fn give_back(&self, allowance: Allowance) {
        if allowance != Allowance::Small {
            self.holders()[allowance as usize] -= 1;
            self.released.notify_all();
        }
    }

    fn holders(&self) -> MutexGuard<'_, [usize; 3]> {
        self.holders.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
