//! The predicates that leaves may call: those of the problem, and those that are made to express `true`.
//!
//! The [marked](Mark) copy of `p(x)` for a kind of cell is `p'(x, a, v)`, which means `p(x) /\ (a -> v * true)`.

use crate::logic::erasure::{each, erased_predicates};
use crate::logic::graph::extract;
use crate::logic::heap::OrderedSet;
use crate::logic::mark::{Mark, MarkedCopies};
use crate::logic::stated::{self, CellKind};
use crate::logic::{Predicate, PredicateId};

pub(super) struct Library {
    predicates: Vec<Predicate>,
    marked: MarkedCopies,
}

impl Library {
    /// Erasing loses nothing of these predicates, since they have no integers.
    pub(super) fn new(predicates: &[stated::Predicate]) -> Library {
        Library { predicates: erased_predicates(predicates), marked: MarkedCopies::default() }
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
        self.marked.of(predicate, Mark::Cell(kind), &mut self.predicates)
    }
}

pub(super) fn position(members: &OrderedSet<PredicateId>, id: PredicateId) -> PredicateId {
    PredicateId(members.get_index_of(&id).expect("the members are closed under calls") as u32)
}
