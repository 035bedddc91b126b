//! The entry point: from a problem to a verdict with a replayed model.
//!
//! A *method* is one way to answer a whole problem as it was stated. [`method`] says which ones a problem gets,
//! and for how many steps. They take turns in rounds, and each turn starts afresh.
//!
//! May import: `limits`, `logic`, `check`, `summaries`, `models`, `rules`.

mod acyclic;
pub(crate) mod blame;
mod by_induction;
mod guarded;
pub(crate) mod induction;
mod method;
mod proofs;
pub(crate) mod search;
mod second_opinion;
mod shapes;
mod without_integers;

use crate::limits::{Budget, Budgeted, Interrupted};
use crate::logic::Predicate;
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{Error, Goal, Problem, Reason, Unproved, Verdict, Witness};
use crate::summaries::types::{TypeSource, TypesInUse};
pub(crate) use method::Method;

/// Decides a problem. Needs no large stack of its caller.
pub fn decide(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Verdict, Error> {
    problem.validate()?;
    Ok(decide_valid(problem, &erased_predicates(&problem.predicates), &TypesInUse::new(types), budget)?)
}

/// What every method needs.
#[derive(Clone, Copy)]
pub(crate) struct Question<'q, 'a> {
    pub problem: &'q Problem,
    /// The problem's predicates.
    pub erased: &'q [Predicate],
    pub requests: &'a TypesInUse<'a>,
    pub budget: &'q Budget,
}

/// How a method's turn ended, if it ended within its steps.
pub(crate) enum Answer {
    /// Never `Verdict::Unknown`.
    Decided(Verdict),
    /// The next round would look at more.
    NotYet,
    /// More steps would not help. A short cut that does not apply has no reason.
    GaveUp(Option<Reason>),
}

/// Decides a problem that passed [`Problem::validate`], whose predicates erase to `erased`.
pub(crate) fn decide_valid<'a>(
    problem: &Problem,
    erased: &[Predicate],
    requests: &'a TypesInUse<'a>,
    budget: &Budget,
) -> Budgeted<Verdict> {
    let question = Question { problem, erased, requests, budget };
    let mut entrants = Method::all_for(problem, erased);
    let (mut reason, mut lacks_memory) = (None, false);
    for round in 0.. {
        entrants.retain(|entrant| entrant.turns.steps(round).is_some());
        if entrants.is_empty() {
            break;
        }
        for entrant in entrants.clone() {
            let steps = entrant.steps(round, entrants.len());
            let answer = match budget.attempt(steps, || entrant.method.run(question, round)) {
                Err(Interrupted::Memory) => {
                    lacks_memory = true;
                    Answer::GaveUp(None)
                }
                other => other?.unwrap_or(Answer::NotYet),
            };
            match answer {
                Answer::Decided(verdict) => {
                    tracing::debug!(target: "sid_solver", method = ?entrant.method, round, "answered");
                    return Ok(verdict);
                }
                // A bug must not be hidden behind another method's answer.
                Answer::GaveUp(Some(Reason::ReplayFailed)) => {
                    return Ok(Verdict::Unknown(Reason::ReplayFailed));
                }
                Answer::GaveUp(own) => {
                    reason = reason.or(own);
                    entrants.retain(|other| other.method != entrant.method);
                }
                Answer::NotYet => {}
            }
        }
    }
    if lacks_memory {
        Err(Interrupted::Memory)
    } else {
        Ok(Verdict::Unknown(reason.unwrap_or_else(|| last_reason(problem))))
    }
}

/// Where no method had a reason of its own.
fn last_reason(problem: &Problem) -> Reason {
    if problem.has_integers() { Reason::Integers(Unproved::default()) } else { Reason::Unguarded }
}

impl From<Verdict> for Answer {
    fn from(verdict: Verdict) -> Answer {
        match verdict {
            Verdict::Unknown(reason) => Answer::GaveUp(Some(reason)),
            verdict => Answer::Decided(verdict),
        }
    }
}

/// With no witness, that the goal has no model.
fn verdict(goal: &Goal, witness: Option<Witness>) -> Verdict {
    match goal {
        Goal::Satisfiability(_) => witness.map_or(Verdict::Unsatisfiable, Verdict::Satisfiable),
        Goal::Entailment(..) => witness.map_or(Verdict::Valid, Verdict::Invalid),
    }
}
