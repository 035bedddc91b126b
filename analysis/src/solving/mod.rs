//! Runs the solver beside the edits.
//!
//! A `host` takes texts and gives a `snapshot`. That lists each `job`, and reads the `solutions` which jobs have left.
//!
//! May import: `basics`, `items`, `names`, `queries`.

pub(crate) mod host;
pub(crate) mod job;
pub(crate) mod loader;
pub(crate) mod snapshot;
pub(crate) mod solutions;
