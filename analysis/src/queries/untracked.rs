//! The pipeline without a database, for texts that are read once.
//!
//! A snapshot must have no handle on the database of its host, since that would block every edit.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::basics::diagnostic::Diagnostic;
use crate::basics::file_id::FileId;
use crate::basics::fingerprint::Fingerprint;
use crate::items::source::Source;
use crate::names::program::Program;
use crate::names::resolution::{FileOutline, OutlinedFile, Resolution};
use crate::queries::component::{Component, ComponentRules};
use crate::queries::faults::breaches::{self, PlacedBreach};
use crate::queries::keys::{FileMeaning, Keys};
use crate::queries::pipeline::{self, Analysis, Store};

/// `sources` are a file and then all that it imports.
pub(crate) fn program(sources: Vec<Source>) -> Program {
    pipeline::program(&Untracked::new(sources))
}

/// `similar` only saves work.
pub(crate) fn analysis(sources: Vec<Source>, similar: &Analysis) -> Arc<Analysis> {
    let known_components = similar.keys.components.iter().copied().zip(&*similar.components).collect();
    pipeline::analysis(&Untracked { known_components, ..Untracked::new(sources) })
}

struct Untracked<'a> {
    files: Vec<File>,
    known_components: FxHashMap<Fingerprint, &'a Arc<Component>>,
    resolution: OnceCell<Arc<Resolution>>,
    keys: OnceCell<Arc<Keys>>,
}

struct File {
    source: Source,
    /// Positions among the files.
    imports: Vec<usize>,
    outline: FileOutline,
    meaning: FileMeaning,
}

impl Untracked<'_> {
    fn new(sources: Vec<Source>) -> Self {
        let positions: FxHashMap<FileId, usize> = sources.iter().map(Source::id).zip(0..).collect();
        let file = |source: Source| File {
            imports: source.imports.values().flatten().map(|file| positions[file]).collect(),
            outline: FileOutline::of(&source.document),
            meaning: FileMeaning::of(&source.document),
            source,
        };
        Untracked {
            files: sources.into_iter().map(file).collect(),
            known_components: FxHashMap::default(),
            resolution: OnceCell::new(),
            keys: OnceCell::new(),
        }
    }
}

impl Store for Untracked<'_> {
    fn outlines(&self) -> Vec<OutlinedFile<'_>> {
        Vec::from_iter(self.files.iter().map(|File { source, imports, outline, .. }| OutlinedFile {
            outline,
            imports,
            has_failed_import: source.imports.values().any(Result::is_err),
        }))
    }

    fn meanings(&self) -> Vec<&FileMeaning> {
        self.files.iter().map(|file| &file.meaning).collect()
    }

    fn sources(&self) -> Vec<Source> {
        self.files.iter().map(|file| file.source.clone()).collect()
    }

    fn resolution(&self) -> &Arc<Resolution> {
        self.resolution.get_or_init(|| pipeline::resolution(self))
    }

    fn keys(&self) -> &Arc<Keys> {
        self.keys.get_or_init(|| pipeline::keys(self))
    }

    fn components(&self) -> Arc<[Arc<Component>]> {
        pipeline::components(self)
    }

    fn component(&self, key: Fingerprint, rules: impl FnOnce() -> ComponentRules) -> Arc<Component> {
        let known = self.known_components.get(&key);
        known.map_or_else(|| Arc::new(Component::new(&rules())), |&known| known.clone())
    }

    fn breach_diagnostics(&self, passage: usize, breaches: Vec<PlacedBreach>) -> Arc<[Diagnostic]> {
        breaches::describe(&self.files[0].source.document.passages[passage].passage, &breaches).into()
    }
}
