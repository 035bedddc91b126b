//! Where the right side of an entailment stops matching a counterexample.
//!
//! An *attempt* unfolds the right side over the heap, and passes over what is false: those are its *flaws*.
//! The *mismatch* is the first flaw of the attempt that comes nearest to a match.

mod attempt;
mod best;
mod found;
mod matcher;
mod shapes;
mod telling;

pub use best::mismatch;
pub use found::{Mismatch, MismatchKind, RuleAtom, TracedValue, UnmatchedRule, ValueOrigin};
pub use telling::telling_counterexample;
