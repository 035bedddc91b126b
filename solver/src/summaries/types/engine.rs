//! What the strategies see of types, to evaluate a formula on them (Section 9.2): the types of a call, their
//! chunks, and whether a target can be derived from some chunks.

use super::call_type::{CallType, GeneratorTypes};
use super::cases::Cases;
use super::compile::{Compiled, ObserverOrigin, compile};
use super::completeness::Precision;
use super::cost::{bytes, steps};
use super::derive::{Derivability, Wanted, derive};
use super::forest::Forest;
use super::in_use::TypesInUse;
use super::instance::{Instance, Specialised, specialise};
use super::observer::{ObserverId, Observers};
use super::request::TypeRequest;
use super::state::{StateChunk, TypedState};
use super::store::Store;
use super::target::Target;
use crate::limits::{Budget, Budgeted};
use crate::logic::constraint::Constraint;
use crate::logic::formula::Disjunct;
use crate::logic::heap::OrderedSet;
use crate::logic::{Call, PointsTo, Predicate, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// Types under the observers of some targets.
pub(crate) struct Engine<'a> {
    predicates: &'a [Predicate],
    in_use: &'a TypesInUse<'a>,
    /// An index into `in_use`. One request answers for an instance and for all that it calls.
    generators: FxHashMap<(Instance, Precision), Rc<GeneratorTypes>>,
    precision: Precision,
    /// By [`ObserverId`].
    origins: OrderedSet<ObserverOrigin>,
    cases: Cases,
    store: Store<'a>,
}

