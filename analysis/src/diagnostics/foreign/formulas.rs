//! Foreign connectives, quantifiers and terms.

use itertools::Itertools;
use sid_syntax::SyntaxKind::*;
use sid_syntax::tokenize;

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

/// `2 * k` and `k * 2`.
pub(super) fn product(site: &Site) -> Option<Diagnostic> {
    let factors = |star: usize| match (site.kind(star - 1), site.kind(star), site.kind(star + 1)) {
        (Numeral, StarSign, Name) if !matches!(site.kind(star + 2), LeftParen | Arrow) => {
            Some((star - 1, star + 1))
        }
        (Name, StarSign, Numeral) => Some((star + 1, star - 1)),
        _ => None,
    };
    // The error is at the `*`, or after the second factor.
    let mut stars = [site.error, site.error.saturating_sub(2)].into_iter().filter(|&star| star > 0);
    let (numeral, variable) = stars.find_map(factors)?;
    let range = site.range(numeral).cover(site.range(variable));
    let multiple = format!("{}{}", site.word(numeral), site.word(variable));
    let fault =
        error(range, "`*` is never a product; a numeral stands right before its variable, as in `2k`");
    let is_read =
        tokenize(&multiple).len() == 2 && site.kind(numeral.min(variable).wrapping_sub(1)) != Numeral;
    Some(if is_read { fault.fix(format!("Change to `{multiple}`"), range, &multiple) } else { fault })
}
