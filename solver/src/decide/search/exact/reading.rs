//! The answer of an evaluation on exact types, with the aliasing that it has read.

use crate::logic::Term;
use crate::logic::constraint::Constraint;
use crate::logic::heap::{OrderedSet, ordered};
use crate::summaries::types::{Obligation, StateChunk};
use itertools::{Itertools, iproduct};

/// A truth value in the most general state, with all that the evaluation read to reach it. The value stays
/// the same under all further aliasing that keeps the obligations.
#[derive(Default)]
pub(super) struct Reading {
    pub holds: bool,
    pub obligations: OrderedSet<Obligation>,
    /// It takes the lack of a derivation for falsehood, which is right only if no forest was lost.
    pub trusts_forests: bool,
    /// It takes the splits between chunks for all splits.
    pub trusts_splits: bool,
}

impl Reading {
    pub(super) fn of(holds: bool) -> Reading {
        Reading { holds, ..Reading::default() }
    }

    pub(super) fn truth() -> Reading {
        Reading::of(true)
    }

    pub(super) fn falsehood() -> Reading {
        Reading::of(false)
    }

    /// The opposite answer rests on the same things.
    pub(super) fn negated(self) -> Reading {
        Reading { holds: !self.holds, ..self }
    }

    /// Makes this answer rest on all that the other one does.
    pub(super) fn absorb(&mut self, other: Reading) {
        self.obligations.extend(other.obligations);
        self.trusts_forests |= other.trusts_forests;
        self.trusts_splits |= other.trusts_splits;
    }

    /// Notes that the answer rests on the two being different, unless they are known to be.
    pub(super) fn read_apart(&mut self, left: Term, right: Term, known: &Constraint) {
        let (low, high) = ordered(known.find(left), known.find(right));
        if low != high && !known.are_distinct(low, high) {
            self.obligations.insert(Obligation::Apart(low, high));
        }
    }

    /// Notes that the answer rests on no name lying inside a call that one of the chunks comes from.
    pub(super) fn read_outside(&mut self, names: impl IntoIterator<Item = Term>, chunks: &[StateChunk]) {
        let calls = chunks.iter().filter_map(|chunk| chunk.call).dedup();
        let names = names.into_iter().filter(|&name| name != Term::Nil);
        self.obligations.extend(iproduct!(names, calls).map(|(name, call)| Obligation::Outside(name, call)));
    }
}
