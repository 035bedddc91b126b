//! Gives integers to the models of erased unfoldings. Some have none, and are then no models.

use super::unfoldings::{RuleId, Unfoldings};
use crate::check::satisfaction::{self, Truth};
use crate::limits::{Budget, Budgeted};
use crate::logic::PredicateId;
use crate::logic::arithmetic::Integer;
use crate::logic::erased_model::Model;
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{self, IntegerFields, Predicate, Problem, Term, Value};
use crate::models::near_matches::{Numbered, numbered};
use std::collections::BTreeSet;

const STEPS_PER_MODEL: u64 = 100_000;

/// The first unfolding for which integers are found, with those. It need not end, and a model that takes many rules
/// with no cell may be smaller.
pub(crate) fn smallest_with_integers(
    predicates: &[Predicate],
    predicate: PredicateId,
    budget: &Budget,
) -> Budgeted<Option<stated::Model>> {
    let (problem, erased) = (Problem::of_call(predicates, predicate), erased_predicates(predicates));
    let (numbers, mut unfoldings) = (Numbers::of(&problem), Unfoldings::new(&erased, predicate, budget));
    while let Some((model, _)) = unfoldings.next_model()? {
        let state = numbers.with_zeros(&model.tidied(problem.free_variables));
        if let Some(found) = numbered(predicates, problem.goal.left(), &state, budget)? {
            return Ok(
                (satisfaction::check(&problem, &found.model, budget)? == Truth::True).then_some(found.model)
            );
        }
    }
    Ok(None)
}

pub(super) struct Numbers<'a> {
    problem: &'a Problem,
    fields: IntegerFields,
}

impl<'a> Numbers<'a> {
    pub(super) fn of(problem: &'a Problem) -> Numbers<'a> {
        Numbers { problem, fields: IntegerFields::of(problem) }
    }

    /// Integers for a model of these rules, or of any rules if there are none.
    pub(super) fn choose(
        &self,
        model: &Model,
        rules: &BTreeSet<RuleId>,
        budget: &Budget,
    ) -> Budgeted<Option<Numbered>> {
        let (state, formula) = (self.with_zeros(model), self.problem.goal.left());
        let search =
            |predicates| budget.attempt(STEPS_PER_MODEL, || numbered(predicates, formula, &state, budget));
        // Rules that differ only in their integers give one shape, and the first would always be taken.
        let mut restricted = self.problem.predicates.clone();
        for (id, predicate) in (0..).map(PredicateId).zip(&mut restricted) {
            let unused =
                predicate.rules.iter_mut().enumerate().filter(|(rule, _)| !rules.contains(&(id, *rule)));
            unused.for_each(|(_, rule)| rule.body.disequalities.push((Term::Nil, Term::Nil)));
        }
        match search(&restricted)?.flatten() {
            None => Ok(search(&self.problem.predicates)?.flatten()),
            found => Ok(found),
        }
    }

    fn with_zeros(&self, model: &Model) -> stated::Model {
        let (mut state, zero) = (stated::Model::from(model), || Value::Integer(Integer::ZERO));
        self.problem.integers.iter().for_each(|variable| state.stack[variable.0 as usize] = zero());
        for cell in &mut state.heap {
            self.fields.positions(cell.kind()).iter().for_each(|&field| cell.fields[field] = zero());
        }
        state
    }
}
