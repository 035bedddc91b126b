//! The text by which an editor follows a check or a predicate through edits.

use sid_syntax::TextRange;

use super::Subject;
use crate::solving::snapshot::Snapshot;

/// The check, or the predicate's first rule. `None` for a predicate of another file.
pub fn anchor(snapshot: &Snapshot, subject: Subject) -> Option<TextRange> {
    match subject {
        Subject::Check(check) => Some(check.range()),
        Subject::Predicate(predicate) => {
            predicate.rules().next().filter(|rule| rule.file() == snapshot.file()).map(|rule| rule.range())
        }
    }
}
