//! Problems that are too large for brute force, or that it would seldom draw.

use super::build::*;
use super::families::*;
use crate::*;
use std::cell::RefCell;
use std::sync::{Arc, atomic::AtomicBool};
use std::time::Duration;

#[track_caller]
fn model_of(problem: &Problem) -> Model {
    match outcome(problem) {
        Outcome::Model(model) => model,
        other => panic!("{other:?}"),
    }
}

#[test]
fn long_formulas_are_decided() {
    for problem in [
        joined_cells(300),
        joined_segments(300, true),
        paired_segments(40),
        reversed_segments(30),
        joined_trees(5),
    ] {
        assert_eq!(outcome(&problem), Outcome::NoModel);
    }
    assert_eq!(model_of(&joined_segments(300, false)).heap.len(), 2);
}

#[test]
fn wands_are_decided_with_and_without_rewriting() {
    assert_eq!(outcome(&nested_wands(8)), Outcome::NoModel);
    assert_eq!(outcome(&last_cell_by_septraction()), Outcome::NoModel);
}

#[test]
fn a_counterexample_to_a_wand_is_the_heap_without_the_extension() {
    let problem = entailment(&[segment(0)], 3, cell(1, &[2]), wand(call(0, &[3, 0]), call(0, &[1, 0])));
    let model = model_of(&problem);
    assert_eq!(
        model.heap,
        [Cell { address: model.stack[0], fields: vec![model.stack[1]], record: Record(0) }]
    );
}

#[test]
fn a_variable_may_lie_inside_an_extension() {
    let avoiding = predicate(
        3,
        [vec![cell(1, &[2]), unequal(1, 3)], vec![cell(1, &[4]), call(1, &[4, 2, 3]), unequal(1, 3)]],
    );
    let extends = |own: Formula| and(own.clone(), wand(call(0, &[2, 0]), star([own, call(1, &[2, 0, 3])])));
    let holds = |own: Formula| satisfiability(&[segment(0), avoiding.clone()], 3, extends(own));
    assert_eq!(
        outcome(&holds(star([cell(1, &[3]), unequal(3, 1), unequal(3, 0), unequal(2, 1), unequal(2, 0)]))),
        Outcome::NoModel
    );
    assert_eq!(model_of(&holds(star([cell(3, &[3]), unequal(2, 3), unequal(2, 0)]))).heap.len(), 1);
}

#[test]
fn a_wand_holds_where_the_extension_would_overlap_the_inside_of_a_call() {
    let list = star([call(0, &[1, 0]), unequal(2, 1), unequal(2, 0)]);
    let model = model_of(&satisfiability(&[segment(0)], 2, and(list, wand(cell(2, &[0]), Formula::Emp))));
    assert!(model.heap.iter().any(|cell| cell.address == model.stack[1]));
}

#[test]
fn a_split_may_run_through_a_call() {
    let allocates = |variable: u32| wand(cell(variable, &[0]), Formula::Emp);
    // The first part holds of the uncut list too, so no failed derivation asks where the second variable is.
    let front = Formula::Or(vec![call(0, &[1, 0]), call(0, &[1, 2])]);
    let split = star([and(front, allocates(1)), and(call(0, &[2, 0]), allocates(2))]);
    assert_eq!(model_of(&satisfiability(&[segment(0)], 2, and(call(0, &[1, 0]), split))).heap.len(), 2);
}

#[test]
fn counters_are_decided_both_ways() {
    let model = model_of(&counter(12, false));
    assert!(model.heap.is_empty() && !model.stack.contains(&Value::NIL));
    assert_eq!(outcome(&counter(12, true)), Outcome::NoModel);
}

