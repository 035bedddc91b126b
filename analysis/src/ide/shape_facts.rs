//! Whether a predicate's models are acyclic and free of garbage.
//!
//! Both are decided only when a description is asked for, so that no check and no diagnostic waits for them.

use std::time::Duration;

use itertools::Itertools;
use sid_solver::api::{self, Call, Formula, Goal, PredicateId, Problem, Term, Uncached, Verdict};

use super::Effort;
use crate::Predicate;

/// For each fact.
const LIMIT: Duration = Duration::from_millis(500);

/// A line for each; none if the predicate has an error.
pub(super) fn of(predicate: Predicate, effort: &Effort) -> Vec<String> {
    let Some((definitions, _)) = predicate.closure() else { return Vec::new() };
    let parameters = (0..predicate.arity()).map(Term::variable).collect_vec();
    let answer = |shape: Formula, exception: &'static str| {
        let call = Formula::Call(Call::new(PredicateId(0), parameters.clone()));
        let problem = Problem::new(definitions.clone(), predicate.arity(), Goal::Entailment(call, shape));
        match api::decide(&problem, &Uncached, &effort.at_most(LIMIT).budget()) {
            Ok(Verdict::Valid) => "yes",
            Ok(Verdict::Invalid(_)) => exception,
            _ => "unknown, as it was not decided at a glance",
        }
    };
    let garbage = "no, some model has a cell that no parameter leads to";
    vec![
        format!("Acyclic: {}", answer(Formula::Acyclic, "no, some model has a cycle")),
        format!("Free of garbage: {}", answer(Formula::GarbageFree(parameters.clone()), garbage)),
    ]
}
