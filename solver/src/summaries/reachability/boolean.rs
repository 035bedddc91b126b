//! Boolean combinations of anything, and their disjunctive normal form.

use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::heap::OrderedSet;
use itertools::Itertools;
use std::hash::Hash;

pub(super) enum Boolean<T> {
    Leaf(T),
    Not(Box<Boolean<T>>),
    All(Vec<Boolean<T>>),
    Any(Vec<Boolean<T>>),
}

/// A leaf, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Literal<T> {
    pub leaf: T,
    pub holds: bool,
}

impl<T: Copy + Ord + Hash> Boolean<T> {
    pub fn negated(self) -> Boolean<T> {
        Boolean::Not(Box::new(self))
    }

    /// Conjunctions, each sorted and free of contradiction, whose disjunction this is.
    pub fn disjuncts(&self, budget: &Budget) -> Budgeted<OrderedSet<Vec<Literal<T>>>> {
        self.ways_to(true, budget)
    }

    fn ways_to(&self, holds: bool, budget: &Budget) -> Budgeted<OrderedSet<Vec<Literal<T>>>> {
        let parts = match self {
            Boolean::Leaf(leaf) => return Ok([vec![Literal { leaf: *leaf, holds }]].into_iter().collect()),
            Boolean::Not(inner) => return deeper(|| inner.ways_to(!holds, budget)),
            Boolean::All(parts) | Boolean::Any(parts) => parts,
        };
        let needs_all = matches!(self, Boolean::All(_)) == holds;
        let mut ways: OrderedSet<_> = needs_all.then(Vec::new).into_iter().collect();
        let mut memory = budget.reservation();
        for part in parts {
            let of_part = deeper(|| part.ways_to(holds, budget))?;
            budget.spend(1 + of_part.len())?;
            if !needs_all {
                ways.extend(of_part);
                continue;
            }
            for (first, second) in std::mem::take(&mut ways).iter().cartesian_product(&of_part) {
                let both: Vec<Literal<T>> = first.iter().merge(second).dedup().copied().collect();
                budget.spend(4 + both.len())?;
                if both.iter().tuple_windows().all(|(one, next)| one.leaf != next.leaf) {
                    memory.grow(size_of_val(&both) + size_of_val(&both[..]))?;
                    ways.insert(both);
                }
            }
        }
        Ok(ways)
    }
}
