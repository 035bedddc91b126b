//! The formula for a list of aliasing constraints holds under exactly those.

use crate::api::{Aliasing, Formula, Term, aliasing_formula};
use crate::logic::partition::partitions;
use crate::tests::random::Random;
use crate::tests::seeds;

fn all(variables: u32) -> Vec<Aliasing> {
    partitions(variables)
        .iter()
        .map(|stack| (&crate::logic::erased_model::Aliasing::of_stack(stack)).into())
        .collect()
}

fn holds(formula: &Formula, aliasing: &Aliasing) -> bool {
    let class = |term| aliasing.classes.iter().position(|class| class.contains(term));
    match formula {
        Formula::Emp => true,
        Formula::Equal(left, right) => class(left) == class(right),
        Formula::Unequal(left, right) => class(left) != class(right),
        Formula::Star(parts) => parts.iter().all(|part| holds(part, aliasing)),
        Formula::Or(parts) => parts.iter().any(|part| holds(part, aliasing)),
        other => panic!("{other:?} is not made of comparisons"),
    }
}

#[test]
fn the_formula_holds_under_exactly_the_listed_constraints() {
    let mut summarised = 0;
    for seed in seeds(300) {
        let (mut random, variables) = (Random::new(seed), 1 + seed as u32 % 4);
        let (all, share) = (all(variables), 1 + random.below(7));
        let listed: Vec<Aliasing> = all.iter().filter(|_| random.below(8) < share).cloned().collect();
        let Some(formula) = aliasing_formula(&listed, variables) else { continue };
        for aliasing in &all {
            assert_eq!(holds(&formula, aliasing), listed.contains(aliasing), "{formula:?} for {listed:?}");
        }
        summarised += 1;
    }
    assert!(summarised > 200, "{summarised}");
}

#[test]
fn a_short_formula_is_found_again() {
    let [a, b, c] = [0, 1, 2].map(Term::variable);
    let either = Formula::Or(vec![Formula::Equal(a.clone(), c.clone()), Formula::Equal(b.clone(), c)]);
    let not_nil = Formula::Unequal(a, Term::Nil);
    for formula in [Formula::Emp, Formula::Equal(b, Term::Nil), Formula::Star(vec![not_nil, either])] {
        let listed: Vec<Aliasing> = all(5).into_iter().filter(|it| holds(&formula, it)).collect();
        assert_eq!(aliasing_formula(&listed, 5), Some(formula));
    }
    assert_eq!(aliasing_formula(&[], 2), None);
}

#[test]
fn independent_conditions_are_not_multiplied_out() {
    let apart_or_nil = |first: u32| {
        let [one, other] = [first, first + 1].map(Term::variable);
        Formula::Or(vec![Formula::Unequal(one, other.clone()), Formula::Equal(other, Term::Nil)])
    };
    let formula = Formula::Star([0, 2, 4].map(apart_or_nil).into());
    let listed: Vec<Aliasing> = all(6).into_iter().filter(|it| holds(&formula, it)).collect();
    assert_eq!(aliasing_formula(&listed, 6), Some(formula));
}
