//! The checker against the oracle, on states that are no models too.

use super::semantics::is_model;
use super::shrink::shrunk;
use super::view::{cell_atoms, integer_fields};
use super::{Family, Finding, Seen, search};
use crate::api::*;
use crate::check::satisfaction::{Truth, check};
use crate::tests::read::{self, SEG};
use crate::tests::{build::ample, print, seeds, tally::Tally};
use itertools::Itertools;

fn checked(problem: &Problem, model: &Model) -> Option<bool> {
    let budget = ample();
    let truth = budget.attempt(100_000, || check(problem, model, &budget)).unwrap()?;
    (truth != Truth::Unsettled).then_some(truth == Truth::True)
}

fn random_state(problem: &Problem, source: &mut fastrand::Rng) -> Model {
    let kind = CellKind::new(Record(0), cell_atoms(problem).next().map_or(1, |cell| cell.fields.len()));
    let addresses = (1..=4).filter(|_| source.u32(..5) < 2).collect_vec();
    let mut values = |count: usize, integers: &[usize], bound: u32| {
        let value = |position| match integers.contains(&position) {
            true => Value::Integer(source.i64(-1..=2).into()),
            false => Value::Location(Location(source.u32(..bound))),
        };
        (0..count).map(value).collect_vec()
    };
    let in_cells = integer_fields(problem, kind);
    let cell = |address| Cell::new(Location(address), values(kind.width, &in_cells, 5), kind.record);
    let heap = addresses.into_iter().map(cell).collect();
    let on_stack = problem.integers.iter().map(|variable| variable.0 as usize).collect_vec();
    Model::new(values(problem.free_variables as usize, &on_stack, 4), heap)
}

/// Each side by itself, since a random state seldom satisfies the left one.
fn compare_checker(family: Family, cases: u64) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        let (whole, mut source) = (family.problem(seed), fastrand::Rng::with_seed(seed));
        for (_, side) in whole.goal.sides() {
            tally.next_problem();
            let problem = Problem { goal: Goal::Satisfiability(side.clone()), ..whole.clone() };
            let state = random_state(&problem, &mut source);
            let Some(truth) = checked(&problem, &state) else { continue };
            tally.note(Seen::Decided);
            tally.note(if truth { Seen::Model } else { Seen::NoModel });
            let Some(expected) = is_model(&problem, &state) else { continue };
            tally.note(Seen::Confirmed);
            let differ = |problem: &Problem| {
                checked(problem, &state)
                    .zip(is_model(problem, &state))
                    .is_some_and(|(own, other)| own != other)
            };
            assert_eq!(
                truth,
                expected,
                "{family:?}, seed {seed}: {state:?}{}",
                print::stated(&shrunk(problem, differ))
            );
        }
    }
    tally
}

#[test]
fn it_settles_formulas_with_no_predicate() {
    let floors = [(Seen::Decided, 99), (Seen::Confirmed, 97), (Seen::Model, 25), (Seen::NoModel, 25)];
    compare_checker(Family::NoPredicates, 1500).assert_floors(&floors);
}

#[test]
fn it_agrees_with_the_oracle_on_predicates_quantifiers_and_shapes() {
    for family in Family::ALL.into_iter().filter(|&family| family != Family::NoPredicates) {
        compare_checker(family, 400).assert_floors(&[(Seen::Confirmed, 85), (Seen::Model, 10)]);
    }
}

#[test]
fn it_agrees_with_the_oracle_on_integers() {
    compare_checker(Family::Integers, 800).assert_floors(&[(Seen::Confirmed, 97), (Seen::Model, 20)]);
    compare_checker(Family::QuantifiedIntegers, 800)
        .assert_floors(&[(Seen::Confirmed, 80), (Seen::Model, 20)]);
}

/// One with so many cells at least.
fn model_of_left_side(problem: &Problem, cells: usize) -> Option<Model> {
    let atom = cell_atoms(problem).next()?;
    let mut numbers = (problem.free_variables + 100..).map(Variable);
    let mut any_cell = || {
        let terms = atom.terms().zip(&mut numbers).map(|(term, fresh)| match term.as_sum() {
            Some(_) => Term::integer(fresh),
            None => Term::Variable(fresh),
        });
        let terms = terms.collect_vec();
        let cell = Formula::PointsTo(PointsTo::new(terms[0].clone(), &terms[1..]));
        Formula::Exists(terms.iter().flat_map(Term::variables).collect(), Box::new(cell))
    };
    let fewer = (0..cells).map(|count| Formula::Star((0..count).map(|_| any_cell()).collect())).collect();
    let goal = Goal::Entailment(problem.goal.left().clone(), Formula::Or(fewer));
    if let Finding::Model(model) = search(&Problem { goal, ..problem.clone() }) { Some(model) } else { None }
}

