//! The outline of a file, which also serves the search for symbols.

use itertools::Itertools;
use sid_syntax::TextRange;

use super::signature_help::head;
use super::{Category, one_line, own_items};
use crate::items::hir::{Name, RecordDeclaration};
use crate::solving::snapshot::{PlacedItem, Snapshot};

/// A predicate, a record, a field or a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    pub name: String,
    pub category: Category,
    /// `None` for a field, and for a check with no name.
    pub detail: Option<String>,
    pub range: TextRange,
    pub name_range: TextRange,
    /// The fields of a record.
    pub children: Vec<Declaration>,
}

/// In source order. A predicate covers its first rule and those that follow it directly. No name is blank.
pub fn declarations(snapshot: &Snapshot) -> Vec<Declaration> {
    let mut entries: Vec<Declaration> = Vec::new();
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
                entries.push(Declaration {
                    name,
                    category: Category::Predicate,
                    detail,
                    range: range.cover(name_range),
                    name_range,
                    children: Vec::new(),
                });
                open_predicate = Some(predicate);
                continue;
            }
        } else if let Some(record) = item.record() {
            entries.push(of_record(item, record));
        } else if let Some(check) = item.as_check() {
            let text = one_line(&item.source().text()[range]);
            let (name, detail) = match check.name() {
                Some(name) => {
                    (name.to_owned(), text.split_once(':').map(|(_, claim)| claim.trim().to_owned()))
                }
                None => (text, None),
            };
            entries.push(Declaration {
                name,
                category: Category::Check,
                detail,
                range,
                name_range: check.head_range(),
                children: Vec::new(),
            });
        }
        open_predicate = None;
    }
    with_names(entries, snapshot.sources()[0].text())
}

/// SMT-LIB's `||` is listed as it is written. What has lost its name to a slip is left out.
fn with_names(entries: Vec<Declaration>, text: &str) -> Vec<Declaration> {
    let named = |entry: Declaration| {
        let name =
            [&entry.name, &text[entry.name_range]].into_iter().find(|it| !it.trim().is_empty())?.to_owned();
        Some(Declaration { name, children: with_names(entry.children, text), ..entry })
    };
    entries.into_iter().filter_map(named).collect()
}

fn of_record(item: PlacedItem, record: &RecordDeclaration) -> Declaration {
    let of_field = |field: &Name| Declaration {
        name: field.text.to_string(),
        category: Category::Field,
        detail: None,
        range: item.absolute(field.range),
        name_range: item.absolute(field.range),
        children: Vec::new(),
    };
    Declaration {
        name: record.name.text.to_string(),
        category: Category::Record,
        detail: Some(format!("{{ {} }}", record.fields.iter().map(|field| &field.text).format(", "))),
        range: item.range(),
        name_range: item.absolute(record.name.range),
        children: record.fields.iter().map(of_field).collect(),
    }
}

/// Whether the query's letters are in the name in this order, in any case.
pub fn matches_query(name: &str, query: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|letter| letter == wanted))
}
