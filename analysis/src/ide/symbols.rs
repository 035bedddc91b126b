//! The outline of a file, which also serves the search for symbols.

use sid_syntax::TextRange;

use super::signature_help::head;
use super::{one_line, own_items};
use crate::Snapshot;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    pub name: String,
    pub kind: OutlineKind,
    pub detail: Option<String>,
    pub range: TextRange,
    pub name_range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutlineKind {
    Predicate,
    Check,
}

/// In source order. A predicate covers its first rule and those that follow it directly.
pub fn outline(snapshot: &Snapshot) -> Vec<Outline> {
    let mut entries: Vec<Outline> = Vec::new();
    let mut open_predicate = None;
    for item in own_items(snapshot) {
        let range = item.range();
        if let Some(predicate) = item.predicate() {
            let name_range = predicate.name_range();
            if let Some(entry) = entries.last_mut().filter(|_| open_predicate == Some(predicate)) {
                entry.range = entry.range.cover(range);
                continue;
            } else if predicate.rules().next().is_some_and(|first| first.range() == range) {
                let (name, detail) = (predicate.name().to_owned(), Some(head(predicate)));
                entries.push(Outline {
                    name,
                    kind: OutlineKind::Predicate,
                    detail,
                    range: range.cover(name_range),
                    name_range,
                });
                open_predicate = Some(predicate);
                continue;
            }
        } else if let Some(check) = item.as_check() {
            let text = one_line(&item.source().text()[range]);
            let (name, detail) = match check.name() {
                Some(name) => {
                    (name.to_owned(), text.split_once(':').map(|(_, claim)| claim.trim().to_owned()))
                }
                None => (text, None),
            };
            entries.push(Outline {
                name,
                kind: OutlineKind::Check,
                detail,
                range,
                name_range: check.head_range(),
            });
        }
        open_predicate = None;
    }
    entries
}

/// Whether the query's letters are in the name in this order, in any case.
pub fn matches_query(name: &str, query: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|letter| letter == wanted))
}
