//! Takes the atoms of the right side out of the left side, unfolding either where that helps.
//!
//! What remains of the left side suggests a frame, and what could not be taken a missing part. Each guess has
//! a cost, and the cheapest attempt is continued first. Nothing here is trusted.

use super::segments::Segments;
use super::sides::Sides;
use crate::limits::{Budget, Budgeted};
use crate::logic::constraint::Constraint;
use crate::logic::heap::ordered;
use crate::logic::{Call, PointsTo, Predicate, Rule, SymbolicHeap, Term};
use itertools::Itertools;
use std::collections::BTreeMap;

const STEPS: u64 = 2_000_000;
const MOST_SUGGESTIONS: usize = 8;
const MOST_LEFT_UNFOLDINGS: u32 = 6;
/// An attempt copies a table of all variables.
const MOST_VARIABLES: u32 = 10_000;

/// The costs of guesses.
const DETOUR: u32 = 1;
const LONG_SHOT: u32 = 3;
const ASSUMED_EQUALITY: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sought {
    Frame,
    Missing,
}

/// The most natural first. Their variables that are not free are existential.
pub(super) fn suggestions(
    sides: &Sides,
    predicates: &[Predicate],
    sought: Sought,
    budget: &Budget,
) -> Budgeted<Vec<SymbolicHeap>> {
    let mut found = Vec::new();
    if sides.first_unused <= MOST_VARIABLES {
        let subtraction = Subtraction { sides, predicates, segments: Segments(predicates), sought, budget };
        budget.attempt(STEPS, || subtraction.search(&mut found))?;
    }
    Ok(found)
}

#[derive(Clone)]
struct Attempt {
    /// The cells and calls of the left side that are not taken yet.
    left: SymbolicHeap,
    /// The cells and calls still to be taken, and the disequalities that must hold in the end.
    right: SymbolicHeap,
    missing: SymbolicHeap,
    /// What the left side and the missing part say.
    known: Constraint,
    /// The existentials of the right side that have no value yet.
    open: Vec<Term>,
    left_unfoldings: u32,
    cost: u32,
}

/// The attempts that go on from one, by cost. The last of each cost is continued first.
type Agenda = BTreeMap<u32, Vec<Attempt>>;

struct Subtraction<'a> {
    sides: &'a Sides,
    predicates: &'a [Predicate],
    segments: Segments<'a>,
    sought: Sought,
    budget: &'a Budget,
}

