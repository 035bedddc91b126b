//! The search of small states against the oracle, with no checker to hold back a wrong model.

use super::build::ample;
use super::oracle::{Family, Seen, compare};
use super::{print, seeds};
use crate::api::*;
use crate::logic::erasure::erased_predicates;
use crate::models::small_states::{self, Conclusion};

fn by_states(problem: &Problem, steps: u64) -> Option<Verdict> {
    let (erased, budget) = (erased_predicates(&problem.predicates), ample());
    let conclusion = budget.attempt(steps, || small_states::search(problem, &erased, &budget)).unwrap()?;
    Some(match (conclusion, problem.goal.right()) {
        (Conclusion::Model(model), None) => Verdict::Satisfiable(Witness::Model(model)),
        (Conclusion::Model(model), Some(_)) => Verdict::Invalid(Witness::Model(model)),
        (Conclusion::NoModel(()), None) => Verdict::Unsatisfiable,
        (Conclusion::NoModel(()), Some(_)) => Verdict::Valid,
        (Conclusion::GaveUp(()) | Conclusion::NotYet, _) => return None,
    })
}

fn agrees_on(family: Family, floors: &[(Seen, u64)]) {
    compare(family, 150, &|problem| by_states(problem, 100_000)).assert_floors(floors);
}

#[test]
fn in_cells_and_comparisons() {
    agrees_on(Family::Integers, &[(Seen::Model, 25), (Seen::NoModel, 20), (Seen::Confirmed, 60)]);
}

#[test]
fn under_quantifiers() {
    agrees_on(Family::QuantifiedIntegers, &[(Seen::Model, 25), (Seen::NoModel, 20), (Seen::Confirmed, 50)]);
}

#[test]
fn in_recursive_structures() {
    agrees_on(Family::Structures, &[(Seen::Model, 25), (Seen::NoModel, 10), (Seen::Confirmed, 40)]);
}

#[test]
fn with_no_predicate_and_no_quantifier_there_is_always_an_answer() {
    for problem in seeds(1000).map(|seed| Family::Integers.problem(seed)) {
        assert!(by_states(&problem, 50_000_000).is_some(), "{}", print::stated(&problem));
    }
}
