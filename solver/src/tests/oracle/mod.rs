//! Holds a method against the semantics of the whole logic: `true`, formulas without a guard, and shapes.
//!
//! ```ignore
//! let tally = compare(Family::Shapes, 300, &alone(Method::Guarded));
//! tally.assert_floors(&[(Seen::Model, 20), (Seen::NoModel, 20), (Seen::Confirmed, 50)]);
//! ```
//!
//! The *oracle* is brute force on concrete states, and shares no code with the solver or the checker.

mod checker;
mod harness;
mod heaps;
mod methods;
mod random;
mod semantics;
mod shrink;
mod tests;
mod view;

pub use super::tally::Seen;
pub use harness::{alone, compare, judge, run};
pub use heaps::{Finding, search};
pub use random::Family;
pub use semantics::is_model;
