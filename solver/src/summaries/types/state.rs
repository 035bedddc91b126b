//! A state as its type shows it (Definition 8.4), read in its most general form: different names are
//! different locations, and no name is an unnamed location.

use super::chunk::ChunkId;
use crate::logic::Term;
use crate::logic::constraint::Constraint;

/// The chunks of a state, and what is known of its names.
#[derive(Clone, Copy)]
pub(crate) struct TypedState<'a> {
    pub chunks: &'a [StateChunk],
    pub constraint: &'a Constraint,
    /// Each name is assumed to be no unnamed location of the call with that number.
    pub outside: &'a [(Term, usize)],
}

/// A chunk of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StateChunk {
    pub(super) id: ChunkId,
    /// The number of the generator's call that it lies in. A written cell lies in none.
    pub call: Option<usize>,
}

/// Something that is true of the most general state, but that further aliasing may make false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Obligation {
    /// The two names differ.
    Apart(Term, Term),
    /// The name is no unnamed location of this call.
    Outside(Term, usize),
}

impl TypedState<'_> {
    /// Whether no further aliasing can make `name` an unnamed location of `call`.
    pub(super) fn is_outside(&self, name: Term, call: usize) -> bool {
        let is_assumed =
            |&(other, holder): &(Term, usize)| holder == call && self.constraint.find(other) == name;
        name == Term::Nil || self.constraint.is_allocated(name) || self.outside.iter().any(is_assumed)
    }
}
