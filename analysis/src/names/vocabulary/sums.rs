//! Writes integer terms.

use sid_solver::api::{Integer, Sum, Variable};
use sid_syntax::tokenize;
use smol_str::SmolStr;

pub(super) fn is_numeral(sum: &Sum) -> bool {
    sum.variables().next().is_none()
}

/// As in `2k + n - 1` and `3 - n`: it starts with a minus only if all its parts are negative.
pub(super) fn written(sum: &Sum, name: impl Fn(Variable) -> SmolStr) -> String {
    let summands = sum.summands().map(|(variable, factor)| (factor, Some(name(variable))));
    let has_constant = is_numeral(sum) || *sum.constant() != Integer::from(0);
    let mut parts: Vec<_> = summands.chain(has_constant.then(|| (sum.constant(), None))).collect();
    if let Some(positive) = parts.iter().position(|(factor, _)| !factor.is_negative()) {
        parts[..=positive].rotate_right(1);
    }
    let mut text = String::new();
    for (factor, name) in parts {
        text += match (text.is_empty(), factor.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let numeral = factor.to_string();
        let digits = numeral.trim_start_matches('-');
        text += &match name {
            None => digits.to_owned(),
            // `-o` is a sign of its own.
            Some(name) if digits == "1" && text == "-" && name == "o" => " o".to_owned(),
            Some(name) if digits == "1" => name.into(),
            // `2_1` and `2e1` look like numerals.
            Some(name) if tokenize(&format!("2{name}")).len() == 1 => format!("{digits} {name}"),
            Some(name) => format!("{digits}{name}"),
        };
    }
    text
}
