//! What the searches see of types: the choices for a call, their chunks, derivations and models.

use super::cases::Cases;
use super::derive::{
    Conjunction, Derivability, Derived, State, StateChunk, Target, TypedState, Wanted, derive,
};
use super::forest::{Forest, ObserverCall, ObserverId};
use super::instance::{Instance, specialise};
use super::observers::{Observation, ObserverOrigin, Observers};
use super::place::Place;
use super::request::{Precision, PredicateTypes, Type, TypeRequest, TypeSource};
use super::store::Store;
use crate::budget::{Budget, Budgeted};
use crate::constraint::Constraint;
use crate::formula::Disjunct;
use crate::heap::{OrderedSet, variables};
use crate::logic::{Call, PointsTo, Predicate, SymbolicHeap, Term};
use crate::model::{Cell, MODEL_CELL_LIMIT, Model, Value};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// Keeps the answers of a [`TypeSource`] for one problem, whose attempts often ask the same again.
pub(crate) struct TypesInUse<'a> {
    source: &'a dyn TypeSource,
    answered: RefCell<FxHashMap<TypeRequest, Arc<PredicateTypes>>>,
}

impl<'a> TypesInUse<'a> {
    pub(crate) fn new(source: &'a dyn TypeSource) -> TypesInUse<'a> {
        TypesInUse { source, answered: RefCell::default() }
    }

    fn get(&self, request: TypeRequest, budget: &Budget) -> Budgeted<Arc<PredicateTypes>> {
        if let Some(known) = self.answered.borrow().get(&request) {
            return Ok(known.clone());
        }
        let started = budget.spent();
        let types = self.source.types(&request, budget)?;
        budget.settle(started.saturating_add(types.steps))?;
        self.answered.borrow_mut().insert(request, types.clone());
        Ok(types)
    }
}

/// Types under one set of observers.
pub(crate) struct Engine<'a> {
    predicates: &'a [Predicate],
    requests: &'a TypesInUse<'a>,
    precision: Precision,
    meanings: OrderedSet<ObserverOrigin>,
    store: Store<'a>,
    computed: FxHashMap<Instance, (Arc<PredicateTypes>, usize)>,
    imported: FxHashMap<Instance, Rc<Imported>>,
    cases: Cases,
}

/// The types of an instance, with their chunks in the engine's own store.
struct Imported {
    types: Vec<Type>,
    origin: Arc<PredicateTypes>,
}

/// One type for one call.
#[derive(Clone)]
pub(crate) struct CallType {
    table: Rc<Imported>,
    row: usize,
    arguments: Rc<[Term]>,
    marks: Rc<[Term]>,
}

/// Tells apart the picks for one call: the marks, and the position among the types with those marks.
pub(crate) type CallTypeId = (Rc<[Term]>, usize);

