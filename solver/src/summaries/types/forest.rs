//! Symbolic forests: the paper's stack-projections of forests (Definition 7.23), with
//! conditions in place of case distinctions.
//!
//! A forest says of a chunk: for all values of the placeholders that meet the conditions, the chunk is
//! the `*` of the trees, and each tree is `holes -* head`.

use super::condition::{Condition, Facts, Settled, settle};
use super::cost::bytes;
use super::observer::{CellRule, ObserverCall, ObserverId, Observers};
use super::place::{Place, Places};
use crate::logic::heap::ordered;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// One way to cover a chunk with partial unfoldings of observers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Forest {
    /// One for each tree: the call that it unfolds, which the paper calls its root predicate.
    pub heads: Vec<ObserverCall>,
    /// Each with the position of its tree.
    pub holes: Vec<(usize, ObserverCall)>,
    /// In order, once the forest is tidied.
    pub conditions: Vec<Condition>,
    /// Unnamed locations and placeholders are numbered below this.
    pub width: u32,
}

/// Why a forest was dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dropped {
    /// No derivation can use it.
    Useless,
    /// One of its conditions is [lost](Settled::Lost).
    Lost,
}

impl Forest {
    /// The one tree in which `rule` covers the cell that has these places as its source and fields.
    pub(super) fn of_cell(observer: ObserverId, rule: &CellRule, cell: &[Place]) -> Forest {
        let mut unifier = Unifier::new(rule.placeholders);
        unifier.unify_all(&rule.cell, cell);
        let disequalities = rule.disequalities.iter().map(|&(left, right)| Condition::Unequal(left, right));
        let mut forest = Forest {
            heads: vec![ObserverCall { predicate: observer, arguments: rule.head.clone() }],
            holes: rule.calls.iter().map(|call| (0, call.clone())).collect(),
            conditions: disequalities.chain(unifier.equalities.iter().copied()).collect(),
            width: rule.placeholders,
        };
        forest.rename(|place| unifier.resolve(place));
        forest
    }

    /// The positions of the trees whose head calls `observer`.
    pub(super) fn trees_of(&self, observer: ObserverId) -> impl Iterator<Item = usize> {
        (0..self.heads.len()).filter(move |&position| self.heads[position].predicate == observer)
    }

    /// For a tidied forest.
    pub(super) fn needs_equality(&self) -> bool {
        matches!(self.conditions.first(), Some(Condition::Equal(..)))
    }

