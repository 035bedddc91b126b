//! The types of predicates as a least fixed point, each with all its derivations.

use super::fuse::Fusion;
use super::matching::{Visit, matches};
use super::observers::SlottedObservers;
use super::way::{ForestIndex, Way};
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::body::{Arity, Body, Definitions, Wanted};
use crate::logic::constraint::Constraint;
use crate::logic::graph::components_below;
use crate::logic::heap::{OrderedMap, OrderedSet, variables};
use crate::logic::{Call, PointsTo, PredicateId, SymbolicHeap, Term};
use crate::summaries::types::forest::Forest;
use crate::summaries::types::names::argument;
use crate::summaries::types::observer::ObserverCall;
use crate::summaries::types::place::Place;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TypeId(u32);

/// Every model of a predicate is an unfolding in which each rule is a derivation of some type.
pub(crate) struct Derivation {
    pub rule: usize,
    /// By call of the rule.
    pub callees: Vec<TypeId>,
    /// For each forest of the type.
    pub ways: FxHashMap<ForestIndex, Vec<Way>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Type {
    predicate: PredicateId,
    /// By parameter, the least term that it must equal.
    classes: Vec<Term>,
    allocated: Vec<Term>,
    apart: Vec<(Term, Term)>,
    /// In order.
    forests: Vec<ForestIndex>,
}

/// After an interruption it may lack derivations, and must not be used again.
pub(crate) struct Table<'a> {
    pub definitions: Definitions,
    observers: SlottedObservers,
    forests: OrderedSet<Forest>,
    types: OrderedMap<Type, Vec<Derivation>>,
    by_predicate: FxHashMap<PredicateId, Vec<TypeId>>,
    memory: Reservation<'a>,
    budget: &'a Budget,
}

/// A forest as formulas. Its terms are the type's parameters, and other variables after them.
pub(crate) struct Trees {
    pub heads: SymbolicHeap,
    pub holes: SymbolicHeap,
    /// For each cell and then each call of the heads, and likewise of the holes: where its slots start.
    pub first_slots: Vec<u32>,
    /// Those of the other variables that stand for locations of the heap. The rest stand for any location.
    pub unnamed: Vec<Term>,
    pub variables: u32,
}

impl<'a> Table<'a> {
    /// For proofs of `right`, whose free variables are counted by `free`.
    pub(crate) fn new(
        definitions: Definitions,
        right: &[Wanted],
        free: Arity,
        budget: &'a Budget,
    ) -> Budgeted<Self> {
        Ok(Table {
            observers: SlottedObservers::new(&definitions, right, free, budget)?,
            definitions,
            forests: OrderedSet::default(),
            types: OrderedMap::default(),
            by_predicate: FxHashMap::default(),
            memory: budget.reservation(),
            budget,
        })
    }

    pub(crate) fn predicate(&self, id: TypeId) -> PredicateId {
        self.get(id).predicate
    }

    /// How many integer parameters the type has. The slots of its forests are numbered after them.
    pub(crate) fn integers(&self, id: TypeId) -> u32 {
        self.definitions[self.predicate(id)].arity.integers
    }

    /// Each with its rule, and the first one with no call of the type itself.
    pub(crate) fn derivations(&self, id: TypeId) -> impl Iterator<Item = (&Body, &Derivation)> {
        let rules = &self.definitions[self.predicate(id)].rules;
        self.types[id.0 as usize].iter().map(|derivation| (&rules[derivation.rule], derivation))
    }

    pub(crate) fn head_slots(&self, index: ForestIndex) -> u32 {
        self.forests[index.0 as usize].heads.iter().map(|head| self.slots(head)).sum()
    }

    /// They come after those of the heads.
    pub(crate) fn hole_slots(&self, index: ForestIndex) -> u32 {
        self.forests[index.0 as usize].holes.iter().map(|(_, hole)| self.slots(hole)).sum()
    }

