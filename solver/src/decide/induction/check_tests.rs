//! The inductive check on false candidates of kinds that today's guessing never makes.

use super::check::{Admitted, Outputs, Proviso};
use super::hull::Sums;
use super::numbering::{Parameters, definitions};
use super::prove::{Attempt, Prover};
use super::tasks::tasks;
use crate::api::*;
use crate::logic::arithmetic::{Atom, Piece};
use crate::tests::{build::ample, read};

const RULES: &str = "
    len(x, n) <= x = nil * n = 0;
    len(x, n) <= exists z, k. x -> (z, k) * len(z, n - 1);
    total(x, s) <= x = nil * s = 0;
    total(x, s) <= exists z, k. x -> (z, k) * total(z, s - k);";

/// It has proved that every list has a total.
fn prover(budget: &Budget) -> Prover<'_> {
    let problem = read::stated_problem(RULES, "len(a, n) |= exists s. total(a, s)");
    let free = Parameters::new(problem.free_variables, &problem.integers);
    let task = tasks(&problem.goal, &free, budget).unwrap().into_iter().next().unwrap();
    let definitions = definitions(&problem.predicates, budget).unwrap();
    let mut prover = Prover::new(definitions, &task.right, free.arity(), Sums::Differences, budget).unwrap();
    assert!(
        prover.failures(&task.left[0], Attempt { outputs: Outputs::All, failures: 1 }).unwrap().is_empty()
    );
    prover
}

#[test]
fn an_invariant_is_admitted_only_if_each_rule_keeps_it() {
    let (budget, length) = (ample(), Sum::from(Variable(0)));
    let mut table = prover(&budget).table;
    let types = table.types_of(PredicateId(0)).unwrap();
    for (atom, is_true) in [
        (Atom::at_most(&0.into(), &length), true),
        (Atom::at_most(&1.into(), &length), false),
        (Atom::at_most(&length, &50.into()), false),
    ] {
        let candidates = Vec::from_iter(types.iter().map(|&of| (of, Piece::from_iter([atom.clone()]))));
        let mut admitted = Admitted::default();
        assert_eq!(admitted.admit_invariants(&candidates, &table, &budget), Ok(is_true), "{atom:?}");
        assert!(types.iter().all(|&of| admitted.invariant(of).is_some() == is_true), "{atom:?}");
    }
}

#[test]
fn a_proviso_whose_outputs_may_leave_their_range_is_refused_and_forgotten() {
    let budget = ample();
    let Prover { table, mut guesser, used, .. } = prover(&budget);
    let (admitted, mut tried) = (&mut guesser.admitted, 0);
    for claim in used {
        let right = admitted.proviso(claim).cloned().unwrap_or_default();
        let Some(output) =
            claim.output_variables(&table).first().copied().filter(|_| !right.inputs.is_empty())
        else {
            continue;
        };
        let range = right.range.clone().with(Atom::equal(&Variable(output).into(), &7.into()));
        let wrong = Proviso { range, ..right.clone() };
        assert!(admitted.admit_provisos(&[(claim, wrong)], 0, &table, &budget).unwrap().is_some());
        assert!(admitted.proviso(claim).is_none());
        assert!(admitted.admit_provisos(&[(claim, right)], 0, &table, &budget).unwrap().is_none());
        tried += 1;
    }
    assert!(tried > 0);
}
