//! The methods that apply [`rules`](crate::rules). The guarded method decides the leaves of their proofs.

use super::second_opinion::{CHECKER_STEPS, check_within, replayed, replaying};
use super::{Answer, Question, guarded};
use crate::check::satisfaction::Truth;
use crate::limits::Budgeted;
use crate::logic::Predicate;
use crate::logic::stated::{Model, Problem, Verdict, Witness};
use crate::rules::same_sides;
use crate::rules::sequents::{self, Finding};

/// For each leaf of a proof, by round.
const LEAF_STEPS: [u64; 3] = [30_000, 400_000, 5_000_000];
/// For the whole search, by round.
pub(super) const SEARCH_STEPS: [u64; 3] = [200_000, 2_000_000, 20_000_000];

pub(super) fn by_same_sides(question: Question) -> Budgeted<Answer> {
    let is_proved = same_sides::proves(&question.problem.goal, question.budget)?;
    Ok(if is_proved { Answer::NoModel(()) } else { Answer::GaveUp(None) })
}

pub(super) fn by_congruence(question: Question) -> Budgeted<Answer> {
    let is_proved = sequents::by_congruence(question.problem, &decider(question), question.budget)?;
    Ok(if is_proved { Answer::NoModel(()) } else { Answer::GaveUp(None) })
}

pub(super) fn by_search(question: Question, round: u32) -> Budgeted<Answer> {
    replaying(question, || {
        sequents::search(question.problem, &decider(question), leaf_steps(round), question.budget)
    })
}

/// The problem must have no sorts.
pub(super) fn by_guessing(question: Question, round: u32) -> Budgeted<Answer> {
    let found =
        sequents::guessed_model(question.problem, &decider(question), leaf_steps(round), question.budget)?;
    replaying(question, || Ok(found))
}

pub(super) fn as_guarded(question: Question) -> Budgeted<Answer> {
    let Question { problem, budget, .. } = question;
    let start = budget.spent();
    let finding = sequents::as_guarded(problem, &decider(question), budget)?;
    let search_steps = budget.spent().saturating_sub(start);
    let shown = |model: Model| Model::from(&model.erased().tidied(problem.free_variables));
    Ok(match finding {
        Finding::NoModel => Answer::NoModel(()),
        // A leaf knows no sorts, so its model may mix them.
        _ if problem.sorts.is_some() => Answer::GaveUp(None),
        Finding::Model(model) => replayed(shown(model), search_steps, question)?.into(),
        Finding::Candidate(model) => {
            let model = shown(model);
            match check_within(CHECKER_STEPS.saturating_add(search_steps), &model, question)? {
                Truth::True => Answer::Model(Witness::Model(model)),
                Truth::False | Truth::Unsettled => Answer::GaveUp(None),
            }
        }
        Finding::Unknown => Answer::GaveUp(None),
    })
}

fn leaf_steps(round: u32) -> u64 {
    LEAF_STEPS[(round as usize).min(LEAF_STEPS.len() - 1)]
}

fn decider<'q>(question: Question<'q, '_>) -> impl Fn(&Problem, &[Predicate]) -> Budgeted<Verdict> {
    move |problem, erased| guarded::decide(Question { problem, erased, ..question })
}
