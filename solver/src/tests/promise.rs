//! Problems inside the three conditions that lie past each cap of the search, and what is blamed outside them.

use super::build::{ample, outcome};
use super::known_answers::assert_claims_hold;
use super::read::{self, SEG};
use crate::decide::blame::blame;
use crate::decide::search::Context;
use crate::logic::formula::Prepared;
use crate::summaries::types::TypesInUse;
use crate::*;
use itertools::Itertools;

/// Holds of every empty heap, in sixteen ways.
const MANY_CASES: &str = r"(p = q \/ p != q) * (p = r \/ p != r) * (p = s \/ p != s) * (p = t \/ p != t)";

#[test]
fn a_case_of_a_large_disjunction_may_have_many_roots() {
    let rules = format!("{SEG} longer(x, y) <= exists z. x -> z * seg(z, y);");
    let lists = |name: &str, count| (1..=count).map(|root| format!("{name}(a{root}, end)")).join(" * ");
    let outcome = |wanted| {
        let claim =
            format!(r"{} |= {MANY_CASES} * (end -> end \/ {})", lists("longer", 6), lists("seg", wanted));
        outcome(&read::problem(&rules, &claim))
    };
    assert_eq!(outcome(6), Outcome::NoModel);
    assert!(matches!(outcome(5), Outcome::Model(model) if model.heap.len() == 12));
}

#[test]
fn rules_with_no_cell_are_followed_however_far_they_lead() {
    let turned = |by: u32| (0..23).map(|position| format!("v{}", (position + by) % 23)).join(", ");
    let (all, next) = (turned(0), turned(1));
    let rules = format!("turn(x, {all}) <= x -> (v0, v1); turn(x, {all}) <= turn(x, {next});");
    let outcome = |cell: &str| outcome(&read::problem(&rules, &format!("{cell} |= turn(x, {all})")));
    assert_eq!(outcome("x -> (v21, v22)"), Outcome::NoModel);
    assert!(matches!(outcome("x -> (v22, v21)"), Outcome::Model(_)));
}

#[test]
fn the_order_of_parameters_does_not_choose_the_root() {
    let ring = "root -> (l, r) * l -> (leaf, root) * r -> nil * leaf -> (nil, nil, nil)";
    for parameters in ["root, leaf", "leaf, root"] {
        assert_claims_hold(&format!(
            r"open({parameters}) <= exists l, r. {ring};
              above_open(x) <= exists root, leaf. x -> root * open({parameters});
              closed(root) <= exists leaf, l, r. {ring};
              above_closed(x) <= exists root. x -> root * closed(root);
              check unsat above_closed(a) /\ above_open(a) * b -> b;"
        ));
    }
}

#[test]
fn the_order_of_predicates_does_not_hide_a_root() {
    let rules = "p(x) <= q(x); q(x) <= r(x); r(x) <= x -> nil; r(x) <= exists y. x -> y * p(y);";
    for shape in shapes(&read::predicates(rules), &[]) {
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
    let rules = format!(
        "{SEG}
         backward(x, y) <= x -> y;
         backward(x, y) <= exists z. backward(x, z) * z -> y;
         dangling(x, y) <= exists z. x -> z;
         caller(x, y) <= exists z. x -> z * backward(z, y);"
    );
    let blamed = |right: &str| {
        blame_of(&read::problem(
            &rules,
            &format!(r"seg(a, b) |= {MANY_CASES} * ({right}) * (seg(b, a) \/ a -> a)"),
        ))
    };
    for (right, culprit) in [("backward(a, b)", 1), ("dangling(a, b)", 2), ("caller(a, b)", 1)] {
        assert_eq!(blamed(right), Undecided::OutsideFragment(Some(PredicateId(culprit))));
    }
    assert_eq!(blamed("exists c. seg(a, c)"), Undecided::Quantifier);
    assert_eq!(blamed("seg(a, b)"), Undecided::ReplayFailed);
}
