//! What a search for a model comes back with. Every strategy returns a [`Finding`].

use crate::limits::{Answer, Hindrance};
use crate::logic::erased_model::{Model, Value};

pub(crate) type Finding = Answer<Found, Obstacle>;

/// A model. Its stack has a value for every variable, bound ones too.
pub(crate) enum Found {
    /// Still to be replayed.
    Candidate(Model),
    /// Already replayed, along its derivation.
    Derived(Model),
    /// The stack of one that is too large to build.
    Huge(Vec<Value>),
}

/// Why a search ended with no answer. Where several strategies fail, the greatest is reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    /// The strategy is a short cut, and this task is not one that it settles.
    #[default]
    Inconclusive,
    /// The types may have lost a forest, and the answer would have rested on their having them all.
    IncompleteTypes,
    /// A quantifier stands under a negation, and above more than a positive formula.
    Quantifier,
    /// The checker rejected a model that had to be one, which is a bug in the solver or in the checker.
    ReplayFailed,
}

impl Finding {
    pub(super) const INCONCLUSIVE: Finding = Finding::GaveUp(Obstacle::Inconclusive);
    pub(super) const REPLAY_FAILED: Finding = Finding::GaveUp(Obstacle::ReplayFailed);

    pub(super) fn candidate(model: Model) -> Finding {
        Finding::Model(Found::Candidate(model))
    }
}

impl Hindrance for Obstacle {
    fn or(self, later: Obstacle) -> Obstacle {
        self.max(later)
    }

    /// Our bug must not be hidden.
    fn outweighs_memory(&self) -> bool {
        *self == Obstacle::ReplayFailed
    }
}
