//! Problems inside the three conditions that lie past each cap of the search, and what is blamed outside them.

use super::build::*;
use crate::blame::blame;
use crate::formula::Prepared;
use crate::search::Context;
use crate::types::TypesInUse;
use crate::*;

fn either_way(left: u32, right: u32) -> Formula {
    Formula::Or(vec![equal(left, right), unequal(left, right)])
}

#[test]
fn a_case_of_a_large_disjunction_may_have_many_roots() {
    let longer = predicate(2, [vec![cell(1, &[3]), call(0, &[3, 2])]]);
    let lists = |predicate, count| star((1..=count).map(|root| call(predicate, &[root, 7])));
    let problem = |wanted| {
        let spatial = Formula::Or(vec![cell(7, &[7]), lists(0, wanted)]);
        let right = star((9..13).map(|other| either_way(8, other)).chain([spatial]));
        entailment(&[segment(0), longer.clone()], 12, lists(1, 6), right)
    };
    assert_eq!(outcome(&problem(6)), Outcome::NoModel);
    assert!(matches!(outcome(&problem(5)), Outcome::Model(model) if model.heap.len() == 12));
}

#[test]
fn rules_with_no_cell_are_followed_however_far_they_lead() {
    const LAST: u32 = 24;
    let shifted = |by: u32| -> Vec<u32> {
        [1].into_iter().chain((0..LAST - 1).map(|position| 2 + (position + by) % (LAST - 1))).collect()
    };
    let turning = [predicate(LAST, [vec![cell(1, &[2, 3])], vec![call(0, &shifted(1))]])];
    let problem = |fields: [u32; 2]| entailment(&turning, LAST, cell(1, &fields), call(0, &shifted(0)));
    assert_eq!(outcome(&problem([LAST - 1, LAST])), Outcome::NoModel);
    assert!(matches!(outcome(&problem([LAST, LAST - 1])), Outcome::Model(_)));
}

#[test]
fn the_order_of_parameters_does_not_choose_the_root() {
    for (root, leaf) in [(1, 2), (2, 1)] {
        let ring = |root, leaf| {
            vec![cell(root, &[3, 4]), cell(3, &[leaf, root]), cell(4, &[0]), cell(leaf, &[0, 0, 0])]
        };
        let arguments = if root == 1 { [2, 3] } else { [3, 2] };
        let predicates = [
            predicate(2, [ring(root, leaf)]),
            predicate(1, [vec![cell(1, &[2]), call(0, &arguments)]]),
            predicate(1, [ring(1, 2)]),
            predicate(1, [vec![cell(1, &[2]), call(2, &[2])]]),
        ];
        let formula = and(call(3, &[1]), star([call(1, &[1]), cell(2, &[2])]));
        assert_eq!(outcome(&satisfiability(&predicates, 2, formula)), Outcome::NoModel);
    }
}

#[test]
fn the_order_of_predicates_does_not_hide_a_root() {
    let passing = |callee| predicate(1, [vec![call(callee, &[1])]]);
    let allocating = predicate(1, [vec![cell(1, &[0])], vec![cell(1, &[2]), call(0, &[2])]]);
    for shape in shapes(&[passing(1), passing(2), allocating], &[]) {
        assert!(shape.root == Some(Variable(0)) && !shape.is_beyond_repair(), "{shape:?}");
    }
}

fn blame_of(problem: &Problem) -> Undecided {
    let (prepared, requests, budget) = (Prepared::new(problem), TypesInUse::new(&Uncached), ample());
    let Prepared { predicates, variables, formula } = &prepared;
    let context = Context { predicates, variables: *variables, requests: &requests, budget: &budget };
    let reason = blame(&problem.into(), formula, context).unwrap();
    let Outcome::Unknown(undecided) = (&api::Verdict::Unknown(reason)).into() else { unreachable!() };
    undecided
}

#[test]
fn only_a_predicate_that_breaks_a_condition_is_blamed() {
    let backward = predicate(2, [vec![cell(1, &[2])], vec![call(1, &[1, 3]), cell(3, &[2])]]);
    let dangling = predicate(2, [vec![cell(1, &[3])]]);
    let caller = predicate(2, [vec![cell(1, &[3]), call(1, &[3, 2])]]);
    let predicates = [segment(0), backward, dangling, caller];
    let blamed = |right: Formula| {
        let cases = [right, Formula::Or(vec![call(0, &[2, 1]), cell(1, &[1])])];
        let right = star((0..4).map(|_| either_way(1, 2)).chain(cases));
        blame_of(&entailment(&predicates, 2, call(0, &[1, 2]), right))
    };
    for (callee, culprit) in [(1, 1), (2, 2), (3, 1)] {
        assert_eq!(blamed(call(callee, &[1, 2])), Undecided::OutsideFragment(Some(PredicateId(culprit))));
    }
    assert_eq!(blamed(exists([3], call(0, &[1, 3]))), Undecided::Quantifier);
    assert_eq!(blamed(call(0, &[1, 2])), Undecided::ReplayFailed);
}
