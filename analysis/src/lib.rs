//! From text to diagnostics and verdicts, incrementally.
//!
//! A [`Host`] takes changes and gives [`Snapshot`]s. A snapshot never solves anything: it lists
//! [`Job`]s, which any thread may run, and reports what they have found so far.

mod convert;
mod damage;
mod diagnostics;
mod document;
mod equalities;
mod fingerprint;
mod hir;
mod host;
pub mod ide;
mod loader;
mod lower;
mod names;
mod outline;
mod program;
mod snapshot;
mod solving;

use std::time::Duration;

pub use convert::Target;
pub use diagnostics::{Code, Diagnostic, Fix, Related, Severity};
pub use document::FILE_SIZE_LIMIT;
pub use host::{FileId, Host};
pub use loader::{Loader, MemoryLoader};
pub use names::Names;
pub use program::{Question, Script, Source, sole_problem};
pub use snapshot::{Check, CheckKind, Predicate, Snapshot, Status};
pub use solving::{Decision, Job, JobKind, Work};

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

/// Runs one level of a recursion over a formula, on a new stack segment if this one is nearly full.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 1024 * 1024, work)
}
