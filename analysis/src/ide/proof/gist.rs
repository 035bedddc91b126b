//! A proof in one line.

use itertools::Itertools;
use sid_solver::api::{self, Formula, Outline, PredicateId, ProofStep, Warrant};

use super::Backing;
use crate::basics::wording::number;
use crate::ide::Effort;
use crate::solving::snapshot::{Check, Snapshot};

/// Naming more would not fit on the line.
const MOST_PREDICATES: usize = 3;

impl Backing {
    /// As in "by induction on `ls`, with one lemma; checked". `None` for a check with a model.
    pub(in crate::ide) fn gist(&self, snapshot: &Snapshot, check: Check, effort: &Effort) -> Option<String> {
        match self {
            Backing::Proofs(proofs) => {
                let outlines = proofs.iter().map(|proof| &proof.outline).collect_vec();
                Some(format!("{}; checked", of_outlines(check, &outlines)))
            }
            Backing::Unchecked(reason) => {
                Some(format!("{}; unchecked, as {reason}", procedure(snapshot, check, effort)))
            }
            Backing::Model => None,
        }
    }
}

fn procedure(snapshot: &Snapshot, check: Check, effort: &Effort) -> String {
    let budget = effort.budget();
    let of = |problem| api::procedure(problem, snapshot.types(), &budget).ok().flatten();
    let problems = check.problems().unwrap_or_default();
    let procedures = problems.iter().filter_map(of).unique().join(" and ");
    format!("by {}", if procedures.is_empty() { "the solver's search" } else { &procedures })
}

fn of_outlines(check: Check, outlines: &[&Outline]) -> String {
    let lemmas = || outlines.iter().flat_map(|outline| &outline.lemmas);
    let own = outlines.iter().filter(|outline| outline.group.is_some()).map(|outline| &outline.steps);
    let inductions = own.chain(lemmas().filter(|lemma| lemma.group.is_some()).map(|lemma| &lemma.steps));
    let named = |predicate| Some(format!("`{}`", check.reached_predicate(predicate)?.name()));
    let subjects = inductions.filter_map(|steps| named(subject(steps)?)).unique().collect_vec();
    let steps = || outlines.iter().flat_map(|outline| &outline.steps);
    let method = match &subjects[..] {
        [only] => format!("by induction on {only}"),
        [others @ .., last] if subjects.len() <= MOST_PREDICATES => {
            format!("by induction on {} and {last}", others.join(", "))
        }
        [_, ..] => format!("by induction on {} predicates", number(subjects.len())),
        [] if steps().any(|step| matches!(step, ProofStep::Cases { .. })) || lemmas().next().is_some() => {
            "by cases".to_owned()
        }
        [] if steps().all(|step| matches!(step, ProofStep::Absurd(_))) => "by a contradiction".to_owned(),
        [] if steps().any(is_of_a_wand) => "by the meaning of the wand".to_owned(),
        [] if steps().any(|step| matches!(step, ProofStep::Infer { .. })) => "by the rules".to_owned(),
        [] => "by matching the sides".to_owned(),
    };
    match lemmas().count() {
        0 => method,
        count => format!("{method}, with {} lemma{}", number(count), if count == 1 { "" } else { "s" }),
    }
}

/// The predicate whose cases a proof starts with.
pub(super) fn subject(steps: &[ProofStep]) -> Option<PredicateId> {
    let ProofStep::Cases { subject: Some(Formula::Call(call)), .. } = steps.first()? else { return None };
    Some(call.predicate)
}

fn is_of_a_wand(step: &ProofStep) -> bool {
    matches!(step, ProofStep::Infer { by: Warrant::Wand, .. } | ProofStep::Show { added: Some(_), .. })
}
