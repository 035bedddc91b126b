//! Holds a method against the semantics of the whole logic: `true`, formulas without a guard, shapes and integers.
//!
//! ```ignore
//! let tally = compare(Family::Shapes, 300, &alone(Method::Guarded));
//! tally.assert_floors(&[(Seen::Model, 20), (Seen::NoModel, 20), (Seen::Confirmed, 50)]);
//! ```
//!
//! The *oracle* is brute force on concrete states, and shares no code with the solver or the checker but the
//! arithmetic, in [`derivations`].

mod checker;
mod derivations;
mod harness;
mod heaps;
mod induction;
mod methods;
mod random;
mod semantics;
mod shrink;
mod structures;
mod tests;
mod view;

pub use super::tally::Seen;
pub use harness::{alone, compare, judge, run};
pub use heaps::{Finding, search};
pub use random::Family;
pub use semantics::{Semantics, Truth, definitions, is_model};
