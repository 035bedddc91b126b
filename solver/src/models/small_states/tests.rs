//! Claims about integers whose answers are known, for the search alone.

use super::wildcards::wildcard_sources;
use super::{Conclusion, search};
use crate::api::*;
use crate::logic::erasure::erased_predicates;
use std::time::Duration;

/// The free variables are two locations and two integers.
const X: Term = Term::variable(0);
const Y: Term = Term::variable(1);
const M: u32 = 2;
const N: u32 = 3;

fn times(factor: i64, variable: u32, constant: i64) -> Term {
    Term::integer(&Sum::from(Variable(variable)).times(&factor.into()) + &constant.into())
}

fn int(variable: u32) -> Term {
    times(1, variable, 0)
}

fn numeral(value: i64) -> Term {
    Term::integer(value)
}

fn cell(source: Term, field: Term) -> Formula {
    Formula::PointsTo(PointsTo::new(source, [field]))
}

fn exists(variable: u32, body: Formula) -> Formula {
    Formula::Exists(vec![Variable(variable)], Box::new(body))
}

fn not(inner: Formula) -> Formula {
    Formula::Not(Box::new(inner))
}

fn star(parts: impl Into<Vec<Formula>>) -> Formula {
    Formula::Star(parts.into())
}

/// `None` if it takes many steps.
fn conclusion(predicates: &[Predicate], goal: Goal) -> Option<Conclusion> {
    let problem = Problem::new(predicates, 4, goal).with_integers(vec![Variable(M), Variable(N)]);
    problem.validate().unwrap();
    let (erased, budget) = (erased_predicates(predicates), Budget::new(Duration::from_secs(600)));
    budget.attempt(200_000, || search(&problem, &erased, &budget)).unwrap()
}

fn counterexample(left: Formula, right: Formula) -> Option<Model> {
    match conclusion(&[], Goal::Entailment(left, right)).expect("too many steps") {
        Conclusion::Model(model) => Some(model),
        Conclusion::NoModel(()) => None,
        Conclusion::GaveUp(()) | Conclusion::NotYet => panic!("unsettled"),
    }
}

fn number(value: &Value) -> i64 {
    value.as_integer().and_then(Integer::to_i64).unwrap()
}

#[test]
fn a_quantifier_can_state_a_remainder() {
    let has_remainder = |modulus, remainder: u32| {
        exists(4 + remainder, Formula::Equal(int(N), times(modulus, 4 + remainder, remainder.into())))
    };
    let any_of = |modulus, count| Formula::Or((0..count).map(|each| has_remainder(modulus, each)).collect());
    assert_eq!(counterexample(Formula::Emp, any_of(3, 3)), None);
    let model = counterexample(Formula::Emp, any_of(3, 2)).unwrap();
    assert_eq!(number(&model.stack[N as usize]).rem_euclid(3), 2);
    let model = counterexample(Formula::Emp, any_of(1_000_000_007, 2)).unwrap();
    assert!(number(&model.stack[N as usize]).rem_euclid(1_000_000_007) >= 2);
}

#[test]
fn quantifiers_alternate() {
    // No `k` lies above `m` and yet has no `j` with `n < j <= k`. That is, `n <= m`.
    let between = exists(5, star([Formula::AtMost(times(1, N, 1), int(5)), Formula::AtMost(int(5), int(4))]));
    let claim = not(exists(4, Formula::And(vec![Formula::AtMost(times(1, M, 1), int(4)), not(between)])));
    assert_eq!(counterexample(Formula::AtMost(int(N), int(M)), claim.clone()), None);
    let model = counterexample(Formula::AtMost(int(N), times(1, M, 1)), claim).unwrap();
    assert_eq!(number(&model.stack[N as usize]), number(&model.stack[M as usize]) + 1);
}

#[test]
fn the_cells_of_true_hold_any_integers() {
    let holds_at_least = |variable, bound| {
        exists(variable, star([cell(X, int(variable)), Formula::AtMost(bound, int(variable)), Formula::True]))
    };
    let below = |bound| not(holds_at_least(4, numeral(bound)));
    assert_eq!(counterexample(below(7), not(holds_at_least(5, numeral(8)))), None);
    let model = counterexample(below(8), not(holds_at_least(5, numeral(7)))).unwrap();
    assert_eq!(model.heap.iter().map(|cell| number(&cell.fields[0])).collect::<Vec<_>>(), [7]);
}

