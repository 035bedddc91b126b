//! The entry point: from a problem to a verdict with a replayed model.
//!
//! A *method* is one way to answer a whole problem as it was stated. [`method`] says which ones a problem gets,
//! and for how many steps. They [take turns](Schedule).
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

use crate::limits::{self, Budget, Budgeted, Hindrance, Meter, Schedule};
use crate::logic::Predicate;
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{Error, Goal, Problem, Reason, Unproved, Verdict, Witness};
use crate::summaries::types::{TypeSource, TypesInUse};
pub(crate) use method::Method;

/// Decides a problem. Needs no large stack of its caller.
pub fn decide(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Verdict, Error> {
    problem.validate()?;
    let (erased, requests) = (&erased_predicates(&problem.predicates), &TypesInUse::new(types));
    Ok(Question { problem, erased, requests, budget }.decision()?.verdict)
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

/// How a method's turn ended. A short cut that does not apply gives up with no reason.
pub(crate) type Answer = limits::Answer<Witness, Option<Reason>>;

/// A verdict, and who gave it.
pub(crate) struct Decision {
    pub verdict: Verdict,
    /// The name of the [`Method`], and then those of the methods, strategies and phases that answered for it.
    /// Empty if the verdict is unknown.
    pub answered_by: Vec<String>,
}

impl Question<'_, '_> {
    /// Decides it as a caller's check, which the log tells of. The problem passed [`Problem::validate`].
    pub(crate) fn decision(self) -> Budgeted<Decision> {
        let meter = Meter::start(self.budget);
        let answer = self.answer();
        let answered_by = meter.end_check(&answer);
        Ok(Decision { verdict: self.verdict(answer?), answered_by })
    }

    fn answer(self) -> Budgeted<Answer> {
        let schedule = Schedule::new(Method::all_for(self.problem, self.erased));
        schedule.run(self.budget, |method: Method, round| method.run(self, round))
    }

    pub(crate) fn verdict(self, answer: Answer) -> Verdict {
        match answer {
            Answer::Model(witness) => verdict(&self.problem.goal, Some(witness)),
            Answer::NoModel(()) => verdict(&self.problem.goal, None),
            Answer::GaveUp(Some(reason)) => Verdict::Unknown(reason),
            Answer::GaveUp(None) | Answer::NotYet => Verdict::Unknown(last_reason(self.problem)),
        }
    }
}

/// Decides a problem of the solver's own making, which would pass [`Problem::validate`] and erases to `erased`.
pub(crate) fn decide_valid<'a>(
    problem: &Problem,
    erased: &[Predicate],
    requests: &'a TypesInUse<'a>,
    budget: &Budget,
) -> Budgeted<Verdict> {
    let question = Question { problem, erased, requests, budget };
    Ok(question.verdict(question.answer()?))
}

impl Hindrance for Option<Reason> {
    fn or(self, later: Self) -> Self {
        Option::or(self, later)
    }

    /// A bug must not be hidden behind another method's answer.
    fn ends_all_turns(&self) -> bool {
        *self == Some(Reason::ReplayFailed)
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
            Verdict::Valid | Verdict::Unsatisfiable => Answer::NoModel(()),
            Verdict::Invalid(witness) | Verdict::Satisfiable(witness) => Answer::Model(witness),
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
