//! The checker on states that are no models too, which the search seldom hands it.

use super::{Truth, check};
use crate::api::*;
use crate::logic::erasure::erased_predicates;
use crate::logic::formula::Prepared;
use crate::models::screening::Evaluator;
use fastrand::Rng;
use std::time::Duration;

const FREE: u32 = 2;
const SEGMENT: PredicateId = PredicateId(0);

fn ample() -> Budget {
    Budget::new(Duration::from_secs(600))
}

/// A segment that may be cyclic; the same by left recursion; and a cell whose field is not the parameter.
fn predicates() -> Vec<Predicate> {
    let [x, y, z] = [0, 1, 2].map(|number| move || Term::variable(number));
    let rule = |body| Rule::new(1, body);
    let emp = SymbolicHeap::default;
    let empty = || rule(emp().with_equality(x(), y()));
    let forward = emp().with_cell(PointsTo::new(x(), [z()])).with_call(Call::new(SEGMENT, [z(), y()]));
    let backward =
        emp().with_call(Call::new(PredicateId(1), [x(), z()])).with_cell(PointsTo::new(z(), [y()]));
    let elsewhere = emp().with_cell(PointsTo::new(x(), [z()])).with_disequality(z(), y());
    vec![
        Predicate::new(2, [empty(), rule(forward)]),
        Predicate::new(2, [empty(), rule(backward)]),
        Predicate::new(2, [rule(elsewhere), rule(emp().with_disequality(x(), y()))]),
    ]
}

fn state(stack: [u32; 2], cells: &[(u32, u32)]) -> Model {
    let value = |number| Value::Location(Location(number));
    let cell = |&(from, to): &(u32, u32)| Cell::new(Location(from), [value(to)], Record::default());
    Model::new(stack.map(value).into(), cells.iter().map(cell).collect())
}

fn truth(formula: Formula, model: &Model) -> Truth {
    check(&Problem::new(predicates(), FREE, Goal::Satisfiability(formula)), model, &ample()).unwrap()
}

fn segment() -> Formula {
    Formula::Call(Call::new(SEGMENT, [Term::variable(0), Term::variable(1)]))
}

#[test]
fn a_state_must_be_a_heap_and_have_no_cell_to_spare() {
    assert_eq!(truth(segment(), &state([1, 3], &[(1, 2), (2, 3)])), Truth::True);
    assert_eq!(truth(segment(), &state([1, 2], &[(1, 2), (2, 3)])), Truth::False);
    assert_eq!(truth(segment(), &state([0, 2], &[(0, 2)])), Truth::False);
    let anything_else = Formula::Not(Box::new(Formula::Emp));
    assert_eq!(truth(anything_else, &state([1, 2], &[(1, 2), (1, 2)])), Truth::False);
}

#[test]
fn a_wand_with_infinitely_many_extensions_is_unsettled_but_its_guard_is_not() {
    let wand = || Formula::Wand(Box::new(segment()), Box::new(segment()));
    let guarded = || Formula::And(vec![wand(), Formula::Emp]);
    assert_eq!(truth(guarded(), &state([1, 2], &[])), Truth::Unsettled);
    assert_eq!(truth(guarded(), &state([1, 2], &[(2, 1)])), Truth::False);
}

#[test]
fn choices_that_take_the_same_cells_are_not_multiplied() {
    let choice = Formula::Or(vec![Formula::Emp, Formula::Unequal(Term::variable(0), Term::Nil)]);
    let problem = Problem::new([], FREE, Goal::Satisfiability(Formula::Star(vec![choice; 60])));
    let budget = ample();
    let found = budget.attempt(10_000, || check(&problem, &state([1, 2], &[(1, 2)]), &budget));
    assert_eq!(found, Ok(Some(Truth::False)));
}

struct Formulas {
    random: Rng,
    in_scope: Vec<Term>,
    next_variable: u32,
}

