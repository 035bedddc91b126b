//! The types found so far for one generator: one entry of the function that Section 9.1 iterates.

use crate::limits::Budgeted;
use crate::summaries::types::chunk::Chunks;
use crate::summaries::types::completeness::Retention;
use crate::summaries::types::cost::{bytes, steps};
use crate::summaries::types::implication::ChunkOrder;
use crate::summaries::types::store::Store;
use crate::summaries::types::ty::{Parameters, Type};
use rustc_hash::FxHashMap;

/// Types by row, in the order in which they were found. A row stays where it is when its type is retired.
#[derive(Default)]
pub(super) struct TypeTable {
    pub types: Vec<Type>,
    /// By row: whether a later type subsumes it.
    pub is_retired: Vec<bool>,
    /// The live rows, grouped so that a type can subsume only one of its own group.
    rivals: FxHashMap<RivalKey, Vec<usize>>,
    order: ChunkOrder,
}

#[derive(PartialEq, Eq, Hash)]
struct RivalKey {
    parameters: Parameters,
    /// Where all types are kept, only those with the same chunks are rivals. Otherwise empty.
    chunks: Chunks,
}

impl TypeTable {
    pub(super) fn live(&self) -> impl Iterator<Item = &Type> {
        self.types
            .iter()
            .zip(&self.is_retired)
            .filter(|(_, is_retired)| !**is_retired)
            .map(|(found, _)| found)
    }

    /// Adds a type and retires those that it subsumes; `false` if it is subsumed itself.
    pub(super) fn admit(&mut self, found: Type, retention: Retention, store: &mut Store) -> Budgeted<bool> {
        let TypeTable { types, is_retired, rivals, order } = self;
        let chunks = match retention {
            Retention::Weakest | Retention::FewestForests | Retention::MostForests => Chunks::new(),
            Retention::All => found.chunks.clone(),
        };
        let rivals = rivals.entry(RivalKey { parameters: found.parameters.clone(), chunks }).or_default();
        debug_assert!(rivals.iter().all(|&row| !is_retired[row]), "a retired type is still a rival");
        store.budget.spend(steps::admitting(rivals.len()))?;
        store.budget.spend(steps::comparing_forests(std::mem::take(&mut order.compared)))?;
        store.memory.grow(bytes::CHUNK_COMPARISON * std::mem::take(&mut order.remembered))?;
        if rivals.iter().any(|&row| types[row].subsumes(&found, retention, order, &store.interned)) {
            return Ok(false);
        }
        rivals.retain(|&row| {
            is_retired[row] = found.subsumes(&types[row], retention, order, &store.interned);
            !is_retired[row]
        });
        rivals.push(types.len());
        types.push(found);
        is_retired.push(false);
        store.memory.grow(bytes::TYPE).map(|()| true)
    }
}
