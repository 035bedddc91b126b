//! The names that a command introduces, for a caller that keeps commands apart.

use sid_syntax::sexpr::Sexpr;

use super::forms::labels_of;

/// At least its sorts, constants, functions and constructors: the names that must be new.
pub(crate) fn declared_names<'a>(command: Sexpr<'a>) -> Vec<&'a str> {
    let first = command.elements().nth(1).into_iter();
    let names: Vec<Sexpr> = match command.head().unwrap_or_default() {
        "assert" | "declare-heap" => Vec::new(),
        "define-funs-rec" | "declare-datatypes" | "declare-codatatypes" => {
            first.flat_map(Sexpr::elements).filter(|head| head.is_list()).collect()
        }
        _ => first.collect(),
    };
    names.into_iter().chain(constructors_in(command)).filter_map(|part| part.atom().or(part.head())).collect()
}

pub(crate) fn selectors_in(command: Sexpr<'_>) -> impl Iterator<Item = &str> {
    constructors_in(command).flat_map(Sexpr::elements).filter_map(Sexpr::head)
}

pub(crate) fn labels_in(command: Sexpr<'_>) -> impl Iterator<Item = &str> {
    command.descendants().filter(|part| part.head() == Some("!")).flat_map(labels_of).filter_map(Sexpr::atom)
}

/// Those of each datatype, after its name if it is in the style before version 2.6.
fn constructors_in(command: Sexpr<'_>) -> impl Iterator<Item = Sexpr<'_>> {
    let datatypes: Vec<Sexpr> = match (command.head(), command.elements().nth(2)) {
        (Some("declare-datatype"), Some(only)) => vec![only],
        (Some("declare-datatypes"), Some(list)) => list.elements().collect(),
        _ => Vec::new(),
    };
    datatypes.into_iter().flat_map(|datatype| {
        datatype.elements().nth(2).filter(|_| datatype.head() == Some("par")).unwrap_or(datatype).elements()
    })
}
