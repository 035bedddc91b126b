//! Aliasings, repairs, causes and shown types.

mod aliasing_formulas;
mod causes;
mod examples;
mod inference;
mod shown_types;

use super::brute_force::{Semantics, sought, state_of};
use super::build::*;
use super::random::Random;
use super::{print, read, seeds};
use crate::*;
use std::collections::BTreeSet;

const STEPS: u64 = 2_000_000;

fn lists(claim: &str) -> Problem {
    read::problem(read::LS, claim)
}

fn with_left(problem: &Problem, atoms: Vec<Formula>) -> Problem {
    let goal = match problem.goal.clone() {
        Goal::Satisfiability(only) => Goal::Satisfiability(star([only, star(atoms)])),
        Goal::Entailment(left, right) => Goal::Entailment(star([left, star(atoms)]), right),
    };
    Problem { goal, ..problem.clone() }
}

fn comparisons_of(aliasing: &Aliasing) -> Vec<Formula> {
    use itertools::Itertools;
    let within =
        aliasing.0.iter().flat_map(|class| class.iter().map(|&member| Formula::Equal(class[0], member)));
    within
        .chain(
            aliasing.0.iter().tuple_combinations().map(|(left, right)| Formula::Unequal(left[0], right[0])),
        )
        .collect()
}

#[test]
fn aliasings_are_exactly_those_with_a_model() {
    let mut partial_answers = 0;
    for seed in seeds(150) {
        let random = Random::new(seed);
        let mut random = if seed % 2 == 0 { random.with_lists() } else { random.with_bounded_treewidth() };
        let problem = if seed % 3 == 0 { random.guarded_problem() } else { random.entailment(2) };
        let (budget, text) = (ample(), print::problem(&problem));
        let Some(Some(listed)) = budget.attempt(STEPS, || aliasings(&problem, &Uncached, &budget)).unwrap()
        else {
            continue;
        };
        let mut witnessed = BTreeSet::new();
        Semantics::new(&problem.predicates).models(&problem, 4, &mut |stack, _| {
            let values: Vec<Value> =
                stack[1..=problem.free_variables as usize].iter().copied().map(Value).collect();
            witnessed.insert(Aliasing::of_stack(&values));
            false
        });
        assert!(
            witnessed.iter().all(|aliasing| listed.contains(aliasing)),
            "{listed:?} lacks some of {witnessed:?}; {text}"
        );
        // The others need a larger heap than brute force tries, which it can still judge.
        for aliasing in listed.iter().filter(|aliasing| !witnessed.contains(aliasing)) {
            let Outcome::Model(model) = outcome(&with_left(&problem, comparisons_of(aliasing))) else {
                panic!("{aliasing:?}; {text}")
            };
            let (stack, heap) = state_of(&model);
            assert_eq!(model.aliasing(), *aliasing, "{text}");
            assert_ne!(
                Semantics::new(&problem.predicates).holds(&sought(&problem), &stack, &heap),
                Some(false),
                "{text}"
            );
        }
        partial_answers += usize::from((1..15).contains(&listed.len()));
    }
    assert!(partial_answers > 20, "{partial_answers}");
}

#[test]
fn a_repair_leaves_no_counterexample_and_some_model() {
    let mut repairs = 0;
    for seed in seeds(200) {
        let problem = Random::new(seed).with_lists().entailment(2);
        let Some(atoms) = repair(&problem, &Uncached, &ample()).unwrap() else { continue };
        let (repaired, text) = (with_left(&problem, atoms.clone()), print::problem(&problem));
        Semantics::new(&problem.predicates)
            .models(&repaired, 4, &mut |_, heap| panic!("{heap:?} despite {atoms:?}; {text}"));
        let Goal::Entailment(left, _) = repaired.goal else { unreachable!() };
        assert!(
            matches!(
                outcome(&satisfiability(&problem.predicates, problem.free_variables, left)),
                Outcome::Model(_)
            ),
            "{text}"
        );
        for needless in 0..atoms.len() {
            let fewer = [&atoms[..needless], &atoms[needless + 1..]].concat();
            assert_ne!(outcome(&with_left(&problem, fewer)), Outcome::NoModel, "{atoms:?}; {text}");
        }
        repairs += 1;
    }
    assert!(repairs > 20, "{repairs}");
}

#[test]
fn a_repair_prefers_disequalities() {
    let problem = lists("a -> b * b -> c |= ls(a, c)");
    assert_eq!(repair(&problem, &Uncached, &ample()), Ok(Some(vec![unequal(1, 3), unequal(2, 3)])));
    let problem = lists("emp |= ls(a, b)");
    assert_eq!(repair(&problem, &Uncached, &ample()), Ok(Some(vec![equal(1, 2)])));
}

#[test]
fn a_wrong_shape_has_no_repair() {
    let problem = lists("a -> (b, b) |= ls(a, b)");
    assert_eq!(repair(&problem, &Uncached, &ample()), Ok(None));
}

#[test]
fn a_repair_prefers_nil_and_empties_no_segment() {
    let lasso = lists("ls(a, b) * ls(b, c) |= ls(a, c)");
    assert_eq!(repair(&lasso, &Uncached, &ample()), Ok(Some(vec![equal(3, 0)])));
    let leak = lists("ls(a, nil) * ls(b, nil) |= ls(a, nil)");
    assert_eq!(repair(&leak, &Uncached, &ample()), Ok(Some(vec![equal(2, 0)])));
    // `a = nil` would do as well.
    let either = lists(r"ls(a, nil) |= ls(b, nil) \/ emp");
    assert_eq!(repair(&either, &Uncached, &ample()), Ok(Some(vec![equal(1, 2)])));
}
