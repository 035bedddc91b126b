//! The commands that stand above checks and predicates.

use std::time::Duration;

use sid_syntax::TextRange;

use super::{State, Verdict};
use crate::solving::snapshot::Snapshot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeLens {
    /// The command is about what stands at its start.
    pub range: TextRange,
    pub title: &'static str,
    pub command: LensCommand,
}

/// What a lens runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LensCommand {
    ShowExamples,
    Common(Command),
}

/// What a lens or a code action runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Explain,
    ShowTypes,
    CheckAgain,
}

/// `verdicts` are those of the snapshot's checks.
pub fn code_lenses(snapshot: &Snapshot, verdicts: &[Verdict]) -> Vec<CodeLens> {
    let common = |range, title, command| CodeLens { range, title, command: LensCommand::Common(command) };
    let mut lenses = Vec::new();
    for predicate in snapshot.predicates().filter(|it| it.file() == snapshot.file() && it.shape().is_some()) {
        let range = predicate.name_range();
        lenses.push(CodeLens { range, title: "Show examples", command: LensCommand::ShowExamples });
        lenses.push(common(range, "Show types", Command::ShowTypes));
    }
    for (check, verdict) in snapshot.checks().zip(verdicts) {
        let Some(job) = check.job() else { continue };
        let range = check.head_range();
        lenses.push(common(range, "Explain", Command::Explain));
        let title = match (verdict.state, verdict.verdict) {
            (State::Pending, _) => "Check",
            (State::Undecided, None) => "Check again",
            (State::Undecided, _) if job.is_pending(Duration::MAX) => "Check again with a longer limit",
            _ => continue,
        };
        lenses.push(common(range, title, Command::CheckAgain));
    }
    lenses.sort_by_key(|lens| lens.range.start());
    lenses
}
