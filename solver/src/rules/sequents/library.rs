//! The predicates that leaves may call: those of the problem, and those that are made to express `true`.
//!
//! The *marked* copy of `p(x)` for a kind of cell is `p'(x, a, v)`, which means `p(x) /\ (a -> v * true)`. A cell of
//! an unfolding is a cell of its first rule, or lies in one of that rule's calls, so each rule of `p` gives `p'` one
//! rule for each of these places. That is exact for any definitions.

use crate::logic::erasure::erased_predicates;
use crate::logic::graph::reachable;
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{CellKind, Predicate, Rule, Term};
use crate::logic::{self, PredicateId, Variable};
use rustc_hash::FxHashMap;

pub(super) struct Library {
    stated: Vec<Predicate>,
    erased: Vec<logic::Predicate>,
    marked: FxHashMap<(PredicateId, CellKind), PredicateId>,
}

impl Library {
    pub(super) fn new(predicates: &[Predicate]) -> Library {
        Library {
            stated: predicates.to_vec(),
            erased: erased_predicates(predicates),
            marked: FxHashMap::default(),
        }
    }

    pub(super) fn erased(&self) -> &[logic::Predicate] {
        &self.erased
    }

    /// The number that the next predicate will get.
    pub(super) fn next(&self) -> PredicateId {
        PredicateId(self.stated.len() as u32)
    }

    pub(super) fn add(&mut self, predicate: Predicate) {
        self.erased.push(predicate.erased());
        self.stated.push(predicate);
    }

    /// Copies of the members, each numbered by its position. They must call no others.
    pub(super) fn extract(&self, members: &OrderedSet<PredicateId>) -> Vec<Predicate> {
        let mut copies: Vec<Predicate> = members.iter().map(|id| self.stated[id.index()].clone()).collect();
        for call in copies.iter_mut().flat_map(|copy| &mut copy.rules).flat_map(|rule| &mut rule.body.calls) {
            call.predicate = position(members, call.predicate);
        }
        copies
    }

    pub(super) fn marked(&mut self, predicate: PredicateId, kind: CellKind) -> PredicateId {
        if !self.marked.contains_key(&(predicate, kind)) {
            let mut unmarked = reachable(&self.erased, [predicate]);
            unmarked.retain(|&id| !self.marked.contains_key(&(id, kind)));
            let numbers = (self.next().0..).map(PredicateId);
            self.marked.extend(unmarked.iter().map(|&id| (id, kind)).zip(numbers));
            for id in unmarked {
                let Predicate { arity, rules, .. } = &self.stated[id.index()];
                let rules: Vec<Rule> =
                    rules.iter().flat_map(|rule| self.marked_rules(rule, *arity, kind)).collect();
                self.add(Predicate::new(arity + 1 + kind.width as u32, rules));
            }
        }
        self.marked[&(predicate, kind)]
    }

    fn marked_rules(&self, rule: &Rule, arity: u32, kind: CellKind) -> Vec<Rule> {
        let added = 1 + kind.width as u32;
        let mark = (arity..arity + added).map(Term::variable);
        let mut rule = rule.clone();
        for term in rule.body.terms_mut() {
            if let Some(Variable(number)) = term.as_variable().filter(|variable| variable.0 >= arity) {
                *term = Term::variable(number + added);
            }
        }
        let mut rules = Vec::new();
        for cell in rule.body.cells.iter().filter(|cell| cell.kind() == kind) {
            let mut here = rule.clone();
            here.body.equalities.extend(cell.terms().cloned().zip(mark.clone()));
            rules.push(here);
        }
        for index in 0..rule.body.calls.len() {
            let mut below = rule.clone();
            let call = &mut below.body.calls[index];
            call.predicate = self.marked[&(call.predicate, kind)];
            call.arguments.extend(mark.clone());
            rules.push(below);
        }
        rules
    }
}

pub(super) fn position(members: &OrderedSet<PredicateId>, id: PredicateId) -> PredicateId {
    PredicateId(members.get_index_of(&id).expect("the members are closed under calls") as u32)
}
