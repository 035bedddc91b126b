//! The terms of forests. Besides names there are unnamed locations, which are the guarded existentials of a
//! stack-projection (Definition 7.23), and placeholders, which are its guarded universals.

use crate::logic::Term;
use smallvec::SmallVec;

/// A term of a forest, packed into one word. Places are ordered as their [kinds](PlaceKind) are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Place(u32);

pub(crate) type Places = SmallVec<[Place; 6]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PlaceKind {
    /// `nil`, which comes first, or a variable.
    Name(Term),
    /// An unnamed location that the chunk allocates.
    Inner,
    /// An unnamed location that the chunk points to but does not allocate. Only outside the fragment.
    Dangling,
    /// Stands for any location, until unification binds it.
    Placeholder,
}

const INNER: u32 = 1 << 30;
const DANGLING: u32 = 2 << 30;
const PLACEHOLDER: u32 = 3 << 30;
const KIND: u32 = 3 << 30;

impl Place {
    pub(crate) const NIL: Place = Place(0);

    pub(crate) fn name(term: Term) -> Place {
        Place(term.slot() as u32)
    }

    pub(super) fn inner(number: u32) -> Place {
        Place(number | INNER)
    }

    pub(super) fn dangling(number: u32) -> Place {
        Place(number | DANGLING)
    }

    pub(super) fn placeholder(number: u32) -> Place {
        Place(number | PLACEHOLDER)
    }

    /// The variables of an observer's rule are placeholders.
    pub(super) fn of_rule_term(term: Term) -> Place {
        term.slot().checked_sub(1).map_or(Place::NIL, |number| Place::placeholder(number as u32))
    }

    pub(super) fn kind(self) -> PlaceKind {
        match self.0 & KIND {
            INNER => PlaceKind::Inner,
            DANGLING => PlaceKind::Dangling,
            PLACEHOLDER => PlaceKind::Placeholder,
            _ => PlaceKind::Name(Term::at_slot(self.0 as usize)),
        }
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

    pub(crate) fn is_placeholder(self) -> bool {
        self.0 >= PLACEHOLDER
    }

    /// Within a forest, unnamed locations and placeholders share one range of numbers.
    pub(crate) fn number(self) -> usize {
        (self.0 & !KIND) as usize
    }

    pub(super) fn renumbered(self, number: u32) -> Place {
        Place(self.0 & KIND | number)
    }

    pub(super) fn shifted(self, by: u32) -> Place {
        if self.is_name() { self } else { Place(self.0 + by) }
    }

    /// The same for places that a renumbering may exchange.
    pub(super) fn without_number(self) -> u32 {
        if self.is_name() { self.0 } else { self.0 & KIND }
    }
}
