//! The heaps of most general states.

use smallvec::SmallVec;

/// A location. Two values differ, unless a later case makes them equal. One that was chosen later is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Value(pub u32);

/// An integer, as the position of its sum in [`Numbers`](super::numbers::Numbers).
#[derive(Clone, Copy)]
pub(super) struct Number(pub u32);

/// A position in `Compiled::kinds`.
pub(super) type Kind = usize;

pub(super) struct Cell {
    pub address: Value,
    pub kind: Kind,
    /// Those that are locations.
    pub fields: SmallVec<[Value; 4]>,
    /// The other fields.
    pub numbers: SmallVec<[Number; 4]>,
}

#[derive(Clone, Default)]
pub(super) struct Heap {
    /// Positions in `StateSearch::cells`, ascending.
    pub cells: SmallVec<[u32; 8]>,
    /// At the threshold, it stands for any larger number too.
    pub anonymous: u32,
}

impl Value {
    pub(super) const NIL: Value = Value(0);
}

impl Heap {
    pub(super) fn len(&self) -> usize {
        self.cells.len() + self.anonymous as usize
    }

    /// `part` is a part of this heap.
    pub(super) fn without(&self, part: &Heap) -> Heap {
        let cells = self.cells.iter().copied().filter(|cell| part.cells.binary_search(cell).is_err());
        Heap { cells: cells.collect(), anonymous: self.anonymous - part.anonymous }
    }
}
