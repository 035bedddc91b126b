//! The cases of a proof: each choice of a type for every call of the left side, and then the aliasing.
//!
//! A way that assumes nothing of aliasing covers its integers in all states of the case. If integers remain that only
//! other ways cover, the case is split on one of their assumptions. Either two names are equal or they are not. Either
//! a name lies inside a call, which is then [marked](crate::logic::body::Definitions::marked), or it does not. Only the
//! integers that remained go into the split.

use super::check::{Claim, Outputs};
use super::guess::Guesser;
use super::hull::Sums;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Term;
use crate::logic::arithmetic::{Piece, Region};
use crate::logic::body::{Arity, Body, Definitions, Wanted};
use crate::logic::constraint::Constraint;
use crate::logic::heap::OrderedSet;
use crate::summaries::types::Obligation;
use crate::summaries::types::slotted::{Table, TypeId, Way};

/// Of the ways that assume something of aliasing, only so many are kept for each case.
const MOST_OPEN_WAYS: usize = 256;

/// The states of a body in which the calls have these types.
#[derive(Clone)]
pub(super) struct Case {
    pub body: Body,
    pub callees: Vec<TypeId>,
    /// Each name is no unnamed location of the call with that number.
    outside: Vec<(Term, usize)>,
}

/// Integers for which no way to the right side was found, in the most general state of a case.
pub(super) struct Failure {
    pub case: Case,
    pub integers: Piece,
}

/// How to look for a proof.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// The most outputs that a proviso may have.
    pub outputs: Outputs,
    /// The search stops at so many.
    pub failures: usize,
}

/// After an interruption it must not be used again.
pub(super) struct Prover<'a> {
    pub table: Table<'a>,
    pub guesser: Guesser<'a>,
    /// The claims of the ways that covered something.
    pub used: OrderedSet<Claim>,
    budget: &'a Budget,
}

/// What the ways leave of one case.
struct Leftover {
    /// By those that assume nothing.
    integers: Region,
    /// By all.
    uncovered: Region,
    /// One that a useful way assumes.
    obligation: Option<Obligation>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(
        definitions: Definitions,
        right: &[Wanted],
        free: Arity,
        sums: Sums,
        budget: &'a Budget,
    ) -> Budgeted<Self> {
        let table = Table::new(definitions, right, free, budget)?;
        Ok(Prover { table, guesser: Guesser::new(sums, budget), used: OrderedSet::default(), budget })
    }

    /// Empty exactly when `left` is proved to entail the right side.
    pub(super) fn failures(&mut self, left: &Body, attempt: Attempt) -> Budgeted<Vec<Failure>> {
        let (mut case, mut failures) =
            (Case { body: left.clone(), callees: Vec::new(), outside: Vec::new() }, Vec::new());
        self.choose_types(&mut case, attempt, &mut failures)?;
        Ok(failures)
    }

