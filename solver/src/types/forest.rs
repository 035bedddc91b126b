//! Symbolic forests: the paper's forest projections, with conditions in place of case distinctions.
//!
//! A forest says of a chunk: for all values of the placeholders that meet the conditions, the chunk is
//! the `*` of the trees, and each tree is `holes -* root`.

use super::observers::Observers;
use crate::constraint::Constraint;
use crate::heap::ordered;
use crate::logic::Term;
use smallvec::SmallVec;

/// A term of a forest. In order: `nil`, names, unnamed locations that the chunk allocates, unnamed
/// locations that dangle, and placeholders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Place(u32);

pub(crate) type Places = SmallVec<[Place; 6]>;

const INNER: u32 = 1 << 30;
const DANGLING: u32 = 2 << 30;
const PLACEHOLDER: u32 = 3 << 30;
const KIND: u32 = 3 << 30;

impl Place {
    pub(crate) const NIL: Place = Place(0);

    pub(crate) fn name(term: Term) -> Place {
        Place(term.slot() as u32)
    }

    pub(super) fn unnamed(number: u32, is_allocated: bool) -> Place {
        Place(number | if is_allocated { INNER } else { DANGLING })
    }

    pub(super) fn placeholder(number: u32) -> Place {
        Place(number | PLACEHOLDER)
    }

    pub(super) fn of_rule_term(term: Term) -> Place {
        term.slot().checked_sub(1).map_or(Place::NIL, |number| Place::placeholder(number as u32))
    }

    /// `nil` counts as a name.
    pub(crate) fn as_name(self) -> Option<Term> {
        self.is_name().then(|| Term::at_slot(self.0 as usize))
    }

    pub(super) fn is_name(self) -> bool {
        self.0 < INNER
    }

    pub(crate) fn is_unnamed(self) -> bool {
        (INNER..PLACEHOLDER).contains(&self.0)
    }

    pub(super) fn is_inner(self) -> bool {
        self.0 & KIND == INNER
    }

    pub(super) fn is_dangling(self) -> bool {
        self.0 & KIND == DANGLING
    }

    pub(crate) fn is_placeholder(self) -> bool {
        self.0 >= PLACEHOLDER
    }

    /// Within a forest, unnamed locations and placeholders share one range of numbers.
    pub(crate) fn number(self) -> usize {
        (self.0 & !KIND) as usize
    }

    pub(super) fn shifted(self, by: u32) -> Place {
        if self.is_name() { self } else { Place(self.0 + by) }
    }

    /// The same for places that a renumbering may exchange.
    fn without_number(self) -> u32 {
        if self.is_name() { self.0 } else { self.0 & KIND }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObserverId(pub u32);

impl ObserverId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub predicate: ObserverId,
    pub arguments: Places,
}

impl Clone for Atom {
    /// The derived clone would copy the arguments one by one.
    fn clone(&self) -> Atom {
        Atom { predicate: self.predicate, arguments: Places::from_slice(&self.arguments) }
    }
}

impl Atom {
    pub(super) fn map(&self, rename: impl FnMut(Place) -> Place) -> Atom {
        Atom { predicate: self.predicate, arguments: self.arguments.iter().copied().map(rename).collect() }
    }

