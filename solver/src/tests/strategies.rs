//! Runs each strategy alone, so that none hides another's fault.

use super::build::ample;
use crate::decide::search::{Context, Finding, Found, Obstacle, solve_by_each_strategy};
use crate::logic::formula::Prepared;
use crate::summaries::types::TypesInUse;
use crate::*;

/// What the strategies that did not give up say, by task. The problem has a model if one of its tasks does.
pub struct Answers(pub Vec<Vec<Answer>>);

pub struct Answer {
    pub strategy: String,
    /// A huge model comes with no aliasing.
    pub outcome: Outcome,
}

pub fn each_alone(problem: &Problem, steps: u64) -> Answers {
    let (prepared, requests, budget) = (Prepared::new(problem), TypesInUse::new(&Uncached), ample());
    let context = Context {
        predicates: &prepared.predicates,
        variables: prepared.variables,
        requests: &requests,
        budget: &budget,
    };
    let answer = |(strategy, finding)| {
        let outcome = match finding {
            Finding::NoModel(()) => Outcome::NoModel,
            Finding::Model(Found::Candidate(model) | Found::Derived(model)) => {
                Outcome::Model(model.tidied(problem.free_variables))
            }
            Finding::Model(Found::Huge(_)) => Outcome::HugeModel(Aliasing(Vec::new())),
            Finding::GaveUp(Obstacle::ReplayFailed) => Outcome::Unknown(Undecided::ReplayFailed),
            Finding::GaveUp(Obstacle::Quantifier) => Outcome::Unknown(Undecided::Quantifier),
            Finding::GaveUp(_) | Finding::NotYet => Outcome::Unknown(Undecided::OutsideFragment(None)),
        };
        Answer { strategy, outcome }
    };
    let tasks = solve_by_each_strategy(&prepared.formula, steps, context);
    Answers(tasks.into_iter().map(|findings| findings.into_iter().map(answer).collect()).collect())
}

/// `None` where it is not known.
pub fn has_model(outcome: &Outcome) -> Option<bool> {
    match outcome {
        Outcome::NoModel => Some(false),
        Outcome::Model(_) | Outcome::HugeModel(_) => Some(true),
        Outcome::Unknown(_) => None,
    }
}

impl Answers {
    /// What the strategies say together. Fails where two of them disagree on a task.
    pub fn has_model(&self, text: &str) -> Option<bool> {
        let mut verdict = Some(false);
        for task in &self.0 {
            let by = |wanted| task.iter().find(|answer| has_model(&answer.outcome) == Some(wanted));
            match (by(true), by(false)) {
                (Some(finder), Some(denier)) => {
                    panic!(
                        "{} misses {:?}, found by {}; {text}",
                        denier.strategy, finder.outcome, finder.strategy
                    )
                }
                (Some(_), None) => verdict = Some(true),
                (None, None) => verdict = verdict.filter(|&has_model| has_model),
                (None, Some(_)) => {}
            }
        }
        verdict
    }
}
