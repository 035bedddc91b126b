//! What a search for a model comes back with. Every strategy returns a [`Finding`].

use crate::logic::erased_model::{Model, Value};

/// The stacks here have a value for every variable, bound ones too.
pub(crate) enum Finding {
    /// Proved: the entailment is valid, or the formula unsatisfiable.
    NoModel,
    /// Still to be replayed.
    Model(Model),
    /// Already replayed, along its derivation.
    DerivedModel(Model),
    /// The stack of a model that is too large to build.
    HugeModel(Vec<Value>),
    /// The search ended, and more steps would not have helped.
    Unknown(Obstacle),
}

/// Why a search ended with no answer. Where several strategies fail, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    /// The strategy is a short cut, and this task is not one that it settles.
    Inconclusive,
    /// The types may have lost a forest, and the answer would have rested on their having them all.
    IncompleteTypes,
    /// A quantifier stands under a negation, and above more than a positive formula.
    Quantifier,
    /// The checker rejected a model that had to be one, which is a bug in the solver or in the checker.
    ReplayFailed,
}

impl Finding {
    pub(super) const INCONCLUSIVE: Finding = Finding::Unknown(Obstacle::Inconclusive);
    pub(super) const REPLAY_FAILED: Finding = Finding::Unknown(Obstacle::ReplayFailed);

    pub(super) fn candidate(model: Model) -> Finding {
        Finding::Model(model)
    }

    pub(super) fn is_proof(&self) -> bool {
        matches!(self, Finding::NoModel)
    }

    pub(super) fn is_inconclusive(&self) -> bool {
        matches!(self, Finding::Unknown(Obstacle::Inconclusive))
    }
}
