//! Trades a counterexample that hides the mistake for one that shows it.
//!
//! The solver likes small models, in which segments are empty and so variables are equal. The cell that would
//! tell what is wrong may then be absent, or have several names.

use super::best::mismatch;
use crate::explain::{Cause, FailureCondition, Literal, Variants};
use crate::limits::{Budget, Budgeted};
use crate::logic::Term;
use crate::logic::stated::{Error, Model, Problem, Value};
use crate::models::near_matches::{Mismatch, MismatchKind};
use crate::summaries::types::TypeSource;

const STEPS: u64 = 400_000;
const MOST_VARIABLES: u32 = 16;

/// A counterexample with less aliasing than `model`, if its [`mismatch`] tells more and a bounded search finds it.
///
/// `condition` is what [`failure_condition`](crate::api::failure_condition) says of `model`. An equality in it may
/// be an accident of that model.
pub fn telling_counterexample(
    problem: &Problem,
    model: &Model,
    condition: Option<&FailureCondition>,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<Model>, Error> {
    let Some(old) = mismatch(problem, model, budget)? else { return Ok(None) };
    let is_comparison = |found: &Mismatch| matches!(found.kind, MismatchKind::Comparison(..));
    let blames_equality = matches!(condition, Some(FailureCondition::When(causes))
        if causes.iter().any(|cause| matches!(cause, Cause::Equal(..))));
    let is_poor = is_comparison(&old) || blames_equality || is_ambiguous(&old, model);
    if !is_poor || problem.free_variables > MOST_VARIABLES {
        return Ok(None);
    }
    let (mut variants, mut other) = (Variants::new(problem, types, budget)?, model.clone());
    budget.attempt(STEPS, || separate(&mut variants, problem, &mut other))?;
    let Some(new) = mismatch(problem, &other, budget)? else { return Ok(None) };
    let tells_more = if is_comparison(&old) {
        !is_comparison(&new)
    } else {
        // One of another kind is another mistake, and the aliasing may be what the user overlooked.
        new.kind.as_str() == old.kind.as_str() && other != *model
    };
    Ok(tells_more.then_some(other))
}

/// Whether the cell has several names, or the value of a field that the right side itself spells out.
fn is_ambiguous(found: &Mismatch, model: &Model) -> bool {
    let cell =
        model.heap.iter().find(|cell| Some(cell.address) == found.address && found.unfolding.is_none());
    let held = cell.zip(found.field()).and_then(|(cell, field)| cell.fields[field].as_location());
    found
        .address
        .into_iter()
        .chain(held)
        .map(Value::Location)
        .any(|value| model.stack.iter().chain([&Value::NIL]).filter(|named| **named == value).count() > 1)
}

/// Undoes one equality after another, as long as a counterexample remains.
fn separate(variants: &mut Variants, problem: &Problem, model: &mut Model) -> Budgeted<()> {
    let (mut tried, mut kept) = (Vec::new(), Vec::new());
    loop {
        let literals = Literal::all_true_in(&model.aliasing().erased(), problem.free_variables).into_iter();
        let equalities = literals.filter(|literal| {
            literal.is_equality && literal.is_well_sorted(problem) && !tried.contains(literal)
        });
        let Some(equality) = equalities.min_by_key(|literal| literal.right != Term::Nil) else {
            return Ok(());
        };
        tried.push(equality);
        kept.push(equality.negated());
        match variants.decide(&kept)?.model() {
            Some(found) => model.clone_from(found),
            None => kept.truncate(kept.len() - 1),
        }
    }
}
