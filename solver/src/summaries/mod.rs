//! Finite summaries of all the models of a predicate, each a least fixed point of its rules.
//!
//! | Module | Holds |
//! |---|---|
//! | [`types`] | The paper's types: which forests cover a heap |
//! | [`bases`] | Which parameters are equal, different or allocated |
//! | [`reachability`] | Which parameters reach which |
//!
//! May import: `limits`, `logic`, `check`.

pub(crate) mod bases;
pub(crate) mod reachability;
pub(crate) mod types;
