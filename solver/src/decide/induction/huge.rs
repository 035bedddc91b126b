//! Models that are too large to build. Each rests on an [exact](super::exact) invariant.
//!
//! To reason about sizes, each predicate gets its number of cells as one more integer parameter, and the goal gets
//! that of the whole heap as one more free variable.

use super::check::Outputs;
use super::exact::are_exact;
use super::hull::Sums;
use super::prove::{Attempt, Failure, Prover};
use super::unfold::Found;
use crate::limits::{Budget, Budgeted};
use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Region, Sum};
use crate::logic::body::{Arity, Body, Definition, Definitions, Wanted, is_parameter, slots_of};
use crate::logic::erased_model::MODEL_CELL_LIMIT;
use crate::logic::heap::variables;
use crate::models::refuting_integers::State;

/// In how many cases of a body a model is sought whose calls are empty.
const MOST_CASES: usize = 6;

/// Knows the invariants of the predicates with their sizes.
pub(super) struct Sizes<'a> {
    prover: Prover<'a>,
    free: Arity,
    budget: &'a Budget,
}

/// The stack of a model of the case, if its invariants are exact. The state lacks the cells of the calls.
pub(super) fn exact_stack(
    failure: &Failure,
    prover: &Prover,
    free: Arity,
    budget: &Budget,
) -> Budgeted<Option<Found>> {
    let Failure { case, integers } = failure;
    if are_exact(&case.callees, &prover.guesser.admitted, &prover.table, budget)?
        && let Some(aliasing) = prover.table.aliasing(&case.body, &case.callees)
        && let Some(point) = integers.sample(budget)?
    {
        let stack = variables(free.locations).map(|term| aliasing.find(term)).collect();
        let mut body = Body { cell_slots: case.body.cell_slots.clone(), ..Body::default() };
        body.heap.cells.extend(case.body.heap.cells.iter().map(|cell| cell.map(|term| aliasing.find(term))));
        let state = State { body, stack, integers: slots_of(0..free.integers) };
        return Ok(Some(Found { state, point }));
    }
    Ok(None)
}

impl<'a> Sizes<'a> {
    pub(super) fn new(definitions: &Definitions, free: Arity, budget: &'a Budget) -> Budgeted<Sizes<'a>> {
        let counted = |Definition { arity, rules }: &Definition| Definition {
            arity: Arity { integers: arity.integers + 1, ..*arity },
            rules: rules.iter().map(|rule| with_size(rule, *arity)).collect(),
        };
        let definitions = Definitions::new(definitions.iter().map(counted).collect());
        Ok(Sizes { prover: Prover::new(definitions, &[], free, Sums::Differences, budget)?, free, budget })
    }

    pub(super) fn allow_model_below(&mut self, cells: usize, left: &[Body]) -> Budgeted<bool> {
        let is_small = Atom::less(&self.size(), &(cells as i64).into());
        left.iter().try_fold(false, |any, body| Ok(any || !self.cases(body, is_small.clone(), 1)?.is_empty()))
    }

    /// A model in which no call has a cell. It needs no unfolding, however many rules those calls take.
    pub(super) fn model_with_empty_calls(&mut self, left: &[Body]) -> Budgeted<Option<Found>> {
        for body in left {
            let has_own_cells_only = Atom::equal(&self.size(), &(body.heap.cells.len() as i64).into());
            for failure in self.cases(body, has_own_cells_only, MOST_CASES)? {
                if let Some(found) = exact_stack(&failure, &self.prover, self.free, self.budget)? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// The stack of a huge model of `left`, whose size and integers no model of `right` has.
    pub(super) fn counterexample(&mut self, left: &[Body], right: &[Wanted]) -> Budgeted<Option<Found>> {
        let mut possible = Region::default();
        for wanted in right {
            for Failure { integers, .. } in self.cases(&wanted.body, Atom::when(true), usize::MAX)? {
                let size = Variable(self.free.integers);
                let is_kept = |variable| is_parameter(variable) && !(wanted.allows_more && variable == size);
                possible.add_projection(integers, is_kept, self.budget)?;
            }
        }
        for body in left {
            for Failure { case, integers } in
                self.cases(body, Atom::at_most(&limit(), &self.size()), usize::MAX)?
            {
                let mut rest = Region::of(integers, self.budget)?;
                rest.subtract_all(possible.pieces(), self.budget)?;
                let Some(integers) = rest.pieces().first().cloned() else { continue };
                if let Some(found) =
                    exact_stack(&Failure { case, integers }, &self.prover, self.free, self.budget)?
                {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn size(&self) -> Sum {
        Variable(self.free.integers).into()
    }

    /// With no right side, the failures of a proof are all that the invariants allow.
    fn cases(&mut self, body: &Body, about_size: Atom, most: usize) -> Budgeted<Vec<Failure>> {
        let mut body = with_size(body, self.free);
        body.constraint.push(about_size);
        self.prover.failures(&body, Attempt { outputs: Outputs::None, failures: most })
    }
}

fn limit() -> Sum {
    (MODEL_CELL_LIMIT as i64).into()
}

/// Passes each call its number of cells. The total is the integer parameter after those that `arity` counts.
fn with_size(body: &Body, arity: Arity) -> Body {
    let (mut body, mut total) = (body.clone(), Sum::from(body.heap.cells.len() as i64));
    for position in 0..body.call_slots.len() {
        let size = Sum::from(body.new_local());
        total = &total + &size;
        body.call_slots[position].push(size);
    }
    body.constraint.push(Atom::equal(&total, &Variable(arity.integers).into()));
    body
}
