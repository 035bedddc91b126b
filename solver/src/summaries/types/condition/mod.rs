//! The conditions of forests, and how a generator's knowledge settles them.
//!
//! The paper fixes an aliasing constraint first, and so can check the comparisons of a rule at once
//! (Definition 7.1). Here a forest carries them along, until enough is known.

#[cfg(test)]
mod tests;

use super::place::{Place, PlaceKind, Places};
use crate::logic::Term;
use crate::logic::constraint::Constraint;
use crate::logic::heap::ordered;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// Among more names, it pays to sort out those that can differ before their pairs are tested.
const MOST_PAIRED_NAMES: usize = 32;

/// What a forest asks of its places. Equalities come first in the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Condition {
    /// Of two names, once it is settled, and never of a placeholder.
    Equal(Place, Place),
    Unequal(Place, Place),
    /// A name differs from all inner locations of the chunk; where it does not, a mark gives that location the
    /// name. Any other place differs from the inner locations that no tree mentions, itself apart.
    Outside(Place),
}

impl Condition {
    /// The one place of an `Outside` comes twice.
    pub(super) fn places(self) -> [Place; 2] {
        match self {
            Condition::Equal(left, right) | Condition::Unequal(left, right) => [left, right],
            Condition::Outside(place) => [place, place],
        }
    }

    pub(super) fn map(self, mut rename: impl FnMut(Place) -> Place) -> Condition {
        match self {
            Condition::Equal(left, right) => Condition::Equal(rename(left), rename(right)),
            Condition::Unequal(left, right) => Condition::Unequal(rename(left), rename(right)),
            Condition::Outside(place) => Condition::Outside(rename(place)),
        }
    }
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
        let constrained = (names.len() > MOST_PAIRED_NAMES).then(|| constrained_among(names, constraint));
        let names = constrained.as_deref().unwrap_or(names);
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

    fn is_nil_or_allocated(&self, name: Place) -> bool {
        name == Place::NIL || self.allocates(name)
    }

    /// For two different names, in order.
    fn are_distinct(&self, low: Place, high: Place) -> bool {
        self.is_nil_or_allocated(low) && self.is_nil_or_allocated(high) || self.unequal.contains(&(low, high))
    }
}

/// The names of which more is known than their class. Of the fields of a wide cell, these are few.
fn constrained_among(names: &[Term], constraint: &Constraint) -> Vec<Term> {
    let compared = constraint.disequalities().flat_map(|(left, right)| [left, right]);
    let compared: FxHashSet<Term> = compared.map(|term| constraint.find(term)).collect();
    let is_constrained =
        |name: &Term| constraint.is_nil(*name).is_some() || compared.contains(&constraint.find(*name));
    names.iter().copied().filter(is_constrained).collect()
}

/// What becomes of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Settled {
    /// It is true in every state of the chunk.
    Holds,
    /// It is true wherever this one is.
    Open(Condition),
    /// It is false in every state where no name is an unnamed location, so no derivation can use the forest.
    Fails,
    /// It is about a dangling location, of which a type records nothing. The forest has to go, at a
    /// [loss](super::completeness).
    Lost,
}

/// Settles a condition as far as `facts` allow, and so that it mentions only what the trees mention.
///
/// `in_trees` gives a place its new number, or `None` if it is *hidden*: no tree mentions it any more, so no
/// later step can bind it, or bind a placeholder to it. Names are never hidden.
///
/// Soundness rests on this never asking less than the condition did. It asks more only in states where a name
/// is an unnamed location, and those have types of their own.
pub(super) fn settle(
    condition: Condition,
    facts: &Facts,
    in_trees: impl Fn(Place) -> Option<Place>,
) -> Settled {
    match condition {
        Condition::Equal(left, right) => settle_equal(ordered(left, right), facts),
        Condition::Unequal(left, right) => settle_unequal(ordered(left, right), facts, in_trees),
        Condition::Outside(place) => settle_outside(place, facts, in_trees),
    }
}

fn settle_equal((low, high): (Place, Place), facts: &Facts) -> Settled {
    debug_assert!(!high.is_placeholder(), "unification binds a placeholder, and leaves no equality");
    if low == high {
        Settled::Holds
    } else if high.is_unnamed() || facts.are_distinct(low, high) {
        // An unnamed location equals no other place: if it did, the two would have been one name.
        Settled::Fails
    } else {
        Settled::Open(Condition::Equal(low, high))
    }
}

/// `low` is of the kind of `high`, or of an earlier one.
fn settle_unequal(
    (low, high): (Place, Place),
    facts: &Facts,
    in_trees: impl Fn(Place) -> Option<Place>,
) -> Settled {
    if low == high {
        return Settled::Fails;
    }
    match high.kind() {
        // Two names: the generator knows, or else the caller will.
        PlaceKind::Name(_) if facts.are_distinct(low, high) => Settled::Holds,
        PlaceKind::Name(_) => Settled::Open(Condition::Unequal(low, high)),
        // To keep which inner location is meant would tell types apart for nothing, so all are meant.
        PlaceKind::Inner => settle_outside(low, facts, in_trees),
        // It may be `nil`, a name, or any cell.
        PlaceKind::Dangling => Settled::Lost,
        PlaceKind::Placeholder => match (in_trees(low), in_trees(high)) {
            // Nothing will bind a hidden placeholder, so it can take a value of its own.
            (_, None) => Settled::Holds,
            (None, Some(_)) if low.is_placeholder() => Settled::Holds,
            // Unification may yet make the two the same.
            (Some(low), Some(high)) => {
                let (low, high) = ordered(low, high);
                Settled::Open(Condition::Unequal(low, high))
            }
            // The placeholder may yet be bound to a name, and that name may be the hidden location.
            (None, Some(_)) if low.is_inner() => settle_outside(high, facts, in_trees),
            // The same for a hidden location that dangles, which no mark can name.
            (None, Some(_)) => Settled::Lost,
        },
    }
}

fn settle_outside(place: Place, facts: &Facts, in_trees: impl Fn(Place) -> Option<Place>) -> Settled {
    match place.kind() {
        // `nil` is no cell, and no location is allocated twice.
        PlaceKind::Name(_) if facts.is_nil_or_allocated(place) => Settled::Holds,
        PlaceKind::Inner => Settled::Holds,
        PlaceKind::Name(_) => Settled::Open(Condition::Outside(place)),
        // It may be any cell.
        PlaceKind::Dangling => Settled::Lost,
        // A hidden placeholder can take a value of its own.
        PlaceKind::Placeholder => {
            in_trees(place).map_or(Settled::Holds, |renumbered| Settled::Open(Condition::Outside(renumbered)))
        }
    }
}
