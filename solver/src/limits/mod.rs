//! What work may spend, in time, steps and memory, and whose turn it is to spend it. It knows no logic.
//!
//! May import: nothing.

mod answer;
mod budget;
mod clock;
mod log;
mod memory;
mod schedule;

pub(crate) use answer::Answer;
pub use budget::{Budget, Interrupted};
pub(crate) use budget::{Budgeted, Reservation, deeper};
pub use clock::set_clock;
pub(crate) use log::Meter;
pub use memory::share_memory;
#[cfg(test)]
pub(crate) use memory::{Allowance, Pool};
pub(crate) use schedule::{Hindrance, Schedule, Share, Turns};
