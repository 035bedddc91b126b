//! Lists a predicate's types for a reader.

use super::written::{ShownForest, WrittenForest, outside_universals};
use crate::limits::{Budget, Budgeted};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::{Aliasing, Model, Value};
use crate::logic::erasure::erased_predicates;
use crate::logic::formula::Disjunct;
use crate::logic::graph::reachable;
use crate::logic::heap::{OrderedMap, variables};
use crate::logic::partition::partitions;
use crate::logic::stated::{self, Error, Fault, FaultSite, Malformed, Predicate, validate_definitions};
use crate::logic::{Call, PredicateId, SymbolicHeap, Term, Variable};
use crate::summaries::types::{
    CallType, Condition, Engine, Forest, Precision, StateChunk, TypeSource, TypesInUse,
};
use std::collections::BTreeSet;

/// The types of a predicate under one aliasing constraint of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeGroup {
    /// Of the parameters.
    pub aliasing: stated::Aliasing,
    /// The types under that aliasing.
    pub types: Vec<ShownType>,
}

/// One type of a predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShownType {
    /// The parameters that are cells of the heap.
    pub allocated: Vec<Variable>,
    /// The heap is the `*` of its chunks, and each chunk satisfies all of its forests.
    pub chunks: Vec<Vec<ShownForest>>,
    /// A smallest heap of this type.
    pub example: Option<stated::Model>,
}

/// Six parameters and `nil` have 877 aliasing constraints, which is more than anyone reads.
const MOST_PARAMETERS: u32 = 5;

/// The types of `predicate`, as observed by itself and by what it calls. Past 5 parameters, only under the
/// aliasing constraints that its rules force. [`Error::HasIntegers`] if it reaches an integer.
pub fn list_types(
    predicates: &[Predicate],
    predicate: PredicateId,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Vec<TypeGroup>, Error> {
    validate_definitions(predicates, &[])?;
    let undefined = Malformed { fault: Fault::UndefinedPredicate(predicate), place: FaultSite::Problem };
    let arity = predicates.get(predicate.index()).ok_or(undefined)?.arity;
    let (stated, predicates) = (predicates, &erased_predicates(predicates));
    if reachable(predicates, [predicate]).iter().any(|id| stated[id.index()].has_integers()) {
        return Err(Error::HasIntegers);
    }
    let call = Call { predicate, arguments: variables(arity).collect() };
    let (goal, requests) = (Disjunct::of_heap(SymbolicHeap::of_call(call.clone())), TypesInUse::new(types));
    let engine = Engine::new(predicates, &[&goal], Precision::exact(0), &requests, budget)?;
    let mut lister = Lister { engine, call, found: OrderedMap::default() };
    let call_types = lister.engine.types_of(&lister.call)?;
    let stacks = if arity <= MOST_PARAMETERS { partitions(arity) } else { forced_stacks(&call_types, arity) };
    let mut groups = Vec::new();
    for stack in stacks {
        let aliasing = Aliasing::of_stack(&stack);
        let mut constraint = Constraint::new(arity);
        for (class, &member) in
            aliasing.0.iter().flat_map(|class| class.iter().map(move |member| (class, member)))
        {
            constraint.equate(class[0], member);
        }
        let checkpoint = constraint.checkpoint();
        for call_type in &call_types {
            budget.spend(4)?;
            if call_type.equalities().all(|(left, right)| constraint.find(left) == constraint.find(right))
                && call_type.apply(&mut constraint)
            {
                lister.add(call_type, 0, &mut constraint)?;
            }
            constraint.rollback(checkpoint);
        }
        let types: Vec<ShownType> = lister.found.drain(..).map(shown_type).collect();
        groups.extend((!types.is_empty()).then_some(TypeGroup { aliasing: (&aliasing).into(), types }));
    }
    Ok(groups)
}

fn forced_stacks(call_types: &[CallType], arity: u32) -> Vec<Vec<Value>> {
    use itertools::Itertools;
    let stack = |call_type: &CallType| {
        let mut constraint = Constraint::new(arity);
        call_type.apply(&mut constraint);
        variables(arity).map(|parameter| Value::of_term(constraint.find(parameter))).collect()
    };
    call_types.iter().map(stack).unique().collect()
}

struct Lister<'a> {
    engine: Engine<'a>,
    call: Call,
    /// Under the current aliasing constraint.
    found: OrderedMap<Outline, Details>,
}