impl Formulas {
    fn problem(seed: u64) -> Problem {
        let in_scope = (0..FREE).map(Term::variable).chain([Term::Nil]).collect();
        let mut formulas = Formulas { random: Rng::with_seed(seed), in_scope, next_variable: FREE };
        let left = formulas.formula(4);
        let goal = match seed % 3 {
            0 => Goal::Entailment(left, formulas.formula(3)),
            _ => Goal::Satisfiability(left),
        };
        Problem::new(predicates(), FREE, goal)
    }

    fn term(&mut self) -> Term {
        self.in_scope[self.random.usize(..self.in_scope.len())].clone()
    }

    fn several(&mut self, depth: u32) -> Vec<Formula> {
        let count = [0, 1, 2, 2, 2, 2, 2, 3][self.random.usize(..8)];
        (0..count).map(|_| self.formula(depth - 1)).collect()
    }

    fn formula(&mut self, depth: u32) -> Formula {
        match self.random.u32(..if depth == 0 { 7 } else { 26 }) {
            0 => Formula::Emp,
            1 => Formula::Equal(self.term(), self.term()),
            2 => Formula::Unequal(self.term(), self.term()),
            3 => Formula::PointsTo(PointsTo::new(self.term(), [self.term()])),
            kind @ 4..7 => Formula::Call(Call::new(PredicateId(kind - 4), [self.term(), self.term()])),
            7..11 => Formula::Star(self.several(depth)),
            11..14 => Formula::And(self.several(depth)),
            14..17 => Formula::Or(self.several(depth)),
            17..20 => Formula::Not(Box::new(self.formula(depth - 1))),
            20 => Formula::Wand(Box::new(self.formula(depth - 1)), Box::new(self.formula(depth - 1))),
            _ => {
                let variable = Variable(self.next_variable);
                self.next_variable += 1;
                self.in_scope.push(Term::Variable(variable));
                let body = self.formula(depth - 1);
                self.in_scope.pop();
                Formula::Exists(vec![variable], Box::new(body))
            }
        }
    }
}

#[test]
fn the_checker_and_the_evaluator_agree() {
    let (erased, mut agreed, mut only_evaluated) = (erased_predicates(&predicates()), [0, 0], 0);
    for seed in 0..30_000 {
        let (problem, mut random) = (Formulas::problem(seed), Rng::with_seed(!seed));
        if problem.goal.guardedness() == Guardedness::Unguarded {
            continue;
        }
        let prepared = Prepared::of(&problem, &erased);
        for size in 0..4 {
            let cells: Vec<_> = (1..=size).map(|address| (address, random.u32(..size + 2))).collect();
            let (model, budget) = (state([random.u32(..3), random.u32(..4)], &cells), ample());
            let plain = model.erased();
            let mut evaluator = Evaluator::new(&prepared.predicates, &plain, prepared.variables, &budget);
            let Some(expected) = evaluator.holds(&prepared.formula, &evaluator.whole_heap()).unwrap() else {
                continue;
            };
            match check(&problem, &model, &budget).unwrap() {
                Truth::Unsettled => only_evaluated += 1,
                truth => {
                    assert_eq!(
                        truth == Truth::True,
                        expected,
                        "seed {seed}: {:?} on {model:?}",
                        problem.goal
                    );
                    agreed[usize::from(expected)] += 1;
                }
            }
        }
    }
    assert!(agreed.iter().all(|&count| count > 5_000) && only_evaluated < 50, "{agreed:?}, {only_evaluated}");
}

#[test]
fn guardedness_foresees_what_the_search_needs() {
    let mut counts = std::collections::HashMap::<Guardedness, u32>::new();
    for seed in 0..50_000 {
        let problem = Formulas::problem(seed);
        let guardedness = problem.goal.guardedness();
        let prepared = Prepared::of(&problem, erased_predicates(&problem.predicates));
        assert_eq!(
            guardedness != Guardedness::Unguarded,
            prepared.formula.is_guarded(),
            "{:?}",
            problem.goal
        );
        *counts.entry(guardedness).or_default() += 1;
    }
    assert!(counts.len() == 3 && counts.values().all(|&count| count > 500), "{counts:?}");
}
