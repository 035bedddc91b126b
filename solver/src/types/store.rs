//! Interned forests and chunks, and the operations on chunks that only rename.

use super::condition::{Condition, Dropped, Facts};
use super::forest::{Forest, ObserverCall, ObserverId, Unifier};
use super::observers::Observers;
use super::place::{Place, Places};
use super::request::argument;
use crate::budget::{Budget, Budgeted, Reservation};
use crate::constraint::Constraint;
use crate::heap::{OrderedSet, variables};
use crate::logic::{PointsTo, Record, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ForestId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ChunkId(u32);

/// In order, without `nil`.
pub(crate) type Names = SmallVec<[Term; 4]>;

/// A part of a heap that stays connected when the heap is cut at every name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Chunk {
    pub allocated: Names,
    /// Includes `allocated`, and every name in the forests.
    pub touched: Names,
    /// In order.
    pub forests: Vec<ForestId>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Interned {
    forests: OrderedSet<Forest>,
    chunks: OrderedSet<Chunk>,
}

impl Interned {
    pub(crate) fn chunk(&self, id: ChunkId) -> &Chunk {
        &self.chunks[id.0 as usize]
    }

    pub(crate) fn forest(&self, id: ForestId) -> &Forest {
        &self.forests[id.0 as usize]
    }

    pub(crate) fn forests_of(&self, id: ChunkId) -> impl Iterator<Item = &Forest> {
        self.chunk(id).forests.iter().map(|&forest| self.forest(forest))
    }

    pub(super) fn add_forest(&mut self, forest: Forest) -> ForestId {
        ForestId(self.forests.insert_full(forest).0 as u32)
    }

    pub(super) fn add_chunk(&mut self, mut chunk: Chunk) -> ChunkId {
        chunk.forests.sort_unstable();
        chunk.forests.dedup();
        ChunkId(self.chunks.insert_full(chunk).0 as u32)
    }

    pub(super) fn import(&mut self, other: &Interned, id: ChunkId) -> ChunkId {
        let forests = other.forests_of(id).map(|forest| self.add_forest(forest.clone())).collect();
        let Chunk { allocated, touched, .. } = other.chunk(id);
        self.add_chunk(Chunk { allocated: allocated.clone(), touched: touched.clone(), forests })
    }
}

pub(super) struct Store<'a> {
    pub interned: Interned,
    pub observers: std::sync::Arc<Observers>,
    /// Some forest that a derivation might need was dropped, or some unnamed location dangles.
    pub is_lossy: bool,
    pub budget: &'a Budget,
    pub memory: Reservation<'a>,
    cells: FxHashMap<(Record, usize), ChunkId>,
    renamings: FxHashMap<(ChunkId, Names, Facts), ChunkId>,
}

impl<'a> Store<'a> {
    pub(super) fn new(observers: std::sync::Arc<Observers>, budget: &'a Budget) -> Store<'a> {
        Store {
            interned: Interned::default(),
            observers,
            is_lossy: false,
            budget,
            memory: budget.reservation(),
            cells: FxHashMap::default(),
            renamings: FxHashMap::default(),
        }
    }

    pub(super) fn cell_chunk(&mut self, cell: &PointsTo, constraint: &Constraint) -> Budgeted<ChunkId> {
        let key = (cell.record, cell.fields.len());
        let general = match self.cells.get(&key) {
            Some(&known) => known,
            None => {
                let general = self.general_cell(cell.record, cell.fields.len())?;
                *self.cells.entry(key).or_insert(general)
            }
        };
        self.renamed(general, &cell.terms().collect::<Names>(), constraint)
    }

    /// The chunk with the classes of `arguments` for its names, and without what `constraint` settles.
    pub(super) fn renamed(
        &mut self,
        id: ChunkId,
        arguments: &[Term],
        constraint: &Constraint,
    ) -> Budgeted<ChunkId> {
        let rename = |name: Term| constraint.find(argument(arguments, name));
        let chunk = self.interned.chunk(id);
        self.budget.spend(4 + chunk.touched.len().pow(2) / 2)?;
        let images: Names = chunk.touched.iter().map(|&name| rename(name)).collect();
        let touched = as_names(images.iter().copied());
        let key = (id, images, Facts::of(&touched, constraint));
        if let Some(&known) = self.renamings.get(&key) {
            return Ok(known);
        }
        let allocated = as_names(chunk.allocated.iter().map(|&name| rename(name)));
        let mut forests = Vec::new();
        for forest in chunk.forests.clone() {
            let mut forest = self.interned.forest(forest).clone();
            forest.rename(|place| place.as_name().map_or(place, |name| Place::name(rename(name))));
            if let Some(forest) = self.tidy(forest, &key.2)? {
                forests.push(self.keep(forest)?);
            }
        }
        self.memory.grow(320 + 4 * forests.len())?;
        let renamed = self.interned.add_chunk(Chunk { allocated, touched, forests });
        self.renamings.insert(key, renamed);
        Ok(renamed)
    }

    pub(super) fn tidy(&mut self, forest: Forest, facts: &Facts) -> Budgeted<Option<Forest>> {
        self.budget.spend(6 + 2 * (forest.roots.len() + forest.holes.len()) + forest.conditions.len())?;
        let tidied = forest.tidied(&self.observers, facts);
        self.is_lossy |= matches!(tidied, Err(Dropped::Lost));
        Ok(tidied.ok())
    }

    pub(super) fn keep(&mut self, forest: Forest) -> Budgeted<ForestId> {
        let (known, bytes) = (self.interned.forests.len(), forest_bytes(&forest));
        let id = self.interned.add_forest(forest);
        self.memory.grow((self.interned.forests.len() - known) * bytes)?;
        Ok(id)
    }

    /// A cell whose source and fields are the first variables: one tree for each rule that fits it.
    fn general_cell(&mut self, record: Record, fields: usize) -> Budgeted<ChunkId> {
        let touched: Names = variables(fields as u32 + 1).collect();
        let cell: Places = touched.iter().copied().map(Place::name).collect();
        let (observers, mut forests) = (self.observers.clone(), Vec::new());
        for (number, observer) in (0..).zip(&observers.predicates) {
            for rule in
                observer.rules.iter().filter(|rule| rule.record == record && rule.cell.len() == cell.len())
            {
                let mut unifier = Unifier::new(rule.placeholders);
                unifier.unify_all(&rule.cell, &cell);
                let disequalities =
                    rule.disequalities.iter().map(|&(left, right)| Condition::Unequal(left, right));
                let mut forest = Forest {
                    roots: vec![ObserverCall { predicate: ObserverId(number), arguments: rule.head.clone() }],
                    holes: rule.calls.iter().map(|call| (0, call.clone())).collect(),
                    conditions: disequalities.chain(unifier.equalities.iter().copied()).collect(),
                    width: rule.placeholders,
                };
                forest.rename(|place| unifier.resolve(place));
                forests.push(self.keep(forest)?);
            }
        }
        Ok(self.interned.add_chunk(Chunk { allocated: touched[..1].into(), touched, forests }))
    }
}

pub(super) fn as_names(terms: impl IntoIterator<Item = Term>) -> Names {
    let mut names: Names = terms.into_iter().filter(|&term| term != Term::Nil).collect();
    names.sort_unstable();
    names.dedup();
    names
}

pub(super) fn forest_bytes(forest: &Forest) -> usize {
    160 + 64 * (forest.roots.len() + forest.holes.len()) + 16 * forest.conditions.len()
}
