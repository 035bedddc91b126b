//! The chunk of a single cell, and renaming (Definition 8.21).

use super::chunk::{Chunk, ChunkId, ForestId, Interned};
use super::completeness::{Completeness, Loss};
use super::condition::Facts;
use super::cost::{bytes, steps};
use super::forest::{Dropped, Forest};
use super::names::{Names, argument, name_set};
use super::observer::{ObserverId, Observers};
use super::place::{Place, Places};
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::constraint::Constraint;
use crate::logic::heap::variables;
use crate::logic::{PointsTo, Record, Term};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The chunks of one fixed point or one engine, and what making them has cost and lost.
pub(super) struct Store<'a> {
    pub interned: Interned,
    pub observers: Arc<Observers>,
    pub completeness: Completeness,
    pub budget: &'a Budget,
    pub memory: Reservation<'a>,
    /// By record and number of fields.
    cells: FxHashMap<(Record, usize), ChunkId>,
    renamings: FxHashMap<Renaming, ChunkId>,
}

/// All that the result of a renaming depends on.
#[derive(PartialEq, Eq, Hash)]
struct Renaming {
    chunk: ChunkId,
    /// By name that the chunk touches.
    images: Names,
    facts: Facts,
}

impl<'a> Store<'a> {
    pub(super) fn new(observers: Arc<Observers>, budget: &'a Budget) -> Store<'a> {
        Store {
            interned: Interned::default(),
            observers,
            completeness: Completeness::default(),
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
        self.budget.spend(steps::renaming(chunk.touched.len()))?;
        let images: Names = chunk.touched.iter().map(|&name| rename(name)).collect();
        let touched = name_set(images.iter().copied());
        let key = Renaming { chunk: id, images, facts: Facts::of(&touched, constraint) };
        if let Some(&known) = self.renamings.get(&key) {
            return Ok(known);
        }
        let allocated = name_set(chunk.allocated.iter().map(|&name| rename(name)));
        debug_assert_eq!(allocated.len(), chunk.allocated.len(), "renaming allocates `nil`, or a name twice");
        let mut forests = Vec::new();
        for forest in chunk.forests.clone() {
            let mut forest = self.interned.forest(forest).clone();
            forest.rename(|place| place.as_name().map_or(place, |name| Place::name(rename(name))));
            if let Some(forest) = self.tidy(forest, &key.facts)? {
                forests.push(self.keep(forest)?);
            }
        }
        self.memory.grow(bytes::CHUNK_OPERATION + bytes::ids(forests.len()))?;
        let renamed = self.interned.add_chunk(Chunk { allocated, touched, forests });
        self.renamings.insert(key, renamed);
        Ok(renamed)
    }

    /// `None` if the forest is dropped.
    pub(super) fn tidy(&mut self, forest: Forest, facts: &Facts) -> Budgeted<Option<Forest>> {
        self.budget.spend(steps::tidying(forest.heads_and_holes(), forest.conditions.len()))?;
        let tidied = forest.tidied(&self.observers, facts);
        if matches!(tidied, Err(Dropped::Lost)) {
            self.completeness.record(Loss::ConditionOnDangling);
        }
        Ok(tidied.ok())
    }

    pub(super) fn keep(&mut self, forest: Forest) -> Budgeted<ForestId> {
        let (known, bytes) = (self.interned.forest_count(), forest.bytes());
        let id = self.interned.add_forest(forest);
        self.memory.grow((self.interned.forest_count() - known) * bytes)?;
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
                forests.push(self.keep(Forest::of_cell(ObserverId(number), rule, &cell))?);
            }
        }
        Ok(self.interned.add_chunk(Chunk { allocated: touched[..1].into(), touched, forests }))
    }
}
