//! Satisfiability and establishment, for any system of inductive definitions.
//!
//! With no observer, a type shrinks to a *base*: the equalities, disequalities and allocations that an
//! unfolding forces on the parameters (Brotherston, Fuhs, Gorogiannis and Navarro Pérez, *A decision
//! procedure for satisfiability in separation logic with inductive predicates*, 2014).

mod fixed_point;
mod index;
mod join;
mod plan;
mod satisfy;
mod summary;
mod table;
mod witness;

pub(crate) use satisfy::Library;
pub use summary::{Dangling, Summary, summarise};
