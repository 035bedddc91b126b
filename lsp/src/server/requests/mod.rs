//! The answers to requests, each from a frozen view of its document.

mod navigation;
mod solving;
mod writing;

pub use navigation::*;
pub use solving::*;
pub use writing::*;