    /// Those slots of the heads, counted from 0, for which some atom of the right side has an existential.
    pub(crate) fn quantified_slots(&self, index: ForestIndex) -> impl Iterator<Item = u32> {
        let heads = self.forests[index.0 as usize].heads.iter();
        let slots =
            heads.flat_map(|head| (0..self.slots(head) as usize).map(move |slot| (head.predicate, slot)));
        (0..)
            .zip(slots)
            .filter(|(_, slot)| self.observers.quantified.contains(slot))
            .map(|(number, _)| number)
    }

    /// The predicates among the forest's heads.
    pub(crate) fn observed(&self, index: ForestIndex) -> impl Iterator<Item = PredicateId> {
        self.forests[index.0 as usize]
            .heads
            .iter()
            .filter_map(|head| self.observers.predicate(head.predicate))
    }

    /// All types of the predicate, those with the smallest models first.
    pub(crate) fn types_of(&mut self, predicate: PredicateId) -> Budgeted<Vec<TypeId>> {
        let is_new = |id: &PredicateId| !self.by_predicate.contains_key(id);
        let callees = |id| Ok(self.definitions.callees(id).filter(is_new).collect());
        for members in components_below(Some(predicate).filter(is_new), callees)? {
            self.by_predicate.extend(members.iter().map(|&id| (id, Vec::new())));
            self.close(&members)?;
        }
        Ok(self.by_predicate[&predicate].clone())
    }

    /// What the body says of aliasing, if its first calls have these types. `None` if they do not fit together.
    pub(crate) fn aliasing(&self, body: &Body, callees: &[TypeId]) -> Option<Constraint> {
        let mut aliasing = Constraint::of_heap(&body.heap, body.locations)?;
        for (call, &id) in body.heap.calls.iter().zip(callees) {
            let (callee, passed) = (self.get(id), |name: Term| argument(&call.arguments, name));
            let mut classes = call.arguments.iter().zip(&callee.classes);
            let fits = classes.all(|(&term, &class)| aliasing.equate(term, passed(class)))
                && callee.allocated.iter().all(|&name| aliasing.allocate(passed(name)))
                && callee
                    .apart
                    .iter()
                    .all(|&(left, right)| aliasing.distinguish(passed(left), passed(right)));
            fits.then_some(())?;
        }
        Some(aliasing)
    }

    /// Visits the ways to the right side, from the most general state of `body` with these types and their
    /// [aliasing](Self::aliasing). Each of `outside` is a name that is known to be no unnamed location of the call
    /// with that number.
    pub(crate) fn visit_ways(
        &self,
        body: &Body,
        callees: &[TypeId],
        aliasing: &Constraint,
        outside: &[(Term, usize)],
        visit: Visit,
    ) -> Budgeted<()> {
        if self.observers.targets.is_empty() {
            return Ok(());
        }
        let fusion = self.fusion(body, callees, aliasing)?;
        matches(&self.observers, &fusion, (body, aliasing), outside, visit, self.budget)
    }

    pub(crate) fn trees(&self, id: TypeId, index: ForestIndex) -> Trees {
        let (forest, arity) = (&self.forests[index.0 as usize], self.get(id).classes.len() as u32);
        let term =
            |place: &Place| place.as_name().unwrap_or_else(|| Term::variable(arity + place.number() as u32));
        let (mut first_slots, mut next_slot) = (Vec::new(), self.integers(id));
        let mut heap_of = |calls: Vec<&ObserverCall>| {
            let (mut heap, mut of_calls) = (SymbolicHeap::default(), Vec::new());
            for call in calls {
                let terms: Vec<Term> = call.arguments.iter().map(term).collect();
                if let Some(record) = self.observers.record(call.predicate) {
                    heap.cells.push(PointsTo { source: terms[0], fields: terms[1..].to_vec(), record });
                    first_slots.push(next_slot);
                } else {
                    heap.calls.push(Call { predicate: PredicateId(call.predicate.0), arguments: terms });
                    of_calls.push(next_slot);
                }
                next_slot += self.slots(call);
            }
            first_slots.extend(of_calls);
            heap
        };
        let (heads, holes) = (
            heap_of(forest.heads.iter().collect()),
            heap_of(forest.holes.iter().map(|(_, hole)| hole).collect()),
        );
        let unnamed =
            forest.places().filter(|place| place.is_unnamed()).unique().map(|place| term(&place)).collect();
        Trees { heads, holes, first_slots, unnamed, variables: arity + forest.width }
    }

