//! Foreign ways to start a check or a rule.

use sid_syntax::SyntaxKind::*;
use sid_syntax::TextRange;

use super::site::{Site, error};
use crate::basics::diagnostic::Diagnostic;

/// `forall x. A |= B`, with `check` before it, after the variables, or nowhere.
pub(super) fn forall(site: &Site) -> Option<Diagnostic> {
    let is_forall =
        |&position: &usize| matches!(site.word(position), "forall" | "∀") && site.kind(position + 1) == Name;
    let start = (site.error.saturating_sub(1)..=site.error).find(is_forall)?;
    let message = "there is no `forall`; an entailment already speaks of all values of its free variables";
    let fault = error(site.range(start), message);
    Some(match without_forall(site, start) {
        Some((range, replacement)) => fault.fix("Remove the quantifier", range, &replacement),
        None => fault,
    })
}

fn without_forall(site: &Site, start: usize) -> Option<(TextRange, std::string::String)> {
    let is_outermost = start == 0 || (site.item == Check && start == site.after_check_name());
    let (binders, after_binders) = site.binders(start + 1);
    // A free variable cannot say `: int`, and without that it might be taken for a location.
    let loses_sort =
        binders.iter().filter_map(|it| it.strip_suffix(": int")).any(|name| !site.shows_integer(name));
    let body =
        site.after_binder_end(after_binders).filter(|_| is_outermost && !site.is_in_block && !loses_sort)?;
    let end = (body..).find(|&position| matches!(site.kind(position), Semicolon | End))?;
    // `|/=` claims that some values fail, which is not that all do.
    let turnstile = (body..end)
        .find(|&position| site.is_turnstile(position))
        .filter(|&sign| site.kind(sign) != DoesNotEntail)?;
    let keyword = if start == 0 && site.word(body) != "check" { "check " } else { "" };
    if !site.is_in_brackets(turnstile) {
        return Some((
            TextRange::new(site.range(start).start(), site.range(body).start()),
            keyword.to_owned(),
        ));
    }
    (site.kind(body) == LeftParen && site.closer(body) == Some(end - 1)).then(|| {
        (site.span(start..end), format!("{keyword}{}", site.between(body, end - 1).trim_matches(' ')))
    })
}

/// `A |= B` or `sat A`, alone or after another tool's keyword.
pub(super) fn check_without_keyword(site: &Site) -> Option<Diagnostic> {
    let starts_formula =
        |position| matches!(site.kind(position), Name | NilKeyword | EmpKeyword | NotSign | ExistsKeyword);
    let is_claim = |position| matches!(site.word(position), "sat" | "unsat") && starts_formula(position + 1);
    let has = |is_sought: &dyn Fn(usize) -> bool| (0..site.end).any(is_sought);
    let is_check = has(&|position| site.is_turnstile(position) && !site.is_in_brackets(position))
        || is_claim(0)
        || (site.kind(1) == Colon && is_claim(2));
    let could_start = starts_formula(0) || site.kind(0) == LeftParen;
    let is_rule = has(&|position| site.kind(position) == IsDefinedBy);
    if !matches!(site.item, Rule | Error) || site.is_in_block || !could_start || !is_check || is_rule {
        return None;
    }
    let fault = error(site.range(0), "a check starts with `check`");
    let has_other_keyword =
        site.kind(0) == Name && starts_formula(1) && !is_claim(0) && site.word(0) != "exists";
    Some(if has_other_keyword {
        fault.fix("Change to `check`", site.range(0), "check")
    } else {
        fault.fix("Insert `check`", TextRange::empty(site.range(0).start()), "check ")
    })
}

/// `check sat name: A`.
pub(super) fn name_after_claim(site: &Site) -> Option<Diagnostic> {
    let is_named = (site.item, site.kind(2), site.kind(3), site.error) == (Check, Name, Colon, 3);
    (is_named && matches!(site.word(1), "sat" | "unsat")).then(|| {
        let (claim, range) = (site.word(1), site.span(1..4));
        let message = format!("a check's name comes before `{claim}`, as in `check name: {claim} ...`");
        error(range, message).fix("Put the name first", range, &format!("{}: {claim}", site.word(2)))
    })
}

/// `p(x) = body` and `p(x) { body }`, and a keyword such as `predicate` before a head.
pub(super) fn definition(site: &Site) -> Option<Diagnostic> {
    let has_keyword =
        matches!(site.word(0), "predicate" | "pred" | "inductive" | "define" | "def") && site.kind(1) == Name;
    let name = usize::from(has_keyword);
    let sign = site.skip(name + 2, &[Name, Comma, Colon]) + 1;
    if (site.item, site.kind(name + 1), site.kind(sign - 1)) != (Rule, LeftParen, RightParen) {
        return None;
    }
    let head = &site.text[site.span(name..sign)];
    let place = site.range(if has_keyword { 0 } else { sign });
    let fault = |advice: &str| {
        error(place, format!("a predicate is defined by rules such as `p(x) <= body;`, {advice}"))
    };
    let title = "Write it as a rule";
    match site.kind(sign) {
        EqualSign if has_keyword => {
            Some(fault("with no keyword").fix(title, site.span(0..sign + 1), &format!("{head} <=")))
        }
        EqualSign => Some(fault("with `<=` or `:=` after the head").fix("Change to `<=`", place, "<=")),
        IsDefinedBy if has_keyword => Some(fault("with no keyword").fix(title, site.span(0..sign), head)),
        LeftBrace => {
            let fault = fault(if has_keyword { "with no keyword and no braces" } else { "with no braces" });
            Some(match braced_body(site, sign) {
                Some((end, body)) => fault.fix(title, site.span(0..end), &format!("{head} <={body}")),
                None => fault,
            })
        }
        _ => None,
    }
}

/// The position after the braces, and the one formula between them with its `;` and its comments.
fn braced_body(site: &Site, opener: usize) -> Option<(usize, std::string::String)> {
    let closer = site.closer(opener)?;
    let last = if site.kind(closer - 1) == Semicolon { closer - 2 } else { closer - 1 };
    if last == opener || (opener..last).any(|position| site.kind(position) == Semicolon) {
        return None;
    }
    let formula = &site.text[TextRange::new(site.range(opener).end(), site.range(last).end())];
    let gaps = (last..closer).map(|position| site.between(position, position + 1));
    let comments: std::string::String = gaps.filter(|gap| !gap.trim().is_empty()).collect();
    let end = closer + 1 + usize::from(site.kind(closer + 1) == Semicolon);
    Some((end, format!("{formula};{comments}")))
}
