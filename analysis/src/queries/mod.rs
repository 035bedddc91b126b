//! All that is known of a program before any search, kept up to date under edits.
//!
//! The `pipeline` puts together the `keys` of solver work, each `component` and the `faults`.
//! It runs `tracked` by salsa for the files of a host, and `untracked` for texts that are read once.
//!
//! May import: `basics`, `items`, `names`.

pub(crate) mod component;
pub(crate) mod faults;
pub(crate) mod keys;
pub(crate) mod pipeline;
pub(crate) mod tracked;
pub(crate) mod untracked;