    /// Whether it is proved for each rule of some call, with up to `depth` calls unfolded in turn.
    pub(super) fn proves_unfolded(&mut self, left: &Body, depth: u32) -> Budgeted<bool> {
        for (position, call) in left.heap.calls.iter().enumerate().filter(|_| depth > 0) {
            let rules = self.table.definitions[call.predicate].rules.clone();
            let mut proves = |case: Body| {
                Ok(self.failures(&case, Attempt { outputs: Outputs::None, failures: 1 })?.is_empty()
                    || self.proves_unfolded(&case, depth - 1)?)
            };
            if rules.iter().try_fold(true, |all, rule| Ok(all && proves(left.unfolded(position, rule))?))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn choose_types(
        &mut self,
        case: &mut Case,
        attempt: Attempt,
        failures: &mut Vec<Failure>,
    ) -> Budgeted<()> {
        let Some(aliasing) = self.aliasing_if_wanted(case, attempt, failures)? else { return Ok(()) };
        let integers = Region::of(self.guesser.admitted.step(&case.body, &case.callees).known, self.budget)?;
        if integers.is_empty() {
            return Ok(());
        }
        let Some(call) = case.body.heap.calls.get(case.callees.len()) else {
            return self.examine(case, &aliasing, &integers, attempt, failures);
        };
        for id in self.table.types_of(call.predicate)? {
            self.guesser.find_invariant(id, &self.table)?;
            case.callees.push(id);
            deeper(|| self.choose_types(case, attempt, failures))?;
            case.callees.pop();
        }
        Ok(())
    }

    /// `None` if the case has no state, or there are failures enough.
    fn aliasing_if_wanted(
        &self,
        case: &Case,
        attempt: Attempt,
        failures: &[Failure],
    ) -> Budgeted<Option<Constraint>> {
        self.budget.spend(case.body.cost())?;
        Ok(if failures.len() < attempt.failures {
            self.table.aliasing(&case.body, &case.callees)
        } else {
            None
        })
    }

    fn examine(
        &mut self,
        case: &Case,
        aliasing: &Constraint,
        integers: &Region,
        attempt: Attempt,
        failures: &mut Vec<Failure>,
    ) -> Budgeted<()> {
        let Leftover { integers, uncovered, obligation } =
            self.leftover(case, aliasing, integers, attempt.outputs)?;
        let Some(obligation) = obligation.filter(|_| uncovered.is_empty()) else {
            debug_assert!(
                integers.is_empty() == uncovered.is_empty(),
                "only a way with an obligation covers more"
            );
            failures.extend(
                uncovered
                    .pieces()
                    .iter()
                    .map(|piece| Failure { case: case.clone(), integers: piece.clone() }),
            );
            return Ok(());
        };
        for part in self.split(case, obligation)? {
            if let Some(aliasing) = self.aliasing_if_wanted(&part, attempt, failures)? {
                deeper(|| self.examine(&part, &aliasing, &integers, attempt, failures))?;
            }
        }
        Ok(())
    }

    /// The cases that break the obligation, and last the one that keeps it.
    fn split(&mut self, case: &Case, obligation: Obligation) -> Budgeted<Vec<Case>> {
        let (mut broken, mut kept, mut parts) = (case.clone(), case.clone(), Vec::new());
        match obligation {
            Obligation::Apart(left, right) => {
                broken.body.heap.equalities.push((left, right));
                kept.body.heap.disequalities.push((left, right));
                parts.push(broken);
            }
            Obligation::Outside(name, position) => {
                let call = &mut broken.body.heap.calls[position];
                call.predicate = self.table.definitions.marked(call.predicate);
                call.arguments.push(name);
                for id in self.table.types_of(call.predicate)? {
                    self.guesser.find_invariant(id, &self.table)?;
                    broken.callees[position] = id;
                    parts.push(broken.clone());
                }
                kept.outside.push((name, position));
            }
        }
        parts.push(kept);
        Ok(parts)
    }

    fn leftover(
        &mut self,
        case: &Case,
        aliasing: &Constraint,
        within: &Region,
        outputs: Outputs,
    ) -> Budgeted<Leftover> {
        let Prover { table, guesser, used, budget } = self;
        let step = guesser.admitted.step(&case.body, &case.callees);
        let mut integers = Region::default();
        within.pieces().iter().try_for_each(|piece| integers.add(piece.and(&step.known), budget))?;
        let mut subtract = |way: &Way, rest: &mut Region| {
            let claims =
                || way.uses().map(|one| Claim { of: case.callees[one.call], forest: one.forest, outputs });
            claims().try_for_each(|claim| guesser.find_proviso(claim, table))?;
            let has_shrunk = guesser.admitted.subtract_way(way, &step, outputs, rest, table, budget)?;
            used.extend(claims().filter(|_| has_shrunk));
            Ok(has_shrunk)
        };
        let mut open = Vec::new();
        if !integers.is_empty() {
            table.visit_ways(
                &case.body,
                &case.callees,
                aliasing,
                &case.outside,
                &mut |way, obligations| {
                    match obligations.first() {
                        None => drop(subtract(&way, &mut integers)?),
                        Some(&first) if open.len() < MOST_OPEN_WAYS => {
                            open.push((obligations.len(), first, way))
                        }
                        Some(_) => {}
                    }
                    Ok(integers.is_empty())
                },
            )?;
        }
        open.sort_by_key(|(count, ..)| *count);
        let (mut uncovered, mut obligation) = (integers.clone(), None);
        for (_, first, way) in &open {
            if !uncovered.is_empty() && subtract(way, &mut uncovered)? {
                obligation.get_or_insert(*first);
            }
        }
        Ok(Leftover { integers, uncovered, obligation })
    }
}
