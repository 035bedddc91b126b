//! The one result type of methods, strategies and phases.

/// What a search for a model comes back with, and the evidence for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer<Model, Obstacle = (), Proof = ()> {
    Model(Model),
    /// The entailment is valid, or the formula unsatisfiable.
    NoModel(Proof),
    /// The next round would look at more.
    NotYet,
    /// More steps would not help.
    GaveUp(Obstacle),
}

impl<Model, Obstacle, Proof> Answer<Model, Obstacle, Proof> {
    pub(crate) fn is_proof(&self) -> bool {
        matches!(self, Answer::NoModel(_))
    }
}
