//! The formulas of shown types hold on the heaps that they are said of.

use crate::tests::brute_force::{Heap, Semantics, Stack, state_of};
use crate::tests::build::*;
use crate::tests::random::Random;
use crate::tests::{print, seeds};
use crate::*;

#[test]
fn a_segment_is_shown_as_itself_and_as_a_wand() {
    let groups = list_types(&[segment(0)], PredicateId(0), &Uncached, &ample()).unwrap();
    let aliasings: Vec<usize> = groups.iter().map(|group| group.aliasing.0.len()).collect();
    assert_eq!(aliasings, [3, 2, 2], "all apart, a cycle, and a list to nil");
    let plain = &groups[0].types[0];
    let formulas: Vec<&Formula> = plain.chunks[0].iter().map(|forest| &forest.formula).collect();
    assert_eq!(formulas, [&call(0, &[1, 2]), &wand(call(0, &[2, 3]), call(0, &[1, 3]))]);
    assert_eq!(plain.allocated, [Variable(0)]);
    assert_eq!(groups[0].types[1].allocated, [Variable(0), Variable(1)], "the end may lie inside");
}

#[test]
fn an_acyclic_segment_extends_only_to_an_end_outside_it() {
    let groups = list_types(&[acyclic_segment(0)], PredicateId(0), &Uncached, &ample()).unwrap();
    let formulas: Vec<&Formula> = groups[0].types[0].chunks[0].iter().map(|forest| &forest.formula).collect();
    let extended = wand(star([call(0, &[2, 3]), cell(3, &[0])]), star([call(0, &[1, 3]), cell(3, &[0])]));
    assert_eq!(formulas, [&call(0, &[1, 2]), &extended]);
}

fn formula_of(shown: &ShownType) -> Formula {
    let closed = |forest: &ShownForest| {
        let refuted = Formula::Exists(forest.universals.clone(), Box::new(not(forest.formula.clone())));
        Formula::Exists(forest.existentials.clone(), Box::new(not(refuted)))
    };
    star(shown.chunks.iter().map(|forests| Formula::And(forests.iter().map(closed).collect())))
}

/// Whether the state has the type, with wands tried on small extensions. `None` if brute force gave up.
fn has_type(predicates: &[Predicate], shown: &ShownType, stack: &Stack, heap: &Heap) -> Option<bool> {
    let mut semantics = Semantics::new(predicates);
    if semantics.holds(&formula_of(shown), stack, heap) == Some(false) {
        return Some(false);
    }
    (!semantics.is_exhausted()).then_some(true)
}

#[derive(Debug, Default)]
struct Confirmed {
    examples: usize,
    models: usize,
    models_with_universals: usize,
}

fn confirm_types(predicates: &[Predicate], predicate: u32, confirmed: &mut Confirmed) {
    let (budget, arity) = (ample(), predicates[predicate as usize].arity);
    let listed =
        budget.attempt(200_000, || list_types(predicates, PredicateId(predicate), &Uncached, &budget));
    let Some(groups) = listed.unwrap() else { return };
    let text = format!("predicate {predicate} of {}", print::predicates(predicates));
    let whole = call(predicate, &(1..=arity).collect::<Vec<_>>());

    for group in &groups {
        for shown in group.types.iter().take(4) {
            let Some(example) = shown.example.as_ref().filter(|model| model.heap.len() <= 3) else {
                continue;
            };
            let (stack, heap) = state_of(example);
            assert_eq!(example.aliasing(), group.aliasing, "{text}");
            assert_ne!(Semantics::new(predicates).holds(&whole, &stack, &heap), Some(false), "{text}");
            let truth = has_type(predicates, shown, &stack, &heap);
            assert_ne!(truth, Some(false), "{shown:?}; {text}");
            confirmed.examples += usize::from(truth.is_some());
        }
    }

    let mut states = Vec::new();
    Semantics::new(predicates).models(&satisfiability(predicates, arity, whole), 3, &mut |stack, heap| {
        states.push((stack.clone(), heap.clone()));
        states.len() == 200
    });
    for (stack, heap) in states.iter().step_by(1 + states.len() / 12) {
        let values: Vec<Value> = stack[1..=arity as usize].iter().copied().map(Value).collect();
        let is_allocated = |number: &u32| heap.iter().any(|cell| cell.0 == stack[*number as usize + 1]);
        let allocated: Vec<Variable> = (0..arity).filter(is_allocated).map(Variable).collect();
        let mut candidates = groups
            .iter()
            .filter(|group| group.aliasing == Aliasing::of_stack(&values))
            .flat_map(|group| &group.types)
            .filter(|shown| shown.allocated == allocated)
            .map(|shown| (shown, has_type(predicates, shown, stack, heap)));
        let Some((shown, truth)) = candidates.find(|(_, truth)| *truth != Some(false)) else {
            panic!("{values:?} and {heap:?} have no type; {text}")
        };
        let has_universals = shown.chunks.iter().flatten().any(|forest| !forest.universals.is_empty());
        confirmed.models += usize::from(truth.is_some());
        confirmed.models_with_universals += usize::from(truth.is_some() && has_universals);
    }
}

#[test]
fn every_small_model_satisfies_the_formulas_of_a_shown_type() {
    let mut confirmed = Confirmed::default();
    let lists = Random::new(0).with_lists().predicates;
    (0..lists.len() as u32).for_each(|predicate| confirm_types(&lists, predicate, &mut confirmed));
    for seed in seeds(100) {
        let random = Random::new(seed);
        let random =
            if seed % 3 == 0 { random.with_any_definitions() } else { random.with_bounded_treewidth() };
        confirm_types(&random.predicates, (seed % 2) as u32, &mut confirmed);
    }
    println!("{confirmed:?}");
    assert!(
        confirmed.examples > 200 && confirmed.models > 300 && confirmed.models_with_universals > 100,
        "{confirmed:?}"
    );
}
