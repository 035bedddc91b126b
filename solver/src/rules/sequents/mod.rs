//! Proofs for goals that have no guard, or that are heavy with wands. The paper has none of this.
//!
//! A goal becomes a [`Sequent`] over [shared formulas](formulas). [`rules`] take it apart
//! until each part is trivial, or is a guarded problem that [`leaves`] can put to a decision procedure.
//! Every rule is sound for any definitions, precise or not, and a failure shows nothing. The same leaves settle
//! the wands in [`candidates`] for a model.

mod candidates;
mod formulas;
mod import;
mod leaves;
mod library;
mod marking;
mod remainder;
mod rewriting;
mod rules;
mod sequent;
mod stars;
mod statement;
mod witnesses;

use crate::limits::{Answer, Budget, Budgeted};
use crate::logic::stated::{Formula, Goal, Guardedness, Model, Problem};
use formulas::Formulas;
pub(crate) use leaves::{Decider, Finding};
use leaves::{Leaves, Wands};
use rules::{Effort, Prover};
use sequent::Sequent;

/// A comparison of the two sides may take so many steps, and so many more for each subformula.
const COMPARISON_STEPS: u64 = 20_000;
const COMPARISON_STEPS_PER_SUBFORMULA: u64 = 400;
/// For each entailment between two parts in which the sides differ.
const STEPS_PER_DIFFERENCE: u64 = 50_000;
const STEPS_FOR_ALL_DIFFERENCES: u64 = 200_000;
/// The most case splits on one path of a proof.
const MOST_SPLITS: u32 = 3;

/// Whether the rules hold for the problem. They ignore sorts, which is sound while no heap is extended: a
/// well-sorted state is a state, and a well-sorted formula cannot tell an ill-sorted witness from a new location.
pub(crate) fn applies_to(problem: &Problem) -> bool {
    problem.sorts.is_none() || !has_wand(&problem.goal)
}

/// Whether the goal has no model because its sides agree, but for parts that entail each other in the right
/// direction. Takes about linear time.
pub(crate) fn by_congruence(problem: &Problem, decider: Decider, budget: &Budget) -> Budgeted<bool> {
    let (mut prover, goal) = prover(problem, decider, STEPS_PER_DIFFERENCE, budget)?;
    let size = problem.goal.formulas().count() as u64;
    let steps = COMPARISON_STEPS + size * COMPARISON_STEPS_PER_SUBFORMULA;
    if budget.attempt(steps, || prover.proves_goal(&goal, Effort::Syntax))? == Some(true) {
        return Ok(true);
    }
    // Elsewhere the guarded search compares the parts itself.
    let is_hard = has_wand(&problem.goal) || problem.goal.guardedness() == Guardedness::Unguarded;
    let is_worth_asking = is_hard && !problem.predicates.is_empty();
    Ok(is_worth_asking
        && budget.attempt(STEPS_FOR_ALL_DIFFERENCES, || prover.proves_goal(&goal, Effort::Congruence))?
            == Some(true))
}

/// Searches for a proof that the goal has no model, with all rules.
pub(crate) fn search(
    problem: &Problem,
    decider: Decider,
    leaf_steps: u64,
    budget: &Budget,
) -> Budgeted<Answer<Model>> {
    let (mut prover, goal) = prover(problem, decider, leaf_steps, budget)?;
    for splits in 0..=MOST_SPLITS {
        if prover.proves_goal(&goal, Effort::Search { splits })? {
            return Ok(Answer::NoModel(()));
        }
    }
    Ok(failure(&prover))
}

/// Decides the goal as one guarded problem, in which a predicate stands for `true`.
pub(crate) fn as_guarded(problem: &Problem, decider: Decider, budget: &Budget) -> Budgeted<Finding> {
    let (mut prover, goal) = prover(problem, decider, u64::MAX, budget)?;
    let first_fresh = problem.free_variables;
    match goal.flattened(&mut prover.formulas, first_fresh, budget)? {
        None => Ok(Finding::NoModel),
        Some(flat) => prover.leaves.decide(&mut prover.formulas, &flat, Wands::Keep),
    }
}

/// Looks for a model of the goal among a few states.
pub(crate) fn guessed_model(
    problem: &Problem,
    decider: Decider,
    leaf_steps: u64,
    budget: &Budget,
) -> Budgeted<Answer<Model>> {
    let (mut prover, goal) = prover(problem, decider, leaf_steps, budget)?;
    Ok(prover.counterexample(&goal)?.map_or_else(|| failure(&prover), Answer::Model))
}

pub(crate) fn has_wand(goal: &Goal) -> bool {
    goal.formulas().any(|formula| matches!(formula, Formula::Wand(..) | Formula::Septraction(..)))
}

/// The next round may help if a leaf needed more steps than it had.
fn failure(prover: &Prover) -> Answer<Model> {
    if prover.leaves.was_cut_short() { Answer::NotYet } else { Answer::GaveUp(()) }
}

fn prover<'a>(
    problem: &'a Problem,
    decider: Decider<'a>,
    leaf_steps: u64,
    budget: &'a Budget,
) -> Budgeted<(Prover<'a>, Sequent)> {
    let mut formulas = Formulas::new();
    let given = vec![formulas.import(problem.goal.left(), budget)?];
    let wanted = problem.goal.right().map(|right| formulas.import(right, budget)).transpose()?;
    let goal = Sequent { apart: Vec::new(), given, wanted: wanted.into_iter().collect() };
    Ok((Prover::new(problem, formulas, Leaves::new(problem, decider, leaf_steps, budget), budget), goal))
}
