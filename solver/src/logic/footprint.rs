//! Sets of cells, by their position in a heap.

use smallvec::{SmallVec, smallvec};

/// Operands must come from the same heap. Small heaps, the usual case, need no allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Footprint(SmallVec<[u64; 2]>);

impl Footprint {
    pub(crate) fn empty(cells: usize) -> Footprint {
        Footprint(smallvec![0; cells.div_ceil(64)])
    }

    pub(crate) fn full(cells: usize) -> Footprint {
        let mut all = Footprint(smallvec![u64::MAX; cells.div_ceil(64)]);
        if let Some(last) = all.0.last_mut() {
            *last >>= (64 - cells % 64) % 64;
        }
        all
    }

    pub(crate) fn words(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub(crate) fn contains(&self, cell: usize) -> bool {
        self.0[cell / 64] >> (cell % 64) & 1 != 0
    }

    pub(crate) fn toggle(&mut self, cell: usize) {
        self.0[cell / 64] ^= 1 << (cell % 64);
    }

    pub(crate) fn toggle_all(&mut self, other: &Footprint) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word ^= other);
    }

    pub(crate) fn is_subset(&self, other: &Footprint) -> bool {
        self.0.iter().zip(&other.0).all(|(word, other)| word & !other == 0)
    }

    pub(crate) fn is_disjoint(&self, other: &Footprint) -> bool {
        self.0.iter().zip(&other.0).all(|(word, other)| word & other == 0)
    }

    pub(crate) fn union(&self, other: &Footprint) -> Footprint {
        Footprint(self.0.iter().zip(&other.0).map(|(word, other)| word | other).collect())
    }

    pub(crate) fn without(&self, other: &Footprint) -> Footprint {
        Footprint(self.0.iter().zip(&other.0).map(|(word, other)| word & !other).collect())
    }
}
