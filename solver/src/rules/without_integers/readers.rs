//! Finds the atoms that read integers, and says what is lost if integers are forgotten.
//!
//! An atom is *blind* if its truth depends on no integer. So is a cell with `_` in each integer field, and a call
//! that reaches only rules with such cells and with no comparison of integers, whatever its arguments are.

use super::is_integer;
use crate::logic::Variable;
use crate::logic::stated::{
    Formula, PointsTo, Polarity, Predicate, Problem, Role, Rule, Term, Wildcards, occurrences,
};

/// What the problem without its integers no longer tells. The least comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Loss {
    /// It has a model exactly if the problem has.
    Nothing,
    /// It has a model if the problem has, and perhaps otherwise too.
    Models,
    /// It says nothing of the problem.
    Everything,
}

pub(super) struct Readers<'a> {
    pub loss: Loss,
    /// Cells that are in every model, at a free variable, and name an integer.
    pub guard_cells: Vec<&'a PointsTo>,
}

impl<'a> Readers<'a> {
    pub(super) fn of(problem: &'a Problem) -> Readers<'a> {
        let (is_blind, wildcards) = (blind_predicates(&problem.predicates), Wildcards::of(&problem.goal));
        let mut readers = Readers { loss: Loss::Nothing, guard_cells: Vec::new() };
        for (formula, place) in problem.goal.places() {
            let is_harmless = match formula {
                Formula::PointsTo(cell) if has_only_wildcards(cell, |it| wildcards.has(it, place)) => true,
                Formula::PointsTo(cell) => {
                    let is_guard = place.role == Role::Guard && problem.is_free(&cell.source);
                    readers.guard_cells.extend(is_guard.then_some(cell));
                    // It generates a heap, whose integers can be chosen to suit it.
                    is_guard || place.role == Role::Extension
                }
                Formula::Call(call) => is_blind[call.predicate.index()],
                _ => !formula.terms().any(is_integer),
            };
            if !is_harmless {
                let loss = if place.polarity == Polarity::Plain { Loss::Models } else { Loss::Everything };
                readers.loss = readers.loss.max(loss);
            }
        }
        readers
    }
}

fn blind_predicates(predicates: &[Predicate]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); predicates.len()];
    let mut reading = Vec::new();
    for (index, predicate) in predicates.iter().enumerate() {
        let calls = predicate.rules.iter().flat_map(|rule| &rule.body.calls);
        calls.for_each(|call| callers[call.predicate.index()].push(index));
        reading.extend(predicate.reads_integers().then_some(index));
    }
    let mut is_blind = vec![true; predicates.len()];
    while let Some(index) = reading.pop() {
        if std::mem::replace(&mut is_blind[index], false) {
            reading.extend(&callers[index]);
        }
    }
    is_blind
}

impl Predicate {
    /// Whether its own rules compare integers, or have anything but `_` in an integer field.
    fn reads_integers(&self) -> bool {
        self.rules.iter().any(|Rule { body, .. }| {
            let counts = occurrences(body.cells.iter().flat_map(PointsTo::terms));
            // It may be an argument too, since a blind callee does not read it.
            let is_wildcard = |variable: Variable| variable.0 >= self.arity && counts[&variable] == 1;
            body.compared().any(|(left, _)| is_integer(left))
                || !body.cells.iter().all(|cell| has_only_wildcards(cell, is_wildcard))
        })
    }
}

fn has_only_wildcards(cell: &PointsTo, is_wildcard: impl Fn(Variable) -> bool) -> bool {
    cell.fields.iter().filter_map(Term::as_sum).all(|sum| sum.as_variable().is_some_and(&is_wildcard))
}
