//! Limits on the memory that finished work keeps, over all hosts of a process.

use std::sync::atomic::{AtomicUsize, Ordering};

/// When types do not fit, their cache starts anew.
pub(super) static TYPES: Quota = Quota::new(128 << 20);
/// Callers are summarised from their callees' tables, so conditions that do not fit are not known.
pub(super) static LARGE_SUMMARIES: Quota = Quota::new(512 << 20);

pub(super) struct Quota {
    capacity: usize,
    used: AtomicUsize,
}

/// A part of a quota, which is free again when this is dropped.
pub(super) struct Space {
    quota: &'static Quota,
    bytes: usize,
}

impl Quota {
    const fn new(capacity: usize) -> Quota {
        Quota { capacity, used: AtomicUsize::new(0) }
    }

    pub(super) fn take(&'static self, bytes: usize) -> Option<Space> {
        let grown = |used: usize| used.checked_add(bytes).filter(|&total| total <= self.capacity);
        self.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grown).ok()?;
        Some(Space { quota: self, bytes })
    }

    pub(super) fn is_half_full(&self) -> bool {
        self.used.load(Ordering::Relaxed) > self.capacity / 2
    }
}

impl Space {
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Drop for Space {
    fn drop(&mut self) {
        self.quota.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::Quota;

    #[test]
    fn a_full_quota_refuses_until_space_is_dropped() {
        static QUOTA: Quota = Quota::new(10);
        let first = QUOTA.take(7);
        assert!(first.is_some() && QUOTA.is_half_full());
        assert!(QUOTA.take(4).is_none());
        drop(first);
        assert!(QUOTA.take(10).is_some());
    }
}
