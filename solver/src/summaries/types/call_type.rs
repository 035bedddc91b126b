//! The type of a call in a formula (Section 9.2), and a concrete state for a choice of such types.

use super::chunk::{ChunkId, Chunks, Interned};
use super::completeness::Precision;
use super::computed::PredicateTypes;
use super::ty::Type;
use super::unfolding::HeapBuilder;
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::{Cell, MODEL_CELL_LIMIT, Model, Value};
use crate::logic::heap::variables;
use crate::logic::{PointsTo, Term};
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

/// Where the types of one generator lie among the types in use.
pub(super) struct GeneratorTypes {
    computed: Arc<PredicateTypes>,
    generator: usize,
    precision: Precision,
    /// By type: the ids of its chunks in the engine's store, where they meet those of other generators.
    imported: OnceCell<Vec<Chunks>>,
}

impl GeneratorTypes {
    pub(super) fn new(
        computed: Arc<PredicateTypes>,
        generator: usize,
        precision: Precision,
    ) -> GeneratorTypes {
        GeneratorTypes { computed, generator, precision, imported: OnceCell::new() }
    }

    fn types(&self) -> &[Type] {
        &self.computed.types[self.generator]
    }

    /// Each type, as that of a call. `interned` must be the same every time.
    pub(super) fn of_call(
        self: &Rc<Self>,
        arguments: Rc<[Term]>,
        marks: Rc<[Term]>,
        interned: &mut Interned,
    ) -> Vec<CallType> {
        let mut import = |&chunk: &ChunkId| interned.import(&self.computed.interned, chunk);
        self.imported.get_or_init(|| {
            self.types().iter().map(|found| found.chunks.iter().map(&mut import).collect()).collect()
        });
        let call_type = |position: usize| CallType {
            generator: self.clone(),
            arguments: arguments.clone(),
            id: CallTypeId { marks: marks.clone(), position },
        };
        (0..self.types().len()).map(call_type).collect()
    }
}

/// One of the types that a call may have.
#[derive(Clone)]
pub(crate) struct CallType {
    generator: Rc<GeneratorTypes>,
    /// By parameter of the generator, which has one for each mark too.
    arguments: Rc<[Term]>,
    id: CallTypeId,
}

/// Tells apart the types of one call.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct CallTypeId {
    marks: Rc<[Term]>,
    /// Among the types with those marks.
    position: usize,
}

/// The most general state of some cells and types.
pub(crate) enum GeneralState {
    Built(Model),
    /// The heap has too many cells to build.
    TooLarge {
        stack: Vec<Value>,
    },
}

impl GeneralState {
    pub(crate) fn built(self) -> Option<Model> {
        match self {
            GeneralState::Built(model) => Some(model),
            GeneralState::TooLarge { .. } => None,
        }
    }
}

impl CallType {
    fn general(&self) -> &Type {
        &self.generator.types()[self.id.position]
    }

    pub(crate) fn identity(&self) -> CallTypeId {
        self.id.clone()
    }

    pub(super) fn arguments(&self) -> &[Term] {
        &self.arguments
    }

    /// That with which it was asked for.
    pub(super) fn precision(&self) -> Precision {
        self.generator.precision
    }

    pub(super) fn marks(&self) -> &[Term] {
        &self.id.marks
    }

    /// In the engine's store, and over the generator's parameters.
    pub(super) fn chunks(&self) -> &[ChunkId] {
        &self.generator.imported.get().expect("`of_call` imports the chunks")[self.id.position]
    }

    /// Adds what the type says of the call's arguments; `false` if that contradicts `constraint`.
    pub(crate) fn apply(&self, constraint: &mut Constraint) -> bool {
        self.general().apply(&self.arguments, constraint)
    }

    /// Adds what a refinement by `name` says beyond the type that it refines.
    pub(crate) fn apply_refinement(&self, name: Term, constraint: &mut Constraint) -> bool {
        constraint.allocate(name)
            && self.disequalities().all(|(left, right)| constraint.distinguish(left, right))
    }

    pub(crate) fn equalities(&self) -> impl Iterator<Item = (Term, Term)> {
        self.general().equalities(&self.arguments)
    }

    pub(crate) fn disequalities(&self) -> impl Iterator<Item = (Term, Term)> {
        self.general().disequalities(&self.arguments)
    }

    pub(crate) fn allocated(&self) -> impl Iterator<Item = Term> {
        self.general().allocated(&self.arguments)
    }

    pub(crate) fn fewest_cells(&self) -> u64 {
        self.generator.computed.unfoldings[self.general().unfolding].size
    }

    /// The cells with a smallest heap of each type, where only what `constraint` makes equal is equal.
    pub(crate) fn model<'p>(
        cells: impl IntoIterator<Item = &'p PointsTo>,
        call_types: impl Iterator<Item = &'p CallType> + Clone,
        constraint: &Constraint,
    ) -> GeneralState {
        let value = |term: Term| Value::of_term(constraint.find(term));
        let stack = variables(constraint.variables()).map(value).collect();
        let cells: Vec<Cell> = cells.into_iter().map(|cell| Cell::of_atom(cell, value)).collect();
        let size =
            call_types.clone().map(CallType::fewest_cells).fold(cells.len() as u64, u64::saturating_add);
        if size >= MODEL_CELL_LIMIT as u64 {
            return GeneralState::TooLarge { stack };
        }
        let mut heap = HeapBuilder { cells, last_used: constraint.variables() };
        for call_type in call_types {
            let arguments = call_type.arguments.iter().map(|&term| value(term)).collect();
            heap.add(&call_type.generator.computed.unfoldings, call_type.general().unfolding, arguments);
        }
        debug_assert_eq!(heap.cells.len() as u64, size, "an unfolding has the wrong size");
        GeneralState::Built(Model { stack, heap: heap.cells })
    }
}
