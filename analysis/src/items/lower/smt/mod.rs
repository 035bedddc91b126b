//! Lowers SMT-LIB: each predicate to a rule, and the assertions at the last `check-sat` to one check.
//!
//! `commands` finds what is in force, and `signature` what that declares. `addresses` tells the uses of `Int` apart.
//! The `translator` reads terms into a `graph` with SMT-LIB's meaning, which `expansion` writes out
//! in our logic.

mod addresses;
mod cells;
mod commands;
mod datum;
mod definition;
mod expansion;
mod forms;
mod graph;
mod introduced;
mod model;
mod sides;
mod signature;
mod stand_in;
mod translator;
mod unused;

use sid_syntax::sexpr::{Script, Sexpr};

use self::forms::{arguments, unsupported};
pub(crate) use self::introduced::{declared_names, labels_in, selectors_in};
pub(crate) use self::model::{ModelForm, NamedState};
use self::signature::Signature;
pub(crate) use self::stand_in::stand_in;
use self::translator::Items;
use super::{Lowered, syntax_fault};
use crate::basics::diagnostic::{Diagnostic, Severity};

pub(crate) fn script(text: &str) -> Lowered {
    let script = Script::parse(text);
    let mut faults: Vec<Diagnostic> = script.errors().iter().map(syntax_fault).collect();
    let state = commands::state_at_last_query(&script, &mut faults);
    let (mut signature, mut assertions) = (Signature::default(), Vec::new());
    for &command in state.commands.iter().chain(state.query.iter().map(|query| &query.command)) {
        faults.extend(signature.declare(command).err().map(|fault| *fault));
    }
    for &command in &state.assertions {
        match arguments(command, "(assert formula)") {
            Ok([formula]) => assertions.push(formula),
            Err(fault) => faults.push(*fault),
        }
    }
    if let Some(sign) = sign_of_2014(&signature, &assertions) {
        let message = "this is the format of SL-COMP 2014, with `Space`, `Field` and `tobool`, which is not \
                       supported; use that of 2018 and later, with `declare-heap`";
        faults = vec![*unsupported(sign, message)];
        (signature, assertions) = Default::default();
    }
    let assumptions = state.query.iter().flat_map(|query| &query.assumptions);
    let formulas = Vec::from_iter(assertions.iter().chain(assumptions).copied());
    addresses::tell_from_numbers(&mut signature, &formulas, text);
    let is_incomplete = faults.iter().any(|fault| fault.severity == Severity::Error);
    let items = Items::new(&signature);
    let mut parts = items.rules();
    parts.extend(state.query.map(|query| items.check(&query, &formulas, is_incomplete, text.len())));
    let mut lowered = Lowered { faults, ..Lowered::default() };
    let reached = unused::gather(parts, &mut lowered);
    cells::describe_heap(&signature, items.records(), &reached, &mut lowered);
    lowered
}

/// In the first competition a spatial formula had the sort `Space`, and `tobool` made an assertion of it.
fn sign_of_2014<'a>(signature: &Signature<'a>, assertions: &[Sexpr<'a>]) -> Option<Sexpr<'a>> {
    let mut results = signature.definitions.iter().filter_map(|definition| definition.result);
    let space = results.find(|sort| sort.atom() == Some("Space")).filter(|_| !signature.is_sort("Space"));
    let is_cast = |part: &Sexpr| part.head() == Some("tobool") && !signature.is_declared("tobool");
    let mut suspects = assertions.iter().filter(|assertion| assertion.source().contains("tobool"));
    space.or_else(|| suspects.find_map(|assertion| assertion.descendants().find(is_cast)))
}
