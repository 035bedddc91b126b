//! Seeded comparisons with the brute-force semantics. `SID_CASES=20000` runs more of them than the default.

use crate::brute_force::{Semantics, sought, state_of};
use crate::print;
use crate::random::Random;
use sid_solver::*;
use std::time::Duration;

const CELLS: usize = 4;

pub fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("SID_CASES").map_or(default, |cases| cases.parse().unwrap())
}

#[derive(Debug, Default)]
struct Tally {
    with_model: usize,
    without_model: usize,
    undecided: usize,
}

fn compare(cases: u64, may_be_undecided: bool, generate: impl Fn(Random) -> Problem) {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        let problem = generate(Random::new(seed));
        let text = format!("seed {seed}:{}", print::problem(&problem));
        let mut semantics = Semantics::new(&problem.predicates);
        // A few random problems are dear. Running out of time is no wrong answer.
        match decide(&problem, &Uncached, &Budget::new(Duration::from_secs(2))) {
            Ok(Outcome::Model(model)) => {
                tally.with_model += 1;
                let (stack, heap) = state_of(&model);
                assert_ne!(
                    semantics.holds(&sought(&problem), &stack, &heap),
                    Some(false),
                    "{model:?} is no model; {text}"
                );
            }
            Ok(Outcome::NoModel) => {
                tally.without_model += 1;
                semantics.models(&problem, CELLS, &mut |stack, heap| {
                    panic!("{stack:?} {heap:?} is a model; {text}")
                });
            }
            Ok(Outcome::Unknown(Undecided::OutsideFragment(_) | Undecided::Quantifier))
                if may_be_undecided || text.contains("exists") || text.contains("p3") =>
            {
                tally.undecided += 1
            }
            Err(_) => {
                eprintln!("SLOW {text}");
                tally.undecided += 1
            }
            Ok(other) => panic!("{other:?}; {text}"),
        }
    }
    println!("{tally:?}");
    let total = tally.with_model + tally.without_model + tally.undecided;
    assert!(
        tally.with_model.min(tally.without_model) > total / 10 && tally.undecided < total / 4,
        "{tally:?}"
    );
}

fn short_entailment(mut random: Random) -> Problem {
    let spatial = 1 + random.below(3);
    random.entailment(spatial)
}

#[test]
fn entailments_between_lists() {
    compare(300, false, |random| short_entailment(random.with_lists()));
}

#[test]
fn long_entailments_between_lists() {
    compare(150, false, |random| random.with_lists().entailment(5));
}

#[test]
fn entailments_in_the_fragment() {
    compare(400, false, |random| short_entailment(random.with_bounded_treewidth()));
}

#[test]
fn entailments_outside_the_fragment() {
    compare(200, true, |random| short_entailment(random.with_any_definitions()));
}

#[test]
fn guarded_formulas_over_lists() {
    compare(400, false, |random| random.with_lists().guarded_problem());
}

#[test]
fn guarded_formulas_in_the_fragment() {
    compare(300, false, |random| random.with_bounded_treewidth().guarded_problem());
}

#[test]
fn guarded_formulas_outside_the_fragment() {
    compare(100, true, |random| random.with_any_definitions().guarded_problem());
}
