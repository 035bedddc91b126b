//! Lowers SMT-LIB: each definition to a rule, and the assertions at the last `check-sat` to one check.

mod commands;
mod formulas;
mod meaning;
mod signature;

use sid_syntax::TextRange;
use sid_syntax::sexpr::{Script, Sexpr};

use self::formulas::Translator;
use self::signature::Signature;
use super::{Lowered, syntax_fault};
use crate::{Code, Diagnostic, Severity};

pub(crate) fn script(text: &str) -> Lowered {
    let script = Script::parse(text);
    let mut faults: Vec<Diagnostic> = script.errors().iter().map(syntax_fault).collect();
    let state = commands::state_at_last_query(&script, &mut faults);
    let mut signature = Signature::default();
    let (mut definitions, mut assertions) = (Vec::new(), Vec::new());
    for &command in &state.commands {
        let outcome = match command.head() {
            Some("assert") => {
                arguments(command, "(assert formula)").map(|[formula]| assertions.push(formula))
            }
            Some("define-fun" | "define-fun-rec" | "define-funs-rec") => {
                definitions_of(command).map(|found| definitions.extend(found))
            }
            _ => signature.declare(command),
        };
        faults.extend(outcome.err().map(|fault| *fault));
    }
    for definition in &definitions {
        faults.extend(signature.define(definition).err().map(|fault| *fault));
    }
    // A command that could not be read may have been an assertion.
    let is_incomplete = faults.iter().any(|fault| fault.severity == Severity::Error);
    let mut lowered = Lowered { faults, is_many_sorted: signature.is_many_sorted(), ..Lowered::default() };
    for definition in &definitions {
        Translator::new(&signature).definition(definition, &mut lowered);
    }
    if let Some(command) = state.query {
        assertions.extend(state.assumptions);
        Translator::new(&signature).check(
            command,
            &assertions,
            state.claims_model,
            is_incomplete,
            &mut lowered,
        );
    }
    lowered.records = signature.into_records();
    lowered
}

/// One function of a `define-fun`, `define-fun-rec` or `define-funs-rec`.
struct Definition<'a> {
    range: TextRange,
    name: Sexpr<'a>,
    parameters: Sexpr<'a>,
    result: Sexpr<'a>,
    body: Sexpr<'a>,
}

type Fallible<T> = Result<T, Box<Diagnostic>>;

fn definitions_of(command: Sexpr<'_>) -> Fallible<Vec<Definition<'_>>> {
    if command.head() != Some("define-funs-rec") {
        let [name, parameters, result, body] =
            arguments(command, "(define-fun-rec name (parameters) Bool formula)")?;
        return Ok(vec![Definition { range: command.range(), name, parameters, result, body }]);
    }
    let [heads, bodies] = arguments(command, "(define-funs-rec (heads) (formulas))")?;
    if heads.elements().count() != bodies.elements().count() {
        return Err(fault(Code::Syntax, bodies, "expected one formula for each function"));
    }
    let definitions = heads.elements().zip(bodies.elements()).map(|(head, body)| {
        let [name, parameters, result] =
            exactly(head.elements()).ok_or_else(|| malformed(head, "`(name (parameters) Bool)`"))?;
        Ok(Definition { range: body.range(), name, parameters, result, body })
    });
    definitions.collect()
}

fn exactly<'a, const COUNT: usize>(elements: impl Iterator<Item = Sexpr<'a>>) -> Option<[Sexpr<'a>; COUNT]> {
    itertools::Itertools::collect_array(elements)
}

/// The elements after the head, where there are as many as `form` shows.
fn arguments<'a, const COUNT: usize>(list: Sexpr<'a>, form: &str) -> Fallible<[Sexpr<'a>; COUNT]> {
    exactly(list.elements().skip(1)).ok_or_else(|| malformed(list, &format!("`{form}`")))
}

fn symbol(sexpr: Sexpr<'_>) -> Fallible<&str> {
    sexpr.atom().ok_or_else(|| malformed(sexpr, "a name"))
}

/// The pairs of a list such as `((x Loc) (y Loc))`.
fn pairs(list: Sexpr<'_>) -> Fallible<Vec<[Sexpr<'_>; 2]>> {
    if !list.is_list() {
        return Err(malformed(list, "a list of `(name sort)`"));
    }
    list.elements()
        .map(|pair| exactly(pair.elements()).ok_or_else(|| malformed(pair, "`(name sort)`")))
        .collect()
}

fn malformed(sexpr: Sexpr, expected: &str) -> Box<Diagnostic> {
    fault(Code::Syntax, sexpr, format!("expected {expected}"))
}

/// A fault in a list points at its head.
fn fault(code: Code, sexpr: Sexpr, message: impl Into<String>) -> Box<Diagnostic> {
    let culprit = sexpr.elements().next().filter(|head| !head.is_list()).unwrap_or(sexpr);
    Box::new(Diagnostic::new(code, culprit.range(), message.into()))
}
