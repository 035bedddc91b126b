//! Verdicts on random problems: of the whole solver, and of each strategy alone.

use super::brute_force::{Semantics, sought, state_of};
use super::build::{ample, subformulas};
use super::random::{Random, with_records, with_wildcards};
use super::rewritten::Rewritten;
use super::strategies::{each_alone, has_model};
use super::tally::Seen::{self, Confirmed, Decided, ModelBy, Promised, ProofBy};
use super::tally::Tally;
use super::{print, seeds};
use crate::logic::formula::Prepared;
use crate::logic::graph::reachable;
use crate::logic::treewidth::reachable_shapes;
use crate::summaries::bases::Library;
use crate::*;

const CELLS: usize = 4;
/// A few random problems are dear. Counting steps gives up on the same ones on every machine.
const STEPS: u64 = 1_000_000;

/// Whether every predicate that the problem reaches meets the three conditions, once it is rewritten.
fn is_in_fragment(problem: &Problem) -> bool {
    let prepared = Prepared::new(problem);
    let mut written = reachable(&prepared.predicates, prepared.formula.callees());
    written.retain(|id| id.index() < problem.predicates.len());
    let (predicates, written) = (&problem.predicates, written.iter().copied());
    !reachable_shapes(predicates, written.clone()).iter().any(Shape::is_beyond_repair)
        && Library::default().unestablished(predicates, written, &ample()).unwrap().is_none()
}

fn has_quantifier(problem: &Problem) -> bool {
    subformulas(&sought(problem)).iter().any(|part| matches!(part, Formula::Exists(..)))
}

/// The floors are percentages of the problems, at about half of what is seen, which `--show-output` prints.
fn compare(cases: u64, floors: &[(Seen, u64)], generate: impl Fn(u64) -> Problem) {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        let problem = generate(seed);
        tally.next_problem();
        compare_on(&problem, &format!("seed {seed}:{}", print::problem(&problem)), &mut tally);
    }
    tally.assert_floors(&[&[(Seen::Model, 10), (Seen::NoModel, 10), (Decided, 75)], floors].concat());
}

fn compare_on(problem: &Problem, text: &str, tally: &mut Tally) {
    let is_in_fragment = is_in_fragment(problem);
    let must_decide = is_in_fragment && !has_quantifier(problem);
    if must_decide {
        tally.note(Promised);
    }
    let budget = ample();
    let outcome = budget.attempt(STEPS, || decide(problem, &Uncached, &budget)).unwrap();
    let strategies_see_model = compare_strategies(problem, must_decide, text, tally);
    let no_small_model = (outcome == Some(Outcome::NoModel) || strategies_see_model == Some(false))
        && assert_has_no_small_model(problem, text);
    let (verdict, is_confirmed) = match &outcome {
        Some(Outcome::Model(model)) => {
            assert_ne!(strategies_see_model, Some(false), "some strategy misses {model:?}; {text}");
            (Seen::Model, assert_is_model(problem, model, text))
        }
        Some(Outcome::NoModel) => {
            assert_ne!(strategies_see_model, Some(true), "some strategy alone finds a model; {text}");
            (Seen::NoModel, no_small_model)
        }
        Some(Outcome::Unknown(reason)) => {
            assert!(!is_in_fragment || *reason == Undecided::Quantifier, "a false blame; {text}");
            return assert_is_excused(reason, must_decide, text);
        }
        Some(Outcome::HugeModel(_)) => panic!("a huge model; {text}"),
        None => return,
    };
    tally.note(Decided);
    tally.note(verdict);
    if is_confirmed {
        tally.note(Confirmed);
    }
}

/// Returns whether the strategies, each alone, see a model.
fn compare_strategies(problem: &Problem, must_decide: bool, text: &str, tally: &mut Tally) -> Option<bool> {
    let answers = each_alone(problem, STEPS / 4);
    for (task, answer) in answers.0.iter().flat_map(|task| task.iter().map(move |answer| (task, answer))) {
        // Any strategy can tell that an unsatisfiable guard has no model, so only the one that is there for it counts.
        let is_trivial = answer.strategy != "Bases"
            && task.iter().any(|other| other.strategy == "Bases" && other.outcome == Outcome::NoModel);
        let text = format!("by {}, {text}", answer.strategy);
        match &answer.outcome {
            Outcome::NoModel if is_trivial => {}
            Outcome::NoModel => tally.note(ProofBy(&answer.strategy)),
            Outcome::Model(model) => {
                if assert_is_model(problem, model, &text) {
                    tally.note(ModelBy(&answer.strategy));
                }
            }
            Outcome::HugeModel(_) => panic!("a huge model {text}"),
            Outcome::Unknown(reason) => assert_is_excused(reason, must_decide, &text),
        }
    }
    answers.has_model(text)
}

