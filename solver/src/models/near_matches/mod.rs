//! Matches a formula on a concrete heap, step by step.
//!
//! An *attempt* unfolds the formula over the heap, and passes over what is false: those are its *flaws*. Nothing
//! here is trusted. Flaws explain a counterexample, and an attempt with none suggests [numbers](numbering) for a heap.

mod attempt;
mod found;
mod integers;
mod matcher;
mod numbering;
mod translation;

pub(crate) use attempt::{Attempt, Flaw};
pub use found::{Mismatch, MismatchKind, RuleAtom, TracedValue, UnmatchedRule, ValueOrigin};
pub(crate) use matcher::{Matcher, OpenArgument, Step, fixes_its_cells, is_opaque};
pub(crate) use numbering::{Numbered, numbered};
