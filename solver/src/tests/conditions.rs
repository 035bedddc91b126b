//! Progress, connectivity, establishment and satisfiability of predicates.

use super::brute_force::{Semantics, state_of};
use super::build::*;
use super::random::Random;
use super::{print, read, seeds};
use crate::*;
use std::sync::Arc;

/// The whole system may be given as one component, whether or not it is strongly connected.
fn summaries(predicates: &[Predicate]) -> Vec<Arc<Summary>> {
    summarise(predicates, &[], &ample()).unwrap()
}

#[test]
fn summaries_agree_with_brute_force() {
    let mut dangling_seen = 0;
    for seed in seeds(80) {
        let predicates = Random::new(seed).with_any_definitions().predicates;
        let (summary, text) = (summaries(&predicates).remove(0), print::predicates(&predicates));
        for (position, rule) in predicates[0].rules.iter().enumerate() {
            let body = satisfiability(&predicates, 2 + rule.existentials, star(atoms(&rule.body)));
            let is_reported = |number: u32| {
                summary.dangling().iter().any(|found| (found.rule, found.variable.0) == (position, number))
            };
            let mut seen = vec![false; rule.existentials as usize];
            Semantics::new(&predicates).models(&body, 3, &mut |stack, heap| {
                assert!(!summary.dead_rules().contains(&position), "{text}");
                assert!(summary.smallest_model().unwrap().heap.len() <= heap.len(), "{text}");
                assert!(
                    summary
                        .aliasings()
                        .unwrap()
                        .contains(&Aliasing::of_stack(&[Value(stack[1]), Value(stack[2])])),
                    "{text}"
                );
                let is_allocated = |value: u32| heap.iter().any(|cell| cell.0 == value);
                assert!(
                    summary
                        .always_allocated()
                        .unwrap()
                        .iter()
                        .all(|one| is_allocated(stack[one.0 as usize + 1])),
                    "{text}"
                );
                for (existential, &value) in stack[3..][..seen.len()].iter().enumerate() {
                    seen[existential] |= !is_allocated(value) && !stack[..3].contains(&value);
                }
                false
            });
            assert!((2..).zip(&seen).all(|(number, &is_seen)| !is_seen || is_reported(number)), "{text}");
        }
        for found in summary.dangling() {
            assert_dangles(&predicates, found, &text);
            dangling_seen += 1;
        }
        if let Some(model) = summary.smallest_model() {
            let (stack, heap) = state_of(&model);
            assert_ne!(
                Semantics::new(&predicates).holds(&call(0, &[1, 2]), &stack, &heap),
                Some(false),
                "{text}"
            );
        }
    }
    assert!(dangling_seen > 20, "{dangling_seen}");
}

/// The most general model of the reported unfolding satisfies the rule, and leaves the variable dangling.
fn assert_dangles(predicates: &[Predicate], found: &Dangling, text: &str) {
    let (unfolding, rule) = (found.unfolding.as_ref().unwrap(), &predicates[0].rules[found.rule]);
    let variables = terms(unfolding).map(number).fold(2 + rule.existentials, u32::max);
    let Outcome::Model(mut model) = outcome(&satisfiability(&[], variables, star(atoms(unfolding)))) else {
        panic!("{text}")
    };
    model.stack.truncate(2 + rule.existentials as usize);
    let (stack, heap) = state_of(&model);
    let value = stack[found.variable.0 as usize + 1];
    assert!(heap.iter().all(|cell| cell.0 != value) && !stack[..3].contains(&value), "{text}");
    assert_ne!(
        Semantics::new(predicates).holds(&star(atoms(&rule.body)), &stack, &heap),
        Some(false),
        "{text}"
    );
}

#[test]
fn an_empty_base_rule_breaks_progress_but_is_repaired() {
    let fault = ProgressFault { rule: 0, kind: ProgressFaultKind::NoCell, repaired: true };
    let expected =
        Shape { root: Some(Variable(0)), progress_faults: vec![fault], connectivity_faults: vec![] };
    assert_eq!(shapes(&read::predicates(read::LS), &[]), [expected]);
}

#[test]
fn conditions_are_read_up_to_equalities() {
    let renamed = read::predicates(
        "p(x, y) <= exists u. u -> y * u = x;
         p(x, y) <= exists u, v. x -> u * u = v * p(v, y);",
    );
    assert_eq!(shapes(&renamed, &[]), [Shape { root: Some(Variable(0)), ..Shape::default() }]);
}

#[test]
fn a_list_built_from_the_back_is_beyond_repair() {
    let backward = read::predicates("p(x, y) <= x -> y; p(x, y) <= exists z. p(x, z) * z -> y;");
    let shape = shapes(&backward, &[]).remove(0);
    assert_eq!(
        shape.progress_faults,
        [ProgressFault { rule: 1, kind: ProgressFaultKind::NotFromRoot(0), repaired: false }]
    );
    assert_eq!(shape.connectivity_faults, [ConnectivityFault { rule: 1, call: 0, repaired: false }]);
}

#[test]
fn a_further_cell_is_repaired_only_if_the_root_leads_to_it() {
    let two_cells = read::predicates("p(x, y) <= exists z. z -> y * x -> z; p(x, y) <= x -> nil * y -> nil;");
    let faults = shapes(&two_cells, &[]).remove(0).progress_faults;
    let fault =
        |rule, cell, repaired| ProgressFault { rule, kind: ProgressFaultKind::ExtraCell(cell), repaired };
    assert_eq!(faults, [fault(0, 0, true), fault(1, 1, false)]);
}
