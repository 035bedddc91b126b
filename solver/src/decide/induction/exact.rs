//! Whether an invariant is *exact*: each of its points has a model. That answers `sat` with no model built.
//!
//! It is so if each point follows by some derivation from points of a smaller *rank*, a sum that the invariants
//! bound from below. The most general model of that unfolding then exists, since a type knows all that its rules
//! say of aliasing.

use super::check::Admitted;
use super::hull::Sums;
use crate::limits::{Budget, Budgeted};
use crate::logic::arithmetic::{Atom, Region, Sum};
use crate::logic::body::is_parameter;
use crate::logic::graph::components_below;
use crate::summaries::types::slotted::{Table, TypeId};
use rustc_hash::FxHashSet;

pub(super) fn are_exact(
    types: &[TypeId],
    admitted: &Admitted,
    table: &Table,
    budget: &Budget,
) -> Budgeted<bool> {
    let callees =
        |id| Ok(table.derivations(id).flat_map(|(_, derivation)| derivation.callees.clone()).collect());
    let mut check = Exactness { exact: FxHashSet::default(), admitted, table, budget };
    for members in components_below(types.iter().copied(), callees)? {
        let size = members.iter().map(|&id| table.integers(id)).min().unwrap_or(0);
        for rank in std::iter::once(Sum::default()).chain(Sums::Differences.over(size)) {
            if members.iter().try_fold(true, |all, &id| Ok(all && check.descends(id, &rank, &members)?))? {
                check.exact.extend(members);
                break;
            }
        }
    }
    Ok(types.iter().all(|id| check.exact.contains(id)))
}

struct Exactness<'a> {
    exact: FxHashSet<TypeId>,
    admitted: &'a Admitted,
    table: &'a Table<'a>,
    budget: &'a Budget,
}

impl Exactness<'_> {
    /// Whether each point of the type follows from exact types, and from points of `members` with a smaller rank.
    fn descends(&self, id: TypeId, rank: &Sum, members: &[TypeId]) -> Budgeted<bool> {
        let Some(invariant) = self.admitted.invariant(id) else { return Ok(false) };
        let mut rest = Region::of(invariant.clone(), self.budget)?;
        if !rest.is_empty() && invariant.lower_bound(rank, self.budget)?.is_none() {
            return Ok(false);
        }
        for (body, derivation) in self.table.derivations(id) {
            let mut known = self.admitted.step(body, &derivation.callees).known;
            for (slots, callee) in body.call_slots.iter().zip(&derivation.callees) {
                known.push(if members.contains(callee) {
                    Atom::less(&rank.substituted(|parameter| slots[parameter.0 as usize].clone()), rank)
                } else {
                    Atom::when(self.exact.contains(callee))
                });
            }
            rest.subtract_all(&known.projected(is_parameter, self.budget)?, self.budget)?;
        }
        Ok(rest.is_empty())
    }
}
