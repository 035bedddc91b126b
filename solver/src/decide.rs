//! The entry point: from a problem to a verdict with a replayed model.

use crate::blame::blame;
use crate::budget::{Budget, Budgeted, Interrupted};
use crate::concrete::{Truth, check};
use crate::erasure::erased_predicates;
use crate::formula::Prepared;
use crate::logic::Predicate;
use crate::model::Model;
use crate::search::{Context, Finding, Obstacle, solve};
use crate::stated::{self, Error, Formula, Goal, Guardedness, Problem, Reason, Verdict, Witness};
use crate::types::{TypeSource, TypesInUse};
use crate::unread::UnreadFields;

/// A few milliseconds of the checker's work.
const CHECKER_STEPS: u64 = 100_000;

/// Decides a problem. Needs no large stack of its caller.
pub fn decide(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Verdict, Error> {
    problem.validate()?;
    Ok(decide_valid(problem, &erased_predicates(&problem.predicates), &TypesInUse::new(types), budget)?)
}

/// Decides a problem that passed [`Problem::validate`], whose predicates erase to `erased`.
pub(crate) fn decide_valid<'a>(
    problem: &Problem,
    erased: &[Predicate],
    requests: &'a TypesInUse<'a>,
    budget: &Budget,
) -> Budgeted<Verdict> {
    match problem.goal.guardedness() {
        Guardedness::Guarded | Guardedness::Implicit => decide_guarded(problem, erased, requests, budget),
        Guardedness::Unguarded => Ok(Verdict::Unknown(Reason::Unguarded)),
    }
}

fn decide_guarded<'a>(
    problem: &Problem,
    erased: &[Predicate],
    requests: &'a TypesInUse<'a>,
    budget: &Budget,
) -> Budgeted<Verdict> {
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
        Finding::NoModel => verdict(&problem.goal, None),
        Finding::Model(model) => {
            let model = presentable(model, problem);
            let shown = shown(&model);
            let steps = CHECKER_STEPS.saturating_add(search_steps);
            let is_rejected = match check_within(steps, problem, &shown, budget)? {
                Truth::Unsettled => {
                    let mut evaluator = context.evaluator(&model);
                    evaluator.holds(&formula, &evaluator.whole_heap())? == Some(false)
                }
                truth => truth == Truth::False,
            };
            verdict_unless(is_rejected, shown, &problem.goal)
        }
        // It has only the equalities that rules force, so it respects sorts as it is.
        Finding::DerivedModel(model) => {
            let shown = shown(&model.tidied(problem.free_variables));
            let steps = steps_for_derived_model(&problem.goal, search_steps);
            let is_rejected = check_within(steps, problem, &shown, budget)? == Truth::False;
            verdict_unless(is_rejected, shown, &problem.goal)
        }
        Finding::HugeModel(stack) => {
            let aliasing = presentable(Model { stack, heap: Vec::new() }, problem).aliasing();
            verdict(&problem.goal, Some(Witness::Huge((&aliasing).into())))
        }
        Finding::Unknown(Obstacle::Inconclusive | Obstacle::IncompleteTypes) => {
            Verdict::Unknown(blame(problem, &formula, context)?)
        }
        Finding::Unknown(Obstacle::Quantifier) => Verdict::Unknown(Reason::Quantifier),
        Finding::Unknown(Obstacle::ReplayFailed) => Verdict::Unknown(Reason::ReplayFailed),
    })
}

fn verdict(goal: &Goal, witness: Option<Witness>) -> Verdict {
    match goal {
        Goal::Satisfiability(_) => witness.map_or(Verdict::Unsatisfiable, Verdict::Satisfiable),
        Goal::Entailment(..) => witness.map_or(Verdict::Valid, Verdict::Invalid),
    }
}

fn verdict_unless(is_rejected: bool, model: stated::Model, goal: &Goal) -> Verdict {
    if is_rejected {
        Verdict::Unknown(Reason::ReplayFailed)
    } else {
        verdict(goal, Some(Witness::Model(model)))
    }
}

/// What the checker says of the model as it will be shown, or `Unsettled` if it reaches a limit first.
/// Its steps are not charged, so that a second opinion never costs the caller an answer.
fn check_within(steps: u64, problem: &Problem, model: &stated::Model, budget: &Budget) -> Budgeted<Truth> {
    match budget.attempt_uncharged(steps, || check(problem, model, budget)) {
        Ok(Some(truth)) => Ok(truth),
        Ok(None) | Err(Interrupted::Time | Interrupted::Memory) => Ok(Truth::Unsettled),
        Err(Interrupted::Cancelled) => Err(Interrupted::Cancelled),
    }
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
