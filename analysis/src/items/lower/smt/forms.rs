//! Takes S-expressions apart, and says what is wrong with those of another form.

use itertools::Itertools;
use sid_syntax::sexpr::Sexpr;

use crate::basics::diagnostic::{Code, Diagnostic};

pub(super) type Fallible<T> = Result<T, Box<Diagnostic>>;

pub(super) fn exactly<'a, const COUNT: usize>(
    elements: impl Iterator<Item = Sexpr<'a>>,
) -> Option<[Sexpr<'a>; COUNT]> {
    Itertools::collect_array(elements)
}

/// The elements after the head, where there are as many as `form` shows.
pub(super) fn arguments<'a, const COUNT: usize>(list: Sexpr<'a>, form: &str) -> Fallible<[Sexpr<'a>; COUNT]> {
    exactly(list.elements().skip(1)).ok_or_else(|| malformed(list, &format!("`{form}`")))
}

pub(super) fn symbol(sexpr: Sexpr<'_>) -> Fallible<&str> {
    sexpr.atom().ok_or_else(|| malformed(sexpr, "a name"))
}

/// A name that a declaration or a binder introduces. A numeral would go on meaning its number.
pub(super) fn new_name(sexpr: Sexpr<'_>) -> Fallible<&str> {
    if is_numeral(sexpr) {
        return Err(malformed(sexpr, &format!("a name, such as `|{}|`, and no numeral", sexpr.source())));
    }
    symbol(sexpr)
}

/// With bars, where it needs them.
pub(super) fn written_symbol(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    let is_simple = name.bytes().all(is_plain) && name.starts_with(|first: char| !first.is_ascii_digit());
    if is_simple { name.to_owned() } else { format!("|{name}|") }
}

/// What follows each `:named` in a list.
pub(super) fn labels_of(annotated: Sexpr<'_>) -> impl Iterator<Item = Sexpr<'_>> {
    let pairs = annotated.elements().skip(2).tuple_windows();
    pairs.filter(|(keyword, _)| keyword.source() == ":named").map(|(_, name)| name)
}

/// The element of a list at this position, if it is an atom.
pub(super) fn word(list: Sexpr<'_>, position: usize) -> Option<&str> {
    list.elements().nth(position).and_then(Sexpr::atom)
}

pub(super) fn is_numeral(sexpr: Sexpr) -> bool {
    sexpr.source().bytes().all(|byte| byte.is_ascii_digit())
}

/// A numeral, a decimal, a string and so on.
pub(super) fn is_literal(sexpr: Sexpr) -> bool {
    sexpr.source().starts_with(|first: char| first.is_ascii_digit() || "#\"".contains(first))
}

/// The digits of `(- 5)`.
pub(super) fn negated_numeral(sexpr: Sexpr<'_>) -> Option<Sexpr<'_>> {
    let [sign, digits] = exactly(sexpr.elements())?;
    (sign.atom() == Some("-") && is_numeral(digits)).then_some(digits)
}

/// The digits of `-5`, which the standard takes for a name, and clients for a number.
pub(super) fn negative_numeral(name: &str) -> Option<&str> {
    name.strip_prefix('-').filter(|digits| !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit()))
}

pub(super) fn is_emp(name: &str) -> bool {
    matches!(name, "emp" | "sep.emp")
}

pub(super) fn is_spatial(name: &str) -> bool {
    is_emp(name) || matches!(name, "pto" | "sep" | "wand" | "septraction")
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
