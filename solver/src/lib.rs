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
mod arithmetic;
mod attempts;
mod bases;
mod blame;
mod body;
mod budget;
mod concrete;
mod constraint;
mod decide;
mod definitions;
mod erasure;
mod evaluator;
mod explain;
mod footprint;
mod formula;
mod graph;
mod heap;
mod integers;
mod logic;
mod memory;
mod model;
mod partition;
mod proof;
mod reachability;
mod released;
mod replay;
mod search;
mod shape;
mod stated;
mod states;
#[cfg(test)]
mod tests;
mod types;
mod unread;
mod without_integers;

pub use api::{
    Budget, ConnectivityFault, Interrupted, MODEL_CELL_LIMIT, PredicateId, PredicateTypes, ProgressFault,
    ProgressFaultKind, Record, Shape, Sort, TypeRequest, TypeSource, Uncached, Variable, share_memory,
};
pub use released::*;