impl Subtraction<'_> {
    fn search(&self, found: &mut Vec<SymbolicHeap>) -> Budgeted<()> {
        let mut agenda = Agenda::new();
        let cases = self.sides.left.iter().cartesian_product(&self.sides.right);
        let mut next = cases.filter_map(|(left, right)| self.start(left, right)).collect_vec();
        while found.len() < MOST_SUGGESTIONS {
            for attempt in next.drain(..).rev() {
                agenda.entry(attempt.cost).or_default().push(attempt);
            }
            let Some(mut cheapest) = agenda.first_entry() else { break };
            let Some(attempt) = cheapest.get_mut().pop() else {
                cheapest.remove();
                continue;
            };
            // There is about one way to go on for each atom on the left, and each is a copy.
            let size = attempt.left.terms().chain(attempt.right.terms()).count();
            let ways = 4 + attempt.left.cells.len() + attempt.left.calls.len();
            self.budget.spend(ways * (16 + size + attempt.known.variables() as usize))?;
            if !attempt.right.is_pure() {
                next = self.take_an_atom(attempt);
                continue;
            }
            let attempt = self.without_empty_calls(attempt);
            if self.sought == Sought::Missing && !attempt.left.is_pure() {
                next = self.empty_a_call(attempt);
            } else {
                found.extend(self.suggestion(attempt).filter(|heap| !found.contains(heap)));
            }
        }
        Ok(())
    }

    fn start(&self, left: &SymbolicHeap, right: &SymbolicHeap) -> Option<Attempt> {
        let attempt = Attempt {
            left: SymbolicHeap { cells: left.cells.clone(), calls: left.calls.clone(), ..Default::default() },
            right: SymbolicHeap::default(),
            missing: SymbolicHeap::default(),
            known: Constraint::of_heap(left, self.sides.first_unused)?,
            open: right.terms().filter(|&term| !self.sides.is_free(term)).unique().collect(),
            left_unfoldings: 0,
            cost: 0,
        };
        self.require(self.without_empty_calls(attempt), right.clone())
    }

    /// An atom whose address is settled comes first, since taking it may settle those of others.
    fn take_an_atom(&self, mut attempt: Attempt) -> Vec<Attempt> {
        let Attempt { right, open, .. } = &mut attempt;
        let cell = right.cells.iter().position(|cell| !open.contains(&cell.source));
        let is_settled = |call: &Call| self.segments.root(call).is_none_or(|root| !open.contains(&root));
        let call = right.calls.iter().position(is_settled);
        if cell.is_some() || (call.is_none() && !right.cells.is_empty()) {
            let cell = right.cells.remove(cell.unwrap_or(0));
            self.take_cell(&attempt, &cell)
        } else {
            let call = right.calls.remove(call.unwrap_or(0));
            self.take_call(&attempt, &call)
        }
    }

    fn take_cell(&self, attempt: &Attempt, wanted: &PointsTo) -> Vec<Attempt> {
        let mut next = Vec::new();
        for (index, cell) in attempt.left.cells.iter().enumerate() {
            if cell.record == wanted.record && cell.fields.len() == wanted.fields.len() {
                let mut taken = attempt.clone();
                taken.left.cells.remove(index);
                next.extend(self.equate(taken, wanted.terms().zip(cell.terms()).collect()));
            }
        }
        if attempt.known.is_allocated(wanted.source) {
            return next;
        }
        let hosts = self.calls_at(attempt, wanted.source);
        for &index in hosts.iter().filter(|_| attempt.left_unfoldings < MOST_LEFT_UNFOLDINGS) {
            for rule in self.rules(&attempt.left.calls[index]) {
                next.extend(self.unfold_left(attempt, index, rule).map(|mut unfolded| {
                    unfolded.right.cells.insert(0, wanted.clone());
                    unfolded.left_unfoldings += 1;
                    unfolded.costing(DETOUR)
                }));
            }
        }
        if self.sought == Sought::Missing {
            let is_open = attempt.open.contains(&wanted.source);
            let mut added = attempt.clone().costing(if hosts.is_empty() && !is_open { 0 } else { LONG_SHOT });
            added.missing.cells.push(wanted.clone());
            next.extend((is_open || added.known.allocate(wanted.source)).then_some(added));
        }
        next
    }

    fn take_call(&self, attempt: &Attempt, wanted: &Call) -> Vec<Attempt> {
        let mut next = Vec::new();
        let without = |index: usize| {
            let mut taken = attempt.clone();
            taken.left.calls.remove(index);
            taken
        };
        for (index, call) in attempt.left.calls.iter().enumerate() {
            if call.predicate == wanted.predicate {
                let pairs = wanted.arguments.iter().copied().zip(call.arguments.iter().copied());
                next.extend(self.equate(without(index), pairs.collect()));
            }
        }
        let root = self.segments.root(wanted);
        let hosts = root.map(|root| self.calls_at(attempt, root)).unwrap_or_default();
        let is_open = root.is_some_and(|root| attempt.open.contains(&root));
        let has_cell =
            attempt.left.cells.iter().any(|cell| root.is_some_and(|it| attempt.may_be(it, cell.source)));
        for &index in hosts.iter().filter(|_| !is_open) {
            let same = |one, other| attempt.are_equal(one, other);
            for remainder in self.segments.remainders(wanted, &attempt.left.calls[index], same) {
                let mut taken = without(index).costing(DETOUR);
                taken.right.calls.insert(0, remainder);
                next.push(taken);
            }
            // One predicate may entail the other.
            next.push(without(index).costing(LONG_SHOT));
        }
        for rule in self.rules(wanted) {
            let cost = match (rule.body.cells.is_empty(), rule.body.calls.is_empty()) {
                (true, true) if !is_open => 0,
                (true, _) => DETOUR,
                (false, _) if has_cell => 0,
                (false, _) if !hosts.is_empty() => LONG_SHOT,
                (false, _) => continue,
            };
            let mut unfolded = attempt.clone().costing(cost);
            let first_fresh = unfolded.known.variables();
            unfolded.known.reserve(first_fresh + rule.existentials);
            unfolded.open.extend((first_fresh..first_fresh + rule.existentials).map(Term::variable));
            next.extend(self.require(unfolded, rule.instantiate(&wanted.arguments, first_fresh)));
        }
        let is_taken = root.is_some_and(|root| root == Term::Nil || attempt.known.is_allocated(root));
        if self.sought == Sought::Missing && !is_taken {
            // What only a missing cell points to is missing too.
            let is_behind_missing = is_open && attempt.missing.terms().any(|term| Some(term) == root);
            let has_better =
                !is_behind_missing && next.iter().any(|other| other.cost <= attempt.cost + DETOUR);
            let mut added = attempt.clone().costing(if has_better { LONG_SHOT } else { 0 });
            added.missing.calls.push(wanted.clone());
            next.push(added);
            if hosts.is_empty() && !has_cell {
                next.extend(self.with_missing_front(attempt, wanted));
            }
        }
        next
    }

    /// The left side may have the back of a segment, and lack its front.
    fn with_missing_front(&self, attempt: &Attempt, wanted: &Call) -> Vec<Attempt> {
        let sources = attempt.left.cells.iter().map(|cell| cell.source);
        let roots = sources.chain(attempt.left.calls.iter().filter_map(|call| self.segments.root(call)));
        let is_elsewhere =
            |root: &Term| self.segments.root(wanted).is_some_and(|own| !attempt.may_be(own, *root));
        let cuts = roots.filter(is_elsewhere).filter_map(|middle| self.segments.cut(wanted, middle));
        cuts.map(|(front, back)| {
            let mut cut = attempt.clone().costing(LONG_SHOT);
            cut.missing.calls.push(front);
            cut.right.calls.insert(0, back);
            cut
        })
        .collect()
    }

    /// Nothing may be left over, so a missing part must make a call that remains empty.
    fn empty_a_call(&self, mut attempt: Attempt) -> Vec<Attempt> {
        let Some(call) = attempt.left.calls.pop().filter(|_| attempt.left.cells.is_empty()) else {
            return Vec::new();
        };
        let empty = self.rules(&call).iter().filter(|rule| rule.body.is_pure() && rule.existentials == 0);
        empty
            .filter_map(|rule| {
                self.require(attempt.clone().costing(DETOUR), rule.instantiate(&call.arguments, 0))
            })
            .collect()
    }

    /// Unfolds the calls on the left that can only be empty.
    fn without_empty_calls(&self, mut attempt: Attempt) -> Attempt {
        for index in (0..attempt.left.calls.len()).rev() {
            let (call, first_fresh) = (&attempt.left.calls[index], attempt.known.variables());
            let possible = self.rules(call).iter().filter_map(|rule| {
                let mut known = attempt.known.clone();
                known.reserve(first_fresh + rule.existentials);
                known.add_heap(&rule.instantiate(&call.arguments, first_fresh)).then_some((rule, known))
            });
            if let Some((rule, known)) = possible.exactly_one().ok()
                && rule.body.is_pure()
            {
                attempt.known = known;
                attempt.left.calls.remove(index);
            }
        }
        attempt
    }

    /// What selects the rule joins the missing part, as far as it can be said.
    fn unfold_left(&self, attempt: &Attempt, index: usize, rule: &Rule) -> Option<Attempt> {
        let (mut unfolded, first_fresh) = (attempt.clone(), attempt.known.variables());
        let body = rule.instantiate(&unfolded.left.calls.remove(index).arguments, first_fresh);
        unfolded.known.reserve(first_fresh + rule.existentials);
        unfolded.known.add_heap(&body).then_some(())?;
        let is_free = |&(left, right): &(Term, Term)| self.sides.is_free(left) && self.sides.is_free(right);
        let not_nil = body.cells.iter().map(|cell| (cell.source, Term::Nil));
        unfolded.missing.equalities.extend(body.equalities.iter().copied().filter(is_free));
        unfolded
            .missing
            .disequalities
            .extend(body.disequalities.iter().copied().chain(not_nil).filter(is_free));
        unfolded.left.cells.extend(body.cells);
        unfolded.left.calls.extend(body.calls);
        Some(unfolded)
    }

    fn require(&self, mut attempt: Attempt, mut heap: SymbolicHeap) -> Option<Attempt> {
        let equalities = std::mem::take(&mut heap.equalities);
        heap.append(attempt.right);
        attempt.right = heap;
        self.equate(attempt, equalities)
    }

    /// Gives open variables their values. Any other equality must be known, or else be missing.
    fn equate(&self, mut attempt: Attempt, mut pairs: Vec<(Term, Term)>) -> Option<Attempt> {
        while let Some((one, other)) = pairs.pop() {
            if attempt.are_equal(one, other) {
                continue;
            }
            let open = [(one, other), (other, one)].into_iter().find(|(term, _)| attempt.open.contains(term));
            if let Some((variable, value)) = open {
                let put = |term| if term == variable { value } else { term };
                attempt.open.retain(|&term| term != variable);
                (attempt.right, attempt.missing) = (attempt.right.map(put), attempt.missing.map(put));
                pairs.iter_mut().for_each(|pair| *pair = (put(pair.0), put(pair.1)));
                continue;
            }
            let (one, other) = (self.named(&attempt, one), self.named(&attempt, other));
            let may_assume =
                self.sought == Sought::Missing && self.sides.is_free(one) && self.sides.is_free(other);
            (may_assume && attempt.known.equate(one, other)).then_some(())?;
            attempt.missing.equalities.push((one, other));
            attempt.cost += ASSUMED_EQUALITY;
        }
        let is_refuted =
            attempt.right.disequalities.iter().any(|&(one, other)| attempt.are_equal(one, other));
        (!is_refuted).then_some(attempt)
    }

    fn suggestion(&self, attempt: Attempt) -> Option<SymbolicHeap> {
        let named = |term| self.named(&attempt, term);
        if self.sought == Sought::Frame {
            return Some(self.sides.renumbered(&attempt.left.map(named), self.sides.first_unused));
        }
        // An existential of the left side is out of scope in the missing part.
        let mut missing = attempt.missing.map(named);
        if !missing.terms().all(|term| self.sides.is_free(term) || attempt.open.contains(&term)) {
            return None;
        }
        let bound = missing.spatial_terms().collect_vec();
        let in_scope = |term| self.sides.is_free(term) || bound.contains(&term);
        let required = attempt.right.disequalities.iter().map(|&(one, other)| (named(one), named(other)));
        missing.disequalities.extend(required.filter(|&(one, other)| {
            in_scope(one) && in_scope(other) && !attempt.known.are_distinct(one, other)
        }));
        for pairs in [&mut missing.equalities, &mut missing.disequalities] {
            *pairs = pairs.iter().map(|&(one, other)| nil_last(one, other)).sorted().dedup().collect();
        }
        Some(self.sides.renumbered(&missing, self.sides.first_unused))
    }

    /// A free variable or `nil` that is known to equal the term, if there is one.
    fn named(&self, attempt: &Attempt, term: Term) -> Term {
        if self.sides.is_free(term) { term } else { attempt.known.find(term) }
    }

    /// The positions of the calls on the left that may start at this address.
    fn calls_at(&self, attempt: &Attempt, address: Term) -> Vec<usize> {
        let starts_there = |call| self.segments.root(call).is_some_and(|root| attempt.may_be(address, root));
        attempt.left.calls.iter().positions(starts_there).collect()
    }

    fn rules(&self, call: &Call) -> &[Rule] {
        &self.predicates[call.predicate.index()].rules
    }
}

impl Attempt {
    fn costing(mut self, cost: u32) -> Attempt {
        self.cost += cost;
        self
    }

    fn are_equal(&self, one: Term, other: Term) -> bool {
        self.known.find(one) == self.known.find(other)
    }

    /// Whether a term of the right side can be one of the left side with nothing assumed.
    fn may_be(&self, wanted: Term, given: Term) -> bool {
        self.open.contains(&wanted) || self.are_equal(wanted, given)
    }
}

fn nil_last(one: Term, other: Term) -> (Term, Term) {
    match ordered(one, other) {
        (Term::Nil, variable) => (variable, Term::Nil),
        pair => pair,
    }
}
