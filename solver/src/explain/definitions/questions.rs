//! Puts questions about one rule or predicate to the solver.

use crate::decide::decide_valid;
use crate::limits::{Budget, Budgeted};
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{
    Formula, Goal, Predicate, Problem, Rule, SymbolicHeap, Verdict, integer_variables,
};
use crate::summaries::types::{TypesInUse, Uncached};
use itertools::Itertools;

/// Asks for a model of the rule's body.
pub(super) fn body_of(rule: &Rule, predicate: &Predicate, closure: &[Predicate]) -> Problem {
    let SymbolicHeap { cells, calls, equalities, disequalities, bounds } = rule.body.clone();
    let mut atoms = cells.into_iter().map(Formula::PointsTo).collect_vec();
    atoms.extend(calls.into_iter().map(Formula::Call));
    atoms.extend(equalities.into_iter().map(|(left, right)| Formula::Equal(left, right)));
    atoms.extend(disequalities.into_iter().map(|(left, right)| Formula::Unequal(left, right)));
    atoms.extend(bounds.into_iter().map(|(left, right)| Formula::AtMost(left, right)));
    Problem::new(closure, predicate.arity + rule.existentials, Goal::Satisfiability(Formula::Star(atoms)))
        .with_integers(integer_variables(&predicate.integers, rule.body.terms()))
}

pub(super) fn solve(problem: &Problem, budget: &Budget) -> Budgeted<Verdict> {
    // For copying, erasing and sorting out the rules, which every problem has anew.
    budget.spend(problem.rules().map(|rule| 1 + rule.body.terms().count()).sum())?;
    decide_valid(problem, &erased_predicates(&problem.predicates), &TypesInUse::new(&Uncached), budget)
}