    fn compare_without_numbers(&self, other: &Atom) -> std::cmp::Ordering {
        let outline = |place: &Place| place.without_number();
        let arguments = || self.arguments.iter().map(outline).cmp(other.arguments.iter().map(outline));
        self.predicate.cmp(&other.predicate).then_with(arguments)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Condition {
    /// Always of two names.
    Equal(Place, Place),
    Unequal(Place, Place),
    /// The place differs from some of the chunk's unnamed locations. For a name we ask that it differ from
    /// them all; where it does not, the search gives that location the name.
    Outside(Place),
}

impl Condition {
    pub(super) fn map(self, mut rename: impl FnMut(Place) -> Place) -> Condition {
        match self {
            Condition::Equal(left, right) => Condition::Equal(rename(left), rename(right)),
            Condition::Unequal(left, right) => Condition::Unequal(rename(left), rename(right)),
            Condition::Outside(place) => Condition::Outside(rename(place)),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Forest {
    pub roots: Vec<Atom>,
    /// Each with the position of its tree's root.
    pub holes: Vec<(usize, Atom)>,
    pub conditions: Vec<Condition>,
    /// Unnamed locations and placeholders are numbered below this.
    pub width: u32,
}

/// What the generator knows of the names that a chunk touches.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Facts {
    allocated: Places,
    /// Only those that `allocated` does not imply.
    unequal: SmallVec<[(Place, Place); 3]>,
}

impl Facts {
    /// `names` are classes of `constraint`, in order, without `nil`.
    pub(super) fn of(names: &[Term], constraint: &Constraint) -> Facts {
        let mut facts = Facts::default();
        for (position, &name) in names.iter().enumerate() {
            let is_allocated = constraint.is_allocated(name);
            if is_allocated {
                facts.allocated.push(Place::name(name));
            } else if constraint.is_not_nil(name) {
                facts.unequal.push((Place::NIL, Place::name(name)));
            }
            for &earlier in &names[..position] {
                if !(is_allocated && constraint.is_allocated(earlier))
                    && constraint.are_distinct(earlier, name)
                {
                    facts.unequal.push((Place::name(earlier), Place::name(name)));
                }
            }
        }
        facts
    }

    pub(super) fn allocates(&self, name: Place) -> bool {
        self.allocated.contains(&name)
    }

    /// Such a place is no unnamed location of a chunk other than itself.
    fn is_nil_or_allocated(&self, place: Place) -> bool {
        place == Place::NIL || place.is_inner() || self.allocates(place)
    }

    fn are_distinct(&self, low: Place, high: Place) -> bool {
        self.is_nil_or_allocated(low) && self.is_nil_or_allocated(high) || self.unequal.contains(&(low, high))
    }
}

/// Why a forest was dropped.
pub(super) enum Dropped {
    /// No derivation can use it.
    Useless,
    /// It puts a condition on a dangling unnamed location, which no type records.
    Lost,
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
                Place(place.0 & KIND | (width - 1))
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

/// What is left of a condition. `in_trees` renumbers a place, unless no tree mentions it any more.
fn settle(
    condition: Condition,
    facts: &Facts,
    in_trees: impl Fn(Place) -> Option<Place>,
) -> Result<Option<Condition>, Dropped> {
    let outside = |place: Place| match in_trees(place) {
        _ if place.is_dangling() => Err(Dropped::Lost),
        renamed => Ok(renamed.filter(|_| !facts.is_nil_or_allocated(place)).map(Condition::Outside)),
    };
    match condition {
        Condition::Outside(place) => outside(place),
        Condition::Equal(left, right) => match ordered(left, right) {
            (low, high) if low == high => Ok(None),
            (low, high) if !high.is_name() || facts.are_distinct(low, high) => Err(Dropped::Useless),
            (low, high) => Ok(Some(Condition::Equal(low, high))),
        },
        Condition::Unequal(left, right) => {
            let (low, high) = ordered(left, right);
            match (in_trees(low), in_trees(high)) {
                _ if low == high => Err(Dropped::Useless),
                // Nothing will bind this placeholder, so it can take a value of its own.
                (_, None) if high.is_placeholder() => Ok(None),
                (None, _) if low.is_placeholder() => Ok(None),
                _ if high.is_name() && facts.are_distinct(low, high) => Ok(None),
                (Some(new_low), Some(new_high)) if !high.is_unnamed() => {
                    let (low, high) = ordered(new_low, new_high);
                    Ok(Some(Condition::Unequal(low, high)))
                }
                _ if low.is_dangling() || high.is_dangling() => Err(Dropped::Lost),
                _ if high.is_inner() => outside(low),
                _ => outside(high),
            }
        }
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
