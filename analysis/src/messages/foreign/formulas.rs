//! Foreign connectives and quantifiers.

use sid_syntax::SyntaxKind::*;

use super::site::{Site, error};
use crate::basics::diagnostic::Diagnostic;
use crate::basics::wording::near_name;
use crate::items::whole_heap::Shape;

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

/// `exists l r.`, `exists l ::`, `exists n: int m: int.`, `exists (n: int).` and `exists int n.`
pub(super) fn bound_variables(site: &Site) -> Option<Diagnostic> {
    let is_quantifier = |&position: &usize| matches!(site.word(position), "exists" | "∃");
    let first = (0..=site.error).rfind(is_quantifier)? + 1;
    let (binders, after_binders) = site.binders(first);
    let end = site
        .after_binder_end(after_binders)
        .filter(|_| !binders.is_empty() && site.error <= after_binders)?;
    let (range, mended) = (site.span(first..end), format!("{}.", binders.join(", ")));
    let example = if binders.iter().any(|binder| binder.contains(':')) { "m: int, n: int" } else { "l, r" };
    let message =
        format!("`exists` has commas between its variables and a dot after them, as in `exists {example}.`");
    let gap =
        if site.word(first - 1) == "exists" && site.between(first - 1, first).is_empty() { " " } else { "" };
    // A quantifier that is written well may still stand where the error is.
    (site.text[range] != mended)
        .then(|| error(range, message).fix(format!("Change to `{mended}`"), range, &format!("{gap}{mended}")))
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
