//! The conditions of forests, and how a generator's knowledge settles them.

use super::place::{Place, Places};
use crate::constraint::Constraint;
use crate::heap::ordered;
use crate::logic::Term;
use smallvec::SmallVec;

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

/// What is left of a condition. `in_trees` renumbers a place, unless no tree mentions it any more.
pub(super) fn settle(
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
