//! The entry point: from a problem to a verdict with a replayed model.

use crate::blame::blame;
use crate::budget::{Budget, Budgeted};
use crate::erasure::erased_predicates;
use crate::formula::{Node, Prepared};
use crate::logic::Predicate;
use crate::model::Model;
use crate::search::{Context, Finding, Obstacle, solve};
use crate::stated::{Error, Goal, Guardedness, Problem, Reason, Verdict, Witness};
use crate::types::{TypeSource, TypesInUse};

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
    let Prepared { predicates, variables, formula } = Prepared::of(problem, erased);
    debug_assert!(formula.is_guarded(), "the search was given an unguarded formula");
    let context = Context { predicates: &predicates, variables, requests, budget };
    Ok(match solve(&formula, context)? {
        Finding::NoModel => verdict(&problem.goal, None),
        Finding::Model(model) => replayed(model, problem, &formula, context)?,
        // It has only the equalities that rules force, so it respects sorts as it is.
        Finding::DerivedModel(model) => {
            verdict(&problem.goal, Some(Witness::Model((&model.tidied(problem.free_variables)).into())))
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

/// Checks the model as it will be shown against the formula as it was given.
fn replayed(model: Model, problem: &Problem, formula: &Node, context: Context) -> Budgeted<Verdict> {
    let model = presentable(model, problem);
    let mut checker = context.checker(&model);
    Ok(match checker.holds(formula, &checker.whole_heap())? {
        Some(false) => Verdict::Unknown(Reason::ReplayFailed),
        _ => verdict(&problem.goal, Some(Witness::Model((&model).into()))),
    })
}

fn presentable(model: Model, problem: &Problem) -> Model {
    match &problem.sorts {
        Some(sorts) => model.sorted_by(sorts).tidied(problem.free_variables),
        None => model.tidied(problem.free_variables),
    }
}
