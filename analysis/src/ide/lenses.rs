//! The commands that stand above checks and predicates.

use std::time::Duration;

use sid_syntax::TextRange;

use super::{State, Verdict};
use crate::Snapshot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lens {
    /// The command is about what stands at its start.
    pub range: TextRange,
    pub title: &'static str,
    pub command: Command,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Explain,
    ShowTypes,
    CheckAgain,
}

/// `verdicts` are those of the snapshot's checks.
pub fn lenses(snapshot: &Snapshot, verdicts: &[Verdict]) -> Vec<Lens> {
    let own = snapshot.predicates().filter(|predicate| predicate.file() == snapshot.file());
    let show_types = |range| Lens { range, title: "Show types", command: Command::ShowTypes };
    let mut lenses: Vec<Lens> =
        own.filter(|it| it.shape().is_some()).map(|it| show_types(it.name_range())).collect();
    for (check, verdict) in snapshot.checks().zip(verdicts) {
        let Some(job) = check.job() else { continue };
        let range = check.head_range();
        lenses.push(Lens { range, title: "Explain", command: Command::Explain });
        let title = match (verdict.state, verdict.verdict) {
            (State::Pending, _) => "Check",
            (State::Undecided, None) => "Check again",
            (State::Undecided, _) if job.is_pending(Duration::MAX) => "Check again with a longer limit",
            _ => continue,
        };
        lenses.push(Lens { range, title, command: Command::CheckAgain });
    }
    lenses.sort_by_key(|lens| lens.range.start());
    lenses
}
