//! Links from imports to their files.

use std::path::Path;

use sid_syntax::{TextRange, TextSize};

use super::own_items;
use crate::basics::file_id::FileId;
use crate::items::hir::ItemKind;
use crate::items::source::Source;
use crate::solving::snapshot::Snapshot;

/// The path of each import that was found, without its quotes, and its file.
pub fn links(snapshot: &Snapshot) -> Vec<(TextRange, &Path)> {
    let link = |item: crate::solving::snapshot::PlacedItem| {
        let ItemKind::Import(import) = &item.kind else { return None };
        let (quoted, quote) = (item.absolute(import.path_range), TextSize::of('"'));
        let target = snapshot.source(item.source().imported(&import.path)?);
        Some((TextRange::new(quoted.start() + quote, quoted.end() - quote), target.path()))
    };
    own_items(snapshot).filter_map(link).collect()
}

/// Each import that was found: its path as written, and its file.
pub fn imports(source: &Source) -> impl Iterator<Item = (&str, FileId)> {
    source.document.imports().filter_map(|path| Some((path.as_str(), source.imported(path)?)))
}
