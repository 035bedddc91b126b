//! Calls in a target that stand for a choice among symbolic heaps, as a large disjunction under `*` does.
//!
//! The rules of such a predicate need not be connected, so its forests would be capped. But it has no
//! recursion and no existential, so a derivation can try one rule after the other, and needs no forest of it.
//! The paper has no counterpart: it evaluates a disjunction on whole types (Section 9.2).

use super::cost::{bytes, steps};
use crate::limits::{Budget, Budgeted};
use crate::logic::formula::Disjunct;
use crate::logic::graph::components;
use crate::logic::heap::{OrderedMap, OrderedSet};
use crate::logic::treewidth::reachable_shapes;
use crate::logic::{Call, Predicate, PredicateId, SymbolicHeap};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

/// The symbolic heaps that each such call stands for. They may hold such calls again.
#[derive(Default)]
pub(super) struct Cases(OrderedMap<Call, Vec<SymbolicHeap>>);

impl Cases {
    pub(super) fn of_targets(
        predicates: &[Predicate],
        disjuncts: &[&Disjunct],
        budget: &Budget,
    ) -> Budgeted<Cases> {
        let mut pending: Vec<Call> =
            disjuncts.iter().flat_map(|disjunct| &disjunct.heap.calls).cloned().collect();
        let choices = choice_predicates(predicates, pending.iter().map(|call| call.predicate));
        let (mut cases, mut memory) = (Cases::default(), budget.reservation());
        while let Some(call) = pending.pop() {
            if !choices.contains(&call.predicate) || cases.0.contains_key(&call) {
                continue;
            }
            let rules = &predicates[call.predicate.index()].rules;
            let mut heaps: Vec<SymbolicHeap> =
                rules.iter().map(|rule| rule.instantiate(&call.arguments, 0)).collect();
            let cost: usize = heaps.iter().map(|heap| steps::instantiating_case(heap.terms().count())).sum();
            budget.spend(cost)?;
            memory.grow(bytes::cases(cost))?;
            // A derivation must use every chunk, so a case that takes many is the likelier one.
            heaps.sort_by_key(|heap| Reverse(heap.cells.len() + heap.calls.len()));
            pending.extend(heaps.iter().flat_map(|heap| &heap.calls).cloned());
            cases.0.insert(call, heaps);
        }
        Ok(cases)
    }

    pub(super) fn of(&self, call: &Call) -> Option<&[SymbolicHeap]> {
        self.0.get(call).map(Vec::as_slice)
    }

    /// The targets and all cases, each without the calls that have cases: what there must be forests for.
    pub(super) fn observed(&self, disjuncts: &[&Disjunct]) -> Vec<Disjunct> {
        let bound: OrderedSet<_> =
            disjuncts.iter().flat_map(|disjunct| &disjunct.existentials).copied().collect();
        let case = |heap: &SymbolicHeap| Disjunct {
            existentials: bound.iter().copied().collect(),
            heap: heap.clone(),
        };
        let mut observed: Vec<Disjunct> =
            disjuncts.iter().copied().cloned().chain(self.0.values().flatten().map(case)).collect();
        observed.iter_mut().for_each(|one| one.heap.calls.retain(|call| !self.0.contains_key(call)));
        observed
    }
}

/// Those with no recursion and no existential that are beyond repair, or that call such a one.
fn choice_predicates(
    predicates: &[Predicate],
    called: impl Iterator<Item = PredicateId>,
) -> FxHashSet<PredicateId> {
    let is_flat = |id: &PredicateId| {
        let predicate = &predicates[id.index()];
        predicate.rules.iter().all(|rule| rule.existentials == 0)
            && predicate.calls().all(|call| call.predicate != *id)
    };
    let called: Vec<PredicateId> = called.collect::<OrderedSet<_>>().into_iter().filter(is_flat).collect();
    let mut found = FxHashSet::default();
    if called.is_empty() {
        return found;
    }
    let shapes = reachable_shapes(predicates, called.iter().copied());
    for members in components(predicates, called) {
        if let [id] = members[..]
            && is_flat(&id)
            && (shapes[id.index()].is_beyond_repair()
                || predicates[id.index()].calls().any(|call| found.contains(&call.predicate)))
        {
            found.insert(id);
        }
    }
    found
}
