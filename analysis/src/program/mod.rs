//! A file with its imports: names resolved, and each piece of solver work given a key.
//!
//! Linking is linear in the number of items and builds no problem, so it is redone on every edit.

mod components;
mod question;
mod renaming;
mod resolution;
mod visibility;

use std::path::Path;
use std::sync::Arc;

use sid_syntax::{Format, SyntaxNode};
use smol_str::SmolStr;

pub(crate) use components::{ComponentIndex, Linked, LinkedCheck, LinkedComponent};
pub use question::{Question, Script, sole_problem};
pub(crate) use resolution::{DefinitionIndex, Fault, ItemIndex, Resolution};

use crate::FileId;
use crate::document::Document;
use crate::solving::Solutions;

/// One file of a snapshot.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) id: FileId,
    pub(crate) path: Arc<Path>,
    pub(crate) document: Arc<Document>,
    /// Each path as written, with its file or the cause of the failure.
    pub(crate) imports: rustc_hash::FxHashMap<SmolStr, Result<FileId, String>>,
}

pub(crate) struct Program {
    pub resolution: Resolution,
    pub linked: Linked,
    pub solutions: Arc<Solutions>,
}

impl Program {
    /// The first source is the file itself.
    pub(crate) fn new(sources: Vec<Source>, solutions: Arc<Solutions>) -> Program {
        let resolution = Resolution::new(sources);
        let linked = Linked::new(&resolution, &solutions);
        Program { resolution, linked, solutions }
    }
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

    /// Its name without the folder, for messages.
    pub(crate) fn short_name(&self) -> std::borrow::Cow<'_, str> {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy()
    }
}
