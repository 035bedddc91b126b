//! Finds rules whose misspelt head has made them a predicate of their own.

use super::{DefinitionIndex, Remark, Resolution};
use crate::basics::wording::near_name;
use crate::items::outline::{ItemOutline, OutlineKind};

/// A longer ending, as in `list_rest`, is no slip of the hand.
const MOST_EXTRA_LETTERS: usize = 2;

pub(super) fn find(resolution: &mut Resolution, items: &[&ItemOutline]) {
    let mut is_used = vec![false; resolution.definitions.len()];
    for (item, entry) in resolution.entries.iter().enumerate() {
        for &callee in resolution.callees(item).iter().flatten() {
            is_used[callee] |= entry.definition != Some(callee);
        }
    }
    for unused in resolution.own_definitions().filter(|&definition| !is_used[definition]) {
        if let Some(meant) = likely_meant(resolution, unused, items) {
            let rules = resolution.definitions[unused].rules.iter();
            resolution.remarks.extend(rules.map(|&rule| Remark::MisspeltHead { rule, meant }));
        }
    }
}

/// A callee with a near name, whose rules these could be.
fn likely_meant(
    resolution: &Resolution,
    index: DefinitionIndex,
    items: &[&ItemOutline],
) -> Option<DefinitionIndex> {
    let unused = &resolution.definitions[index];
    let leaves_arity_open = unused
        .rules
        .iter()
        .all(|&rule| matches!(items[rule].kind, OutlineKind::Rule { has_list: false, .. }));
    let callees = resolution.callees_of(index).map(|callee| (callee, &resolution.definitions[callee]));
    let fitting = callees.filter(|(_, callee)| {
        resolution.entries[callee.rules[0]].source == 0
            && callee.name.len().abs_diff(unused.name.len()) <= MOST_EXTRA_LETTERS
            && (callee.arity == unused.arity || leaves_arity_open)
    });
    let (meant, _) = near_name(&unused.name, fitting, |(_, callee)| &callee.name)?;
    resolution.malformed_rule(index).is_none().then_some(meant)
}
