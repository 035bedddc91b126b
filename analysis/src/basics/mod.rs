//! What all stages share. Nothing here knows what an item is.
//!
//! May import: nothing.

pub(crate) mod comments;
pub(crate) mod diagnostic;
pub(crate) mod file_id;
pub(crate) mod fingerprint;
pub(crate) mod notation;
pub(crate) mod settings;
pub(crate) mod stack;
pub(crate) mod wording;
