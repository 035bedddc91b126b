//! Takes S-expressions apart, and says what is wrong with those of another form.

use sid_syntax::sexpr::Sexpr;

use crate::{Code, Diagnostic};

pub(super) type Fallible<T> = Result<T, Box<Diagnostic>>;

pub(super) fn exactly<'a, const COUNT: usize>(
    elements: impl Iterator<Item = Sexpr<'a>>,
) -> Option<[Sexpr<'a>; COUNT]> {
    itertools::Itertools::collect_array(elements)
}

/// The elements after the head, where there are as many as `form` shows.
pub(super) fn arguments<'a, const COUNT: usize>(list: Sexpr<'a>, form: &str) -> Fallible<[Sexpr<'a>; COUNT]> {
    exactly(list.elements().skip(1)).ok_or_else(|| malformed(list, &format!("`{form}`")))
}

pub(super) fn symbol(sexpr: Sexpr<'_>) -> Fallible<&str> {
    sexpr.atom().ok_or_else(|| malformed(sexpr, "a name"))
}

/// The element of a list at this position, if it is an atom.
pub(super) fn word(list: Sexpr<'_>, position: usize) -> Option<&str> {
    list.elements().nth(position).and_then(Sexpr::atom)
}

pub(super) fn is_numeral(sexpr: Sexpr) -> bool {
    sexpr.source().bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of `(- 5)`.
pub(super) fn negated_numeral(sexpr: Sexpr<'_>) -> Option<Sexpr<'_>> {
    let [sign, digits] = exactly(sexpr.elements())?;
    (sign.atom() == Some("-") && is_numeral(digits)).then_some(digits)
}

pub(super) fn is_nil(name: &str) -> bool {
    matches!(name, "nil" | "sep.nil")
}

pub(super) fn is_arithmetic(name: &str) -> bool {
    matches!(name, "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "abs" | "div" | "mod")
}

/// The pairs of a list such as `((x Loc) (y Loc))`. `form` shows one of them.
pub(super) fn pairs<'a>(list: Sexpr<'a>, form: &str) -> Fallible<Vec<[Sexpr<'a>; 2]>> {
    if !list.is_list() {
        return Err(malformed(list, &format!("a list of `{form}`")));
    }
    list.elements()
        .map(|pair| exactly(pair.elements()).ok_or_else(|| malformed(pair, &format!("`{form}`"))))
        .collect()
}

pub(super) fn malformed(sexpr: Sexpr, expected: &str) -> Box<Diagnostic> {
    fault(Code::Syntax, sexpr, format!("expected {expected}"))
}

pub(super) fn unsupported(sexpr: Sexpr, message: impl Into<String>) -> Box<Diagnostic> {
    fault(Code::Unsupported, sexpr, message)
}

/// A fault in a list points at its head.
pub(super) fn fault(code: Code, sexpr: Sexpr, message: impl Into<String>) -> Box<Diagnostic> {
    let culprit = sexpr.elements().next().filter(|head| !head.is_list()).unwrap_or(sexpr);
    Box::new(Diagnostic::new(code, culprit.range(), message.into()))
}