/// A random state is hardly ever a sorted list, so these are models of the left side, and then one number changes.
#[test]
fn it_agrees_with_the_oracle_on_structures_with_integers() {
    let mut tally = Tally::default();
    for seed in seeds(120) {
        let (whole, mut source) = (Family::Structures.problem(seed), fastrand::Rng::with_seed(seed));
        let Some(mut state) = model_of_left_side(&whole, source.usize(..=3)) else { continue };
        for _ in 0..3 {
            for (_, side) in whole.goal.sides() {
                tally.next_problem();
                let problem = Problem { goal: Goal::Satisfiability(side.clone()), ..whole.clone() };
                if let Some((truth, expected)) = checked(&problem, &state).zip(is_model(&problem, &state)) {
                    assert_eq!(truth, expected, "seed {seed}: {state:?}{}", print::stated(&problem));
                    tally.note(Seen::Confirmed);
                    tally.note(if truth { Seen::Model } else { Seen::NoModel });
                }
            }
            let values = state.heap.iter_mut().flat_map(|cell| &mut cell.fields).chain(&mut state.stack);
            if let Some(Value::Integer(number)) =
                source.choice(values.filter(|value| value.as_integer().is_some()).collect_vec())
            {
                *number = &*number + &source.i64(-2..=2).into();
            }
        }
    }
    tally.assert_floors(&[(Seen::Confirmed, 98), (Seen::Model, 40), (Seen::NoModel, 15)]);
}

/// In the state where `a` and `b` differ, and the heap is `a -> b`.
fn on_one_cell(formula: &str) -> Option<bool> {
    let rules = format!("{SEG} two(x, y) <= exists z. x -> z * z -> y; any(x) <= x -> _;");
    let problem = read::stated_problem(&rules, &format!("sat a != b * ({formula})"));
    let [a, b] = [1, 2].map(|number| Value::Location(Location(number)));
    checked(&problem, &Model::new(vec![a, b.clone()], vec![Cell::new(Location(1), [b], Record(0))]))
}

#[test]
fn a_left_side_with_finitely_many_models_is_settled() {
    assert_eq!(on_one_cell("b -> nil -* seg(a, nil)"), Some(true));
    assert_eq!(on_one_cell("two(b, nil) -* seg(a, nil)"), Some(true));
    assert_eq!(on_one_cell("b -> _ -* seg(a, _)"), Some(true));
    assert_eq!(on_one_cell("b -> _ -* acyclic"), Some(false));
    assert_eq!(on_one_cell("two(b, nil) -o two(a, nil)"), Some(false));
    assert_eq!(on_one_cell("seg(a, nil) -* false"), Some(true));
}

#[test]
fn a_left_side_with_no_guard_is_settled_by_counting_cells() {
    assert_eq!(on_one_cell("~emp -* ~emp * ~emp"), Some(true));
    assert_eq!(on_one_cell("true -* any(a) * true"), Some(true));
    assert_eq!(on_one_cell("true -o ~emp * ~emp * ~emp * ~emp * ~emp"), Some(true));
    assert_eq!(on_one_cell("true -o _ -> a * _ -> a * _ -> a * _ -> b"), Some(true));
    assert_eq!(on_one_cell(r"~(_ -> a * true) -o _ -> a * true"), Some(false));
    assert_eq!(
        on_one_cell(r"(~emp /\ ~(_ -> a) /\ ~(~(_ -> a) * ~emp /\ ~(_ -> a * _ -> a))) -o true"),
        Some(true)
    );
}

#[test]
fn one_small_extension_refutes_a_wand_but_proves_none() {
    assert_eq!(on_one_cell("seg(b, nil) -* two(a, nil)"), Some(false));
    assert_eq!(on_one_cell("true -o reach(b, a)"), Some(true));
    assert_eq!(on_one_cell("seg(b, nil) -* seg(a, nil)"), None);
    assert_eq!(on_one_cell("true -* reach(a, b)"), None);
}