/// Returns whether brute force went through all small states.
fn assert_has_no_small_model(problem: &Problem, text: &str) -> bool {
    let mut semantics = Semantics::new(&problem.predicates);
    semantics.models(problem, CELLS, &mut |stack, heap| panic!("{stack:?} {heap:?} is a model; {text}"));
    !semantics.is_exhausted()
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
    let floors = [
        (Promised, 40),
        (Confirmed, 50),
        (ModelBy("ExactTypes"), 23),
        (ModelBy("Regions"), 8),
        (ModelBy("SmallModels"), 23),
        (ModelBy("Types"), 23),
        (ProofBy("CallByCall"), 12),
        (ProofBy("ExactTypes"), 24),
        (ProofBy("Identity"), 9),
        (ProofBy("Regions"), 9),
        (ProofBy("Simulation"), 15),
        (ProofBy("Types"), 24),
    ];
    compare(300, &floors, |seed| short_entailment(Random::new(seed).with_lists()));
}

#[test]
fn long_entailments_between_lists() {
    let floors = [
        (Promised, 40),
        (Confirmed, 50),
        (ModelBy("ExactTypes"), 16),
        (ModelBy("Regions"), 9),
        (ModelBy("SmallModels"), 17),
        (ModelBy("Types"), 16),
        (ProofBy("CallByCall"), 12),
        (ProofBy("ExactTypes"), 28),
        (ProofBy("Regions"), 21),
        (ProofBy("Simulation"), 8),
        (ProofBy("Types"), 29),
    ];
    compare(100, &floors, |seed| Random::new(seed).with_lists().entailment(5));
}

#[test]
fn entailments_between_rows_of_segments() {
    let floors = [
        (Promised, 20),
        (Confirmed, 47),
        (ModelBy("ExactTypes"), 12),
        (ModelBy("FoldLeft"), 12),
        (ModelBy("Regions"), 10),
        (ModelBy("SmallModels"), 12),
        (ModelBy("Types"), 12),
        (ProofBy("ExactTypes"), 35),
        (ProofBy("FoldLeft"), 30),
        (ProofBy("Regions"), 16),
        (ProofBy("Types"), 35),
    ];
    compare(40, &floors, |seed| Random::new(seed).with_lists().rows_of_segments());
}

#[test]
fn entailments_in_the_fragment() {
    let floors = [
        (Promised, 40),
        (Confirmed, 49),
        (ModelBy("ExactTypes"), 18),
        (ModelBy("Regions"), 9),
        (ModelBy("SmallModels"), 19),
        (ModelBy("Types"), 18),
        (ProofBy("CallByCall"), 21),
        (ProofBy("ExactTypes"), 25),
        (ProofBy("Identity"), 13),
        (ProofBy("Regions"), 11),
        (ProofBy("Simulation"), 22),
        (ProofBy("Types"), 25),
    ];
    compare(300, &floors, |seed| short_entailment(Random::new(seed).with_bounded_treewidth()));
}

#[test]
fn long_entailments_in_the_fragment() {
    let floors = [
        (Promised, 40),
        (Confirmed, 50),
        (ModelBy("ExactTypes"), 24),
        (ModelBy("Regions"), 16),
        (ModelBy("SmallModels"), 24),
        (ModelBy("Types"), 20),
        (ProofBy("Bases"), 8),
        (ProofBy("CallByCall"), 13),
        (ProofBy("ExactTypes"), 16),
        (ProofBy("Regions"), 12),
        (ProofBy("Simulation"), 16),
        (ProofBy("Types"), 17),
    ];
    compare(50, &floors, |seed| Random::new(seed).with_bounded_treewidth().entailment(4));
}

#[test]
fn entailments_outside_the_fragment() {
    let floors = [
        (Confirmed, 41),
        (ModelBy("ExactTypes"), 12),
        (ModelBy("SmallModels"), 13),
        (ModelBy("Types"), 12),
        (ProofBy("Bases"), 9),
        (ProofBy("CallByCall"), 21),
        (ProofBy("ExactTypes"), 19),
        (ProofBy("Identity"), 13),
        (ProofBy("Regions"), 11),
        (ProofBy("Simulation"), 23),
        (ProofBy("Types"), 19),
    ];
    compare(100, &floors, |seed| short_entailment(Random::new(seed).with_any_definitions()));
}

#[test]
fn guarded_formulas_over_lists() {
    let floors = [
        (Promised, 40),
        (Confirmed, 45),
        (ModelBy("Bases"), 6),
        (ModelBy("ExactTypes"), 18),
        (ModelBy("SmallModels"), 12),
        (ModelBy("Types"), 9),
        (ProofBy("ExactTypes"), 24),
        (ProofBy("Weakened"), 8),
        (ModelBy("SmallTypes"), 8),
        (ModelBy("TypeSets"), 10),
        (ProofBy("NegativeTests"), 12),
        (ProofBy("PositiveTests"), 7),
        (ProofBy("TypeSets"), 20),
    ];
    compare(400, &floors, |seed| Random::new(seed).with_lists().guarded_problem());
}

