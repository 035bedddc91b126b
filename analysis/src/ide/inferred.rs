//! The frame and the missing part of a failed entailment, as text that could stand in its check.

use sid_solver::api::{self, Budget, Error, Formula, Problem, TypeSource};

use super::Effort;
use super::edit::fresh_name;
use crate::{Check, Snapshot, Standing, Vocabulary};

pub(super) struct Inferred {
    pub formula: Formula,
    pub text: String,
}

type Inference = fn(&Problem, &dyn TypeSource, &Budget) -> Result<Option<Formula>, Error>;

pub(super) fn frame(snapshot: &Snapshot, check: Check, effort: &Effort) -> Option<Inferred> {
    infer(snapshot, check, effort, api::frame)
}

pub(super) fn missing(snapshot: &Snapshot, check: Check, effort: &Effort) -> Option<Inferred> {
    infer(snapshot, check, effort, api::missing)
}

/// What mends one direction of an equivalence changes the other, so that gets nothing.
fn infer(snapshot: &Snapshot, check: Check, effort: &Effort, inference: Inference) -> Option<Inferred> {
    let Standing::Decided(judgement) = check.standing(&effort.settings) else { return None };
    if !judgement.has_model() || check.syntax().right.is_none() || check.is_equivalence() {
        return None;
    }
    let question = check.problem()?;
    let formula = inference(&question.problem, snapshot.types(), &effort.budget()).ok()??;
    let text = with_bound_names(question.vocabulary, &formula).formula(&formula);
    Some(Inferred { formula, text })
}

/// Gives each variable that the formula binds a name that the check does not use. One that is bound at an
/// atom is written as `_` where that says the same.
fn with_bound_names(mut names: Vocabulary, formula: &Formula) -> Vocabulary {
    for part in formula.descendants() {
        let Formula::Exists(bound, _) = part else { continue };
        for &variable in bound {
            let name = fresh_name("n", |name| names.variables.iter().any(|taken| taken == name));
            let number = variable.0 as usize;
            names.variables.resize(names.variables.len().max(number + 1), Default::default());
            names.variables[number] = name.into();
            names.wildcards.insert(variable);
        }
    }
    names
}
