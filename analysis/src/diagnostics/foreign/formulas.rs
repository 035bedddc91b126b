//! Foreign connectives, quantifiers and terms.

use itertools::Itertools;
use sid_syntax::SyntaxKind::*;

use super::site::{Site, error};
use crate::Diagnostic;
use crate::shape::Shape;
use crate::wording::near_name;

/// `A ==> B`.
pub(super) fn implication(site: &Site) -> Option<Diagnostic> {
    let range = site.is_implication(site.error).then(|| site.range(site.error))?;
    if !matches!(site.item, Check | QueryBlock) {
        let message = "there is no implication; a rule is `head <= body`, with `|` between its cases";
        return Some(error(range, message));
    }
    let is_only_claim = site.item == Check
        && !site.is_in_brackets(site.error)
        && !matches!(site.word(site.after_check_name()), "sat" | "unsat")
        && (0..site.end).filter(|&position| site.is_turnstile(position)).count() == 1;
    Some(if is_only_claim {
        error(range, "entailment is written `|=` or `|-`").fix("Change to `|=`", range, "|=")
    } else {
        error(range, "there is no implication within a formula; for `A ==> B` write `~A \\/ B`")
    })
}

/// `exists l r.` and `exists l ::`.
pub(super) fn bound_variables(site: &Site) -> Option<Diagnostic> {
    let is_quantifier = |&position: &usize| matches!(site.word(position), "exists" | "∃");
    let first = (0..site.error).rfind(is_quantifier)? + 1;
    let after_names = site.skip(first, &[Name, Comma]);
    let end = site
        .after_binder_end(after_names)
        .filter(|_| site.kind(first) == Name && site.error <= after_names)?;
    let names = (first..after_names)
        .filter(|&position| site.kind(position) == Name)
        .map(|position| site.word(position));
    let (range, mended) = (site.span(first..end), format!("{}.", { names }.join(", ")));
    let message = "`exists` has commas between its variables and a dot after them, as in `exists l, r.`";
    // A quantifier that is written well may still stand where the error is.
    (site.text[range] != mended)
        .then(|| error(range, message).fix(format!("Change to `{mended}`"), range, &mended))
}

/// `True`, or `garbagefree`, where a whole formula is due.
pub(super) fn misspelt_word(site: &Site) -> Option<Diagnostic> {
    let position = site.error.checked_sub(1)?;
    let (word, next) = (site.word(position), site.kind(site.error));
    let ends_formula =
        next.is_connective() || matches!(next, Entails | DoesNotEntail | Equivalent | Semicolon | RightParen);
    let is_term = matches!(site.kind(position.checked_sub(1)?), Arrow | Comma | EqualSign | UnequalSign);
    if !(matches!(site.item, Check | QueryBlock) && ends_formula && site.kind(position) == Name) || is_term {
        return None;
    }
    // `tree` is no slip for `true`.
    let constant = ["true", "false"].into_iter().find(|it| *it != word && it.eq_ignore_ascii_case(word));
    let shapes = [Shape::Acyclic, Shape::GarbageFree].into_iter().map(Shape::name);
    let (meant, range) = (constant.or_else(|| near_name(word, shapes, |name| name))?, site.range(position));
    let message = format!("`{word}` is no formula; did you mean `{meant}`?");
    Some(error(range, &message).fix(format!("Change to `{meant}`"), range, meant))
}

/// `0` as a pointer.
pub(super) fn zero(site: &Site) -> Option<Diagnostic> {
    let before = site.kind(site.error.checked_sub(1)?);
    let is_term = matches!(before, Arrow | Comma | LeftParen | LeftAngle | EqualSign | UnequalSign | Colon)
        || matches!(site.kind(site.error + 1), EqualSign | UnequalSign);
    let is_in_body = match site.item {
        Rule => (0..site.error).any(|position| site.kind(position) == IsDefinedBy),
        item => matches!(item, Check | QueryBlock),
    };
    (site.word(site.error) == "0" && is_term && is_in_body).then(|| {
        let range = site.range(site.error);
        error(range, "`0` is no pointer; the null pointer is `nil`").fix("Change to `nil`", range, "nil")
    })
}
