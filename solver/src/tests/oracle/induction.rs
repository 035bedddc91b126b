//! Proofs by induction, their counterexamples and their invariants, against the oracle.

use super::{Family, Finding, Seen, compare, run, search};
use crate::api::*;
use crate::decide::Method;
use crate::decide::induction::{Effort, proves};
use crate::tests::{build::ample, print, read, seeds, tally::Tally};

const STEPS: u64 = 300_000;

/// With no look at any model, which would hide most wrong proofs.
fn proof(problem: &Problem) -> Option<Verdict> {
    let budget = ample();
    let is_proved =
        budget.attempt(STEPS, || proves(problem, Effort { phase_steps: STEPS }, &budget)).unwrap()?;
    is_proved.then_some(if problem.goal.right().is_some() { Verdict::Valid } else { Verdict::Unsatisfiable })
}

#[test]
fn what_is_proved_has_no_small_counterexample() {
    compare(Family::Structures, 200, &proof).assert_floors(&[(Seen::NoModel, 30), (Seen::Confirmed, 30)]);
}

#[test]
fn its_models_are_models() {
    let without_proofs = |problem: &Problem| {
        run(Method::Induction, problem, STEPS).filter(|verdict| verdict.has_witness() != Some(false))
    };
    compare(Family::Structures, 60, &without_proofs)
        .assert_floors(&[(Seen::Model, 40), (Seen::Confirmed, 40)]);
}

#[test]
fn an_invariant_holds_in_every_small_model() {
    let mut tally = Tally::default();
    for Problem { predicates, .. } in seeds(40).map(|seed| Family::Structures.problem(seed)) {
        tally.next_problem();
        let (id, Predicate { arity, integers, .. }) = (PredicateId(0), predicates[0].clone());
        let argument = |one| if integers.contains(&one) { Term::integer(one) } else { Term::Variable(one) };
        let call = Formula::Call(Call::new(id, Vec::from_iter((0..arity).map(Variable).map(argument))));
        let mut facts = invariant(&predicates, id, &ample()).unwrap();
        if facts.is_empty() {
            continue;
        }
        facts.push(Formula::True);
        let goal = Goal::Entailment(call, Formula::Star(facts));
        let problem = Problem::new(predicates, arity, goal).with_integers(integers);
        problem.validate().unwrap();
        match search(&problem) {
            Finding::Model(model) => panic!("{model:?}{}", print::stated(&problem)),
            Finding::NoModel | Finding::NoSmallModel => tally.note(Seen::Confirmed),
            Finding::GaveUp => tally.note(Seen::Unconfirmed),
        }
    }
    tally.assert_floors(&[(Seen::Confirmed, 40)]);
}

/// Each false claim there holds in some models of each type, so that only the inductive check stands in its way.
#[test]
fn claims_that_are_nearly_true_are_not_proved() {
    let checks = read::stated_checks(include_str!("../known_answers/induction.sid"));
    assert!(!checks.is_empty());
    for read::Check { text, problem, claims_model } in checks {
        assert_eq!(matches!(search(&problem), Finding::Model(_)), claims_model, "{text}");
        let is_proved = proves(&problem, Effort { phase_steps: 20 * STEPS }, &ample()).unwrap();
        assert_eq!(is_proved, !claims_model, "{text}");
    }
}
