//! Leaves out the definitions that are not supported and that the check does not reach.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::basics::diagnostic::{Code, Diagnostic, Severity};
use crate::items::lower::Lowered;

/// Each part has one item with its faults, and a check comes last. Gives the positions of the items that the
/// check reaches, and its own.
pub(super) fn gather(parts: Vec<Lowered>, lowered: &mut Lowered) -> Vec<usize> {
    let items: Vec<_> = parts.iter().flat_map(|part| &part.items).collect();
    let positions: FxHashMap<_, usize> =
        items.iter().zip(0..).filter_map(|(item, position)| Some((&item.rule()?.name, position))).collect();
    let (mut callees, mut callers) = (vec![Vec::new(); items.len()], vec![Vec::new(); items.len()]);
    for (caller, item) in items.iter().enumerate() {
        for &callee in item.calls.iter().filter_map(|call| positions.get(&call.name)) {
            callees[caller].push(callee);
            callers[callee].push(caller);
        }
    }
    let check = items.iter().rposition(|item| item.check().is_some());
    let reached = closure(check, &callees);
    let is_refusal = |fault: &Diagnostic| fault.code == Code::Unsupported;
    let is_refused = |part: &usize| !reached.contains(part) && parts[*part].faults.iter().any(is_refusal);
    let left_out = closure((0..parts.len()).filter(is_refused), &callers);
    let mut kept_and_reached = Vec::new();
    for (position, part) in parts.into_iter().enumerate() {
        if !left_out.contains(&position) {
            kept_and_reached.extend(reached.contains(&position).then_some(lowered.items.len()));
            lowered.items.extend(part.items);
            lowered.faults.extend(part.faults);
        } else if check.is_none() {
            // A file of definitions alone is written to be used.
            let refusals = part.faults.into_iter().filter(is_refusal);
            lowered.faults.extend(refusals.map(|fault| Diagnostic { severity: Severity::Warning, ..fault }));
        }
    }
    kept_and_reached
}

fn closure(start: impl IntoIterator<Item = usize>, successors: &[Vec<usize>]) -> IndexSet<usize> {
    let mut found = IndexSet::from_iter(start);
    let mut next = 0;
    while let Some(&node) = found.get_index(next) {
        found.extend(&successors[node]);
        next += 1;
    }
    found
}