    /// Those of the trees and of the conditions, with repeats.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> {
        let calls = self.heads.iter().chain(self.holes.iter().map(|(_, hole)| hole));
        let in_conditions = self.conditions.iter().flat_map(|condition| condition.places());
        calls.flat_map(|call| call.arguments.iter().copied()).chain(in_conditions)
    }

    pub(super) fn heads_and_holes(&self) -> usize {
        self.heads.len() + self.holes.len()
    }

    pub(super) fn bytes(&self) -> usize {
        bytes::forest(self.heads_and_holes(), self.conditions.len())
    }

    pub(super) fn debug_assert_invariants(&self) {
        debug_assert!(!self.heads.is_empty(), "a chunk has a cell, so its forest has a tree");
        debug_assert!(
            self.holes.iter().all(|(tree, _)| *tree < self.heads.len()),
            "a hole of {self:?} is in no tree"
        );
        debug_assert!(
            self.places().all(|place| place.is_name() || place.number() < self.width as usize),
            "a place of {self:?} is beyond its width"
        );
    }

    pub(super) fn rename(&mut self, mut rename: impl FnMut(Place) -> Place) {
        for call in self.heads.iter_mut().chain(self.holes.iter_mut().map(|(_, hole)| hole)) {
            call.arguments.iter_mut().for_each(|place| *place = rename(*place));
        }
        self.conditions.iter_mut().for_each(|condition| *condition = condition.map(&mut rename));
    }

    /// Adds the trees of a forest of another chunk, with its places renumbered (Definition 7.27).
    pub(super) fn adjoin(&mut self, other: &Forest, rename: impl Fn(Place) -> Place) {
        let (trees, width) = (self.heads.len(), self.width);
        let apart = |place: Place| if place.is_name() { rename(place) } else { place.shifted(width) };
        self.heads.extend(other.heads.iter().map(|head| head.map(apart)));
        self.holes.extend(other.holes.iter().map(|(tree, hole)| (trees + tree, hole.map(apart))));
        self.conditions.extend(other.conditions.iter().map(|condition| condition.map(apart)));
        self.width += other.width;
    }

    /// Modus ponens (Lemma 7.18): the tree at `tree` fills the hole at `hole`.
    pub(super) fn plugged(&self, hole: usize, tree: usize) -> Option<Forest> {
        let ((owner, wanted), offered) = (&self.holes[hole], &self.heads[tree]);
        if *owner == tree || wanted.predicate != offered.predicate {
            return None;
        }
        let mut unifier = Unifier::new(self.width);
        unifier.unify_all(&wanted.arguments, &offered.arguments).then_some(())?;
        let resolve = |place: Place| unifier.resolve(place);
        let moved = |old: usize| {
            let new = if old == tree { *owner } else { old };
            new - usize::from(new > tree)
        };
        let heads = self.heads.iter().enumerate().filter(|&(index, _)| index != tree);
        let holes = self.holes.iter().enumerate().filter(|&(index, _)| index != hole);
        let conditions = self.conditions.iter().chain(&unifier.equalities);
        Some(Forest {
            heads: heads.map(|(_, head)| head.map(resolve)).collect(),
            holes: holes.map(|(_, (tree, hole))| (moved(*tree), hole.map(resolve))).collect(),
            conditions: conditions.map(|condition| condition.map(resolve)).collect(),
            width: self.width,
        })
    }

    /// Settles what conditions it can, and numbers the places in a fixed order.
    pub(super) fn tidied(mut self, observers: &Observers, facts: &Facts) -> Result<Forest, Dropped> {
        let mut hole_roots: Places =
            self.holes.iter().filter_map(|(_, hole)| observers.root_of(hole)).collect();
        hole_roots.sort_unstable();
        // Each hole allocates its root, so no two share one (Definition 8.2).
        if hole_roots.first() == Some(&Place::NIL) || hole_roots.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Dropped::Useless);
        }
        self.sort_trees();
        let mut renamed: SmallVec<[Option<Place>; 16]> = SmallVec::from_elem(None, self.width as usize);
        let mut width = 0;
        let conditions = std::mem::take(&mut self.conditions);
        self.rename(|place| {
            if place.is_name() {
                return place;
            }
            *renamed[place.number()].get_or_insert_with(|| {
                width += 1;
                place.renumbered(width - 1)
            })
        });
        self.width = width;
        let in_trees = |place: Place| if place.is_name() { Some(place) } else { renamed[place.number()] };
        let mut is_lost = false;
        for condition in conditions {
            match settle(condition, facts, in_trees) {
                Settled::Holds => {}
                Settled::Open(open) => self.conditions.push(open),
                Settled::Fails => return Err(Dropped::Useless),
                // If a later condition fails, nothing is lost after all.
                Settled::Lost => is_lost = true,
            }
        }
        self.conditions.sort_unstable();
        self.conditions.dedup();
        if is_lost { Err(Dropped::Lost) } else { Ok(self) }
    }

    fn sort_trees(&mut self) {
        for unsorted in 1..self.heads.len() {
            for right in (1..=unsorted).rev() {
                if compare_without_numbers(&self.heads[right - 1], &self.heads[right]).is_le() {
                    break;
                }
                self.heads.swap(right - 1, right);
                for (tree, _) in self.holes.iter_mut().filter(|(tree, _)| (right - 1..=right).contains(tree))
                {
                    *tree = 2 * right - 1 - *tree;
                }
            }
        }
        self.holes.sort_by(|left, right| {
            left.0.cmp(&right.0).then_with(|| compare_without_numbers(&left.1, &right.1))
        });
    }
}

pub(super) fn compare_without_numbers(left: &ObserverCall, right: &ObserverCall) -> Ordering {
    let key = |place: &Place| place.without_number();
    let arguments = || left.arguments.iter().map(key).cmp(right.arguments.iter().map(key));
    left.predicate.cmp(&right.predicate).then_with(arguments)
}

/// Binds placeholders. Two different names unify too, on the condition that they are equal.
#[derive(Clone)]
pub(super) struct Unifier {
    bindings: SmallVec<[Option<Place>; 16]>,
    pub equalities: SmallVec<[Condition; 2]>,
}

impl Unifier {
    pub(super) fn new(width: u32) -> Unifier {
        Unifier { bindings: SmallVec::from_elem(None, width as usize), equalities: SmallVec::new() }
    }

    pub(super) fn resolve(&self, mut place: Place) -> Place {
        while place.is_placeholder()
            && let Some(bound) = self.bindings[place.number()]
        {
            place = bound;
        }
        place
    }

    pub(super) fn unify_all(&mut self, lefts: &[Place], rights: &[Place]) -> bool {
        lefts.iter().zip(rights).all(|(&left, &right)| {
            match ordered(self.resolve(left), self.resolve(right)) {
                (low, high) if low == high => {}
                (low, high) if high.is_placeholder() => self.bindings[high.number()] = Some(low),
                (low, high) if high.is_name() => self.equalities.push(Condition::Equal(low, high)),
                _ => return false,
            }
            true
        })
    }
}
