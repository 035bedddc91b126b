//! Which of a generator's types the search needs.
//!
//! A generator is asked whether some heap of it has a property. Composing, forgetting and deriving are all
//! monotone in the forests. So if the property only wants goals to hold, then a type with more forests serves
//! wherever one with fewer does, and the others can be dropped inside the fixed point. If it only wants goals to
//! fail, the same goes for a type with fewer forests. That leaves the answers as they are.
//!
//! A generator under an even number of negations may also be given only its small heaps. The formula then
//! implies the real one, so a model that is found is a model, and a failure shows nothing.

use crate::summaries::types::{Precision, Retention};

/// What a property wants of the goals that are asked of a heap.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::decide::search) enum Polarity {
    /// It asks none that depends on forests.
    #[default]
    Neutral,
    Positive,
    Negative,
    Mixed,
}

/// The place of a symbolic heap among the generators.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    pub polarity: Polarity,
    /// It stands under an odd number of negations, so a model must reckon with all its heaps.
    pub is_negated: bool,
}

impl Polarity {
    pub(super) fn flipped(self) -> Polarity {
        match self {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
            other => other,
        }
    }

    pub(super) fn with(self, other: Polarity) -> Polarity {
        match (self, other) {
            (Polarity::Neutral, only) | (only, Polarity::Neutral) => only,
            _ if self == other => self,
            _ => Polarity::Mixed,
        }
    }
}

impl Demand {
    /// Narrows `exact`. `most_cells` is set where only small models are sought.
    pub(super) fn precision(self, exact: Precision, most_cells: Option<u64>) -> Precision {
        let precision = exact.keeping(match self.polarity {
            Polarity::Positive => Retention::MostForests,
            Polarity::Negative | Polarity::Neutral => Retention::FewestForests,
            Polarity::Mixed => Retention::All,
        });
        most_cells.filter(|_| !self.is_negated).map_or(precision, |cells| precision.up_to(cells))
    }
}
