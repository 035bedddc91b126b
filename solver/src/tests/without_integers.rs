//! The methods that need no arithmetic, against the oracle.

use super::oracle::{Family, Seen, alone, compare, judge};
use super::tally::Tally;
use super::{build::ample, print, seeds};
use crate::api::*;
use crate::decide::Method;

/// Gives each cell of a problem one more field, which is an integer, and each predicate one more parameter.
struct Keys {
    source: fastrand::Rng,
    /// In how many of a hundred places a key is not `_`.
    named: u32,
    /// Whether a key may be a sum.
    has_sums: bool,
}

impl Keys {
    fn add_to(&mut self, mut problem: Problem) -> Problem {
        for predicate in &mut problem.predicates {
            let parameter = Variable(predicate.arity);
            for rule in &mut predicate.rules {
                rule.body.terms_mut().for_each(|term| *term = term.renamed(|it| after(parameter, it)));
                for cell in &mut rule.body.cells {
                    let key = self.named_key(parameter).unwrap_or_else(|| {
                        rule.existentials += 1;
                        Term::integer(Variable(parameter.0 + rule.existentials))
                    });
                    cell.fields.insert(0, key);
                }
                rule.body.calls.iter_mut().for_each(|call| call.arguments.push(Term::integer(parameter)));
            }
            (predicate.arity, predicate.integers) = (predicate.arity + 1, vec![parameter]);
        }
        let (free, mut unused) = (Variable(problem.free_variables), 200);
        match &mut problem.goal {
            Goal::Satisfiability(only) => self.add_in(only, free, &mut unused),
            Goal::Entailment(left, right) => {
                [left, right].into_iter().for_each(|side| self.add_in(side, free, &mut unused));
            }
        }
        problem.cell_kinds.iter_mut().flatten().for_each(|kind| kind.width += 1);
        Problem { free_variables: free.0 + 1, ..problem }.with_integers(vec![free])
    }

    fn add_in(&mut self, formula: &mut Formula, free: Variable, unused: &mut u32) {
        formula.operands_mut().for_each(|operand| self.add_in(operand, free, unused));
        let shift = |term: &mut Term| *term = term.renamed(|variable| after(free, variable));
        match formula {
            Formula::Exists(bound, _) => bound.iter_mut().for_each(|it| *it = after(free, *it)),
            Formula::Equal(left, right) | Formula::Unequal(left, right) | Formula::Reach(left, right) => {
                [left, right].into_iter().for_each(shift);
            }
            Formula::GarbageFree(roots) => roots.iter_mut().for_each(shift),
            Formula::Call(call) => {
                call.arguments.iter_mut().for_each(shift);
                call.arguments.push(Term::integer(free));
            }
            Formula::PointsTo(cell) => {
                cell.fields.iter_mut().chain([&mut cell.source]).for_each(shift);
                let named = self.named_key(free);
                *unused += 1;
                cell.fields.insert(0, named.clone().unwrap_or(Term::integer(Variable(*unused))));
                if named.is_none() {
                    *formula = Formula::Exists(vec![Variable(*unused)], Box::new(formula.clone()));
                }
            }
            _ => {}
        }
    }

    fn named_key(&mut self, variable: Variable) -> Option<Term> {
        (self.source.u32(..100) < self.named).then(|| match self.source.u32(..4) {
            0 => Term::integer(1),
            1 if self.has_sums => Term::integer(&Sum::from(variable) + &Sum::from(1)),
            _ => Term::integer(variable),
        })
    }
}

/// Makes room for a new variable.
fn after(new: Variable, variable: Variable) -> Variable {
    Variable(variable.0 + u32::from(variable >= new))
}

fn with_keys(family: Family, seed: u64, named: u32, has_sums: bool) -> Problem {
    let problem =
        Keys { source: fastrand::Rng::with_seed(seed), named, has_sums }.add_to(family.problem(seed));
    assert_eq!(problem.validate(), Ok(()));
    problem
}

fn has_model(problem: &Problem, steps: u64) -> Option<bool> {
    let budget = ample();
    let whole = || match decide(problem, &Uncached, &budget) {
        Err(Error::Interrupted(interrupted)) => Err(interrupted),
        other => Ok(other.unwrap()),
    };
    budget.attempt(steps, whole).unwrap()?.has_witness()
}

#[test]
fn a_key_that_is_always_a_wildcard_changes_no_answer() {
    for family in Family::ALL {
        let mut tally = Tally::default();
        for seed in seeds(40) {
            tally.next_problem();
            let Some(answer) = has_model(&family.problem(seed), 100_000) else { continue };
            let problem = with_keys(family, seed, 0, false);
            assert_eq!(has_model(&problem, 2_000_000), Some(answer), "{}", print::stated(&problem));
            tally.note(Seen::Decided);
        }
        tally.assert_floors(&[(Seen::Decided, 45)]);
    }
}

fn with_named_keys(method: Method, named: u32, floors: &[(Seen, u64)]) {
    let mut tally = Tally::default();
    for (family, seed) in itertools::iproduct!(Family::ALL, seeds(8)) {
        tally.next_problem();
        let problem = with_keys(family, seed, named, method == Method::Forgetting);
        match judge(&problem, &alone(method)) {
            Ok(sightings) => sightings.into_iter().for_each(|seen| tally.note(seen)),
            Err(fault) => panic!("{family:?}, seed {seed}: {fault}{}", print::stated(&problem)),
        }
    }
    tally.assert_floors(floors);
}

#[test]
fn forgetting_where_some_keys_are_named() {
    with_named_keys(Method::Forgetting, 30, &[(Seen::Model, 6), (Seen::NoModel, 17), (Seen::Confirmed, 14)]);
}

#[test]
fn keys_as_locations() {
    with_named_keys(Method::AsLocations, 70, &[(Seen::Model, 10), (Seen::NoModel, 5), (Seen::Confirmed, 10)]);
}

#[test]
fn problems_with_arithmetic() {
    for family in [Family::Integers, Family::QuantifiedIntegers] {
        compare(family, 150, &alone(Method::SameSides)).assert_floors(&[(Seen::Confirmed, 9)]);
        compare(family, 150, &alone(Method::Forgetting)).assert_floors(&[(Seen::Confirmed, 7)]);
    }
    compare(Family::Structures, 100, &alone(Method::Forgetting)).assert_floors(&[(Seen::Confirmed, 1)]);
}
