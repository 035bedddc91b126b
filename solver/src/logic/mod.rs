//! The logic's objects, and the operations on them that decide no problem.
//!
//! | Module | Holds |
//! |---|---|
//! | [`stated`] | Problems and answers, as callers write and read them |
//! | [`terms`], [`heap`], [`erased_model`] | Rules and models with locations alone, which the engine works on |
//! | [`erasure`], [`body`] | From the stated forms to those, with the integers dropped or set apart |
//! | [`formula`] | Goals, rewritten for the search |
//! | [`mark`] | Copies of predicates that name one of their cells |
//! | [`constraint`], [`partition`] | Aliasing constraints: partial ones, and complete ones |
//! | [`graph`], [`treewidth`] | Who calls whom; progress and connectivity |
//! | [`arithmetic`], [`footprint`] | Linear constraints on integers; sets of cells |
//!
//! May import: `limits`.

pub(crate) mod arithmetic;
pub(crate) mod body;
pub(crate) mod constraint;
pub(crate) mod erased_model;
pub(crate) mod erasure;
pub(crate) mod footprint;
pub(crate) mod formula;
pub(crate) mod graph;
pub(crate) mod heap;
pub(crate) mod mark;
pub(crate) mod partition;
pub(crate) mod stated;
mod terms;
pub(crate) mod treewidth;

pub use terms::*;
