//! A decision procedure for guarded separation logic with inductive definitions, after Matheja, Pagel and
//! Zuleger, *A Decision Procedure for Guarded Separation Logic*.
//!
//! Describe a [`Problem`] and [`decide()`] it. A verdict is never a guess: outside the decidable fragment,
//! or past the [`Budget`], the answer says so. `examples/verifier.rs` shows a verifier doing this.
//!
#![doc = include_str!("tutorial.md")]
#![warn(missing_docs)]

// The benchmarks compile the tests' generators too, and so those name this crate as its users do.
#[cfg(test)]
extern crate self as sid_solver;

pub mod api;
mod released;
#[cfg(test)]
mod tests;

// The rooms. Each may import only those before it, and its header says which.
// The paper's types are in `summaries::types`.
mod limits;

mod logic;

mod check;

mod summaries;

mod models;

mod rules;

mod decide;

mod explain;

pub use api::{
    Budget, ConnectivityFault, Interrupted, MODEL_CELL_LIMIT, PredicateId, PredicateTypes, ProgressFault,
    ProgressFaultKind, Record, Shape, Sort, TypeRequest, TypeSource, Uncached, Variable, share_memory,
};
pub use released::*;
