//! Runs a method on random problems, and has the oracle confirm what it answers.

use super::heaps::{Finding, search};
use super::random::Family;
use super::semantics::is_model;
use super::shrink::shrunk;
use crate::api::*;
use crate::decide::{Answer, Method, Question};
use crate::logic::erasure::erased_predicates;
use crate::summaries::types::TypesInUse;
use crate::tests::tally::{Seen, Tally};
use crate::tests::{build::ample, print, seeds};

/// What is under test. `None` where it runs out of steps, or does not apply.
pub type Subject<'a> = &'a dyn Fn(&Problem) -> Option<Verdict>;

const STEPS: u64 = 200_000;
const ROUNDS: u32 = 4;

/// The method with no other beside it, on the problems for which it is entered.
pub fn alone(method: Method) -> impl Fn(&Problem) -> Option<Verdict> {
    move |problem| {
        let entrants = Method::all_for(problem, &erased_predicates(&problem.predicates));
        entrants.iter().find(|(entrant, _)| *entrant == method)?;
        run(method, problem, STEPS)
    }
}

/// Gives the method its first rounds, with so many steps for all of them.
pub fn run(method: Method, problem: &Problem, steps: u64) -> Option<Verdict> {
    let (erased, requests, budget) =
        (erased_predicates(&problem.predicates), TypesInUse::new(&Uncached), ample());
    let question = Question { problem, erased: &erased, requests: &requests, budget: &budget };
    let rounds = || {
        for round in 0..ROUNDS {
            match method.run(question, round)? {
                Answer::GaveUp(reason) => return Ok(reason.map(Verdict::Unknown)),
                Answer::NotYet => {}
                answer => return Ok(Some(question.verdict(answer))),
            }
        }
        Ok(None)
    };
    budget.attempt(steps, rounds).unwrap().flatten()
}

/// Fails, with a shrunk problem, where the oracle contradicts the subject. `SID_CASES` overrides `cases`.
pub fn compare(family: Family, cases: u64, subject: Subject) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        tally.next_problem();
        let problem = family.problem(seed);
        match judge(&problem, subject) {
            Ok(sightings) => sightings.into_iter().for_each(|seen| tally.note(seen)),
            Err(_) => {
                let small = shrunk(problem, |problem| judge(problem, subject).is_err());
                panic!(
                    "{family:?}, seed {seed}: {}{}",
                    judge(&small, subject).unwrap_err(),
                    print::stated(&small)
                );
            }
        }
    }
    tally
}

/// What there was to see, or what is wrong.
pub fn judge(problem: &Problem, subject: Subject) -> Result<Vec<Seen<'static>>, String> {
    let verdict = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| subject(problem)));
    let Some(verdict) = verdict.map_err(|_| "it panics")? else { return Ok(Vec::new()) };
    let (answer, confirmation): (Seen, &[Seen]) = match (&verdict, verdict.witness()) {
        (Verdict::Unknown(Reason::ReplayFailed), _) => return Err("the checker rejects its model".into()),
        (Verdict::Unknown(_), _) => return Ok(Vec::new()),
        (_, Some(Witness::Huge(_) | Witness::Unbuilt(_))) => (Seen::Model, &[Seen::Unconfirmed]),
        (_, Some(Witness::Model(model))) => match is_model(problem, model) {
            Some(true) => (Seen::Model, &[Seen::Confirmed, Seen::ConfirmedExactly]),
            Some(false) => return Err(format!("this is no model: {model:?}")),
            None => (Seen::Model, &[Seen::Unconfirmed]),
        },
        (_, None) => match search(problem) {
            Finding::Model(model) => return Err(format!("it misses {model:?}")),
            Finding::NoModel => (Seen::NoModel, &[Seen::Confirmed, Seen::ConfirmedExactly]),
            Finding::NoSmallModel => (Seen::NoModel, &[Seen::Confirmed]),
            Finding::GaveUp => (Seen::NoModel, &[Seen::Unconfirmed]),
        },
    };
    Ok([&[Seen::Decided, answer], confirmation].concat())
}
