//! The terms of forests, each packed into one word.

use crate::logic::Term;
use smallvec::SmallVec;

/// In order: `nil`, names, unnamed locations that the chunk allocates, unnamed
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