#[test]
fn a_chain_of_five_thousand_predicates_needs_no_large_stack() {
    let run = || {
        let predicates = chain(5000);
        let (chain, any) = (call(0, &[1, 2]), call(5000, &[1, 2]));
        assert_eq!(model_of(&satisfiability(&predicates, 2, chain.clone())).heap.len(), 5000);
        assert_eq!(outcome(&entailment(&predicates, 2, chain.clone(), any.clone())), Outcome::NoModel);
        let unfolded = exists([3], star([cell(1, &[3]), call(1, &[3, 2])]));
        assert_eq!(outcome(&entailment(&predicates, 2, unfolded.clone(), chain.clone())), Outcome::NoModel);
        assert_eq!(outcome(&entailment(&predicates, 2, chain.clone(), unfolded)), Outcome::NoModel);
        assert_eq!(model_of(&entailment(&predicates, 2, any, chain.clone())).heap.len(), 1);
        assert_eq!(model_of(&entailment(&predicates, 2, chain, call(5000, &[1, 0]))).heap.len(), 5000);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

fn doubling(levels: u32, leaf: Vec<Formula>, node: impl Fn(u32) -> Vec<Formula>) -> Vec<Predicate> {
    (1..=levels).map(|below| predicate(1, [node(below)])).chain([predicate(1, [leaf])]).collect()
}

#[test]
fn a_model_of_a_trillion_cells_is_not_built() {
    let mut trees = doubling(40, vec![cell(1, &[0, 0])], |below| {
        vec![cell(1, &[2, 3]), call(below, &[2]), call(below, &[3])]
    });
    let aliasing = Aliasing(vec![vec![term(1)], vec![Term::Nil]]);
    assert_eq!(outcome(&satisfiability(&trees, 1, call(0, &[1]))), Outcome::HugeModel(aliasing.clone()));
    trees.push(segment(41));
    assert_eq!(
        outcome(&entailment(&trees, 1, call(0, &[1]), call(41, &[1, 0]))),
        Outcome::HugeModel(aliasing)
    );
}

#[test]
fn a_derivation_of_a_trillion_steps_with_no_cell_is_replayed() {
    let predicates = doubling(40, vec![unequal(1, 0)], |below| vec![call(below, &[1]), call(below, &[1])]);
    assert_eq!(
        model_of(&satisfiability(&predicates, 1, call(0, &[1]))),
        Model { stack: vec![Value(1)], heap: vec![] }
    );
}

#[test]
fn many_disjunctions_are_not_multiplied_out() {
    let either = |own: u32| Formula::Or(vec![cell(own, &[0]), cell(own, &[own])]);
    let first_is_allocated = satisfiability(&[], 40, star((1..=40).map(either).chain([equal(1, 0)])));
    assert_eq!(outcome(&first_is_allocated), Outcome::NoModel);
    assert_eq!(model_of(&satisfiability(&[], 40, star((1..=40).map(either)))).heap.len(), 40);
}

#[test]
fn a_model_keeps_sorts_apart() {
    let sorts = Sorts { variables: vec![Sort(0), Sort(0), Sort(1)], records: vec![(Sort(0), vec![Sort(0)])] };
    let problem = entailment(&[acyclic_segment(0)], 3, cell(1, &[2]), call(0, &[1, 2]));
    let problem = Problem { sorts: Some(sorts), ..problem };
    let all = aliasings(&problem, &Uncached, &ample()).unwrap().unwrap();
    assert_eq!(all.len(), 2, "the third variable is nil or on its own: {all:?}");
    assert!(all.contains(&model_of(&problem).aliasing()));
}

#[test]
fn bad_problems_are_unknown() {
    let unknown = |formula: Formula| outcome(&satisfiability(&[segment(0)], 2, formula));
    for malformed in [call(1, &[1, 2]), call(0, &[1]), cell(3, &[0]), exists([1], Formula::Emp)] {
        assert_eq!(unknown(malformed), Outcome::Unknown(Undecided::Malformed));
    }
    for unguarded in [not(Formula::Emp), star([cell(1, &[2]), wand(cell(2, &[0]), Formula::Emp)])] {
        assert_eq!(unknown(unguarded), Outcome::Unknown(Undecided::Unguarded));
    }
    let for_all = not(exists([3], and(call(0, &[1, 3]), not(cell(3, &[3])))));
    assert_eq!(unknown(and(cell(1, &[0]), for_all)), Outcome::Unknown(Undecided::Quantifier));
}

#[test]
fn a_wand_over_a_dangling_field_is_unknown_and_names_the_predicate() {
    let data = predicate(1, [vec![cell(1, &[2])]]);
    let is_never_a_list = not(septraction(cell(2, &[0]), call(0, &[1, 0])));
    let problem = satisfiability(&[segment(0), data], 2, and(call(1, &[1]), is_never_a_list));
    assert_eq!(outcome(&problem), Outcome::Unknown(Undecided::OutsideFragment(Some(PredicateId(1)))));
}

#[test]
fn work_stops_when_time_is_up_or_it_is_cancelled() {
    let endless = counter(40, false);
    assert_eq!(decide(&endless, &Uncached, &Budget::new(Duration::from_millis(20))), Err(Interrupted::Time));
    let cancelled = ample().with_cancellation(Arc::new(AtomicBool::new(true)));
    assert_eq!(decide(&endless, &Uncached, &cancelled), Err(Interrupted::Cancelled));
}

#[derive(Default)]
struct Cache(RefCell<rustc_hash::FxHashMap<TypeRequest, Arc<PredicateTypes>>>);

impl TypeSource for Cache {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        if !self.0.borrow().contains_key(request) {
            self.0.borrow_mut().insert(request.clone(), Arc::new(request.compute(budget)?));
        }
        Ok(self.0.borrow()[request].clone())
    }
}

#[test]
fn checks_with_the_same_observers_share_types_and_cheap_ones_need_none() {
    let cache = Cache::default();
    let requests_after = |problem: Problem| {
        assert_eq!(decide(&problem, &cache, &ample()), Ok(outcome(&problem)));
        cache.0.borrow().len()
    };
    let lists = |left, right| entailment(&[acyclic_segment(0), segment(1)], 3, left, right);
    let identical = lists(call(0, &[1, 2]), exists([4], call(0, &[1, 4])));
    let contradictory = lists(star([call(1, &[1, 2]), call(1, &[1, 3])]), call(0, &[1, 3]));
    let tiny_counterexample = lists(call(1, &[1, 2]), call(0, &[1, 2]));
    let tiny_extension =
        lists(and(call(1, &[1, 2]), septraction(call(1, &[2, 3]), call(1, &[1, 1]))), cell(1, &[2]));
    assert_eq!([identical, contradictory, tiny_counterexample, tiny_extension].map(requests_after), [0; 4]);
    let first = requests_after(joined_segments(2, true));
    assert!(first > 0);
    assert_eq!(requests_after(joined_segments(3, true)), first);
}
