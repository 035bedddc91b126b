//! The checks of the first file: what each claims, and whether it reaches an error.

use rustc_hash::FxHashMap;

use super::{ItemIndex, Remark, Resolution, ResolvedCheck};
use crate::items::outline::{ItemOutline, OutlineKind};

pub(super) fn resolve(resolution: &mut Resolution, items: &[&ItemOutline]) {
    let mut checks: Vec<ResolvedCheck> = Vec::new();
    let mut first_of_name: FxHashMap<&str, ItemIndex> = FxHashMap::default();
    // An `info` block speaks of the query before it, or else of the first one.
    let (mut last_query, mut early_claim) = (None, None);
    for (item, outline) in items[..resolution.own_entries().len()].iter().enumerate() {
        match (&outline.kind, last_query) {
            (OutlineKind::Check { name, claims_model, is_query }, _) => {
                let first = name.as_ref().map_or(item, |name| *first_of_name.entry(name).or_insert(item));
                if first != item {
                    resolution.remarks.push(Remark::RepeatedCheckName { check: item, first });
                }
                last_query = is_query.then_some(checks.len()).or(last_query);
                let claims_model = if *is_query { early_claim.take() } else { *claims_model };
                checks.push(ResolvedCheck { item, claims_model, flaw: flaw_of(resolution, item) });
            }
            (OutlineKind::Status(claim), Some(query)) => checks[query].claims_model = *claim,
            (OutlineKind::Status(claim), None) => early_claim = *claim,
            _ => {}
        }
    }
    resolution.checks = checks;
}

fn flaw_of(resolution: &Resolution, check: ItemIndex) -> Option<ItemIndex> {
    let mut callees = resolution.callees(check).iter().flatten();
    let own = resolution.entries[check].malformed.then_some(check);
    own.or_else(|| callees.find_map(|&callee| resolution.places[callee].err()))
}
