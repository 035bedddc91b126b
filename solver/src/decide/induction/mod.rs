//! Entailment and satisfiability of symbolic heaps with integers, by induction on [types](crate::summaries::types::slotted).
//!
//! Each type gets an *invariant*, which holds of its integer parameters in all its models. Each forest that a
//! proof needs gets a *proviso*, which says for which values of its slots every model of the type satisfies it. For
//! `ls(x, y, n)` and the forest `ls(x, u, i) * ls(u, y, j)`, that is `n = i + j, i >= 1, j >= 1`. The left side
//! entails the right one if, for each choice of types, the ways to the right side cover all that the invariants allow.
//!
//! Invariants and provisos are guessed, and count only once [`check`] has admitted them. So a bad guess can lose a
//! proof, but cannot make one. The logic is undecidable, and some true claims are left unproved.
//!
//! | Step | Module |
//! |---|---|
//! | The goal as entailments between bodies, and answers back in the caller's terms | [`tasks`], [`numbering`] |
//! | The inductive check | [`check`] |
//! | Guessing | [`hull`], [`guess`] |
//! | The cases of a proof: types, aliasing and marks | [`prove`] |
//! | Counterexamples | [`unfold`], [`refuting_integers`](crate::models::refuting_integers) |
//! | Models that are too large to build | [`huge`], [`exact`] |
//! | The order of all these | [`phases`] |
//! | What users are shown | [`facts`] |

mod check;
#[cfg(test)]
mod check_tests;
mod exact;
mod facts;
mod guess;
mod huge;
mod hull;
mod numbering;
mod phases;
mod prove;
mod tasks;
mod unfold;

pub use facts::{Lemma, invariant, lemmas};
#[cfg(test)]
pub(crate) use phases::proves;
pub(crate) use phases::{Conclusion, Effort, decide, needs_cells};
