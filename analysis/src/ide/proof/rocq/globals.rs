//! The identifiers of a claim's predicates and kinds of cell.

use std::collections::{BTreeMap, BTreeSet};

use sid_solver::api::kernel::{Claim, Formula};

use super::identifiers::Scope;
use super::names::Names;

/// The identifiers that the module `Check` defines.
pub(super) struct Globals {
    pub scope: Scope,
    pub predicates: Vec<String>,
    /// Of each predicate, the disjunction of its rules.
    pub definitions: Vec<String>,
    pub kinds: BTreeMap<u32, String>,
}

impl Globals {
    pub(super) fn new(claim: &Claim, names: &Names) -> Globals {
        let mut scope = Scope::new();
        let predicates: Vec<String> = (0..claim.predicates.len())
            .map(|number| scope.declare(names.predicates.get(number).map_or("P", |names| &names.name)))
            .collect();
        let record = |kind: u32| names.kinds.get(kind as usize).and_then(Option::as_deref);
        let kinds = kinds(claim)
            .into_iter()
            .map(|kind| (kind, scope.declare(record(kind).unwrap_or("tuple"))))
            .collect();
        let definitions = predicates.iter().map(|name| scope.declare(&format!("{name}_rules"))).collect();
        Globals { scope, predicates, definitions, kinds }
    }
}

/// The kinds of cells that the claim mentions.
fn kinds(claim: &Claim) -> BTreeSet<u32> {
    let rules = claim.predicates.iter().flat_map(|predicate| &predicate.rules);
    let mut pending: Vec<&Formula> = rules.chain([&claim.entailment.left, &claim.entailment.right]).collect();
    let mut kinds = BTreeSet::new();
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::Cell { kind, .. } => kinds.extend([*kind]),
            Formula::And(operands) | Formula::Or(operands) | Formula::Star(operands) => {
                pending.extend(operands)
            }
            Formula::Not(inner) | Formula::Exists(_, inner) => pending.push(inner),
            Formula::Wand(added, whole) => pending.extend([&**added, &**whole]),
            _ => {}
        }
    }
    kinds
}
