//! Every aliasing constraint under which a problem has a model.

use super::{Literal, Variants, aliasing_of};
use crate::limits::{Budget, Budgeted};
use crate::logic::erased_model::{Aliasing, Value};
use crate::logic::erasure::each;
use crate::logic::partition::{ALIASING_VARIABLE_LIMIT, extensions};
use crate::logic::stated::{self, Error, Guardedness, Problem, Reason, Verdict};
use crate::logic::{Term, Variable};
use crate::summaries::types::TypeSource;

/// For one case of a goal that is not guarded or has integers, where a search need not end.
const UNGUARDED_STEPS: u64 = 1_000_000;

/// Every aliasing constraint with a model or counterexample. `None` past 8 variables that are locations, or if
/// one is undecided.
pub fn aliasings(
    problem: &Problem,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<Vec<stated::Aliasing>>, Error> {
    let mut variants = Variants::new(problem, types, budget)?;
    if problem.free_variables - problem.integers.len() as u32 > ALIASING_VARIABLE_LIMIT {
        return Ok(None);
    }
    let mut found = Vec::new();
    let is_decided = complete(&[], None, &mut variants, &mut found)?;
    Ok(is_decided.then(|| each(&found)))
}

/// Adds the constraints that extend `stack`, which fixes the first variables. `example` is the aliasing of
/// a model that may well be one of them.
fn complete(
    stack: &[Value],
    example: Option<&Aliasing>,
    variants: &mut Variants,
    found: &mut Vec<Aliasing>,
) -> Budgeted<bool> {
    let problem = variants.original;
    let is_integer = |variable: Variable| problem.integers.binary_search(&variable).is_ok();
    // An integer has no choice to make, and is then left out.
    let next = (stack.len() as u32..).map(Variable).find(|&variable| !is_integer(variable));
    let stack = &[stack, &vec![Value::NIL; next.map_or(0, |next| next.0 as usize - stack.len())]].concat();
    let mut aliasing = Aliasing::of_stack(stack);
    aliasing.leave_out(&problem.integers);
    if mixes_sorts(&aliasing, variants.original) {
        return Ok(true);
    }
    let is_complete = stack.len() == variants.original.free_variables as usize;
    let mut literals = Literal::all_true_in(&aliasing, stack.len() as u32);
    literals.retain(|literal| !literal.has_integer(problem));
    let example = match example.filter(|example| literals.iter().all(|literal| literal.holds_in(example))) {
        Some(example) => Some(example.clone()),
        None => match decide_case(variants, &literals)? {
            Verdict::Valid | Verdict::Unsatisfiable => return Ok(true),
            Verdict::Unknown(_) if is_complete => return Ok(false),
            verdict => aliasing_of(&verdict),
        },
    };
    if is_complete {
        found.push(aliasing);
        return Ok(true);
    }
    for longer in extensions(stack) {
        if !complete(&longer, example.as_ref(), variants, found)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn decide_case(variants: &mut Variants, literals: &[Literal]) -> Budgeted<Verdict> {
    if variants.original.goal.guardedness() != Guardedness::Unguarded && !variants.original.has_integers() {
        return variants.decide(literals);
    }
    let budget = variants.budget;
    let verdict = budget.attempt(UNGUARDED_STEPS, || variants.decide(literals))?;
    Ok(verdict.unwrap_or(Verdict::Unknown(Reason::Unguarded)))
}

fn mixes_sorts(aliasing: &Aliasing, problem: &Problem) -> bool {
    use itertools::Itertools;
    let Some(sorts) = &problem.sorts else { return false };
    let mut locations = aliasing.0.iter().filter(|class| !class.contains(&Term::Nil));
    locations.any(|class| !class.iter().map(|term| sorts.variables.get(term.slot() - 1)).all_equal())
}
