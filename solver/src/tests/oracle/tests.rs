//! The oracle and the harness themselves.

use super::heaps::{Finding, search};
use super::{Family, compare};
use crate::api::*;
use crate::tests::read::{self, SEG};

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