    fn get(&self, id: TypeId) -> &Type {
        self.types.get_index(id.0 as usize).expect("a table gives out its own ids").0
    }

    fn slots(&self, call: &ObserverCall) -> u32 {
        self.observers.integers[call.predicate.index()].count
    }

    fn fusion<'f>(
        &'f self,
        body: &'f Body,
        callees: &[TypeId],
        aliasing: &'f Constraint,
    ) -> Budgeted<Fusion<'f>> {
        let of_calls = callees.iter().map(|&id| &self.get(id).forests[..]);
        Fusion::new(&self.observers, &self.forests, (body, aliasing), of_calls, self.budget)
    }

    /// Applies the rules of a strongly connected component until no choice of types is new.
    fn close(&mut self, members: &[PredicateId]) -> Budgeted<()> {
        let (mut done, mut has_grown) = (FxHashSet::default(), true);
        while std::mem::take(&mut has_grown) {
            for &predicate in members {
                for rule in 0..self.definitions[predicate].rules.len() {
                    for callees in self.choices(&self.definitions[predicate].rules[rule])? {
                        if done.insert((predicate, rule, callees.clone())) {
                            has_grown |= self.derive(predicate, rule, callees)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The types found so far for the calls, wherever they fit together.
    fn choices(&self, body: &Body) -> Budgeted<Vec<Vec<TypeId>>> {
        let (mut choices, mut memory) = (vec![Vec::new()], self.budget.reservation());
        for call in &body.heap.calls {
            let mut longer = Vec::new();
            for (chosen, &id) in choices.iter().cartesian_product(&self.by_predicate[&call.predicate]) {
                self.budget.spend(body.cost() / 2)?;
                memory.grow(body.cost())?;
                let choice = [&chosen[..], &[id]].concat();
                longer.extend(self.aliasing(body, &choice).map(|_| choice));
            }
            choices = longer;
        }
        Ok(choices)
    }

    /// Returns whether the type is new.
    fn derive(&mut self, predicate: PredicateId, rule: usize, callees: Vec<TypeId>) -> Budgeted<bool> {
        let definition = &self.definitions[predicate];
        let (body, arity) = (&definition.rules[rule], definition.arity.locations);
        let Some(aliasing) = self.aliasing(body, &callees) else { return Ok(false) };
        let mut found = Vec::new();
        if !self.observers.targets.is_empty() {
            let mut memory = self.budget.reservation();
            self.fusion(body, &callees, &aliasing)?.forests(arity, &mut |forest, way| {
                memory.grow(forest.bytes() + way.bytes())?;
                found.push((forest, way));
                Ok(())
            })?;
        }
        self.memory.grow(body.bytes() + found.iter().map(|(_, way)| 4 * way.bytes()).sum::<usize>())?;
        let mut ways: FxHashMap<ForestIndex, Vec<Way>> = FxHashMap::default();
        for (forest, way) in found {
            ways.entry(ForestIndex(self.forests.insert_full(forest).0 as u32)).or_default().push(way);
        }
        let names =
            || std::iter::once(Term::Nil).chain(variables(arity)).filter(|&name| aliasing.find(name) == name);
        self.budget.spend((arity * arity / 4) as usize)?;
        let derived = Type {
            predicate,
            classes: variables(arity).map(|parameter| aliasing.find(parameter)).collect(),
            allocated: names().filter(|&name| aliasing.is_allocated(name)).collect(),
            apart: names()
                .tuple_combinations()
                .filter(|&(left, right)| aliasing.are_distinct(left, right))
                .collect(),
            forests: ways.keys().copied().sorted().collect(),
        };
        let count = self.types.len();
        self.types.entry(derived).or_default().push(Derivation { rule, callees, ways });
        let is_new = self.types.len() > count;
        self.by_predicate.entry(predicate).or_default().extend(is_new.then_some(TypeId(count as u32)));
        Ok(is_new)
    }
}
