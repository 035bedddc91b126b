//! Changes one place of a problem or of a certificate.

use crate::api::kernel::{self, Certificate, End, Fact, Step};
use crate::api::*;

pub fn of_problem(problem: &Problem, source: &mut fastrand::Rng) -> Problem {
    let mut problem = problem.clone();
    let mut terms: Vec<&mut Term> = Vec::new();
    if let Goal::Entailment(left, right) = &mut problem.goal {
        [left, right].into_iter().for_each(|side| terms_of(side, &mut terms));
    }
    if source.u32(..4) == 0 {
        terms = problem
            .predicates
            .iter_mut()
            .flat_map(|it| &mut it.rules)
            .flat_map(|it| it.body.terms_mut())
            .collect();
    }
    if let Some(term) = source.choice(terms) {
        *term = source.u32(..3).checked_sub(1).map_or(Term::Nil, Term::variable);
    }
    problem
}

fn terms_of<'f>(formula: &'f mut Formula, terms: &mut Vec<&'f mut Term>) {
    match formula {
        Formula::PointsTo(cell) => terms.extend(cell.fields.iter_mut().chain([&mut cell.source])),
        Formula::Call(call) => terms.extend(&mut call.arguments),
        Formula::Equal(left, right) | Formula::Unequal(left, right) => terms.extend([left, right]),
        other => other.operands_mut().for_each(|operand| terms_of(operand, terms)),
    }
}

/// `None` if nothing changed.
pub fn of_certificate(certificate: &Certificate, source: &mut fastrand::Rng) -> Option<Certificate> {
    let mut mutant = certificate.clone();
    let proofs: Vec<&mut kernel::Proof> =
        mutant.groups.iter_mut().flatten().map(|it| &mut it.proof).chain([&mut mutant.proof]).collect();
    change(source.choice(proofs)?, source);
    (mutant != *certificate).then_some(mutant)
}

fn change(proof: &mut kernel::Proof, source: &mut fastrand::Rng) {
    let fact = Fact(source.u32(..12));
    if !proof.steps.is_empty() && source.u32(..3) == 0 {
        let position = source.usize(..proof.steps.len());
        match &mut proof.steps[position] {
            Step::Use { left, .. } if source.bool() => change(left, source),
            Step::Use { beside, .. } if source.bool() => *beside = source.bool().then_some(fact),
            Step::Open { values, .. } | Step::Witness(values) | Step::Use { values, .. }
                if !values.is_empty() =>
            {
                values[0] = kernel::Value(source.u32(..5));
            }
            Step::Fold(position) | Step::Pick(position) => *position ^= 1,
            _ => drop(proof.steps.remove(position)),
        }
        return;
    }
    let (goes_on, below): (bool, Vec<&mut kernel::Proof>) = match &mut proof.end {
        End::Each(proofs) | End::Cases { proofs, .. } => (source.u32(..5) > 0, proofs.iter_mut().collect()),
        End::Share(shares) => (source.u32(..5) > 0, shares.iter_mut().map(|(_, proof)| proof).collect()),
        _ => (false, Vec::new()),
    };
    match source.choice(below).filter(|_| goes_on) {
        Some(below) => change(below, source),
        None => {
            proof.end = [End::By(fact), End::Same, End::Nil(fact), End::Twice(fact, Fact(source.u32(..12)))]
                [source.usize(..4)]
            .clone()
        }
    }
}
