//! Chunks: the factors of a type. Their forests are the paper's delimited forests (Definition 8.10), split at
//! every name (Definition 7.9).

use super::forest::Forest;
use super::names::{Names, is_name_set, name_set};
use crate::logic::Term;
use crate::logic::heap::OrderedSet;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ForestId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ChunkId(u32);

/// Joining two of these is the paper's type composition (Definition 8.18).
pub(super) type Chunks = SmallVec<[ChunkId; 4]>;

/// A part of a heap that stays connected when the heap is cut at every name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Chunk {
    pub allocated: Names,
    /// Includes `allocated`, and every name in the forests.
    pub touched: Names,
    /// In order.
    pub forests: Vec<ForestId>,
}

/// Forests and chunks, each held once, so that equal ones have equal ids.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Interned {
    forests: OrderedSet<Forest>,
    chunks: OrderedSet<Chunk>,
}

impl Interned {
    pub(super) fn chunk(&self, id: ChunkId) -> &Chunk {
        &self.chunks[id.0 as usize]
    }

    pub(super) fn forest(&self, id: ForestId) -> &Forest {
        &self.forests[id.0 as usize]
    }

    pub(super) fn forests_of(&self, id: ChunkId) -> impl Iterator<Item = &Forest> {
        self.chunk(id).forests.iter().map(|&forest| self.forest(forest))
    }

    pub(super) fn forest_count(&self) -> usize {
        self.forests.len()
    }

    pub(super) fn allocated_by(&self, chunks: &[ChunkId]) -> Names {
        name_set(chunks.iter().flat_map(|&id| self.chunk(id).allocated.iter().copied()))
    }

    pub(super) fn touched_by(&self, chunks: &[ChunkId]) -> Names {
        name_set(chunks.iter().flat_map(|&id| self.chunk(id).touched.iter().copied()))
    }

    /// A derivation uses a forest of every chunk, so there is none from these.
    pub(super) fn lacks_forests(&self, chunks: &[ChunkId]) -> bool {
        chunks.iter().any(|&id| self.chunk(id).forests.is_empty())
    }

    pub(super) fn add_forest(&mut self, forest: Forest) -> ForestId {
        forest.debug_assert_invariants();
        ForestId(self.forests.insert_full(forest).0 as u32)
    }

    pub(super) fn add_chunk(&mut self, mut chunk: Chunk) -> ChunkId {
        chunk.forests.sort_unstable();
        chunk.forests.dedup();
        self.debug_assert_invariants(&chunk);
        ChunkId(self.chunks.insert_full(chunk).0 as u32)
    }

    /// Copies a chunk of `other`, with its forests.
    pub(super) fn import(&mut self, other: &Interned, id: ChunkId) -> ChunkId {
        let forests = other.forests_of(id).map(|forest| self.add_forest(forest.clone())).collect();
        let Chunk { allocated, touched, .. } = other.chunk(id);
        self.add_chunk(Chunk { allocated: allocated.clone(), touched: touched.clone(), forests })
    }

    fn debug_assert_invariants(&self, chunk: &Chunk) {
        let is_touched = |name: Term| name == Term::Nil || chunk.touched.contains(&name);
        let places = || chunk.forests.iter().flat_map(|&id| self.forest(id).places());
        debug_assert!(is_name_set(&chunk.allocated) && is_name_set(&chunk.touched), "{chunk:?}");
        debug_assert!(chunk.allocated.iter().copied().all(is_touched), "{chunk:?} allocates a stranger");
        debug_assert!(
            places().filter_map(|place| place.as_name()).all(is_touched),
            "a forest has a name that {chunk:?} does not touch"
        );
    }
}