/// Types that agree in this are shown as one, which asks of its universals all that any of them asks.
#[derive(PartialEq, Eq, Hash)]
struct Outline {
    allocated: Vec<Variable>,
    chunks: Vec<Vec<WrittenForest>>,
}

struct Details {
    /// By chunk and forest: the universals that must lie outside the chunk.
    outside: Vec<Vec<BTreeSet<Variable>>>,
    example: Option<Model>,
}

impl Lister<'_> {
    /// Adds a type, and those in which parameters from `first_mark` on point into its heap.
    fn add(&mut self, call_type: &CallType, first_mark: usize, constraint: &mut Constraint) -> Budgeted<()> {
        let arity = constraint.variables();
        let mut chunks = Vec::new();
        self.engine.add_chunks(call_type, 0, constraint, &mut chunks)?;
        let chunks: Vec<_> = chunks.iter().map(|&chunk| self.forests(chunk, arity)).collect();
        let outline = Outline {
            allocated: (0..arity)
                .filter(|&number| constraint.is_allocated(Term::variable(number)))
                .map(Variable)
                .collect(),
            chunks: chunks.iter().map(|forests| forests.keys().cloned().collect()).collect(),
        };
        let details = self.found.entry(outline).or_insert_with(|| Details {
            outside: chunks.iter().map(|forests| vec![BTreeSet::new(); forests.len()]).collect(),
            example: CallType::model([], std::iter::once(call_type), constraint)
                .built()
                .map(|model| model.tidied(arity)),
        });
        let own = chunks.iter().flat_map(|forests| forests.values());
        details.outside.iter_mut().flatten().zip(own).for_each(|(all, own)| all.extend(own));

        let checkpoint = constraint.checkpoint();
        for name in variables(arity).skip(first_mark).filter(|_| arity <= MOST_PARAMETERS) {
            if constraint.find(name) != name || constraint.is_allocated(name) {
                continue;
            }
            for refined in self.engine.refinements(&self.call, call_type, name, constraint)? {
                if refined.apply_refinement(name, constraint) {
                    self.add(&refined, name.slot(), constraint)?;
                }
                constraint.rollback(checkpoint);
            }
        }
        Ok(())
    }

    /// Each with the universals that must lie outside the chunk.
    fn forests(&self, chunk: StateChunk, arity: u32) -> OrderedMap<WrittenForest, BTreeSet<Variable>> {
        // The aliasing is complete, so a forest that asks for an equality does not apply.
        let applies = |forest: &&Forest| {
            !forest.conditions.iter().any(|condition| matches!(condition, Condition::Equal(..)))
        };
        let mut forests = OrderedMap::<WrittenForest, BTreeSet<Variable>>::default();
        for forest in self.engine.forests(chunk).filter(applies) {
            let written = WrittenForest::new(forest, self.engine.allocated(chunk), arity, &self.engine);
            forests.entry(written).or_default().extend(outside_universals(forest, arity));
        }
        forests.sort_by_cached_key(|forest, _| {
            let plain = forest.shown(&BTreeSet::new());
            (plain.universals.len(), format!("{:?}", plain.formula))
        });
        forests
    }
}

fn shown_type((outline, details): (Outline, Details)) -> ShownType {
    let chunk = |(forests, outside): (&Vec<WrittenForest>, &Vec<BTreeSet<Variable>>)| {
        forests.iter().zip(outside).map(|(forest, outside)| forest.shown(outside)).collect()
    };
    let chunks = outline.chunks.iter().zip(&details.outside).map(chunk).collect();
    ShownType { allocated: outline.allocated, chunks, example: details.example.as_ref().map(Into::into) }
}
