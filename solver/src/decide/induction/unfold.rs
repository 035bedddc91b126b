//! Models of a left side in which the right side fails. Each is an unfolding that the [matcher](crate::models::refuting_integers) tests.

use super::check::Step;
use super::prove::{Failure, Prover};
use crate::limits::{Budget, Budgeted};
use crate::logic::Term;
use crate::logic::arithmetic::{Atom, Piece, Point, Sum};
use crate::logic::body::{Arity, Body, Definitions, Slots, Wanted, slots_of};
use crate::logic::constraint::Constraint;
use crate::logic::heap::{OrderedSet, variables};
use crate::models::refuting_integers::{State, refuting_integers};
use crate::summaries::types::slotted::TypeId;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

/// For the test of one state, and so many more for each of its cells.
const MATCHING_STEPS: u64 = 100_000;
const MATCHING_STEPS_PER_CELL: u64 = 40_000;

/// A state, and values for its integers.
pub(super) struct Found {
    pub state: State,
    pub point: Point,
}

pub(super) struct Refuter<'a> {
    pub definitions: &'a Definitions,
    pub right: &'a [Wanted],
    pub free: Arity,
    pub budget: &'a Budget,
}

/// A call that is still to be unfolded.
struct Pending {
    of: TypeId,
    arguments: Vec<Term>,
    values: Slots,
}

impl Refuter<'_> {
    /// Among the first `most` unfoldings, breadth first and with their integers left open. If that could matter,
    /// each is also tried with any two of its locations made equal.
    pub(super) fn small(&self, left: &[Body], most: usize) -> Budgeted<Option<Found>> {
        let rules = self.definitions.iter().flat_map(|definition| &definition.rules);
        let mut bodies = self.right.iter().map(|wanted| &wanted.body).chain(rules);
        let sees_aliasing = !self.right.is_empty() && bodies.any(|body| !body.heap.disequalities.is_empty());
        let (mut queue, mut memory) = (VecDeque::from(left.to_vec()), self.budget.reservation());
        for _ in 0..most {
            let Some(body) = queue.pop_front() else { break };
            self.budget.spend(body.cost())?;
            let Some(aliasing) = Constraint::of_heap(&body.heap, body.locations) else { continue };
            if body.constraint.is_empty(self.budget)? {
                continue;
            }
            if let Some(call) = body.heap.calls.first() {
                let rules = &self.definitions[call.predicate].rules;
                memory.grow(rules.len() * body.bytes())?;
                queue.extend(rules.iter().map(|rule| body.unfolded(0, rule)));
                continue;
            }
            let named = variables(self.free.locations).chain(body.heap.spatial_terms()).chain([Term::Nil]);
            let classes: OrderedSet<Term> = named.map(|term| aliasing.find(term)).collect();
            let pairs = classes
                .iter()
                .copied()
                .tuple_combinations()
                .filter(|&(left, right)| sees_aliasing && !aliasing.are_distinct(left, right));
            for pair in std::iter::once(None).chain(pairs.map(Some)) {
                let mut body = body.clone();
                body.heap.equalities.extend(pair);
                if let Some(found) = self.tested(&body, slots_of(0..self.free.integers))? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// Takes a point at which the proof failed, and unfolds from it as the invariants allow, up to `most` rules.
    pub(super) fn steered(&self, failure: &Failure, prover: &Prover, most: usize) -> Budgeted<Option<Found>> {
        let Some(point) = failure.integers.sample(self.budget)? else { return Ok(None) };
        let (mut whole, mut pending) =
            (Body { locations: self.free.locations, ..Body::default() }, Vec::new());
        let stack: Vec<Term> = variables(self.free.locations).collect();
        add_at(&mut whole, (&failure.case.body, &failure.case.callees), &stack, &point, &mut pending);
        let mut live = FxHashMap::default();
        for _ in 0..most {
            let Some(Pending { of, arguments, values }) = pending.pop() else {
                return self.tested(&whole, constants(&slots_of(0..self.free.integers), &point));
            };
            if let Entry::Vacant(entry) = live.entry(of) {
                entry.insert(prover.guesser.live_derivations(of, &prover.table)?);
            }
            let Some((step, point)) = self.first_to_fit(live[&of].iter().map(|(step, _)| step), &values)?
            else {
                break;
            };
            self.budget.spend(step.body.cost())?;
            add_at(&mut whole, (step.body, step.callees), &arguments, &point, &mut pending);
        }
        Ok(None)
    }

    fn first_to_fit<'s>(
        &self,
        steps: impl Iterator<Item = &'s Step<'s>>,
        values: &[Sum],
    ) -> Budgeted<Option<(&'s Step<'s>, Point)>> {
        let parameters = slots_of(0..values.len() as u32);
        let given: Piece =
            parameters.iter().zip(values).map(|(parameter, value)| Atom::equal(parameter, value)).collect();
        for step in steps {
            if let Some(point) = step.known.and(&given).sample(self.budget)? {
                return Ok(Some((step, point)));
            }
        }
        Ok(None)
    }

    fn tested(&self, body: &Body, integers: Slots) -> Budgeted<Option<Found>> {
        self.budget.spend(body.cost())?;
        let Some(state) = State::of(body, self.free.locations, integers) else { return Ok(None) };
        let steps = MATCHING_STEPS + MATCHING_STEPS_PER_CELL * body.heap.cells.len() as u64;
        let refuting = self
            .budget
            .attempt(steps, || refuting_integers(&state, self.right, self.definitions, self.budget))?;
        let Some(piece) = refuting.as_ref().and_then(|region| region.pieces().first()) else {
            return Ok(None);
        };
        Ok(piece.sample(self.budget)?.map(|point| Found { state, point }))
    }
}

fn constants(slots: &[Sum], point: &Point) -> Slots {
    slots.iter().map(|slot| point.value(slot).into()).collect()
}

/// Adds a rule's cells and comparisons with its integers at `point`, and sets its calls aside.
fn add_at(
    whole: &mut Body,
    (rule, callees): (&Body, &[TypeId]),
    arguments: &[Term],
    point: &Point,
    pending: &mut Vec<Pending>,
) {
    let at_point = |all: &[Slots]| all.iter().map(|slots| constants(slots, point)).collect();
    let (cell_slots, call_slots) = (at_point(&rule.cell_slots), at_point(&rule.call_slots));
    let concrete = Body {
        heap: rule.heap.clone(),
        cell_slots,
        call_slots,
        locations: rule.locations,
        ..Body::default()
    };
    whole.add_instance(&concrete, arguments, &[]);
    let calls = whole.heap.calls.drain(..).zip(whole.call_slots.drain(..)).zip(callees);
    pending.extend(calls.map(|((call, values), &of)| Pending { of, arguments: call.arguments, values }));
}
