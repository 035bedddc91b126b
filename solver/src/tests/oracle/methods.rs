//! The method of small states alone, and the solver as a whole, against the oracle.

use super::harness::run;
use super::semantics::{definitions, sought};
use super::view::threshold;
use super::{Family, Seen, alone, compare};
use crate::api::*;
use crate::check::satisfaction::{Truth, check};
use crate::decide::Method;
use crate::tests::{build::ample, print, read, seeds, tally::Tally};

/// Also on the guarded problems for which the method is not entered.
fn states_alone(family: Family, floors: &[(Seen, u64)]) {
    compare(family, 200, &|problem| run(Method::States, problem, 100_000)).assert_floors(floors);
}

#[test]
fn states_with_no_predicates() {
    states_alone(
        Family::NoPredicates,
        &[(Seen::Model, 25), (Seen::NoModel, 25), (Seen::ConfirmedExactly, 85)],
    );
}

#[test]
fn states_with_finite_predicates() {
    states_alone(
        Family::FinitePredicates,
        &[(Seen::Model, 25), (Seen::NoModel, 25), (Seen::ConfirmedExactly, 65)],
    );
}

#[test]
fn states_with_quantifiers() {
    states_alone(Family::Quantifiers, &[(Seen::Model, 25), (Seen::NoModel, 25), (Seen::Confirmed, 65)]);
}

#[test]
fn states_with_recursive_predicates() {
    states_alone(Family::Recursive, &[(Seen::Model, 25), (Seen::NoModel, 10), (Seen::Confirmed, 50)]);
}

#[test]
fn states_with_wands() {
    states_alone(Family::Wands, &[(Seen::Model, 25), (Seen::Confirmed, 30)]);
}

#[test]
fn states_with_shapes() {
    states_alone(Family::Shapes, &[(Seen::Model, 25), (Seen::Confirmed, 40)]);
}

#[test]
fn the_guarded_method() {
    for family in Family::ALL.into_iter().filter(|&family| family != Family::Shapes) {
        compare(family, 150, &alone(Method::Guarded)).assert_floors(&[(Seen::Confirmed, 5)]);
    }
}

fn solve(problem: &Problem, steps: u64) -> Option<Verdict> {
    let budget = ample();
    let whole = || match decide(problem, &Uncached, &budget) {
        Err(Error::Interrupted(interrupted)) => Err(interrupted),
        other => Ok(other.unwrap()),
    };
    budget.attempt(steps, whole).unwrap()
}

#[test]
fn the_whole_solver() {
    for family in Family::ALL {
        let floors = [(Seen::Model, 20), (Seen::NoModel, 10), (Seen::Confirmed, 45)];
        compare(family, 60, &|problem| solve(problem, 200_000)).assert_floors(&floors);
    }
}

/// Whether each `exists` that the goal reaches is a `_` in a cell, and no predicate that it reaches is recursive.
fn is_promised(problem: &Problem) -> bool {
    problem.predicates.is_empty() || threshold(&sought(problem), &definitions(problem)).is_some()
}

#[test]
fn with_no_recursion_and_no_quantifier_there_is_always_an_answer() {
    for family in [Family::NoPredicates, Family::FinitePredicates] {
        let mut tally = Tally::default();
        for problem in seeds(1000).map(|seed| family.problem(seed)) {
            tally.next_problem();
            if is_promised(&problem) {
                tally.note(Seen::Promised);
                let verdict = solve(&problem, 50_000_000);
                let is_decided = verdict.as_ref().and_then(Verdict::has_witness).is_some();
                assert!(is_decided, "{verdict:?}{}", print::stated(&problem));
            }
        }
        tally.assert_floors(&[(Seen::Promised, 40)]);
    }
}

#[test]
fn known_answers() {
    let checks = read::stated_checks(include_str!("../known_answers/boolean.sid"));
    assert!(!checks.is_empty());
    for read::Check { text, problem, claims_model } in checks {
        for verdict in [solve(&problem, 5_000_000), run(Method::States, &problem, 5_000_000)] {
            assert_eq!(verdict.as_ref().and_then(Verdict::has_witness), Some(claims_model), "{text}");
            if let Some(model) = verdict.as_ref().and_then(Verdict::model) {
                assert_eq!(check(&problem, model, &ample()), Ok(Truth::True), "{text}");
            }
        }
    }
}
