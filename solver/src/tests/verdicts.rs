//! Verdicts on random problems: of the whole solver, and of each strategy alone.

use super::brute_force::{Semantics, sought, state_of};
use super::build::ample;
use super::random::Random;
use super::rewritten::Rewritten;
use super::{print, seeds};
use crate::bases::Library;
use crate::formula::Prepared;
use crate::graph::reachable;
use crate::search::{Context, Finding, Obstacle, solve_by_each_strategy};
use crate::shape::reachable_shapes;
use crate::types::TypesInUse;
use crate::*;

const CELLS: usize = 4;
/// A few random problems are dear. Counting steps gives up on the same ones on every machine.
const STEPS: u64 = 1_000_000;

#[derive(Debug, Default)]
struct Tally {
    with_model: usize,
    without_model: usize,
    undecided: usize,
    /// Those of which the promise speaks.
    promised: usize,
    /// Those where brute force saw that the model holds, or went through all small states.
    confirmed: usize,
}

/// Whether every predicate that the problem reaches meets the three conditions, once it is rewritten.
fn is_in_fragment(problem: &Problem) -> bool {
    let prepared = Prepared::new(problem);
    let mut written = reachable(&prepared.predicates, prepared.formula.callees());
    written.retain(|id| id.index() < problem.predicates.len());
    let (predicates, written) = (&problem.predicates, written.iter().copied());
    !reachable_shapes(predicates, written.clone()).iter().any(Shape::is_beyond_repair)
        && Library::default().unestablished(predicates, written, &ample()).unwrap().is_none()
}

/// Fails unless the promise speaks of at least `promised_percent` of the problems.
fn compare(cases: u64, promised_percent: usize, generate: impl Fn(u64) -> Problem) {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        let problem = generate(seed);
        let text = format!("seed {seed}:{}", print::problem(&problem));
        let is_in_fragment = is_in_fragment(&problem);
        let must_decide = is_in_fragment && !text.contains("exists");
        tally.promised += usize::from(must_decide);
        let budget = ample();
        let outcome = budget.attempt(STEPS, || decide(&problem, &Uncached, &budget)).unwrap();
        let strategies_see_no_model = compare_strategies(&problem, must_decide, &text);
        match &outcome {
            Some(Outcome::Model(model)) => {
                tally.with_model += 1;
                tally.confirmed += usize::from(assert_is_model(&problem, model, &text));
                assert!(!strategies_see_no_model, "some strategy misses {model:?}; {text}");
            }
            Some(Outcome::NoModel) => tally.without_model += 1,
            Some(Outcome::Unknown(reason)) => {
                tally.undecided += 1;
                assert_is_excused(reason, must_decide, &text);
                assert!(!is_in_fragment || *reason == Undecided::Quantifier, "a false blame; {text}");
            }
            Some(Outcome::HugeModel(_)) => panic!("a huge model; {text}"),
            None => tally.undecided += 1,
        }
        if outcome == Some(Outcome::NoModel) || strategies_see_no_model {
            let mut report = |stack: &_, heap: &_| panic!("{stack:?} {heap:?} is a model; {text}");
            let mut semantics = Semantics::new(&problem.predicates);
            semantics.models(&problem, CELLS, &mut report);
            tally.confirmed += usize::from(!semantics.is_exhausted());
        }
    }
    println!("{tally:?}");
    let total = tally.with_model + tally.without_model + tally.undecided;
    assert!(
        tally.with_model.min(tally.without_model) > total / 10 && tally.undecided < total / 4,
        "{tally:?}"
    );
    assert!(100 * tally.promised >= promised_percent * total && tally.confirmed > total / 3, "{tally:?}");
}

/// Returns whether every task has some strategy that says that it has no model.
fn compare_strategies(problem: &Problem, must_decide: bool, text: &str) -> bool {
    let (prepared, requests, budget) = (Prepared::new(problem), TypesInUse::new(&Uncached), ample());
    let context = Context {
        predicates: &prepared.predicates,
        variables: prepared.variables,
        requests: &requests,
        budget: &budget,
    };
    let mut has_no_model = true;
    for findings in solve_by_each_strategy(&prepared.formula, STEPS / 4, context) {
        let denier =
            findings.iter().find(|(_, finding)| matches!(finding, Finding::NoModel)).map(|(name, _)| name);
        has_no_model &= denier.is_some();
        for (name, finding) in &findings {
            let text = format!("by {name}, {text}");
            match finding {
                Finding::Model(model) | Finding::DerivedModel(model) => {
                    assert_is_model(problem, &model.clone().tidied(problem.free_variables), &text);
                    assert!(denier.is_none(), "{denier:?} misses {model:?}, found {text}");
                }
                Finding::Unknown(obstacle) => {
                    assert!(!must_decide && *obstacle != Obstacle::ReplayFailed, "{obstacle:?}; {text}");
                }
                Finding::NoModel | Finding::HugeModel(_) => {}
            }
        }
    }
    has_no_model
}

/// Returns whether brute force could tell.
fn assert_is_model(problem: &Problem, model: &Model, text: &str) -> bool {
    let (stack, heap) = state_of(model);
    let truth = Semantics::new(&problem.predicates).holds(&sought(problem), &stack, &heap);
    assert_ne!(truth, Some(false), "{model:?} is no model; {text}");
    truth.is_some()
}

fn assert_is_excused(reason: &Undecided, must_decide: bool, text: &str) {
    let is_excused = !must_decide && matches!(reason, Undecided::OutsideFragment(_) | Undecided::Quantifier);
    assert!(is_excused, "{reason:?}; {text}");
}

fn short_entailment(mut random: Random) -> Problem {
    let spatial = 1 + random.below(3);
    random.entailment(spatial)
}

#[test]
fn entailments_between_lists() {
    compare(300, 40, |seed| short_entailment(Random::new(seed).with_lists()));
}

#[test]
fn long_entailments_between_lists() {
    compare(100, 40, |seed| Random::new(seed).with_lists().entailment(5));
}

#[test]
fn entailments_in_the_fragment() {
    compare(300, 40, |seed| short_entailment(Random::new(seed).with_bounded_treewidth()));
}

#[test]
fn long_entailments_in_the_fragment() {
    compare(50, 40, |seed| Random::new(seed).with_bounded_treewidth().entailment(4));
}

#[test]
fn entailments_outside_the_fragment() {
    compare(100, 0, |seed| short_entailment(Random::new(seed).with_any_definitions()));
}

#[test]
fn guarded_formulas_over_lists() {
    compare(400, 40, |seed| Random::new(seed).with_lists().guarded_problem());
}

#[test]
fn guarded_formulas_in_the_fragment() {
    compare(200, 40, |seed| Random::new(seed).with_bounded_treewidth().guarded_problem());
}

#[test]
fn guarded_formulas_outside_the_fragment() {
    compare(80, 0, |seed| Random::new(seed).with_any_definitions().guarded_problem());
}

#[test]
fn the_promise_holds_with_many_cases_and_rewritten_rules() {
    compare(300, 50, |seed| Rewritten::new(seed).with_many_cases());
}

#[test]
fn a_counterexample_to_a_wand_satisfies_the_wands_of_the_left_side() {
    compare(150, 50, |seed| Rewritten::new(seed).with_wands_on_both_sides());
}
