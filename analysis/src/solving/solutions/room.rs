//! Limits on the memory that finished work keeps, over all hosts of a process.

use std::sync::atomic::{AtomicUsize, Ordering};

/// When types do not fit, their cache starts anew.
pub(super) static TYPES: Room = Room::new(128 << 20);
/// Callers are summarised from their callees' tables, so conditions that do not fit are not known.
pub(super) static LARGE_SUMMARIES: Room = Room::new(512 << 20);

pub(super) struct Room {
    capacity: usize,
    used: AtomicUsize,
}

/// A part of a room, which is free again when this is dropped.
pub(super) struct Space {
    room: &'static Room,
    bytes: usize,
}

impl Room {
    const fn new(capacity: usize) -> Room {
        Room { capacity, used: AtomicUsize::new(0) }
    }

    pub(super) fn take(&'static self, bytes: usize) -> Option<Space> {
        let grown = |used: usize| used.checked_add(bytes).filter(|&total| total <= self.capacity);
        self.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grown).ok()?;
        Some(Space { room: self, bytes })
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
        self.room.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::Room;

    #[test]
    fn a_full_room_refuses_until_space_is_dropped() {
        static ROOM: Room = Room::new(10);
        let first = ROOM.take(7);
        assert!(first.is_some() && ROOM.is_half_full());
        assert!(ROOM.take(4).is_none());
        drop(first);
        assert!(ROOM.take(10).is_some());
    }
}
