//! Problems beside a tree that is too large to build, which switches small models off.
//!
//! Most wrong claims have a tiny counterexample, and finding it first hides what the types would have said.
//! The tree has one shape and a root of its own, so it changes no verdict.

use super::build::*;
use super::random::Random;
use super::strategies::{each_alone, has_model};
use super::{brute_force, print, seeds};
use crate::*;

/// The tree has 16,383 cells.
const LEVELS: u32 = 14;
const _: () = assert!((1 << LEVELS) - 1 > MODEL_CELL_LIMIT);
const STEPS: u64 = 1_000_000;

pub fn framed(problem: &Problem) -> Problem {
    let (top, root) = (problem.predicates.len() as u32, problem.free_variables + 1);
    let node = |below| predicate(1, [vec![cell(1, &[2, 3]), call(below, &[2]), call(below, &[3])]]);
    let levels = (top + 1..top + LEVELS).map(node).chain([predicate(1, [vec![cell(1, &[0, 0])]])]);
    let predicates: Vec<Predicate> = problem.predicates.iter().cloned().chain(levels).collect();
    let make_room = |old: Term| if number(old) < root { old } else { term(number(old) + 1) };
    let beside_tree = |side: &Formula| star([renamed(side, &make_room), call(top, &[root])]);
    match &problem.goal {
        // An operand of `*` must be guarded.
        Goal::Entailment(left, right) if !subformulas(right).into_iter().any(needs_guard) => {
            entailment(&predicates, root, beside_tree(left), beside_tree(right))
        }
        _ => satisfiability(&predicates, root, beside_tree(&brute_force::sought(problem))),
    }
}

fn needs_guard(formula: &Formula) -> bool {
    matches!(formula, Formula::Not(_) | Formula::Wand(..) | Formula::Septraction(..))
}

fn compare(cases: u64, generate: impl Fn(u64) -> Problem) {
    let decided = |problem: &Problem| {
        let budget = ample();
        budget.attempt(STEPS, || decide(problem, &Uncached, &budget)).unwrap()
    };
    let (mut refuted, mut proved) = (0, 0);
    for seed in seeds(cases) {
        let problem = generate(seed);
        let Some(expected) = decided(&problem).as_ref().and_then(has_model) else { continue };
        let (text, problem) = (format!("framed, seed {seed}:{}", print::problem(&problem)), framed(&problem));
        assert_ne!(each_alone(&problem, STEPS / 10).has_model(&text), Some(!expected), "{text}");
        match decided(&problem) {
            Some(Outcome::HugeModel(_)) if expected => refuted += 1,
            Some(Outcome::NoModel) if !expected => proved += 1,
            None | Some(Outcome::Unknown(Undecided::OutsideFragment(_) | Undecided::Quantifier)) => {}
            Some(wrong) => panic!("{wrong:?}; {text}"),
        }
    }
    let (total, tally) = (seeds(cases).end, format!("{refuted} refuted and {proved} proved"));
    println!("{tally} of {total}");
    assert!(refuted.min(proved) > total / 10 && refuted + proved > total * 2 / 3, "{tally} of {total}");
}

#[test]
fn a_frame_changes_no_verdict_on_lists() {
    compare(60, |seed| Random::new(seed).with_lists().entailment(2));
}

#[test]
fn a_frame_changes_no_verdict_in_the_fragment() {
    compare(60, |seed| Random::new(seed).with_bounded_treewidth().entailment(2));
}

#[test]
fn a_frame_changes_no_verdict_on_guarded_formulas() {
    compare(40, |seed| Random::new(seed).with_lists().guarded_problem());
}
