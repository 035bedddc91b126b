//! Satisfiability and establishment, for any system of inductive definitions.
//!
//! With no observer, a type shrinks to a *base*: the equalities, disequalities and allocations that an
//! unfolding forces on the parameters (Brotherston, Fuhs, Gorogiannis and Navarro Pérez, *A decision
//! procedure for satisfiability in separation logic with inductive predicates*, 2014).
//!
//! It is the paper's fixed point (Section 9.1) with the forests left out, and so needs none of the three
//! conditions. Two unfoldings with one base are consistent in the same contexts, since their other
//! variables can take new locations, and a predicate has finitely many bases. So the answers are exact.
//!
//! The bases are computed as a database computes a recursive query:
//!
//! - A predicate's bases are the *rows* of its [`table`].
//! - A rule's [`plan`] has a *join* for each call. A *choice* is the row that a join takes.
//! - Each consistent set of choices gives a base of the rule's own predicate; see [`join`] and [`fixed_point`].
//! - A row remembers its rule and its choices, from which [`witness`] builds a model.

mod cost;
mod fixed_point;
mod index;
mod join;
mod nilness;
mod plan;
mod satisfy;
mod summary;
mod table;
mod witness;

pub(crate) use satisfy::Library;
pub use summary::{Dangling, Summary, summarise};
pub(crate) use summary::{MOST_SHOWN_CELLS, MOST_SHOWN_TERMS};
