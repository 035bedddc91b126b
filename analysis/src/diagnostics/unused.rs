//! The warning on a rule whose misspelt head has made it a predicate of its own.

use sid_syntax::Format;

use super::near_name;
use crate::program::Resolution;
use crate::{Code, Diagnostic};

pub(super) fn report(resolution: &Resolution, diagnostics: &mut Vec<Diagnostic>) {
    let source = &resolution.sources[0];
    if source.format() != Format::Sid {
        return;
    }
    let mut is_used = vec![false; resolution.definitions.len()];
    for (item, entry) in resolution.entries.iter().enumerate() {
        for &callee in resolution.callees(item).iter().flatten() {
            is_used[callee] |= entry.definition != Some(callee);
        }
    }
    let is_own = |index: usize| resolution.entries[resolution.definitions[index].rules[0]].source == 0;
    for (index, unused) in resolution.definitions.iter().enumerate() {
        if is_used[index] || !is_own(index) || resolution.malformed_rule(index).is_some() {
            continue;
        }
        // Its rules could be theirs.
        let callees = resolution.callees_of(index).filter(|&callee| is_own(callee));
        let callees = callees.map(|callee| &resolution.definitions[callee]).filter(|callee| {
            let is_numbered = || resolution.rules(index).all(|(_, rule)| rule.parameters.is_none());
            // A longer ending, as in `list_rest`, is no slip of the hand.
            callee.name.len().abs_diff(unused.name.len()) <= 2
                && (callee.arity == unused.arity || is_numbered())
        });
        let Some(meant) = near_name(&unused.name, callees, |callee| &callee.name) else { continue };
        for (item, rule) in resolution.rules(index) {
            let range = resolution.entries[item].absolute(rule.name_range);
            let message =
                format!("nothing uses `{}`; did you mean this as a rule of `{}`?", unused.name, meant.name);
            let title = format!("Change to `{}`", meant.name);
            diagnostics.push(Diagnostic::new(Code::Suspicious, range, message).fix(
                title,
                range,
                &meant.name,
            ));
        }
    }
}
