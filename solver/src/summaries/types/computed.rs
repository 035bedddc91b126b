//! The result of the fixed point (Section 9.1), which a host may keep.

use super::chunk::{Chunk, ChunkId, Interned};
use super::completeness::Completeness;
use super::ty::Type;
use super::unfolding::Unfolding;
use rustc_hash::FxHashSet;

/// The answer to a [`TypeRequest`](crate::TypeRequest): the types of a predicate and of all that it calls.
///
/// It depends on the request alone, and may be shared between problems and threads.
#[derive(Debug, PartialEq, Eq)]
pub struct PredicateTypes {
    /// By generator, fewest cells first.
    pub(super) types: Vec<Vec<Type>>,
    pub(super) interned: Interned,
    pub(super) unfoldings: Vec<Unfolding>,
    pub(super) completeness: Completeness,
    /// What it took to compute.
    pub(super) steps: u64,
}

impl PredicateTypes {
    /// An estimate of the memory that these types hold.
    pub fn bytes(&self) -> usize {
        let types = || self.types.iter().flatten();
        let chunks: FxHashSet<ChunkId> = types().flat_map(|found| found.chunks.iter().copied()).collect();
        let forests: FxHashSet<_> = chunks.iter().flat_map(|&id| &self.interned.chunk(id).forests).collect();
        let type_bytes = |found: &Type| size_of::<Type>() + size_of_val(&found.disequalities[..]);
        let chunk_bytes =
            |&id: &ChunkId| size_of::<Chunk>() + size_of_val(&self.interned.chunk(id).forests[..]);
        size_of::<PredicateTypes>()
            + types().map(type_bytes).sum::<usize>()
            + chunks.iter().map(chunk_bytes).sum::<usize>()
            + forests.iter().map(|&&id| self.interned.forest(id).bytes()).sum::<usize>()
            + self.unfoldings.iter().map(Unfolding::bytes).sum::<usize>()
    }
}
