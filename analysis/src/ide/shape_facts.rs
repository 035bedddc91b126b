//! Whether a predicate's models are acyclic and free of garbage.
//!
//! Both are decided only when a description is asked for, so that no check and no diagnostic waits for them.

mod cycles;

use std::time::Duration;

use itertools::Itertools;
use sid_solver::api::{self, Call, Formula, Goal, PredicateId, Problem, Term, Uncached, Verdict};

use super::{Effort, Markup};
use crate::solving::snapshot::Predicate;

/// For each fact.
const LIMIT: Duration = Duration::from_millis(500);

/// Each is `None` where it is not known.
#[derive(Default)]
pub(super) struct ShapeFacts {
    pub acyclic: Option<bool>,
    pub garbage_free: Option<bool>,
    /// A sentence on how a model comes to have a cycle.
    why_cyclic: Option<String>,
}

pub(super) fn of(predicate: Predicate, effort: &Effort) -> ShapeFacts {
    let Some((definitions, names)) = predicate.closure() else { return ShapeFacts::default() };
    let term =
        |at| if predicate.is_integer(at) { Term::integer(api::Variable(at)) } else { Term::variable(at) };
    let (parameters, integers) = ((0..predicate.arity()).map(term).collect_vec(), &definitions[0].integers);
    let roots = parameters.iter().filter(|parameter| parameter.as_sum().is_none()).cloned().collect_vec();
    let problem = |shape: Formula| {
        let call = Formula::Call(Call::new(PredicateId(0), parameters.clone()));
        Problem::new(definitions.clone(), predicate.arity(), Goal::Entailment(call, shape))
            .with_integers(integers.clone())
    };
    let glance = effort.at_most(LIMIT);
    let decide = |problem: &Problem| api::decide(problem, &Uncached, &glance.budget()).ok();
    let holds = |verdict: &Option<Verdict>| Some(!verdict.as_ref()?.has_witness()?);
    let acyclicity = problem(Formula::Acyclic);
    let verdict = decide(&acyclicity);
    let question = cycles::Question { predicate, names: &names, problem: &acyclicity, effort: &glance };
    ShapeFacts {
        acyclic: holds(&verdict),
        garbage_free: holds(&decide(&problem(Formula::GarbageFree(roots)))),
        why_cyclic: verdict.as_ref().and_then(Verdict::model).and_then(|model| question.reason(model)),
    }
}

impl ShapeFacts {
    pub(super) fn note_reasons(&self, markup: &mut Markup) {
        self.why_cyclic.iter().for_each(|sentence| markup.note(sentence));
    }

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
