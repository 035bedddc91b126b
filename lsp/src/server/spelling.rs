//! The client's own name for a file.
//!
//! The analysis knows a file by its real path. An editor that came through a link would take that path
//! for another file, and open a second buffer.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use sid_analysis::{Loader, Snapshot, ide};
use tower_lsp::lsp_types::Url;

use super::view::{Surroundings, View};
use crate::files::Disk;

pub struct Speller<'a> {
    surroundings: &'a Surroundings,
    /// That of the document which the answer is about.
    view: Option<&'a View>,
    imports: OnceCell<HashMap<PathBuf, PathBuf>>,
    folders: OnceCell<Vec<KnownFolder>>,
}

/// A folder that the client has named, or one above it.
struct KnownFolder {
    spelt: PathBuf,
    real: PathBuf,
}

impl<'a> Speller<'a> {
    /// For an answer about one document.
    pub fn of_view(view: &'a View) -> Speller<'a> {
        Speller { view: Some(view), ..Speller::new(&view.surroundings) }
    }

    pub fn new(surroundings: &'a Surroundings) -> Speller<'a> {
        Speller { surroundings, view: None, imports: OnceCell::new(), folders: OnceCell::new() }
    }

    pub fn uri(&self, path: &Path) -> Option<Url> {
        match self.surroundings.buffer(path) {
            Some(buffer) => Some(buffer.uri.clone()),
            None => Url::from_file_path(self.spell(path).as_deref().unwrap_or(path)).ok(),
        }
    }

    fn spell(&self, real: &Path) -> Option<PathBuf> {
        let imports = self.imports.get_or_init(|| {
            self.view.map(|view| along_imports(&view.snapshot, &view.buffer.spelt)).unwrap_or_default()
        });
        let folders = self.folders.get_or_init(|| self.known_folders()).iter();
        let below_folders = folders.filter_map(|it| Some(it.spelt.join(real.strip_prefix(&it.real).ok()?)));
        let found = self.surroundings.found_as.get().and_then(|found| found.get(real));
        let candidates = imports.get(real).cloned().into_iter().chain(below_folders).chain(found.cloned());

        let is_in_workspace = |path: &Path| self.surroundings.folders.iter().any(|it| path.starts_with(it));
        let prefers_workspace = self.view.is_none_or(|view| is_in_workspace(&view.buffer.spelt));
        let mut candidates: Vec<PathBuf> = candidates.collect();
        candidates.sort_by_key(|candidate| prefers_workspace && !is_in_workspace(candidate));
        // After a link, `..` does not lead where its letters say.
        candidates.into_iter().find(|candidate| Disk.identify(candidate) == real)
    }

    /// Those nearest to the document come first.
    fn known_folders(&self) -> Vec<KnownFolder> {
        let buffers = self.view.map(|view| &view.buffer).into_iter();
        let named = buffers.map(|buffer| &buffer.spelt).chain(&self.surroundings.folders);
        let named = named.chain(self.surroundings.buffers.iter().map(|buffer| &buffer.spelt));
        let folders: indexmap::IndexSet<&Path> = named.flat_map(|path| path.ancestors()).collect();
        let known =
            |spelt: &Path| Some(KnownFolder { real: spelt.canonicalize().ok()?, spelt: spelt.into() });
        folders.into_iter().filter_map(known).collect()
    }
}

/// For the real path of each import, the path that one gets by following the imports as they are written.
fn along_imports(snapshot: &Snapshot, start: &Path) -> HashMap<PathBuf, PathBuf> {
    let mut spelt = HashMap::from([(snapshot.sources()[0].path().to_owned(), start.to_owned())]);
    for source in snapshot.sources() {
        let Some(folder) = spelt.get(source.path()).and_then(|it| it.parent()).map(Path::to_owned) else {
            continue;
        };
        for (written, file) in ide::imports(source) {
            let real = snapshot.source(file).path().to_owned();
            spelt.entry(real).or_insert_with(|| without_dots(&folder.join(written)));
        }
    }
    spelt
}

pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            _ => plain.push(component),
        }
    }
    plain
}
