//! Which of some terms are known to be `nil`, and which known not to be, as two words.
//!
//! Most bases that contradict a constraint do so here, and this is far cheaper to see than to apply them.

use crate::logic::Term;
use crate::logic::constraint::Constraint;

/// A bit for each position. It says nothing of those past [`Nilness::POSITIONS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Nilness {
    nil: u64,
    not_nil: u64,
}

impl Nilness {
    pub(super) const POSITIONS: usize = u64::BITS as usize;

    /// From whether each position is `nil`, where that is known.
    #[inline]
    pub(super) fn new(is_nil: impl Iterator<Item = Option<bool>>) -> Nilness {
        let mut nilness = Nilness::default();
        for (position, is_nil) in is_nil.take(Nilness::POSITIONS).enumerate() {
            nilness.nil |= u64::from(is_nil == Some(true)) << position;
            nilness.not_nil |= u64::from(is_nil == Some(false)) << position;
        }
        nilness
    }

    #[inline]
    pub(super) fn of_terms(terms: &[Term], constraint: &Constraint) -> Nilness {
        Nilness::new(terms.iter().map(|&term| constraint.is_nil(term)))
    }

    #[inline]
    pub(super) fn is_nil(self, position: usize) -> Option<bool> {
        ((self.nil | self.not_nil) >> position & 1 != 0).then_some(self.nil >> position & 1 != 0)
    }

    #[inline]
    pub(super) fn agrees_with(self, other: Nilness) -> bool {
        self.nil & other.not_nil | self.not_nil & other.nil == 0
    }

    /// What this says that `known` does not.
    #[inline]
    pub(super) fn beyond(self, known: Nilness) -> Nilness {
        Nilness { nil: self.nil & !known.nil, not_nil: self.not_nil & !known.not_nil }
    }

    /// Adds what this says of the terms; `false` if that is inconsistent.
    #[inline]
    pub(super) fn apply(self, terms: &[Term], constraint: &mut Constraint) -> bool {
        let mut left = self.nil | self.not_nil;
        while left != 0 {
            let position = left.trailing_zeros() as usize;
            let fits = if self.nil >> position & 1 != 0 {
                constraint.equate(terms[position], Term::Nil)
            } else {
                constraint.distinguish(terms[position], Term::Nil)
            };
            if !fits {
                return false;
            }
            left &= left - 1;
        }
        true
    }
}
