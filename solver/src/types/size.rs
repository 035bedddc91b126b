//! How much memory computed types hold, for a host that keeps them.

use super::request::{PredicateTypes, Type, Unfolding};
use super::store::{Chunk, ChunkId, forest_bytes};
use crate::logic::{PointsTo, Term};
use rustc_hash::FxHashSet;

/// A vector on the heap, with the allocator's own words.
const VECTOR_BYTES: usize = 48;

impl PredicateTypes {
    /// An estimate of the memory that these types hold.
    pub fn bytes(&self) -> usize {
        let types = || self.types.iter().flatten();
        let chunks: FxHashSet<ChunkId> = types().flat_map(|found| found.chunks.iter().copied()).collect();
        let forests: FxHashSet<_> = chunks.iter().flat_map(|&id| &self.interned.chunk(id).forests).collect();
        let type_bytes = |found: &Type| size_of::<Type>() + size_of_val(&found.disequalities[..]);
        let chunk_bytes =
            |&id: &ChunkId| size_of::<Chunk>() + size_of_val(&self.interned.chunk(id).forests[..]);
        let unfolding_bytes = |unfolding: &Unfolding| {
            let atoms = unfolding.cells.len() + unfolding.calls.len();
            let terms = atoms * unfolding.variables as usize;
            size_of::<Unfolding>()
                + atoms * (size_of::<PointsTo>() + VECTOR_BYTES)
                + terms * size_of::<Term>()
        };
        size_of::<PredicateTypes>()
            + types().map(type_bytes).sum::<usize>()
            + chunks.iter().map(chunk_bytes).sum::<usize>()
            + forests.iter().map(|&&id| forest_bytes(self.interned.forest(id))).sum::<usize>()
            + self.unfoldings.iter().map(unfolding_bytes).sum::<usize>()
    }
}
