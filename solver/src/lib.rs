//! A decision procedure for guarded separation logic with inductive definitions.

mod interface;
mod logic;
mod model;

pub use interface::*;
pub use logic::*;
pub use model::*;
