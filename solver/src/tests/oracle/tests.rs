//! The oracle and the harness themselves.

use super::heaps::{Finding, search, search_states};
use super::{Family, Seen, compare, is_model};
use crate::api::*;
use crate::tests::read::{self, SEG};
use crate::tests::{print, seeds, tally::Tally};

fn finding(claim: &str) -> Finding {
    search(&read::stated_problem(&format!("{SEG} two(x, y) <= exists z. x -> z * z -> y;"), claim))
}

#[test]
fn it_proves_claims_with_no_recursive_predicate() {
    for claim in [
        "a -> b * (a -> b -* b -> _) |= b -> _",
        r"a -> _ * true |= a -> nil -* false",
        r"~emp * ~emp * ~emp |= ~emp * ~emp",
        r"emp |= true -o (~emp * ~emp * ~emp)",
        r"two(a, b) |= reach(a, b) /\ garbage_free",
        "a -> a |= ~acyclic",
    ] {
        assert_eq!(finding(claim), Finding::NoModel, "{claim}");
    }
}

#[test]
fn it_finds_models() {
    for (claim, cells) in [
        ("~emp * ~emp |/= ~emp * ~emp * ~emp", 2),
        ("seg(a, nil) |/= a -> _", 2),
        ("seg(a, b) |/= acyclic", 1),
        ("two(a, b) * true |/= garbage_free", 3),
        (r"sat emp /\ (seg(a, b) -o two(a, b))", 0),
    ] {
        let Finding::Model(model) = finding(claim) else { panic!("{claim}") };
        assert_eq!(model.heap.len(), cells, "{claim}");
    }
}

#[test]
fn it_proves_nothing_of_heaps_that_it_has_not_tried() {
    assert_eq!(finding("seg(a, nil) |= acyclic"), Finding::NoSmallModel);
    assert_eq!(finding("emp |= seg(a, b) -* seg(a, b)"), Finding::GaveUp);
}

#[test]
fn it_knows_the_kinds_of_cell() {
    let problem = read::stated_problem("", r"(a -> nil -* false) /\ (a != nil * true) |= a -> _ * true");
    assert!(matches!(search(&problem), Finding::Model(_)));
    assert_eq!(search(&problem.with_cell_kinds(vec![CellKind::new(Record(0), 1)])), Finding::NoModel);
}

#[test]
#[should_panic(expected = "it misses")]
fn a_wrong_proof_is_noticed() {
    compare(Family::NoPredicates, 20, &|_| Some(Verdict::Valid));
}

#[test]
#[should_panic(expected = "this is no model")]
fn a_wrong_model_is_noticed() {
    let all_nil =
        |problem: &Problem| Model::new(vec![Value::NIL; problem.free_variables as usize], Vec::new());
    compare(Family::NoPredicates, 20, &|problem| Some(Verdict::Invalid(Witness::Model(all_nil(problem)))));
}

/// What the oracle finds in each problem, and that it takes its own models for models.
fn findings(family: Family, cases: u64) -> Tally {
    let mut tally = Tally::default();
    for problem in seeds(cases).map(|seed| family.problem(seed)) {
        tally.next_problem();
        problem.validate().unwrap();
        match search(&problem) {
            Finding::Model(model) => {
                assert_ne!(is_model(&problem, &model), Some(false), "{model:?}{}", print::stated(&problem));
                tally.note(Seen::Model);
            }
            Finding::NoModel | Finding::NoSmallModel => tally.note(Seen::NoModel),
            Finding::GaveUp => tally.note(Seen::Unconfirmed),
        }
    }
    tally
}

#[test]
fn the_families_with_integers_have_problems_with_each_answer() {
    for family in [Family::Integers, Family::QuantifiedIntegers, Family::Structures] {
        findings(family, 30).assert_floors(&[(Seen::Model, 25), (Seen::NoModel, 20)]);
    }
}

#[test]
fn derivations_miss_no_model_that_small_integers_give() {
    let mut tally = Tally::default();
    for problem in seeds(15).map(|seed| Family::Structures.problem(seed)) {
        tally.next_problem();
        if let Finding::Model(model) = search_states(&problem) {
            tally.note(Seen::Model);
            let is_missed =
                model.heap.len() <= 3 && matches!(search(&problem), Finding::NoModel | Finding::NoSmallModel);
            assert!(!is_missed, "{model:?}{}", print::stated(&problem));
        }
    }
    tally.assert_floors(&[(Seen::Model, 20)]);
}
