//! Finds the errors of a declaration or an assertion as it comes, by reading it with what it depends on.
//!
//! A long definition is read as its stand-in, so that each link of a chain costs the same. A stand-in can make an
//! error that is none, so only a reading without them rejects a command.

use itertools::Itertools;
use sid_syntax::sexpr::Sexpr;

use super::context::{Context, Findings};
use super::excerpt::{Excerpt, Place};
use super::reply::Rejection;
use crate::basics::diagnostic::{Code, Diagnostic, Severity};
use crate::exchange::script::Script;
use crate::items::lower::stand_in;

pub(super) fn vet(command: Sexpr, start: Place, context: &Context) -> Result<Findings, Rejection> {
    let brief = context.briefly_needed_by(command);
    let excerpt = brief.excerpt.with(command.source(), start);
    let stand_in = context.is_long(command).then(|| stand_in(&excerpt.text)).flatten();
    let in_full = || may_be_refused(command, context.needed_by(command).with(command.source(), start));
    let may_be_refused = match may_be_refused(command, excerpt) {
        Err(_) if brief.leaves_out => in_full()?,
        Ok(_) if brief.hides_refusal && command.head() == Some("assert") => in_full()?,
        outcome => outcome? || brief.hides_refusal,
    };
    Ok(Findings { stand_in, may_be_refused })
}

/// Whether an assertion that uses the command, which ends the excerpt, may be refused for it.
fn may_be_refused(command: Sexpr, excerpt: Excerpt) -> Result<bool, Rejection> {
    let trial = trial_use(command, &excerpt.text);
    let excerpt = excerpt.ending_in(&format!("{}(check-sat)", trial.as_deref().unwrap_or_default()));
    let diagnostics = Script::read(&excerpt.text).diagnostics.into_iter();
    // What we cannot translate is an error only where an assertion uses it.
    let (refusals, others): (Vec<_>, Vec<_>) = diagnostics
        .partition(|fault| trial.is_some() && matches!(fault.code, Code::Unsupported | Code::Limit));
    if !refusals.is_empty() && command.head() == Some("define-funs-rec") {
        // As in a script, where such a group is left out with all its errors.
        return Ok(true);
    }
    first_error(&others, &excerpt).map_or(Ok(!refusals.is_empty()), Err)
}

pub(super) fn first_error(diagnostics: &[Diagnostic], excerpt: &Excerpt) -> Option<Rejection> {
    let error = diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error)?;
    Some(Rejection { place: excerpt.place(error.range.start()), message: error.message.clone() })
}

/// A script reads a constant's sort and a macro's body only where they are used, so these assertions use them.
fn trial_use(command: Sexpr, script: &str) -> Option<String> {
    // Any formula will do that the script does not hide.
    let body = if script.contains("true") { "(_ emp)" } else { "true" };
    let used =
        |parameters: &str, term: &str| format!("(assert (exists {parameters} (let ((|| {term})) {body})))");
    let called = |name: Sexpr, parameters: Sexpr| {
        let arguments = parameters.elements().filter_map(|parameter| parameter.elements().next());
        used(parameters.source(), &format!("({} {})", name.source(), arguments.map(Sexpr::source).join(" ")))
    };
    match (command.head()?, &command.elements().skip(1).collect_vec()[..]) {
        ("declare-const" | "declare-fun" | "define-const", [name, ..]) => Some(used("()", name.source())),
        ("define-fun" | "define-fun-rec", &[name, parameters, _, _]) => Some(called(name, parameters)),
        ("define-funs-rec", [heads, _]) => {
            let heads = heads.elements().filter_map(|head| head.elements().next_tuple());
            Some(heads.map(|(name, parameters)| called(name, parameters)).collect())
        }
        _ => None,
    }
}
