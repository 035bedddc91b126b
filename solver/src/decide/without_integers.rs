//! The methods that hand on a problem [without its integers](crate::rules::without_integers).

use super::second_opinion::{CHECKER_STEPS, check_within, replayed};
use super::{Answer, Question, decide_valid};
use crate::check::satisfaction::Truth;
use crate::limits::Budgeted;
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{Model, Problem, Reason, Verdict, Witness};
use crate::models::near_matches::numbered;
use crate::rules::without_integers::{AsLocations, Forgetting, Loss};

const NUMBERING_STEPS: u64 = 50_000;

pub(super) fn can_forget(problem: &Problem) -> bool {
    Forgetting::of(problem).loss() != Loss::Everything
}

pub(super) fn can_read_as_locations(problem: &Problem) -> bool {
    AsLocations::of(problem).is_some() && Forgetting::of(problem).loss() != Loss::Nothing
}

pub(super) fn by_forgetting(question: Question) -> Budgeted<Answer> {
    let forgetting = Forgetting::of(question.problem);
    let loss = forgetting.loss();
    if loss == Loss::Everything {
        return Ok(Answer::GaveUp(None));
    }
    let found = decide_restated(&forgetting.problem(), question)?;
    Ok(match (found.witness(), loss) {
        (Some(Witness::Model(model)), Loss::Nothing) => {
            replayed(forgetting.model(model), 0, question)?.into()
        }
        (Some(Witness::Huge(aliasing)), Loss::Nothing) => {
            Answer::Model(Witness::Huge(forgetting.aliasing(aliasing)))
        }
        (Some(Witness::Model(model)), _) => with_numbers(forgetting.model(model), question)?,
        (None, Loss::Nothing) => found.into(),
        _ => proof_only(found),
    })
}

/// The left side reads integers, so this state may need others, or be of no use at all.
fn with_numbers(model: Model, question: Question) -> Budgeted<Answer> {
    let Question { problem, budget, .. } = question;
    let search = || numbered(&problem.predicates, problem.goal.left(), &model, budget);
    let model = budget.attempt(NUMBERING_STEPS, search)?.flatten().map_or(model, |found| found.model);
    Ok(match check_within(CHECKER_STEPS, &model, question)? {
        Truth::True => Answer::Model(Witness::Model(model)),
        Truth::False | Truth::Unsettled => Answer::GaveUp(None),
    })
}

pub(super) fn as_locations(question: Question) -> Budgeted<Answer> {
    let Some(reading) = AsLocations::of(question.problem) else { return Ok(Answer::GaveUp(None)) };
    let found = decide_restated(&reading.problem(), question)?;
    Ok(match found.witness() {
        Some(Witness::Model(model)) => replayed(reading.model(model), 0, question)?.into(),
        Some(Witness::Huge(aliasing)) => Answer::Model(Witness::Huge(reading.aliasing(aliasing))),
        Some(Witness::Unbuilt(_)) | None => proof_only(found),
    })
}

fn decide_restated(problem: &Problem, question: Question) -> Budgeted<Verdict> {
    debug_assert!(problem.validate().is_ok() && !problem.has_integers());
    decide_valid(problem, &erased_predicates(&problem.predicates), question.requests, question.budget)
}

/// Why the restated problem is undecided need not be true of the stated one.
fn proof_only(found: Verdict) -> Answer {
    match found {
        Verdict::Valid | Verdict::Unsatisfiable | Verdict::Unknown(Reason::ReplayFailed) => found.into(),
        _ => Answer::GaveUp(None),
    }
}
