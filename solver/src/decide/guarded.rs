//! The method for guarded goals: prepares the problem for the search, and has what it finds replayed.

use super::second_opinion::{CHECKER_STEPS, check_within, verdict_unless};
use super::{Question, verdict};
use crate::check::satisfaction::Truth;
use crate::decide::blame::blame;
use crate::decide::search::{Context, Finding, Found, Obstacle, solve};
use crate::limits::Budgeted;
use crate::logic::erased_model::Model;
use crate::logic::erasure::erased_predicates;
use crate::logic::formula::Prepared;
use crate::logic::stated::{self, Formula, Goal, Problem, Reason, Verdict, Witness};
use crate::rules::unread_fields::UnreadFields;

pub(super) fn decide(question: Question) -> Budgeted<Verdict> {
    let Question { problem, erased, requests, budget } = question;
    let unread = UnreadFields::of(problem);
    let Prepared { predicates, variables, formula } = match unread.as_ref().map(UnreadFields::with_nil) {
        Some(with_nil) => Prepared::of(&with_nil, erased_predicates(&with_nil.predicates)),
        None => Prepared::of(problem, erased),
    };
    let shown = |model: &Model| match &unread {
        Some(unread) => stated::Model::from(&unread.filled_in(model)),
        None => model.into(),
    };
    debug_assert!(formula.is_guarded(), "the search was given an unguarded formula");
    let context = Context { predicates: &predicates, variables, requests, budget };
    let start = budget.spent();
    let finding = solve(&formula, context)?;
    let search_steps = budget.spent().saturating_sub(start);
    Ok(match finding {
        Finding::NoModel(()) => verdict(&problem.goal, None),
        Finding::Model(Found::Candidate(model)) => {
            let model = presentable(model, problem);
            let shown = shown(&model);
            let steps = CHECKER_STEPS.saturating_add(search_steps);
            let is_rejected = match check_within(steps, &shown, question)? {
                Truth::Unsettled => {
                    let mut evaluator = context.evaluator(&model);
                    evaluator.holds(&formula, &evaluator.whole_heap())? == Some(false)
                }
                truth => truth == Truth::False,
            };
            verdict_unless(is_rejected, shown, &problem.goal)
        }
        // It has only the equalities that rules force, so it respects sorts as it is.
        Finding::Model(Found::Derived(model)) => {
            let shown = shown(&model.tidied(problem.free_variables));
            let steps = steps_for_derived_model(&problem.goal, search_steps);
            let is_rejected = check_within(steps, &shown, question)? == Truth::False;
            verdict_unless(is_rejected, shown, &problem.goal)
        }
        Finding::Model(Found::Huge(stack)) => {
            let aliasing = presentable(Model { stack, heap: Vec::new() }, problem).aliasing();
            verdict(&problem.goal, Some(Witness::Huge((&aliasing).into())))
        }
        Finding::NotYet | Finding::GaveUp(Obstacle::Inconclusive | Obstacle::IncompleteTypes) => {
            Verdict::Unknown(blame(problem, &formula, context)?)
        }
        Finding::GaveUp(Obstacle::Quantifier) => Verdict::Unknown(Reason::Quantifier),
        Finding::GaveUp(Obstacle::ReplayFailed) => Verdict::Unknown(Reason::ReplayFailed),
    })
}

/// Such a model has been replayed along its derivation. To find a derivation afresh can cost far more than
/// the search did, so the checker gets a share of that cost. It gets more where the goal is no plain
/// symbolic heap, since the first replay then started from a rewritten one.
fn steps_for_derived_model(goal: &Goal, search_steps: u64) -> u64 {
    const LEAST_STEPS: u64 = 500;
    const SHARE_OF_SEARCH: u64 = 32;
    let is_rewritten =
        |part: &Formula| part.needs_guard() || matches!(part, Formula::Or(_) | Formula::And(_));
    if goal.right().is_some() || goal.left().descendants().any(is_rewritten) {
        CHECKER_STEPS
    } else {
        (search_steps / SHARE_OF_SEARCH).clamp(LEAST_STEPS, CHECKER_STEPS)
    }
}

fn presentable(model: Model, problem: &Problem) -> Model {
    match &problem.sorts {
        Some(sorts) => model.sorted_by(sorts).tidied(problem.free_variables),
        None => model.tidied(problem.free_variables),
    }
}
