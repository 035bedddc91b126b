//! From text to diagnostics and verdicts, incrementally.
//!
//! A [`Host`] takes changes and gives [`Snapshot`]s. A snapshot never solves anything: it lists
//! [`Job`]s, which any thread may run, and reports what they have found so far.

mod analysis;
mod comments;
mod component;
mod convert;
mod damage;
mod diagnostic;
mod diagnostics;
mod dialogue;
mod document;
mod equalities;
mod failure;
mod file;
mod fingerprint;
mod hir;
mod host;
pub mod ide;
mod job;
mod keys;
mod loader;
mod lower;
mod notation;
mod outline;
mod passage;
mod program;
mod queries;
mod resolution;
mod script;
mod shape;
mod snapshot;
mod solving;
mod substitution;
mod text_diagnostics;
mod vocabulary;
mod wording;

use std::time::Duration;

pub use convert::Target;
pub use diagnostic::{Code, Diagnostic, Fix, Related, Severity};
pub use dialogue::Dialogue;
pub use document::Source;
pub use file::FileId;
pub use host::Host;
pub use ide::released::{Decision, Names, Question, Status, sole_problem};
pub use job::{Job, JobKind};
pub use loader::{Loader, MemoryLoader};
pub use passage::FILE_SIZE_LIMIT;
pub use program::NamedProblem;
pub use script::Script;
pub use snapshot::{Check, CheckKind, Predicate, Snapshot, Standing};
pub use solving::{Direction, Judgement, Work};
pub use vocabulary::Vocabulary;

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
