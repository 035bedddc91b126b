//! The entry point: from a problem to a verdict with a replayed model.

use crate::budget::{Budget, Budgeted, Interrupted};
use crate::formula::{Node, Prepared};
use crate::logic::{PredicateId, Problem};
use crate::model::{Aliasing, Model};
use crate::search::{Context, Finding, Obstacle, solve};
use crate::types::{TypeSource, TypesInUse};
use crate::validate::is_well_formed;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// `valid` or `unsat`.
    NoModel,
    /// `invalid` or `sat`, with a replayed model.
    Model(Model),
    /// `invalid` or `sat`, where the model has [`crate::MODEL_CELL_LIMIT`] cells or more.
    HugeModel(Aliasing),
    Unknown(Undecided),
}

/// Why more time would not help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undecided {
    /// The problem reaches definitions outside the fragment, and this is one of them.
    OutsideFragment(Option<PredicateId>),
    /// The goal has an `exists` that the procedure could not treat.
    Quantifier,
    Unguarded,
    /// A call has the wrong arity, or a number is out of range.
    Malformed,
    /// The concrete checker rejected the solver's model, which is a bug in one of them.
    ReplayFailed,
}

/// Decides a problem. Needs no large stack of its caller.
pub fn decide(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Outcome, Interrupted> {
    decide_sharing(problem, &TypesInUse::new(types), budget)
}

pub(crate) fn decide_sharing<'a>(
    problem: &Problem,
    requests: &'a TypesInUse<'a>,
    budget: &Budget,
) -> Budgeted<Outcome> {
    if !is_well_formed(problem) {
        return Ok(Outcome::Unknown(Undecided::Malformed));
    }
    let Prepared { predicates, variables, formula } = Prepared::new(problem);
    if !is_guarded(&formula) {
        return Ok(Outcome::Unknown(Undecided::Unguarded));
    }
    let context = Context { predicates: &predicates, variables, requests, budget };
    Ok(match solve(&formula, context)? {
        Finding::NoModel => Outcome::NoModel,
        Finding::Model(model) => replayed(model, problem, &formula, context)?,
        // It has only the equalities that rules force, so it respects sorts as it is.
        Finding::DerivedModel(model) => Outcome::Model(model.tidied(problem.free_variables)),
        Finding::HugeModel(stack) => {
            Outcome::HugeModel(presentable(Model { stack, heap: Vec::new() }, problem).aliasing())
        }
        Finding::Unknown(Obstacle::Inconclusive | Obstacle::IncompleteTypes) => {
            Outcome::Unknown(crate::blame::blame(problem, &formula, context)?)
        }
        Finding::Unknown(Obstacle::Quantifier) => Outcome::Unknown(Undecided::Quantifier),
        Finding::Unknown(Obstacle::ReplayFailed) => Outcome::Unknown(Undecided::ReplayFailed),
    })
}

fn is_guarded(formula: &Node) -> bool {
    formula.is_guard()
        && formula.descendants().all(|node| match node {
            Node::Star(parts) => parts.iter().all(Node::is_guard),
            Node::Septraction(given, _) => given.is_guard(),
            _ => true,
        })
}

/// Checks the model as it will be shown against the formula as it was given.
fn replayed(model: Model, problem: &Problem, formula: &Node, context: Context) -> Budgeted<Outcome> {
    let model = presentable(model, problem);
    let mut checker = context.checker(&model);
    let truth = checker.holds(formula, &checker.whole_heap())?;
    drop(checker);
    Ok(if truth == Some(false) { Outcome::Unknown(Undecided::ReplayFailed) } else { Outcome::Model(model) })
}

fn presentable(model: Model, problem: &Problem) -> Model {
    match &problem.sorts {
        Some(sorts) => model.sorted_by(sorts).tidied(problem.free_variables),
        None => model.tidied(problem.free_variables),
    }
}
