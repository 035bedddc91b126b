//! Asks the checker about the model that a method has found.

use super::{Answer, Question, verdict};
use crate::check::satisfaction::{Truth, check};
use crate::limits::{self, Budgeted, Interrupted};
use crate::logic::stated::{Goal, Model, Reason, Verdict, Witness};

/// A few milliseconds of the checker's work.
pub(super) const CHECKER_STEPS: u64 = 100_000;

/// The verdict that this model bears out, unless the checker rejects it. It took `search_steps` to find.
pub(super) fn replayed(model: Model, search_steps: u64, question: Question) -> Budgeted<Verdict> {
    let truth = check_within(CHECKER_STEPS.saturating_add(search_steps), &model, question)?;
    Ok(verdict_unless(truth == Truth::False, model, &question.problem.goal))
}

/// Runs a search that gives no reasons, and has its model replayed.
pub(super) fn replaying(
    question: Question,
    search: impl FnOnce() -> Budgeted<limits::Answer<Model>>,
) -> Budgeted<Answer> {
    let start = question.budget.spent();
    Ok(match search()? {
        limits::Answer::Model(model) => replayed(model, question.budget.spent() - start, question)?.into(),
        limits::Answer::NoModel(()) => Answer::NoModel(()),
        limits::Answer::NotYet => Answer::NotYet,
        limits::Answer::GaveUp(()) => Answer::GaveUp(None),
    })
}

pub(super) fn verdict_unless(is_rejected: bool, model: Model, goal: &Goal) -> Verdict {
    if is_rejected {
        Verdict::Unknown(Reason::ReplayFailed)
    } else {
        verdict(goal, Some(Witness::Model(model)))
    }
}

/// What the checker says of the model as it will be shown, or `Unsettled` if it reaches a limit first.
/// Its steps are not charged, so that a second opinion never costs the caller an answer.
pub(super) fn check_within(steps: u64, model: &Model, question: Question) -> Budgeted<Truth> {
    let Question { problem, budget, .. } = question;
    match budget.attempt_uncharged(steps, || check(problem, model, budget)) {
        Ok(Some(truth)) => Ok(truth),
        Ok(None) | Err(Interrupted::Time | Interrupted::Memory) => Ok(Truth::Unsettled),
        Err(Interrupted::Cancelled) => Err(Interrupted::Cancelled),
    }
}
