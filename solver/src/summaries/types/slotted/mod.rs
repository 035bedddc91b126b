//! Types for predicates with integers. They are computed on the locations alone, but each keeps all its
//! derivations, so that [`crate::decide::induction`] can do induction on them.
//!
//! They differ from the other types in three ways. A forest spans all chunks of its type, since lengths add up
//! across chunks. No type stands in for one with more forests, since that may have other integers. And forests are
//! also fused at names, which hides a slot that no parameter fixes. A forest that is lost only loses proofs.
//!
//! | Step | Module |
//! |---|---|
//! | Rules with one cell each | [`normalise`], [`observers`] |
//! | What a derivation of a forest asks of the integers | [`way`], [`tagged`] |
//! | The forests of one rule, given types for its calls | [`fuse`] |
//! | The fixed point | [`table`] |
//! | Derivations of a right side | [`matching`] |

mod fuse;
mod matching;
mod normalise;
mod observers;
mod table;
mod tagged;
mod way;

pub(crate) use table::{Derivation, Table, Trees, TypeId};
pub(crate) use way::{ForestIndex, Use, Way};
