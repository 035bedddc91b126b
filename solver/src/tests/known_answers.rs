//! Problems that are too large for brute force, or that it would seldom draw.
//!
//! A case that is only a verdict goes in a file of `known_answers/`, as a check that claims the right answer.

use super::build::*;
use super::families::*;
use super::framed::framed;
use super::read::{self, LS, SEG};
use super::strategies::{each_alone, has_model};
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

/// Each claim holds for the solver and for each strategy alone, as it stands and beside a huge tree.
pub fn assert_claims_hold(file: &str) {
    let checks = read::checks(file);
    assert!(!checks.is_empty());
    for read::Check { text, problem, claims_model } in checks {
        for (problem, text) in [(framed(&problem), format!("framed: {text}")), (problem, text)] {
            let outcome = outcome(&problem);
            assert_eq!(has_model(&outcome), Some(claims_model), "{outcome:?}; {text}");
            assert_ne!(each_alone(&problem, 250_000).has_model(&text), Some(!claims_model), "{text}");
        }
    }
}

#[test]
fn claims_on_lists() {
    assert_claims_hold(include_str!("known_answers/lists.sid"));
}

#[test]
fn claims_on_trees() {
    assert_claims_hold(include_str!("known_answers/trees.sid"));
}

#[test]
fn claims_with_wands() {
    assert_claims_hold(include_str!("known_answers/wands.sid"));
}

#[test]
#[should_panic(expected = "check emp |/= emp")]
fn a_wrong_claim_is_noticed() {
    assert_claims_hold("check emp |/= emp;");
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
    let model = model_of(&read::problem(SEG, "a -> b |/= seg(c, nil) -* seg(a, nil)"));
    assert_eq!(
        model.heap,
        [Cell { address: model.stack[0], fields: vec![model.stack[1]], record: Record(0) }]
    );
}

#[test]
fn a_wand_holds_where_the_extension_would_overlap_the_inside_of_a_call() {
    let model = model_of(&read::problem(SEG, r"sat (seg(a, nil) * b != a * b != nil) /\ (b -> nil -* emp)"));
    assert!(model.heap.iter().any(|cell| cell.address == model.stack[1]));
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

/// `p0` has the rule `node`, in which `below` stands for `p1`, and so on down to `p40`, which is `leaf`.
fn doubling(node: &str, leaf: &str) -> String {
    let rule =
        |level: u32| format!("p{level}(x) <= {};\n", node.replace("below", &format!("p{}", level + 1)));
    format!("{}p40(x) <= {leaf};\n{SEG}", (0..40).map(rule).collect::<String>())
}

#[test]
fn a_model_of_a_trillion_cells_is_not_built() {
    let trees = doubling("exists l, r. x -> (l, r) * below(l) * below(r)", "x -> (nil, nil)");
    let huge = Outcome::HugeModel(Aliasing(vec![vec![Term::variable(0)], vec![Term::Nil]]));
    assert_eq!(outcome(&read::problem(&trees, "sat p0(a)")), huge);
    assert_eq!(outcome(&read::problem(&trees, "p0(a) |/= seg(a, nil)")), huge);
}

#[test]
fn a_derivation_of_a_trillion_steps_with_no_cell_is_replayed() {
    let problem = read::problem(&doubling("below(x) * below(x)", "x != nil"), "sat p0(a)");
    assert_eq!(model_of(&problem), Model { stack: vec![Value(1)], heap: vec![] });
}

#[test]
fn many_disjunctions_are_not_multiplied_out() {
    let cells =
        (1..=40).map(|own| format!(r"(a{own} -> nil \/ a{own} -> a{own})")).collect::<Vec<_>>().join(" * ");
    assert_eq!(outcome(&read::problem("", &format!("unsat {cells} * a1 = nil"))), Outcome::NoModel);
    assert_eq!(model_of(&read::problem("", &format!("sat {cells}"))).heap.len(), 40);
}

#[test]
fn a_model_keeps_sorts_apart() {
    let sorts = Sorts { variables: vec![Sort(0), Sort(0), Sort(1)], records: vec![(Sort(0), vec![Sort(0)])] };
    let problem =
        Problem { free_variables: 3, sorts: Some(sorts), ..read::problem(LS, "a -> b |/= ls(a, b)") };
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
    for (claim, reason) in [
        (r"sat (seg(a, nil) * ~emp) /\ (seg(a, a) * ~emp)", Undecided::Unguarded),
        (r"seg(a, b) |= a -> b \/ exists c. (seg(a, c) /\ ~emp) * c -> b", Undecided::Quantifier),
    ] {
        assert_eq!(outcome(&read::problem(SEG, claim)), Outcome::Unknown(reason), "{claim}");
    }
}

#[test]
fn a_wand_over_a_dangling_field_is_unknown_and_names_the_predicate() {
    let rules = format!("{SEG} data(x) <= exists d. x -> d;");
    let problem = read::problem(&rules, r"sat (data(a) * b != nil * b != a) /\ ~(seg(b, nil) -o seg(b, b))");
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
    for cheap in [
        "ls(a, b) |= exists c. ls(a, c)",
        "seg(a, b) * seg(a, c) |= ls(a, c)",
        "seg(a, b) |/= ls(a, b)",
        r"seg(a, b) /\ (seg(b, c) -o seg(a, a)) |/= a -> b",
    ] {
        assert_eq!(requests_after(read::problem(&format!("{LS}{SEG}"), cheap)), 0, "{cheap}");
    }
    let first = requests_after(joined_segments(2, true));
    assert!(first > 0);
    assert_eq!(requests_after(joined_segments(3, true)), first);
}
