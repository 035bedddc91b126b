//! A document with its place among the files: its path, and where its imports lead.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sid_syntax::{Format, SyntaxNode};
use smol_str::SmolStr;

use crate::basics::diagnostic::Diagnostic;
use crate::basics::file_id::FileId;
use crate::basics::notation::Notation;
use crate::items::document::{Document, PlacedPassage};

/// One file of a snapshot.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) id: FileId,
    pub(crate) path: Arc<Path>,
    pub(crate) document: Arc<Document>,
    /// Each path as written, with its file or the cause of the failure.
    pub(crate) imports: FxHashMap<SmolStr, Result<FileId, String>>,
}

impl Source {
    pub fn id(&self) -> FileId {
        self.id
    }

    /// As the loader identifies it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.document.text
    }

    pub fn format(&self) -> Format {
        self.document.format
    }

    /// The tree; SMT-LIB has none.
    pub fn syntax(&self) -> Option<SyntaxNode> {
        self.document.syntax()
    }

    /// The file that `import "path"` names here.
    pub fn imported(&self, path: &str) -> Option<FileId> {
        self.imports.get(path)?.as_ref().ok().copied()
    }

    pub(crate) fn notation(&self) -> Notation {
        self.document.notation()
    }

    /// Its name without the folder, for messages.
    pub(crate) fn short_name(&self) -> std::borrow::Cow<'_, str> {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy()
    }

    /// What is wrong with its items, each taken alone.
    pub(crate) fn faults(&self) -> impl Iterator<Item = Diagnostic> {
        self.document.passages.iter().flat_map(|PlacedPassage { range, passage }| {
            passage.lowered.faults.iter().map(|fault| fault.placed(self.id, range.start()))
        })
    }
}
