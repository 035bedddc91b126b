//! The method for symbolic heaps with [`induction`].

use super::second_opinion::replayed;
use super::{Answer, Question};
use crate::decide::induction::{self, Conclusion, Effort};
use crate::limits::Budgeted;
use crate::logic::stated::{Reason, Witness};

/// For each phase of the first round.
pub(super) const FIRST_PHASE_STEPS: u64 = 8_000_000;

pub(super) fn decide(question: Question, round: u32) -> Budgeted<Answer> {
    let Question { problem, budget, .. } = question;
    let start = budget.spent();
    let effort = Effort { phase_steps: FIRST_PHASE_STEPS.saturating_mul(8u64.saturating_pow(round)) };
    Ok(match induction::decide(problem, effort, budget)? {
        Conclusion::NoModel(()) => Answer::NoModel(()),
        Conclusion::Model(Witness::Model(model)) => replayed(model, budget.spent() - start, question)?.into(),
        Conclusion::Model(unshown) => Answer::Model(unshown),
        Conclusion::NotYet => Answer::NotYet,
        Conclusion::GaveUp(unproved) => Answer::GaveUp(Some(Reason::Integers(unproved))),
    })
}
