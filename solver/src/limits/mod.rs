//! What work may spend: time, steps and memory. It knows no logic.
//!
//! May import: nothing.

mod budget;
mod memory;

pub use budget::{Budget, Interrupted};
pub(crate) use budget::{Budgeted, Reservation, deeper};
pub use memory::share_memory;
#[cfg(test)]
pub(crate) use memory::{Allowance, Pool};
