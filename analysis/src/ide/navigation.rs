//! Definitions, references and highlights.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use sid_syntax::{TextRange, TextSize};

use super::Project;
use super::symbol::{RecordPart, Symbol, definition_headers, ranges_of};
use crate::items::source::Source;
use crate::solving::snapshot::{PlacedItem, Predicate, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Occurrence {
    pub path: Arc<Path>,
    pub range: TextRange,
    pub is_definition: bool,
}

/// A predicate's first rule, the declaration of a record or a field, a variable's binder or first use,
/// or the start of an imported file.
pub fn definition(snapshot: &Snapshot, offset: TextSize) -> Option<Occurrence> {
    Some(match Symbol::at(snapshot, offset)? {
        (Symbol::Predicate(predicate), _) => {
            occurrence(snapshot.source(predicate.file()), predicate.name_range(), true)
        }
        (Symbol::Variable(item, variable), _) => {
            occurrence(item.source(), item.absolute(item.variable(variable).first_range()), true)
        }
        (Symbol::Record(part), _) => occurrence(part.record.declaration().source(), part.name_range(), true),
        (Symbol::CheckName(item), range) => occurrence(item.source(), range, true),
        (Symbol::Import(source), _) => occurrence(source, TextRange::default(), true),
    })
}

/// In all files, also those that import this one.
pub fn references(project: &Project, offset: TextSize) -> Vec<Occurrence> {
    match Symbol::at(project.origin, offset) {
        Some((Symbol::Predicate(predicate), _)) => {
            let users = project.users_of(predicate).into_iter();
            users.flat_map(|(snapshot, predicate)| occurrences(snapshot, predicate)).unique().collect()
        }
        Some((Symbol::Record(part), _)) => {
            let field = part.field.map(|position| &part.record.fields()[position]);
            let views = project.users_of_record(part.record).into_iter().filter_map(|(snapshot, record)| {
                let field = match field {
                    Some(name) => Some(record.position_of(name)?),
                    None => None,
                };
                Some(record_occurrences(snapshot, RecordPart { record, field }))
            });
            views.flatten().unique().collect()
        }
        _ => highlights(project.origin, offset),
    }
}

/// In this file.
pub fn highlights(snapshot: &Snapshot, offset: TextSize) -> Vec<Occurrence> {
    match Symbol::at(snapshot, offset) {
        Some((Symbol::Predicate(predicate), _)) => {
            let all = occurrences(snapshot, predicate).into_iter();
            all.filter(|occurrence| occurrence.path == snapshot.sources()[0].path).collect()
        }
        Some((Symbol::Variable(item, variable), _)) => {
            let variable = item.variable(variable);
            let of_range =
                |range| occurrence(item.source(), item.absolute(range), Some(range) == variable.binder);
            ranges_of(variable).map(of_range).unique().collect()
        }
        Some((Symbol::Record(part), _)) => {
            let all = record_occurrences(snapshot, part).into_iter();
            all.filter(|occurrence| occurrence.path == snapshot.sources()[0].path).collect()
        }
        Some((Symbol::CheckName(item), range)) => vec![occurrence(item.source(), range, true)],
        Some((Symbol::Import(_), _)) | None => Vec::new(),
    }
}

fn occurrences(snapshot: &Snapshot, predicate: Predicate) -> Vec<Occurrence> {
    let home = snapshot.source(predicate.file());
    let headers = definition_headers(home).filter(|&range| &home.text()[range] == predicate.name());
    let in_items = snapshot.items().flat_map(|item| occurrences_in(item, predicate));
    headers.map(|range| occurrence(home, range, true)).chain(in_items).unique().collect()
}

fn occurrences_in<'a>(item: PlacedItem<'a>, predicate: Predicate<'a>) -> impl Iterator<Item = Occurrence> {
    let head =
        item.rule().filter(|_| item.predicate() == Some(predicate)).map(|rule| (rule.name_range, true));
    let calls =
        item.item().calls.iter().enumerate().filter(move |&(site, _)| item.callee(site) == Some(predicate));
    let calls = calls.map(move |(_, call)| {
        // Cyclist's `P_1` is `P` with a tag, which is no part of the name.
        let tag = TextSize::of(call.name.strip_prefix(predicate.name()).unwrap_or_default());
        (TextRange::new(call.name_range.start(), call.name_range.end() - tag), false)
    });
    head.into_iter()
        .chain(calls)
        .map(move |(range, is_head)| occurrence(item.source(), item.absolute(range), is_head))
}

fn record_occurrences(snapshot: &Snapshot, wanted: RecordPart) -> Vec<Occurrence> {
    let in_item = |item| {
        RecordPart::all_in(snapshot, item)
            .filter(|(part, _)| (part.record.number, part.field) == (wanted.record.number, wanted.field))
            .map(move |(_, range)| occurrence(item.source(), range, item.record().is_some()))
    };
    snapshot.items().flat_map(in_item).collect()
}

fn occurrence(source: &Source, range: TextRange, is_definition: bool) -> Occurrence {
    Occurrence { path: source.path.clone(), range, is_definition }
}
