//! Forgetting a name (Definition 8.23): the one operation on types that does real work.
//!
//! The chunks that touch the name fuse, and it becomes an unnamed location. No cell outside the new chunk
//! touches that location, so every head and hole that such a cell would have to serve is plugged now, or
//! the forest is dropped. For connected observers this leaves at most one tree and one hole for each
//! name, and so finitely many forests. For others a cap does, at the price of some derivations.

use super::chunk::{Chunk, ChunkId, Chunks, ForestId};
use super::completeness::{Loss, Precision, Retention};
use super::condition::Facts;
use super::cost::{bytes, steps};
use super::forest::Forest;
use super::implication::drop_implied;
use super::names::Names;
use super::place::Place;
use super::store::Store;
use crate::limits::{Budgeted, Reservation};
use crate::logic::Term;
use crate::logic::constraint::Constraint;
use rustc_hash::{FxHashMap, FxHashSet};

/// Forgets names, and remembers the results, since many types share a chunk.
pub(super) struct Forgetter {
    precision: Precision,
    known: FxHashMap<Forgetting, ChunkId>,
}

/// All that the result of forgetting depends on.
#[derive(PartialEq, Eq, Hash)]
struct Forgetting {
    /// The chunks that touch the name, in order.
    near: Chunks,
    name: Term,
    facts: Facts,
}

impl Forgetter {
    pub(super) fn new(precision: Precision) -> Forgetter {
        Forgetter { precision, known: FxHashMap::default() }
    }

    /// Replaces the chunks that touch `name` by one that does not.
    pub(super) fn forget(
        &mut self,
        name: Term,
        chunks: &mut Chunks,
        constraint: &Constraint,
        store: &mut Store,
    ) -> Budgeted<()> {
        let interned = &store.interned;
        let (mut near, far): (Chunks, Chunks) =
            chunks.iter().copied().partition(|&id| interned.chunk(id).touched.contains(&name));
        debug_assert!(!near.is_empty(), "no chunk touches the name to forget");
        near.sort_unstable();
        let touched = interned.touched_by(&near);
        store.budget.spend(steps::forgetting(chunks.len(), touched.len()))?;
        let key = Forgetting { near, name, facts: Facts::of(&touched, constraint) };
        let fused = match self.known.get(&key) {
            Some(&known) => known,
            None => {
                let fused = self.fuse(&key, touched, store)?;
                store.memory.grow(bytes::CHUNK_OPERATION)?;
                *self.known.entry(key).or_insert(fused)
            }
        };
        *chunks = far;
        chunks.push(fused);
        debug_assert!(!store.interned.touched_by(chunks).contains(&name), "the name is still there");
        Ok(())
    }

    fn fuse(&self, forgetting: &Forgetting, mut touched: Names, store: &mut Store) -> Budgeted<ChunkId> {
        let &Forgetting { ref near, name, ref facts } = forgetting;
        let mut allocated = store.interned.allocated_by(near);
        debug_assert_eq!(
            facts.allocates(Place::name(name)),
            allocated.contains(&name),
            "the constraint and the chunks disagree on what is allocated"
        );
        allocated.retain(|other| *other != name);
        touched.retain(|other| *other != name);
        let unnamed = if facts.allocates(Place::name(name)) {
            Place::inner(0)
        } else {
            store.completeness.record(Loss::DanglingLocation);
            Place::dangling(0)
        };
        let mut fusion = Fusion {
            choices: near.iter().map(|&id| store.interned.chunk(id).forests.clone()).collect(),
            name: Place::name(name),
            unnamed,
            facts,
            most_trees: self.precision.slack.most_trees(allocated.len()),
            most_holes: self.precision.slack.most_holes(touched.len()),
            oversized: FxHashSet::default(),
            found: Vec::new(),
            memory: store.budget.reservation(),
        };
        fusion.run(store)?;
        let mut forests = fusion.found;
        // The weakest types are few anyway.
        if self.precision.retention != Retention::Weakest {
            drop_implied(&mut forests, &store.interned, store.budget)?;
        }
        store.memory.grow(bytes::ids(forests.len()))?;
        Ok(store.interned.add_chunk(Chunk { allocated, touched, forests }))
    }
}

/// Finds the forests of a fused chunk.
struct Fusion<'a> {
    /// The forests of each chunk.
    choices: Vec<Vec<ForestId>>,
    name: Place,
    /// What the name becomes.
    unnamed: Place,
    facts: &'a Facts,
    most_trees: usize,
    most_holes: usize,
    /// Those over the cap that have been plugged further.
    oversized: FxHashSet<Forest>,
    found: Vec<ForestId>,
    memory: Reservation<'a>,
}

impl Fusion<'_> {
    /// Tries every way to take one forest of each chunk.
    fn run(&mut self, store: &mut Store) -> Budgeted<()> {
        if self.choices.iter().any(Vec::is_empty) {
            return Ok(());
        }
        let mut positions = vec![0; self.choices.len()];
        loop {
            let mut forest = Forest { width: 1, ..Forest::default() };
            for (forests, &position) in self.choices.iter().zip(&positions) {
                let rename = |place: Place| if place == self.name { self.unnamed } else { place };
                forest.adjoin(store.interned.forest(forests[position]), rename);
            }
            self.close(forest, store)?;
            let Some(wheel) =
                (0..positions.len()).find(|&wheel| positions[wheel] + 1 < self.choices[wheel].len())
            else {
                return Ok(());
            };
            positions[..wheel].fill(0);
            positions[wheel] += 1;
        }
    }

    /// Plugs what must be plugged, in every way.
    fn close(&mut self, forest: Forest, store: &mut Store) -> Budgeted<()> {
        let mut pending = vec![forest];
        while let Some(forest) = pending.pop() {
            let (holes, trees) = (0..forest.holes.len(), 0..forest.heads.len());
            store.budget.spend(steps::plugging(forest.heads_and_holes()))?;
            if let Some(hole) =
                holes.clone().find(|&hole| store.observers.is_filled_inside(&forest.holes[hole].1))
            {
                pending.extend(trees.filter_map(|tree| forest.plugged(hole, tree)));
            } else if let Some(tree) =
                trees.clone().find(|&tree| store.observers.has_parent_inside(&forest.heads[tree]))
            {
                pending.extend(holes.filter_map(|hole| forest.plugged(hole, tree)));
            } else if let Some(forest) = store.tidy(forest, self.facts)? {
                if trees.len() <= self.most_trees && holes.len() <= self.most_holes {
                    self.found.push(store.keep(forest)?);
                } else if !self.oversized.contains(&forest) {
                    // Over the cap, only the forests that some further plugging makes smaller are kept.
                    store.completeness.record(Loss::ForestCap);
                    store.budget.spend(holes.len() * trees.len())?;
                    self.memory.grow(forest.bytes())?;
                    pending.extend(
                        itertools::iproduct!(holes, trees)
                            .filter_map(|(hole, tree)| forest.plugged(hole, tree)),
                    );
                    self.oversized.insert(forest);
                }
            }
        }
        Ok(())
    }
}
