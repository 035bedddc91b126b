//! Sound rules that prove a goal by its form, or turn it into simpler problems for others to decide.
//!
//! | Module | Holds |
//! |---|---|
//! | [`prover`] | The search for proofs that the kernel checks |
//! | [`sequents`] | Rules for wands, frames and unfolding, down to guarded leaves |
//! | [`same_sides`] | Monotonicity, whatever the atoms mean |
//! | [`unread_fields`], [`without_integers`] | The same problem with fewer fields, or with no integers |
//!
//! May import: `limits`, `logic`, `check`, `summaries`, `models`.

pub(crate) mod prover;
pub(crate) mod same_sides;
pub(crate) mod sequents;
pub(crate) mod unread_fields;
pub(crate) mod without_integers;