impl<'a> Engine<'a> {
    pub(crate) fn new(
        predicates: &'a [Predicate],
        goals: &[&Disjunct],
        precision: Precision,
        requests: &'a TypesInUse<'a>,
        budget: &'a Budget,
    ) -> Budgeted<Engine<'a>> {
        let Observation { observers, meanings, is_lossy } =
            Observation::new(predicates, goals, precision.slack, budget)?;
        let mut store = Store::new(Arc::new(observers), budget);
        store.is_lossy = is_lossy;
        let (computed, imported, cases) = Default::default();
        Ok(Engine { predicates, requests, precision, meanings, store, computed, imported, cases })
    }

    /// For deriving the goals, rather than for reading their forests: a call that has [`Cases`] gets none.
    pub(crate) fn for_deriving(
        predicates: &'a [Predicate],
        goals: &[&Disjunct],
        precision: Precision,
        requests: &'a TypesInUse<'a>,
        budget: &'a Budget,
    ) -> Budgeted<Engine<'a>> {
        let cases = Cases::of_goals(predicates, goals, budget)?;
        let observed = cases.observed(goals);
        Ok(Engine {
            cases,
            ..Engine::new(predicates, &Vec::from_iter(&observed), precision, requests, budget)?
        })
    }

    /// Whether every derivation that exists has been within reach so far, and nothing unnamed dangles.
    pub(crate) fn is_complete(&self) -> bool {
        !self.store.is_lossy
    }

    pub(crate) fn observers(&self) -> &Observers {
        &self.store.observers
    }

    pub(crate) fn origin(&self, id: ObserverId) -> &ObserverOrigin {
        &self.meanings[id.index()]
    }

    /// `goal` must be one of those that the engine was made for.
    pub(crate) fn target(&self, goal: &Disjunct) -> Target {
        let mut chosen = OrderedSet::default();
        let body = self.conjunction(&goal.heap, goal, &mut chosen);
        let mut choices = Vec::new();
        while let Some(cases) = chosen.get_index(choices.len()).and_then(|call| self.cases.of(call)) {
            choices.push(cases.iter().map(|case| self.conjunction(case, goal, &mut chosen)).collect());
        }
        Target { body, choices, width: goal.existentials.len() as u32 }
    }

    /// `heap` is that of `goal`, or a case within it. `chosen` numbers the calls that have cases.
    fn conjunction(
        &self,
        heap: &SymbolicHeap,
        goal: &Disjunct,
        chosen: &mut OrderedSet<Call>,
    ) -> Conjunction {
        let place =
            |term: Term| match goal.existentials.iter().position(|&bound| Term::Variable(bound) == term) {
                Some(number) => Place::placeholder(number as u32),
                None => Place::name(term),
            };
        let atom = |meaning: ObserverOrigin, terms: &mut dyn Iterator<Item = Term>| {
            let index = self.meanings.get_index_of(&meaning).expect("the goal's atoms are observed");
            ObserverCall { predicate: ObserverId(index as u32), arguments: terms.map(place).collect() }
        };
        let has_cases = |call: &&Call| self.cases.of(call).is_some();
        let cells = heap
            .cells
            .iter()
            .map(|cell| atom(ObserverOrigin::Cell(cell.record, cell.fields.len()), &mut cell.terms()));
        let calls =
            heap.calls.iter().filter(|call| !has_cases(call)).map(|call| {
                atom(ObserverOrigin::Predicate(call.predicate), &mut call.arguments.iter().copied())
            });
        let pairs =
            |pairs: &[(Term, Term)]| pairs.iter().map(|&(left, right)| (place(left), place(right))).collect();
        Conjunction {
            atoms: cells.chain(calls).collect(),
            equalities: pairs(&heap.equalities),
            disequalities: pairs(&heap.disequalities),
            choices: heap
                .calls
                .iter()
                .filter(has_cases)
                .map(|call| chosen.insert_full(call.clone()).0)
                .collect(),
        }
    }

    /// The types of a call, fewest cells first.
    pub(crate) fn types_of(&mut self, call: &Call) -> Budgeted<Vec<CallType>> {
        self.marked_picks(call, Rc::from([]))
    }

    /// The types of the heaps of `pick` in which `name`, so far unallocated, is one of the unnamed locations.
    /// Naming such a location allocates the name and forces no equality, so other types are not among them.
    pub(crate) fn refinements(
        &mut self,
        call: &Call,
        pick: &CallType,
        name: Term,
        constraint: &Constraint,
    ) -> Budgeted<Vec<CallType>> {
        let allocated = |pick: &CallType, more: Option<Term>| {
            let mut classes: Vec<Term> =
                pick.allocated().chain(more).map(|term| constraint.find(term)).collect();
            classes.sort_unstable();
            classes
        };
        let expected = allocated(pick, Some(name));
        let mut refined = self.marked_picks(call, pick.marks.iter().copied().chain([name]).collect())?;
        self.store.budget.spend(8 * refined.len())?;
        refined.retain(|candidate| {
            candidate.equalities().all(|(left, right)| constraint.find(left) == constraint.find(right))
                && allocated(candidate, None) == expected
        });
        Ok(refined)
    }

    fn marked_picks(&mut self, call: &Call, marks: Rc<[Term]>) -> Budgeted<Vec<CallType>> {
        let (instance, arguments) = Instance::of_call(call, &marks);
        let (table, arguments) = (self.import(instance)?, Rc::<[Term]>::from(arguments));
        self.store.budget.spend(8 + table.types.len())?;
        let pick =
            |row| CallType { table: table.clone(), row, arguments: arguments.clone(), marks: marks.clone() };
        Ok((0..table.types.len()).map(pick).collect())
    }

    fn import(&mut self, instance: Instance) -> Budgeted<Rc<Imported>> {
        if let Some(known) = self.imported.get(&instance) {
            return Ok(known.clone());
        }
        if !self.computed.contains_key(&instance) {
            let (instances, generators) = specialise(self.predicates, instance.clone(), self.store.budget)?;
            let observers = self.store.observers.clone();
            let request = TypeRequest { observers, generators: generators.into(), precision: self.precision };
            let types = self.requests.get(request, self.store.budget)?;
            self.store.memory.grow(1024 * types.unfoldings.len())?;
            self.store.is_lossy |= types.is_lossy;
            for (index, instance) in instances.into_iter().enumerate() {
                self.computed.entry(instance).or_insert_with(|| (types.clone(), index));
            }
        }
        let (origin, index) = self.computed[&instance].clone();
        let local = |found: &Type| Type {
            chunks: found
                .chunks
                .iter()
                .map(|&chunk| self.store.interned.import(&origin.interned, chunk))
                .collect(),
            ..found.clone()
        };
        let types = origin.types[index].iter().map(local).collect();
        Ok(self.imported.entry(instance).or_insert(Rc::new(Imported { types, origin })).clone())
    }

    pub(crate) fn cell_chunk(&mut self, cell: &PointsTo, constraint: &Constraint) -> Budgeted<StateChunk> {
        Ok(StateChunk { chunk: self.store.cell_chunk(cell, constraint)?, call: None })
    }

    /// Adds the chunks of a pick, as those of the call numbered `call`.
    pub(crate) fn add_chunks(
        &mut self,
        pick: &CallType,
        call: usize,
        constraint: &Constraint,
        pieces: &mut Vec<StateChunk>,
    ) -> Budgeted<()> {
        for &chunk in &pick.of().chunks {
            pieces.push(StateChunk {
                chunk: self.store.renamed(chunk, &pick.arguments, constraint)?,
                call: Some(call),
            });
        }
        Ok(())
    }

    pub(crate) fn allocated(&self, piece: StateChunk) -> &[Term] {
        &self.store.interned.chunk(piece.chunk).allocated
    }

    pub(crate) fn touched(&self, piece: StateChunk) -> &[Term] {
        &self.store.interned.chunk(piece.chunk).touched
    }

    pub(crate) fn forests(&self, piece: StateChunk) -> impl Iterator<Item = &Forest> {
        self.store.interned.forests_of(piece.chunk)
    }

    /// Derives `target` from all of `pieces`.
    pub(crate) fn derive(
        &mut self,
        target: &Target,
        TypedState { chunks: pieces, constraint, outside }: TypedState,
        wanted: Wanted,
    ) -> Budgeted<Derivability> {
        let state = State {
            observers: &self.store.observers,
            interned: &self.store.interned,
            pieces,
            constraint,
            outside,
        };
        let Derived { result, is_lossy } = derive(target, &state, wanted, self.store.budget)?;
        self.store.is_lossy |= is_lossy;
        Ok(result)
    }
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
    fn of(&self) -> &Type {
        &self.table.types[self.row]
    }

    pub(crate) fn identity(&self) -> CallTypeId {
        (self.marks.clone(), self.row)
    }

    pub(crate) fn apply(&self, constraint: &mut Constraint) -> bool {
        self.of().apply(&self.arguments, constraint)
    }

    /// Adds what a refinement knows beyond the pick that it refines.
    pub(crate) fn apply_refinement(&self, name: Term, constraint: &mut Constraint) -> bool {
        constraint.allocate(name)
            && self.disequalities().all(|(left, right)| constraint.distinguish(left, right))
    }

    pub(crate) fn equalities(&self) -> impl Iterator<Item = (Term, Term)> {
        self.of().equalities(&self.arguments)
    }

    pub(crate) fn disequalities(&self) -> impl Iterator<Item = (Term, Term)> {
        self.of().disequalities(&self.arguments)
    }

    pub(crate) fn allocated(&self) -> impl Iterator<Item = Term> {
        self.of().allocated(&self.arguments)
    }

    /// The most general state of these cells and picks. Where the heap is too large to build, the stack alone.
    pub(crate) fn model<'p>(
        cells: impl IntoIterator<Item = &'p PointsTo>,
        picks: impl Iterator<Item = &'p CallType> + Clone,
        constraint: &Constraint,
    ) -> GeneralState {
        let value = |term: Term| Value::of_term(constraint.find(term));
        let stack = variables(constraint.variables()).map(value).collect();
        let mut heap: Vec<Cell> = cells.into_iter().map(|cell| Cell::of_atom(cell, value)).collect();
        let sizes = picks.clone().map(|pick| pick.table.origin.unfoldings[pick.of().unfolding].size);
        if sizes.fold(heap.len() as u64, u64::saturating_add) >= MODEL_CELL_LIMIT as u64 {
            return GeneralState::TooLarge { stack };
        }
        let mut last_used = constraint.variables();
        for pick in picks {
            let arguments = pick.arguments.iter().map(|&term| value(term)).collect();
            pick.table.origin.build(pick.of().unfolding, arguments, &mut last_used, &mut heap);
        }
        GeneralState::Built(Model { stack, heap })
    }
}
