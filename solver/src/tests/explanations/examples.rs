//! Examples are models, differ, and use every rule.

use crate::api::{self, Examples};
use crate::tests::brute_force::{Semantics, state_of};
use crate::tests::build::*;
use crate::tests::random::Random;
use crate::tests::{print, read, seeds};
use crate::*;
use itertools::Itertools;

fn examples_of(predicates: &[Predicate], count: usize) -> Examples {
    let predicates = predicates.iter().map(api::Predicate::from).collect_vec();
    api::examples(&predicates, PredicateId(0), count, &ample()).unwrap()
}

/// The number of cells of each example of the first predicate, and whether they use every rule.
fn sizes(text: &str, count: usize) -> (Vec<usize>, bool) {
    let found = examples_of(&read::predicates(text), count);
    (found.models.iter().map(|model| model.heap.len()).collect(), found.use_every_rule)
}

#[test]
fn small_ones_come_first() {
    assert_eq!(sizes(read::LS, 4), (vec![0, 1, 2, 3], true));
    let tree = "t(x) <= x = nil; t(x) <= x -> (l, r) * t(l) * t(r);";
    assert_eq!(sizes(tree, 9), (vec![0, 1, 2, 2, 3, 3, 3, 3, 3], true));
    assert_eq!(sizes(read::LS, 0), (vec![], false));
}

#[test]
fn using_every_rule_comes_before_being_small() {
    assert_eq!(sizes(read::LS, 1), (vec![1], true));
    let chain: String = (0..12).map(|level| format!("c{level}(x) <= x -> y * c{}(y);", level + 1)).collect();
    let deep = format!(
        "t(x) <= x = nil; t(x) <= x -> (l, r) * t(l) * t(r); t(x) <= c0(x); {chain} c12(x) <= x = nil;"
    );
    assert_eq!(sizes(&deep, 4), (vec![0, 1, 2, 12], true));
    assert_eq!(sizes("p(x) <= x -> nil; p(x) <= x -> x;", 1), (vec![1], false));
}

#[test]
fn rules_that_cannot_apply_are_not_asked_for() {
    assert_eq!(sizes("p(x) <= x -> nil * q(x); q(x) <= x = nil; q(x) <= x != nil;", 3), (vec![1], true));
    assert_eq!(sizes("p(x) <= x -> y * p(y);", 3), (vec![], true));
    assert_eq!(sizes("p(x) <= p(x) * p(x); p(x) <= x -> nil;", 3), (vec![1], true));
}

#[test]
fn one_unfolding_has_a_model_for_each_aliasing() {
    assert_eq!(sizes("p(x, y) <= x -> y;", 9), (vec![1, 1, 1], true));
    assert_eq!(sizes("p(x, y) <= x -> y * x != y;", 9), (vec![1, 1], true));
}

#[test]
fn the_order_of_unreachable_cells_makes_no_new_example() {
    assert_eq!(sizes("p() <= a -> nil * b -> b; p() <= a -> a * b -> nil;", 9).0, [2]);
}

#[test]
fn an_undefined_predicate_is_refused() {
    assert!(api::examples(&[], PredicateId(0), 1, &ample()).is_err());
}

#[test]
fn brute_force_confirms_the_examples_of_any_definitions() {
    let mut confirmed = 0;
    for seed in seeds(40) {
        let predicates = Random::new(seed).with_any_definitions().predicates;
        let text = print::predicates(&predicates);
        let whole = call(0, &(1..=predicates[0].arity).collect_vec());
        let found = examples_of(&predicates, 4);
        let has_model =
            outcome(&satisfiability(&predicates, predicates[0].arity, whole.clone())) != Outcome::NoModel;
        assert_eq!(!found.models.is_empty(), has_model, "{text}");
        assert!(found.models.iter().all_unique(), "{text}");
        assert!(found.models.is_sorted_by_key(|model| model.heap.len()), "{text}");
        for model in found.models.iter().filter(|model| model.heap.len() <= 5) {
            let (stack, heap) = state_of(&model.erased());
            let truth = Semantics::new(&predicates).holds(&whole, &stack, &heap);
            assert_ne!(truth, Some(false), "{model:?} of {text}");
            confirmed += usize::from(truth.is_some());
        }
    }
    assert!(confirmed > 60, "{confirmed}");
}
