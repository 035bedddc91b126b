//! Evaluates formulas on single states, to find models. What it finds is still to be [checked](crate::check).
//!
//! | Module | Holds |
//! |---|---|
//! | [`screening`] | Whether a candidate of the guarded search satisfies its rewritten formula |
//! | [`small_states`] | All states up to a size, for a goal with no guard |
//! | [`near_matches`] | How nearly a heap matches a formula, and where it fails |
//! | [`refuting_integers`] | The integers for which a heap falsifies a right side |
//!
//! May import: `limits`, `logic`.

pub(crate) mod near_matches;
pub(crate) mod refuting_integers;
pub(crate) mod screening;
pub(crate) mod small_states;
