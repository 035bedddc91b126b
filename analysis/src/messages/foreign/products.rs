//! A `*` that was meant as a product.

use sid_syntax::SyntaxKind::*;

use super::site::{Site, error};
use crate::basics::diagnostic::Diagnostic;
use crate::basics::wording::multiple;
use crate::names::resolution::Resolution;

const NO_PRODUCT: &str = "`*` is never a product";

/// `2 * k`, `k * 2`, `2 * (k + 1)` and `m * k`. `unexpected` is the parser's own message.
pub(super) fn product(site: &Site, resolution: &Resolution, unexpected: &str) -> Option<Diagnostic> {
    let star = star_before_term(site)?;
    let (first, second, range) = (star - 1, star + 1, site.span(star - 1..star + 2));
    let starts_atom = site.kind(second) == Name
        && (matches!(site.kind(second + 1), LeftParen | Arrow | Dot)
            || resolution.definition_named(site.word(second)).is_some());
    let fault = error(range, format!("{NO_PRODUCT}; a numeral stands right before its variable, as in `2k`"));
    let written = match (site.kind(first), site.kind(second)) {
        _ if starts_atom => return None,
        (Numeral, Name) => multiple(site.word(first), site.word(second)),
        (Numeral, LeftParen) => {
            let written = multiple(site.word(first), "(");
            return Some(fault.fix(format!("Change to `{written}...)`"), range, &written));
        }
        (Name, Numeral) => {
            let has_other_factor = site.kind(first.wrapping_sub(1)) == Numeral
                || matches!(site.kind(second + 1), Name | LeftParen);
            if has_other_factor {
                return Some(fault);
            }
            multiple(site.word(second), site.word(first))
        }
        (Numeral, Numeral | MinusSign) | (RightParen, Numeral) if ends_term(site, first) => {
            return Some(fault);
        }
        // This may as well be an atom that is not finished.
        (Name | RightParen, Name | LeftParen) if ends_term(site, first) => {
            let message = format!("{unexpected}; {NO_PRODUCT}, and two variables cannot be multiplied");
            return Some(error(site.range(site.error), message));
        }
        _ => return None,
    };
    Some(fault.fix(format!("Change to `{written}`"), range, &written))
}

fn is_in_term(site: &Site, position: usize) -> bool {
    matches!(site.kind(position), Name | Numeral | PlusSign | MinusSign | LeftParen | RightParen)
}

/// The error is at the `*`, or ends a term that the parser took for the start of a comparison.
fn star_before_term(site: &Site) -> Option<usize> {
    let follows_term = matches!(site.kind(site.error.checked_sub(1)?), Name | Numeral | RightParen);
    let earlier = (1..site.error).rfind(|&position| !is_in_term(site, position)).filter(|_| follows_term);
    std::iter::once(site.error).chain(earlier).find(|&position| site.kind(position) == StarSign)
}

/// Whether a term that could be an integer ends here, and not a call, a tuple or a formula in parentheses.
fn ends_term(site: &Site, position: usize) -> bool {
    let start = (0..=position).rfind(|&before| !is_in_term(site, before)).map_or(0, |before| before + 1);
    let opens_call = |at: usize| (site.kind(at), site.kind(at + 1)) == (Name, LeftParen);
    let count = |kind| (start..=position).filter(|&at| site.kind(at) == kind).count();
    let is_closed = site.kind(position) == RightParen;
    site.kind(start.wrapping_sub(1)) != Arrow
        && !(is_closed && ((start..position).any(opens_call) || count(RightParen) > count(LeftParen)))
}
