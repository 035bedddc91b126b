//! What has the last word on an answer. It uses nothing that searches, so a fault of the search cannot hide here.
//!
//! Of `logic` it also leaves out the search's own forms: `formula`, `constraint` and `partition`.
//!
//! | Module | Holds |
//! |---|---|
//! | [`satisfaction`] | Whether a model satisfies the goal as it was stated |
//! | [`replay`] | Whether a derivation is one, and the heap that it makes |
//! | [`claim`] | The problem as the kernel reads it |
//!
//! May import: `limits`, `logic`.

pub(crate) mod claim;
pub(crate) mod replay;
pub(crate) mod satisfaction;
