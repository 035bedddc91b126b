//! What the user may choose.

use std::time::Duration;

/// The user's choices that bear on diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// For one check, or for the conditions of one group of mutually recursive predicates.
    pub timeout: Duration,
    /// Whether a broken bounded-treewidth condition is an error.
    pub strict: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { timeout: Duration::from_secs(10), strict: false }
    }
}
