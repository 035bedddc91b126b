//! Helpers for messages.

use smol_str::{SmolStr, format_smolstr};

/// Longer names are not compared, since a comparison takes quadratic time.
const LONGEST_NEAR_NAME: usize = 64;

/// The candidate that `name` is most likely a slip for.
pub(crate) fn near_name<T>(
    name: &str,
    candidates: impl Iterator<Item = T>,
    name_of: impl Fn(&T) -> &str,
) -> Option<T> {
    if name.len() > LONGEST_NEAR_NAME {
        return None;
    }
    let allowed = (name.chars().count() / 3).max(1);
    let distance =
        |other: &str| if other.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, other) };
    // Two names of one letter have nothing in common.
    let is_comparable = |other: &str| {
        other != name
            && other.len().abs_diff(name.len()) <= allowed
            && (name.len() + other.len() > 2 || other.eq_ignore_ascii_case(name))
    };
    let scored = candidates
        .filter(|candidate| is_comparable(name_of(candidate)))
        .map(|candidate| (distance(name_of(&candidate)), candidate));
    let near = scored.filter(|(distance, _)| *distance <= allowed);
    near.min_by(|left, right| (left.0, name_of(&left.1)).cmp(&(right.0, name_of(&right.1))))
        .map(|(_, candidate)| candidate)
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A parameter or a field as it would be declared.
pub(crate) fn with_sort(name: &SmolStr, is_integer: bool) -> SmolStr {
    if is_integer { format_smolstr!("{name}: int") } else { name.clone() }
}

/// `2k`, or `2 e1`, which would look like a numeral without its space.
pub(crate) fn multiple(numeral: &str, factor: &str) -> String {
    let joined = format!("{numeral}{factor}");
    if sid_syntax::tokenize(&joined).len() == 1 { format!("{numeral} {factor}") } else { joined }
}

/// In a word, below ten.
pub(crate) fn number(count: usize) -> String {
    const WORDS: [&str; 10] = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
    WORDS.get(count).map_or_else(|| count.to_string(), |word| (*word).to_owned())
}
