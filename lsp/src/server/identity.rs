//! Finds a check or a predicate again after edits, or in a later session, and never takes another for it.

use serde::{Deserialize, Serialize};
use sid_analysis::ide::{self, Subject};
use sid_analysis::{Check, Snapshot};
use sid_syntax::TextRange;

/// Clients keep it as it is, and do not look into it.
#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Identity {
    Predicate {
        name: String,
    },
    Check {
        /// Only if no other check has it.
        name: Option<String>,
        /// Without white space.
        text: String,
        /// How many checks have this text, as all those of an SMT-LIB script do.
        twins: usize,
        twins_before: usize,
    },
}

impl Identity {
    /// A check with an error may be half deleted, so it keeps its `earlier` identity, which an undo brings back.
    pub fn of(snapshot: &Snapshot, subject: Subject, earlier: Option<Identity>) -> Identity {
        match (subject, earlier) {
            (Subject::Predicate(predicate), _) => Identity::Predicate { name: predicate.name().to_owned() },
            (Subject::Check(check), Some(earlier)) if check.job().is_none() => earlier,
            (Subject::Check(check), _) => {
                let text: String = letters(snapshot, check).collect();
                let twins = with_text(snapshot, &text);
                Identity::Check {
                    name: check.name().filter(|name| only_named(snapshot, name).is_some()).map(str::to_owned),
                    twins: twins.len(),
                    twins_before: twins.iter().take_while(|twin| twin.range() != check.range()).count(),
                    text,
                }
            }
        }
    }

    /// `anchor` is where edits have moved the item's text, unless one deleted it. It finds an item that was renamed or rewritten.
    pub fn find<'a>(&self, snapshot: &'a Snapshot, anchor: Option<TextRange>) -> Option<Subject<'a>> {
        // An item that reaches past the anchor is a later one, which a deletion has joined to the start of ours.
        let is_anchored = |range: TextRange| {
            anchor.is_some_and(|anchor| anchor.start() == range.start() && anchor.contains_range(range))
        };
        match self {
            Identity::Predicate { name } => snapshot.predicate(name).map(Subject::Predicate).or_else(|| {
                let mut all = snapshot.predicates().map(Subject::Predicate);
                all.find(|&subject| ide::anchor(snapshot, subject).is_some_and(is_anchored))
            }),
            Identity::Check { name, text, twins, twins_before } => {
                let by_name = name.as_ref().and_then(|name| only_named(snapshot, name));
                let by_anchor = || snapshot.checks().find(|check| is_anchored(check.range()));
                let by_text = || {
                    Some(with_text(snapshot, text))
                        .filter(|all| all.len() == *twins)?
                        .get(*twins_before)
                        .copied()
                };
                by_name.or_else(by_anchor).or_else(by_text).map(Subject::Check)
            }
        }
    }
}

fn only_named<'a>(snapshot: &'a Snapshot, name: &str) -> Option<Check<'a>> {
    let mut named = snapshot.checks().filter(|check| check.name() == Some(name));
    named.next().filter(|_| named.next().is_none())
}

fn with_text<'a>(snapshot: &'a Snapshot, text: &str) -> Vec<Check<'a>> {
    snapshot.checks().filter(|&check| letters(snapshot, check).eq(text.chars())).collect()
}

fn letters(snapshot: &Snapshot, check: Check) -> impl Iterator<Item = char> {
    snapshot.sources()[0].text()[check.range()].chars().filter(|letter| !letter.is_whitespace())
}
