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

/// Each is `None` where it is not known.
#[derive(Default)]
pub(super) struct ShapeFacts {
    pub acyclic: Option<bool>,
    pub garbage_free: Option<bool>,
}

pub(super) fn of(predicate: Predicate, effort: &Effort) -> ShapeFacts {
    let Some((definitions, _)) = predicate.closure() else { return ShapeFacts::default() };
    let term =
        |at| if predicate.is_integer(at) { Term::integer(api::Variable(at)) } else { Term::variable(at) };
    let (parameters, integers) = ((0..predicate.arity()).map(term).collect_vec(), &definitions[0].integers);
    let roots = parameters.iter().filter(|parameter| parameter.as_sum().is_none()).cloned().collect_vec();
    let answer = |shape: Formula| {
        let call = Formula::Call(Call::new(PredicateId(0), parameters.clone()));
        let problem = Problem::new(definitions.clone(), predicate.arity(), Goal::Entailment(call, shape))
            .with_integers(integers.clone());
        match api::decide(&problem, &Uncached, &effort.at_most(LIMIT).budget()) {
            Ok(Verdict::Valid) => Some(true),
            Ok(Verdict::Invalid(_)) => Some(false),
            _ => None,
        }
    };
    ShapeFacts { acyclic: answer(Formula::Acyclic), garbage_free: answer(Formula::GarbageFree(roots)) }
}

impl ShapeFacts {
    pub(super) fn lines(&self) -> [String; 2] {
        let answer = |fact: Option<bool>, exception| match fact {
            Some(true) => "yes",
            Some(false) => exception,
            None => "unknown, as it was not decided at a glance",
        };
        let garbage = "no, some model has a cell that no parameter leads to";
        [
            format!("Acyclic: {}", answer(self.acyclic, "no, some model has a cycle")),
            format!("Free of garbage: {}", answer(self.garbage_free, garbage)),
        ]
    }
}
