//! The answers to requests, each from a frozen view of its document.

mod actions;
mod moving;
mod navigation;
mod solving;
mod writing;

pub use actions::*;
pub use moving::*;
pub use navigation::*;
pub use solving::*;
pub use writing::*;
