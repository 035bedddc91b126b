//! Lowers SMT-LIB: each definition to a rule, and the assertions at the last `check-sat` to one check.

mod formulas;
mod meaning;
mod signature;

use sid_syntax::TextRange;
use sid_syntax::sexpr::{Script, Sexpr};

use self::formulas::Translator;
use self::signature::Signature;
use super::{Lowered, syntax_fault};
use crate::{Code, Diagnostic};

pub(crate) fn script(text: &str) -> Lowered {
    let script = Script::parse(text);
    let mut faults: Vec<Diagnostic> = script.errors().iter().map(syntax_fault).collect();
    let state = state_at_last_check(&script, &mut faults);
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
    let is_incomplete = !faults.is_empty();
    let mut lowered = Lowered { faults, is_many_sorted: signature.is_many_sorted(), ..Lowered::default() };
    for definition in &definitions {
        Translator::new(&signature).definition(definition, &mut lowered);
    }
    if let Some(command) = state.check {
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

#[derive(Default)]
struct State<'a> {
    /// The declarations, definitions and assertions in force.
    commands: Vec<Sexpr<'a>>,
    check: Option<Sexpr<'a>>,
    claims_model: Option<bool>,
}

fn state_at_last_check<'a>(script: &'a Script<'_>, faults: &mut Vec<Diagnostic>) -> State<'a> {
    let commands: Vec<Sexpr> =
        script.commands().take_while(|command| command.head() != Some("exit")).collect();
    let last_check = commands.iter().rposition(|command| command.head() == Some("check-sat"));
    let mut state = State { check: last_check.map(|index| commands[index]), ..State::default() };
    // For each `push`: how many commands were in force, and how many of its levels are open.
    let mut levels: Vec<(usize, usize)> = Vec::new();
    for (index, &command) in commands.iter().enumerate() {
        let is_after_check = last_check.is_some_and(|last| index > last);
        let word = |position| command.elements().nth(position).and_then(Sexpr::atom);
        let outcome = match command.head() {
            Some("set-info")
                if word(1) == Some(":status") && !(is_after_check && state.claims_model.is_some()) =>
            {
                state.claims_model = match word(2) {
                    Some("sat") => Some(true),
                    Some("unsat") => Some(false),
                    _ => None,
                };
                Ok(())
            }
            _ if is_after_check => Ok(()),
            Some("set-info" | "set-logic" | "set-option" | "check-sat" | "echo") => Ok(()),
            Some(head) if head.starts_with("get-") => Ok(()),
            Some("push") => level_count(command).map(|count| levels.push((state.commands.len(), count))),
            Some("pop") => {
                level_count(command).and_then(|count| pop(command, count, &mut levels, &mut state.commands))
            }
            Some("reset" | "reset-assertions") => {
                state.commands.clear();
                levels.clear();
                Ok(())
            }
            _ => {
                state.commands.push(command);
                Ok(())
            }
        };
        faults.extend(outcome.err().map(|fault| *fault));
    }
    state
}

fn level_count(command: Sexpr) -> Fallible<usize> {
    let Some(count) = command.elements().nth(1) else { return Ok(1) };
    count.atom().and_then(|digits| digits.parse().ok()).ok_or_else(|| malformed(count, "a number of levels"))
}

fn pop(
    command: Sexpr,
    mut count: usize,
    levels: &mut Vec<(usize, usize)>,
    commands: &mut Vec<Sexpr>,
) -> Fallible<()> {
    while count > 0 {
        let (length, open) =
            levels.pop().ok_or_else(|| fault(Code::Syntax, command, "this `pop` has no `push`"))?;
        commands.truncate(length);
        if open > count {
            levels.push((length, open - count));
        }
        count = count.saturating_sub(open);
    }
    Ok(())
}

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