#[test]
fn a_wand_ranges_over_the_integers_that_it_adds() {
    let at_least = |variable, bound| {
        exists(variable, star([cell(X, int(variable)), Formula::AtMost(int(bound), int(variable))]))
    };
    let wand = Formula::Wand(Box::new(at_least(4, M)), Box::new(at_least(5, N)));
    assert_eq!(counterexample(Formula::AtMost(int(N), int(M)), wand.clone()), None);
    let model = counterexample(Formula::Emp, wand).unwrap();
    assert!(number(&model.stack[M as usize]) < number(&model.stack[N as usize]));
}

#[test]
fn a_remembered_reading_serves_only_where_its_comparisons_do() {
    let fits = Formula::Septraction(Box::new(cell(Y, int(M))), Box::new(cell(Y, numeral(5))));
    let model = counterexample(Formula::Emp, not(fits)).unwrap();
    assert_eq!(number(&model.stack[M as usize]), 5);
}

#[test]
fn unnamed_cells_are_bounded_only_where_atoms_sort_them_into_fixed_classes() {
    let somewhere = |address, field| exists(address, cell(Term::variable(address), field));
    let some_above = |address, key, bound| {
        exists(key, star([somewhere(address, int(key)), Formula::AtMost(bound, int(key)), Formula::True]))
    };
    let sources = |formula: &Formula| {
        let problem = Problem::new([], 4, Goal::Satisfiability(formula.clone()));
        wildcard_sources(&problem, &[M, N, 5].map(Variable).into_iter().collect())
    };
    assert_eq!(sources(&some_above(4, 5, int(N))), Some(1));
    assert_eq!(counterexample(not(some_above(4, 5, int(N))), not(some_above(6, 7, times(1, N, 1)))), None);

    // The heap holds 0, and the successor of each number below 3 that it holds.
    let holds = |address, field| star([somewhere(address, field), Formula::True]);
    let below = star([Formula::AtMost(int(5), numeral(2)), holds(6, int(5))]);
    let gap = exists(5, Formula::And(vec![below, not(holds(7, times(1, 5, 1)))]));
    assert_eq!(sources(&gap), None);
    let model = counterexample(not(gap), not(holds(4, numeral(0)))).unwrap();
    let held: Vec<i64> = model.heap.iter().map(|cell| number(&cell.fields[0])).collect();
    assert!((0..=3).all(|wanted| held.contains(&wanted)), "{held:?}");
}

#[test]
fn a_recursive_predicate_has_small_models() {
    // `up(x, n)` is a list that ends in `nil`, whose keys are `n`, `n + 2` and so on.
    let (head, next) = (Term::variable(0), Term::variable(2));
    let up = |source, key| Call::new(PredicateId(0), [source, key]);
    let step = SymbolicHeap::default()
        .with_cell(PointsTo::new(head.clone(), [int(1), next.clone()]))
        .with_call(up(next, times(1, 1, 2)));
    let rules = [Rule::new(0, SymbolicHeap::default().with_equality(head, Term::Nil)), Rule::new(1, step)];
    let predicates = [Predicate::new(2, rules).with_integers(vec![Variable(1)])];
    let ends_in = |key| {
        let last = star([Formula::PointsTo(PointsTo::new(Y, [numeral(key), Term::Nil])), Formula::True]);
        conclusion(
            &predicates,
            Goal::Satisfiability(Formula::And(vec![Formula::Call(up(X, numeral(1))), last])),
        )
    };
    let Some(Conclusion::Model(model)) = ends_in(5) else { panic!("no model") };
    let mut keys: Vec<i64> = model.heap.iter().map(|cell| number(&cell.fields[0])).collect();
    keys.sort_unstable();
    assert_eq!(keys, [1, 3, 5]);
    assert!(matches!(ends_in(4), None | Some(Conclusion::GaveUp(()))));
}

#[test]
fn an_integer_is_no_pointer() {
    let node = |source, key, next| Formula::PointsTo(PointsTo::new(source, [key, next]));
    let list = star([node(X, numeral(1), Y), node(Y, int(N), Term::Nil)]);
    assert_eq!(counterexample(list.clone(), Formula::Acyclic), None);
    let model = counterexample(list, Formula::Reach(Y, X)).unwrap();
    let fields: Vec<&[Value]> = model.heap.iter().map(|cell| &cell.fields[..]).collect();
    let (one, [_, y, _, n]) = (Value::Integer(1.into()), &model.stack[..]) else { panic!("{model:?}") };
    assert_eq!(fields, [[one, y.clone()], [n.clone(), Value::NIL]]);
}