#[test]
fn guarded_formulas_in_the_fragment() {
    let floors = [
        (Promised, 40),
        (Confirmed, 39),
        (ModelBy("ExactTypes"), 14),
        (ModelBy("SmallModels"), 10),
        (ProofBy("Bases"), 8),
        (ProofBy("ExactTypes"), 21),
        (ProofBy("Identity"), 8),
        (ModelBy("SmallTypes"), 8),
        (ModelBy("TypeSets"), 6),
        (ProofBy("NegativeTests"), 10),
        (ProofBy("PositiveTests"), 8),
        (ProofBy("TypeSets"), 16),
    ];
    compare(200, &floors, |seed| Random::new(seed).with_bounded_treewidth().guarded_problem());
}

#[test]
fn guarded_formulas_outside_the_fragment() {
    let floors = [
        (Confirmed, 33),
        (ModelBy("ExactTypes"), 13),
        (ModelBy("SmallModels"), 13),
        (ModelBy("Types"), 8),
        (ProofBy("Bases"), 9),
        (ProofBy("ExactTypes"), 16),
        (ProofBy("Identity"), 8),
        (ModelBy("SmallTypes"), 5),
        (ModelBy("TypeSets"), 4),
        (ProofBy("NegativeTests"), 6),
        (ProofBy("PositiveTests"), 5),
        (ProofBy("TypeSets"), 10),
    ];
    compare(80, &floors, |seed| Random::new(seed).with_any_definitions().guarded_problem());
}

#[test]
fn the_promise_holds_with_many_cases_and_rewritten_rules() {
    let floors = [
        (Promised, 50),
        (Confirmed, 36),
        (ModelBy("ExactTypes"), 16),
        (ModelBy("SmallModels"), 17),
        (ProofBy("ExactTypes"), 25),
        (ProofBy("Types"), 15),
        (ProofBy("Weakened"), 9),
        (ModelBy("SmallTypes"), 8),
        (ModelBy("TypeSets"), 12),
        (ProofBy("TypeSets"), 12),
    ];
    compare(300, &floors, |seed| Rewritten::new(seed).with_many_cases());
}

#[test]
fn a_counterexample_to_a_wand_satisfies_the_wands_of_the_left_side() {
    let floors = [(Promised, 50), (Confirmed, 39), (ModelBy("ExactTypes"), 19), (ProofBy("ExactTypes"), 37)];
    compare(150, &floors, |seed| Rewritten::new(seed).with_wands_on_both_sides());
}

#[test]
fn entailments_with_records() {
    let floors = [
        (Promised, 40),
        (Confirmed, 49),
        (ModelBy("ExactTypes"), 28),
        (ModelBy("Regions"), 17),
        (ModelBy("SmallModels"), 28),
        (ModelBy("Types"), 28),
        (ProofBy("CallByCall"), 13),
        (ProofBy("ExactTypes"), 16),
        (ProofBy("Identity"), 9),
        (ProofBy("Simulation"), 14),
        (ProofBy("Types"), 16),
    ];
    compare(150, &floors, |seed| {
        with_records(short_entailment(Random::new(seed).with_bounded_treewidth()), seed)
    });
}

#[test]
fn guarded_formulas_with_records() {
    let floors = [
        (Promised, 40),
        (Confirmed, 46),
        (ModelBy("Bases"), 9),
        (ModelBy("ExactTypes"), 21),
        (ModelBy("SmallModels"), 15),
        (ModelBy("Types"), 11),
        (ProofBy("ExactTypes"), 23),
    ];
    compare(100, &floors, |seed| with_records(Random::new(seed).with_lists().guarded_problem(), seed));
}

#[test]
fn entailments_with_wildcards() {
    let floors = [(Confirmed, 40), (ModelBy("Types"), 35), (ProofBy("Types"), 11)];
    compare(120, &floors, |seed| {
        with_wildcards(with_records(short_entailment(Random::new(seed).with_lists()), seed), 40, seed)
    });
}

#[test]
fn guarded_formulas_with_wildcards() {
    let floors = [(Confirmed, 35), (ModelBy("SmallModels"), 14), (ProofBy("ExactTypes"), 18)];
    compare(120, &floors, |seed| with_wildcards(Random::new(seed).with_lists().guarded_problem(), 40, seed));
}

#[test]
fn a_field_that_always_holds_a_wildcard_changes_no_verdict() {
    let mut tally = Tally::default();
    for seed in seeds(200) {
        let random = Random::new(seed);
        let plain = if seed % 2 == 0 { random.with_lists() } else { random.with_bounded_treewidth() }
            .guarded_problem();
        let widened = with_wildcards(plain.clone(), 0, seed);
        let verdict = |problem: &Problem, steps| {
            let budget = ample();
            has_model(&budget.attempt(steps, || decide(problem, &Uncached, &budget)).unwrap()?)
        };
        tally.next_problem();
        if let Some(expected) = verdict(&plain, STEPS) {
            assert_eq!(verdict(&widened, 4 * STEPS), Some(expected), "{}", print::problem(&widened));
            tally.note(if expected { Seen::Model } else { Seen::NoModel });
        }
    }
    tally.assert_floors(&[(Seen::Model, 20), (Seen::NoModel, 20)]);
}
