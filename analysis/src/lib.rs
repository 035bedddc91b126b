//! From text to diagnostics and verdicts, incrementally.
//!
//! A [`Host`] takes changes and gives [`Snapshot`]s. A snapshot never solves anything: it lists
//! [`Job`]s, which any thread may run, and reports what they have found so far.
//!
//! Each folder is one stage, and imports only earlier ones: `basics`, `items`, `names`, `queries`, `solving`,
//! `messages`, `exchange`, `ide`.

mod basics;
mod exchange;
pub mod ide;
mod items;
mod messages;
mod names;
mod queries;
mod solving;

pub use basics::diagnostic::{Code, Diagnostic, Fix, Related, Severity};
pub use basics::file_id::FileId;
pub use basics::settings::Settings;
pub use exchange::convert::Target;
pub use exchange::dialogue::Dialogue;
pub use exchange::script::Script;
pub use ide::released::{Decision, Names, Question, Status, sole_problem};
pub use items::passage::FILE_SIZE_LIMIT;
pub use items::source::Source;
pub use names::program::NamedProblem;
pub use names::vocabulary::Vocabulary;
pub use solving::host::Host;
pub use solving::job::{Job, JobKind};
pub use solving::loader::{Loader, MemoryLoader};
pub use solving::snapshot::{Check, CheckKind, Predicate, Snapshot, Standing};
pub use solving::solutions::{Direction, Judgement, Work};
