//! Finds the errors of a declaration or an assertion as it comes, by reading it with what it depends on.

use itertools::Itertools;
use sid_syntax::sexpr::Sexpr;

use super::context::Context;
use super::excerpt::{Excerpt, Place};
use super::reply::Rejection;
use crate::{Code, Diagnostic, Script, Severity};

pub(super) fn vet(command: Sexpr, start: Place, context: &Context) -> Result<(), Rejection> {
    let trial = trial_use(command);
    let ending = format!("{}(check-sat)", trial.as_deref().unwrap_or_default());
    let excerpt = context.needed_by(command).with(command.source(), start).ending_in(&ending);
    let mut diagnostics = Script::read(&excerpt.text).diagnostics;
    if trial.is_some() {
        // What we cannot translate is an error only where an assertion uses it.
        diagnostics.retain(|fault| !matches!(fault.code, Code::Unsupported | Code::Limit));
    }
    first_error(&diagnostics, &excerpt).map_or(Ok(()), Err)
}

pub(super) fn first_error(diagnostics: &[Diagnostic], excerpt: &Excerpt) -> Option<Rejection> {
    let error = diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error)?;
    Some(Rejection { place: excerpt.place(error.range.start()), message: error.message.clone() })
}

/// A script reads a constant's sort and a macro's body only where they are used, so this assertion uses them.
fn trial_use(command: Sexpr) -> Option<String> {
    let used =
        |parameters: &str, term: &str| format!("(assert (exists {parameters} (let ((|| {term})) true)))");
    match (command.head()?, &command.elements().skip(1).collect_vec()[..]) {
        ("declare-const" | "declare-fun" | "define-const", [name, ..]) => Some(used("()", name.source())),
        ("define-fun" | "define-fun-rec", [name, parameters, _, _]) => {
            let arguments = parameters.elements().filter_map(|parameter| parameter.elements().next());
            let call = format!("({} {})", name.source(), arguments.map(Sexpr::source).join(" "));
            Some(used(parameters.source(), &call))
        }
        _ => None,
    }
}
