//! Changes to text, and a look at the result before they are offered.

use std::path::Path;
use std::sync::Arc;

use sid_syntax::{TextRange, TextSize};

use crate::items::source::Source;
use crate::solving::snapshot::Snapshot;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub path: Arc<Path>,
    pub range: TextRange,
    pub replacement: String,
}

impl Edit {
    pub(super) fn replace(source: &Source, range: TextRange, replacement: impl Into<String>) -> Edit {
        Edit { path: source.path.clone(), range, replacement: replacement.into() }
    }

    pub(super) fn insert(source: &Source, offset: TextSize, text: impl Into<String>) -> Edit {
        Edit::replace(source, TextRange::empty(offset), text)
    }
}

/// The snapshot after the edits, unless they overlap, add or remove an error, or change which items there are.
pub(super) fn preview_in_place(snapshot: &Snapshot, edits: &[Edit]) -> Option<Snapshot> {
    let edited = preview(snapshot, edits)?;
    let flaws = |snapshot| Snapshot::items(snapshot).map(|item| item.malformed).collect::<Vec<bool>>();
    (flaws(snapshot) == flaws(&edited) && error_count(&edited) <= error_count(snapshot)).then_some(edited)
}

/// The snapshot after the edits, unless they overlap.
pub(super) fn preview(snapshot: &Snapshot, edits: &[Edit]) -> Option<Snapshot> {
    let mut texts = Vec::new();
    for source in snapshot.sources() {
        let mut own: Vec<&Edit> = edits.iter().filter(|edit| edit.path == source.path).collect();
        if own.is_empty() {
            continue;
        }
        own.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        let (mut text, mut copied) = (String::with_capacity(source.text().len()), 0);
        for edit in own {
            text += source.text().get(copied..edit.range.start().into())?;
            text += &edit.replacement;
            copied = edit.range.end().into();
        }
        texts.push((source.id(), text + source.text().get(copied..)?));
    }
    Some(snapshot.with_texts(&texts))
}

/// Those that take more than one item to see.
fn error_count(snapshot: &Snapshot) -> usize {
    snapshot.resolution().faults.len()
}

/// The line end that the file uses, and the indentation of the line at `offset`.
pub(super) fn line_break(source: &Source, offset: TextSize) -> String {
    let text = source.text();
    let end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
    let line = text[..offset.into()].rsplit(['\n', '\r']).next().unwrap_or_default();
    format!("{end}{}", &line[..line.len() - line.trim_start_matches([' ', '\t']).len()])
}

/// `stem`, or else `stem` with the lowest number that makes it new.
pub(super) fn fresh_name(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2u32..).map(|number| format!("{stem}_{number}"));
    std::iter::once(stem.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}
