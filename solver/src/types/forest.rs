//! Symbolic forests: the paper's forest projections, with conditions in place of case distinctions.
//!
//! A forest says of a chunk: for all values of the placeholders that meet the conditions, the chunk is
//! the `*` of the trees, and each tree is `holes -* root`.

use super::condition::{Condition, Dropped, Facts, settle};
use super::observers::Observers;
use super::place::{Place, Places};
use crate::heap::ordered;

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObserverId(pub u32);

impl ObserverId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct ObserverCall {
    pub predicate: ObserverId,
    pub arguments: Places,
}

impl Clone for ObserverCall {
    /// The derived clone would copy the arguments one by one.
    fn clone(&self) -> ObserverCall {
        ObserverCall { predicate: self.predicate, arguments: Places::from_slice(&self.arguments) }
    }
}

impl ObserverCall {
    pub(super) fn map(&self, rename: impl FnMut(Place) -> Place) -> ObserverCall {
        ObserverCall {
            predicate: self.predicate,
            arguments: self.arguments.iter().copied().map(rename).collect(),
        }
    }

    fn compare_without_numbers(&self, other: &ObserverCall) -> std::cmp::Ordering {
        let outline = |place: &Place| place.without_number();
        let arguments = || self.arguments.iter().map(outline).cmp(other.arguments.iter().map(outline));
        self.predicate.cmp(&other.predicate).then_with(arguments)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Forest {
    pub roots: Vec<ObserverCall>,
    /// Each with the position of its tree's root.
    pub holes: Vec<(usize, ObserverCall)>,
    pub conditions: Vec<Condition>,
    /// Unnamed locations and placeholders are numbered below this.
    pub width: u32,
}

impl Forest {
    pub(super) fn rename(&mut self, mut rename: impl FnMut(Place) -> Place) {
        for atom in self.roots.iter_mut().chain(self.holes.iter_mut().map(|(_, hole)| hole)) {
            atom.arguments.iter_mut().for_each(|place| *place = rename(*place));
        }
        self.conditions.iter_mut().for_each(|condition| *condition = condition.map(&mut rename));
    }

    /// Adds the trees of a forest of another chunk.
    pub(super) fn adjoin(&mut self, other: &Forest, rename: impl Fn(Place) -> Place) {
        let (trees, width) = (self.roots.len(), self.width);
        let apart = |place: Place| if place.is_name() { rename(place) } else { place.shifted(width) };
        self.roots.extend(other.roots.iter().map(|root| root.map(apart)));
        self.holes.extend(other.holes.iter().map(|(tree, hole)| (trees + tree, hole.map(apart))));
        self.conditions.extend(other.conditions.iter().map(|condition| condition.map(apart)));
        self.width += other.width;
    }

    /// Modus ponens: the tree at `tree` fills the hole at `hole`.
    pub(super) fn plugged(&self, hole: usize, tree: usize) -> Option<Forest> {
        let ((owner, wanted), offered) = (&self.holes[hole], &self.roots[tree]);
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
        let roots = self.roots.iter().enumerate().filter(|&(index, _)| index != tree);
        let holes = self.holes.iter().enumerate().filter(|&(index, _)| index != hole);
        let conditions = self.conditions.iter().chain(&unifier.equalities);
        Some(Forest {
            roots: roots.map(|(_, root)| root.map(resolve)).collect(),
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
        // Each hole allocates its root.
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
                Ok(open) => self.conditions.extend(open),
                Err(Dropped::Lost) => is_lost = true,
                Err(useless) => return Err(useless),
            }
        }
        self.conditions.sort_unstable();
        self.conditions.dedup();
        if is_lost { Err(Dropped::Lost) } else { Ok(self) }
    }

    fn sort_trees(&mut self) {
        for unsorted in 1..self.roots.len() {
            for right in (1..=unsorted).rev() {
                if self.roots[right - 1].compare_without_numbers(&self.roots[right]).is_le() {
                    break;
                }
                self.roots.swap(right - 1, right);
                for (tree, _) in self.holes.iter_mut().filter(|(tree, _)| (right - 1..=right).contains(tree))
                {
                    *tree = 2 * right - 1 - *tree;
                }
            }
        }
        self.holes.sort_by(|left, right| {
            left.0.cmp(&right.0).then_with(|| left.1.compare_without_numbers(&right.1))
        });
    }
}

/// Binds placeholders. Two different names unify too, on the condition that they are equal.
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
