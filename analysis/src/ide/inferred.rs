//! What the solver infers for a failed entailment, as text that could stand in its check.

use sid_solver::api::{Budget, Error, Formula, Problem, TypeSource};

use super::Effort;
use super::edit::fresh_name;
use crate::names::program::NamedProblem;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::Snapshot;

pub(super) struct Inferred {
    pub formula: Formula,
    pub text: String,
}

type Inference = fn(&Problem, &dyn TypeSource, &Budget) -> Result<Option<Formula>, Error>;

pub(super) fn infer(
    snapshot: &Snapshot,
    question: &NamedProblem,
    effort: &Effort,
    inference: Inference,
) -> Option<Inferred> {
    let formula = inference(&question.problem, snapshot.types(), &effort.budget()).ok()??;
    let text = with_bound_names(question.vocabulary.clone(), &formula).formula(&formula);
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
