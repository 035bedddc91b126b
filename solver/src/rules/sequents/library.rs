//! The predicates that leaves may call: those of the problem, and those that are made to express `true`.
//!
//! The [marked](Mark) copy of `p(x)` for a kind of cell is `p'(x, a, v)`, which means `p(x) /\ (a -> v * true)`.

use crate::logic::erasure::{each, erased_predicates};
use crate::logic::graph::{extract, reachable};
use crate::logic::heap::OrderedSet;
use crate::logic::mark::Mark;
use crate::logic::stated::{self, CellKind};
use crate::logic::{Predicate, PredicateId, Rule};
use rustc_hash::FxHashMap;

pub(super) struct Library {
    predicates: Vec<Predicate>,
    marked: FxHashMap<(PredicateId, CellKind), PredicateId>,
}

impl Library {
    /// Erasing loses nothing of these predicates, since they have no integers.
    pub(super) fn new(predicates: &[stated::Predicate]) -> Library {
        Library { predicates: erased_predicates(predicates), marked: FxHashMap::default() }
    }

    pub(super) fn erased(&self) -> &[Predicate] {
        &self.predicates
    }

    /// The number that the next predicate will get.
    pub(super) fn next(&self) -> PredicateId {
        PredicateId(self.predicates.len() as u32)
    }

    pub(super) fn add(&mut self, predicate: stated::Predicate) {
        self.predicates.push(predicate.erased());
    }

    /// Copies of the members, each numbered by its position. They must call no others.
    pub(super) fn extract(&self, members: &OrderedSet<PredicateId>) -> Vec<stated::Predicate> {
        each(&extract(&self.predicates, &Vec::from_iter(members.iter().copied())).0)
    }

    pub(super) fn marked(&mut self, predicate: PredicateId, kind: CellKind) -> PredicateId {
        if !self.marked.contains_key(&(predicate, kind)) {
            let mut unmarked = reachable(&self.predicates, [predicate]);
            unmarked.retain(|&id| !self.marked.contains_key(&(id, kind)));
            let (numbers, mark) = ((self.next().0..).map(PredicateId), Mark::Cell(kind));
            self.marked.extend(unmarked.iter().map(|&id| (id, kind)).zip(numbers));
            for id in unmarked {
                let Predicate { arity, rules } = &self.predicates[id.index()];
                let copies = rules.iter().flat_map(|Rule { existentials, body }| {
                    let bodies = mark.bodies(body, *arity, |callee| self.marked[&(callee, kind)]);
                    bodies.into_iter().map(|body| Rule { existentials: *existentials, body })
                });
                self.predicates.push(Predicate { arity: arity + mark.parameters(), rules: copies.collect() });
            }
        }
        self.marked[&(predicate, kind)]
    }
}

pub(super) fn position(members: &OrderedSet<PredicateId>, id: PredicateId) -> PredicateId {
    PredicateId(members.get_index_of(&id).expect("the members are closed under calls") as u32)
}