impl<'a> Engine<'a> {
    /// Observes every predicate that the targets reach.
    pub(crate) fn new(
        predicates: &'a [Predicate],
        disjuncts: &[&Disjunct],
        precision: Precision,
        in_use: &'a TypesInUse<'a>,
        budget: &'a Budget,
    ) -> Budgeted<Engine<'a>> {
        let Compiled { observers, origins, completeness } =
            compile(predicates, disjuncts, precision.slack, budget)?;
        let mut store = Store::new(Arc::new(observers), budget);
        store.completeness.absorb(completeness);
        let (generators, cases) = Default::default();
        Ok(Engine { predicates, in_use, generators, precision, origins, cases, store })
    }

    /// For deriving the targets, rather than for reading their forests: a call that has [`Cases`] gets none.
    pub(crate) fn for_deriving(
        predicates: &'a [Predicate],
        disjuncts: &[&Disjunct],
        precision: Precision,
        in_use: &'a TypesInUse<'a>,
        budget: &'a Budget,
    ) -> Budgeted<Engine<'a>> {
        let cases = Cases::of_targets(predicates, disjuncts, budget)?;
        let observed = cases.observed(disjuncts);
        Ok(Engine {
            cases,
            ..Engine::new(predicates, &Vec::from_iter(&observed), precision, in_use, budget)?
        })
    }

    /// Whether all that the engine has answered so far is [complete](super::completeness).
    pub(crate) fn is_complete(&self) -> bool {
        self.store.completeness.is_complete()
    }

    pub(crate) fn observers(&self) -> &Observers {
        &self.store.observers
    }

    pub(crate) fn origin(&self, id: ObserverId) -> &ObserverOrigin {
        &self.origins[id.index()]
    }

    /// `disjunct` must be one of those that the engine was made for.
    pub(crate) fn target(&self, disjunct: &Disjunct) -> Target {
        Target::new(disjunct, &self.origins, &self.cases)
    }

    /// The types of a call, fewest cells first.
    pub(crate) fn types_of(&mut self, call: &Call) -> Budgeted<Vec<CallType>> {
        self.marked_types_of(call, Rc::from([]), self.precision)
    }

    /// The types of the heaps of `coarse` in which `name`, so far unallocated, is one of the unnamed locations.
    /// Naming such a location allocates the name and forces no equality, so other types are not among them.
    pub(crate) fn refinements(
        &mut self,
        call: &Call,
        coarse: &CallType,
        name: Term,
        constraint: &Constraint,
    ) -> Budgeted<Vec<CallType>> {
        let allocated = |call_type: &CallType, more: Option<Term>| {
            let mut classes: Vec<Term> =
                call_type.allocated().chain(more).map(|term| constraint.find(term)).collect();
            classes.sort_unstable();
            classes
        };
        let expected = allocated(coarse, Some(name));
        let mut refined = self.marked_types_of(
            call,
            coarse.marks().iter().copied().chain([name]).collect(),
            coarse.precision(),
        )?;
        self.store.budget.spend(steps::refining(refined.len()))?;
        refined.retain(|candidate| {
            candidate.equalities().all(|(left, right)| constraint.find(left) == constraint.find(right))
                && allocated(candidate, None) == expected
        });
        Ok(refined)
    }

    /// The types of those heaps of a call that allocate all the `marks`. `precision` has the engine's slack.
    pub(crate) fn marked_types_of(
        &mut self,
        call: &Call,
        marks: Rc<[Term]>,
        precision: Precision,
    ) -> Budgeted<Vec<CallType>> {
        debug_assert_eq!(precision.slack, self.precision.slack);
        let Specialised { instance, arguments } = Specialised::new(call, &marks);
        let key = (instance, precision);
        if !self.generators.contains_key(&key) {
            self.request(key.0.clone(), precision)?;
        }
        let types = self.generators[&key].of_call(arguments.into(), marks, &mut self.store.interned);
        self.store.budget.spend(steps::listing(types.len()))?;
        Ok(types)
    }

    fn request(&mut self, instance: Instance, precision: Precision) -> Budgeted<()> {
        let generators = specialise(self.predicates, instance, self.store.budget)?;
        let request = TypeRequest {
            observers: self.store.observers.clone(),
            generators: generators.definitions.into(),
            precision,
        };
        let computed = self.in_use.get(request, self.store.budget)?;
        self.store.memory.grow(bytes::TYPE * computed.unfoldings.len())?;
        self.store.completeness.absorb(computed.completeness);
        for (position, instance) in generators.instances.into_iter().enumerate() {
            let types = || Rc::new(GeneratorTypes::new(computed.clone(), position, precision));
            self.generators.entry((instance, precision)).or_insert_with(types);
        }
        Ok(())
    }

    /// The chunk of a written cell.
    pub(crate) fn cell_chunk(&mut self, cell: &PointsTo, constraint: &Constraint) -> Budgeted<StateChunk> {
        Ok(StateChunk { id: self.store.cell_chunk(cell, constraint)?, call: None })
    }

    /// Adds the chunks of a type, as those of the call numbered `call`.
    pub(crate) fn add_chunks(
        &mut self,
        call_type: &CallType,
        call: usize,
        constraint: &Constraint,
        chunks: &mut Vec<StateChunk>,
    ) -> Budgeted<()> {
        for &general in call_type.chunks() {
            let id = self.store.renamed(general, call_type.arguments(), constraint)?;
            chunks.push(StateChunk { id, call: Some(call) });
        }
        Ok(())
    }

    pub(crate) fn allocated(&self, chunk: StateChunk) -> &[Term] {
        &self.store.interned.chunk(chunk.id).allocated
    }

    pub(crate) fn touched(&self, chunk: StateChunk) -> &[Term] {
        &self.store.interned.chunk(chunk.id).touched
    }

    pub(crate) fn forests(&self, chunk: StateChunk) -> impl Iterator<Item = &Forest> {
        self.store.interned.forests_of(chunk.id)
    }

    /// Derives `target` from all the chunks of `state`.
    pub(crate) fn derive(
        &mut self,
        target: &Target,
        state: TypedState,
        wanted: Wanted,
    ) -> Budgeted<Derivability> {
        derive(target, state, wanted, &mut self.store)
    }
}
