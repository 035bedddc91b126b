//! Where the right side of an entailment stops matching a counterexample.
//!
//! The *mismatch* is the first flaw of the [attempt](crate::models::near_matches) that comes nearest to a match.

mod best;
mod shapes;
mod telling;

pub use crate::models::near_matches::{
    Mismatch, MismatchKind, RuleAtom, TracedValue, UnmatchedRule, ValueOrigin,
};
pub use best::mismatch;
pub use telling::telling_counterexample;
