//! Forgetting a name: the one operation on types that does real work.
//!
//! The chunks that touch the name fuse, and it becomes an unnamed location. No cell outside the new chunk
//! touches that location, so every root and hole that such a cell would have to serve is plugged now, or
//! the forest is dropped. For connected observers this leaves at most one tree and one hole for each
//! name, and so finitely many forests. For others a cap does, at the price of some derivations.

use super::condition::Facts;
use super::forest::Forest;
use super::place::Place;
use super::store::{Chunk, ChunkId, ForestId, Names, Store, as_names, forest_bytes};
use crate::budget::{Budgeted, Reservation};
use crate::constraint::Constraint;
use crate::logic::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(super) type Chunks = SmallVec<[ChunkId; 4]>;

pub(super) struct Forgetter {
    /// How many trees and holes a forest may have beyond one for each name.
    slack: usize,
    known: FxHashMap<(Chunks, Term, Facts), ChunkId>,
}

impl Forgetter {
    pub(super) fn new(slack: usize) -> Forgetter {
        Forgetter { slack, known: FxHashMap::default() }
    }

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
        near.sort_unstable();
        let touched = as_names(near.iter().flat_map(|&id| interned.chunk(id).touched.iter().copied()));
        store.budget.spend(4 + chunks.len() + touched.len().pow(2) / 2)?;
        let key = (near, name, Facts::of(&touched, constraint));
        let fused = match self.known.get(&key) {
            Some(&known) => known,
            None => {
                let fused = self.fuse(&key.0, name, touched, &key.2, store)?;
                store.memory.grow(320)?;
                *self.known.entry(key).or_insert(fused)
            }
        };
        *chunks = far;
        chunks.push(fused);
        Ok(())
    }

    fn fuse(
        &self,
        near: &[ChunkId],
        name: Term,
        mut touched: Names,
        facts: &Facts,
        store: &mut Store,
    ) -> Budgeted<ChunkId> {
        let mut allocated =
            as_names(near.iter().flat_map(|&id| store.interned.chunk(id).allocated.iter().copied()));
        let is_allocated = facts.allocates(Place::name(name));
        allocated.retain(|other| *other != name);
        touched.retain(|other| *other != name);
        store.is_lossy |= !is_allocated;
        let mut fusion = Fusion {
            choices: near.iter().map(|&id| store.interned.chunk(id).forests.clone()).collect(),
            name: Place::name(name),
            unnamed: Place::unnamed(0, is_allocated),
            facts,
            most_trees: allocated.len() + self.slack,
            most_holes: touched.len() + self.slack,
            seen: FxHashSet::default(),
            found: Vec::new(),
            memory: store.budget.reservation(),
        };
        fusion.run(store)?;
        let forests = fusion.found;
        store.memory.grow(4 * forests.len())?;
        Ok(store.interned.add_chunk(Chunk { allocated, touched, forests }))
    }
}

struct Fusion<'a> {
    /// The forests of each chunk.
    choices: Vec<Vec<ForestId>>,
    name: Place,
    unnamed: Place,
    facts: &'a Facts,
    most_trees: usize,
    most_holes: usize,
    seen: FxHashSet<Forest>,
    found: Vec<ForestId>,
    memory: Reservation<'a>,
}

impl Fusion<'_> {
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
            let (holes, trees) = (0..forest.holes.len(), 0..forest.roots.len());
            store.budget.spend(4 + 2 * (holes.len() + trees.len()))?;
            if let Some(hole) =
                holes.clone().find(|&hole| store.observers.is_filled_inside(&forest.holes[hole].1))
            {
                pending.extend(trees.filter_map(|tree| forest.plugged(hole, tree)));
            } else if let Some(tree) =
                trees.clone().find(|&tree| store.observers.has_parent_inside(&forest.roots[tree]))
            {
                pending.extend(holes.filter_map(|hole| forest.plugged(hole, tree)));
            } else if let Some(forest) = store.tidy(forest, self.facts)? {
                if trees.len() <= self.most_trees && holes.len() <= self.most_holes {
                    self.found.push(store.keep(forest)?);
                } else if !self.seen.contains(&forest) {
                    store.is_lossy = true;
                    store.budget.spend(holes.len() * trees.len())?;
                    self.memory.grow(forest_bytes(&forest))?;
                    pending.extend(
                        itertools::iproduct!(holes, trees)
                            .filter_map(|(hole, tree)| forest.plugged(hole, tree)),
                    );
                    self.seen.insert(forest);
                }
            }
        }
        Ok(())
    }
}
