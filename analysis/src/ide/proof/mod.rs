//! Why a check holds, and whether that has been checked.
//!
//! All of it is sought only when it is asked for, so no verdict waits for it.

mod gist;
mod names;
mod rocq;
mod sentences;
mod told;

use sid_solver::api::{self, Problem, Proof, Unchecked, Witness};

use super::{Effort, interruption};
use crate::solving::snapshot::{Check, Standing};
use crate::solving::solutions::Judgement;
pub use told::{ProofLine, ToldLemma, ToldProof};

/// What stands behind a verdict.
pub(super) enum Backing {
    /// One for the check, or one for each direction of an equivalence.
    Proofs(Vec<Proof>),
    /// The checker has settled the model exactly.
    Model,
    /// With the reason, as a clause.
    Unchecked(String),
}

/// `Ok` if the kernel accepts a proof of the verdict, or the checker settles its model exactly; otherwise why not, as a
/// clause. `None` for a check that is not decided.
pub fn certify(check: Check, effort: &Effort) -> Option<Result<(), String>> {
    let Standing::Decided(judgement) = check.standing(&effort.settings) else { return None };
    Some(match Backing::of(check, &judgement, effort) {
        Backing::Unchecked(reason) => Err(reason),
        Backing::Proofs(_) | Backing::Model => Ok(()),
    })
}

/// A file that Rocq accepts, with the proof of a `valid` or an `unsat`; or why there is none, as a clause.
pub fn to_rocq(check: Check, effort: &Effort) -> Result<String, String> {
    match check.standing(&effort.settings) {
        Standing::Decided(judgement) if judgement.has_model() => {
            Err(format!("it has a {}", check.kind().model_noun()))
        }
        Standing::Decided(judgement) => match Backing::of(check, &judgement, effort) {
            Backing::Proofs(proofs) => {
                rocq::export(check, &proofs).ok_or("its proof has a step that cannot be exported".to_owned())
            }
            Backing::Unchecked(reason) => Err(reason),
            Backing::Model => Err("it has a model".to_owned()),
        },
        Standing::Unknown(reason) => Err(format!("it is undecided: {reason}")),
        _ => Err("it has not been run".to_owned()),
    }
}

impl Backing {
    pub(super) fn of(check: Check, judgement: &Judgement, effort: &Effort) -> Backing {
        let found = match judgement.verdict.witness() {
            Some(witness) => settle(check, witness, effort).map(|()| Backing::Model),
            None => prove(check, effort).map(Backing::Proofs),
        };
        found.unwrap_or_else(Backing::Unchecked)
    }

    pub(super) fn is_certified(&self) -> bool {
        !matches!(self, Backing::Unchecked(_))
    }

    pub(super) fn told(&self, check: Check) -> Option<ToldProof> {
        if let Backing::Proofs(proofs) = self { sentences::tell(check, proofs) } else { None }
    }
}

fn prove(check: Check, effort: &Effort) -> Result<Vec<Proof>, String> {
    let problems = check.problems().ok_or("the check has an error")?;
    let budget = effort.budget();
    let prove_one = |problem: &Problem| match api::prove(problem, &budget) {
        Ok(Ok(proof)) => Ok(proof),
        Ok(Err(Unchecked::Arithmetic)) => Err("the kernel has no arithmetic".to_owned()),
        Ok(Err(Unchecked::Unstatable)) if check.shapes().next().is_some() => {
            Err("the kernel knows no shapes".to_owned())
        }
        Ok(Err(Unchecked::Unstatable)) => Err("the kernel knows no wand over several sorts".to_owned()),
        Ok(Err(Unchecked::Refused(refusal))) => {
            Err(format!("the kernel refused the proof, since {refusal}; this is a bug in sid"))
        }
        Ok(Err(_)) => Err("no proof was found for the kernel to check".to_owned()),
        Err(error) => Err(format!("{} before a proof was found", interruption(error))),
    };
    problems.iter().map(prove_one).collect()
}

fn settle(check: Check, witness: &Witness, effort: &Effort) -> Result<(), String> {
    let noun = check.kind().model_noun();
    let Witness::Model(model) = witness else { return Err(format!("the {noun} is too large to be built")) };
    let problem = check.problem().ok_or("the check has an error")?.problem;
    match api::check_model(&problem, model, &effort.budget()) {
        Ok(Some(true)) => Ok(()),
        Ok(Some(false)) => Err(format!("the checker rejects the {noun}; this is a bug in sid")),
        Ok(None) => Err(format!(
            "the checker cannot settle the {noun}, which turns on a wand or on rules that take no cell"
        )),
        Err(error) => Err(format!("{} before the checker had settled the {noun}", interruption(error))),
    }
}
