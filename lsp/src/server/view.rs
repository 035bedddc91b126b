//! All that a request needs, frozen at the moment when it arrived.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sid_analysis::ide::Project;
use sid_analysis::{Host, Settings, Snapshot, Source};
use sid_syntax::Format;
use tower_lsp::lsp_types::Url;

use super::capabilities::Abilities;
use super::text::Text;
use crate::files::Disk;

/// A search for uses ends after this many directory entries, in case the folder is a whole disk.
const WALK_LIMIT: usize = 100_000;

pub struct View {
    pub snapshot: Snapshot,
    pub buffer: Buffer,
    pub surroundings: Surroundings,
    pub settings: Settings,
}

#[derive(Clone)]
pub struct Buffer {
    pub uri: Url,
    pub path: PathBuf,
    pub format: Format,
    pub version: i32,
    pub text: Text,
}

pub struct Surroundings {
    pub buffers: Vec<Buffer>,
    pub folders: Vec<PathBuf>,
    pub abilities: Abilities,
}

impl View {
    pub fn project(&self) -> Project<'_> {
        Project::new(&self.snapshot, || self.surroundings.snapshots())
    }
}

impl Surroundings {
    /// Each open document, and each file of the folders that could import or be imported.
    /// They are read anew in a host of their own, so they are never stale and cost no memory afterwards.
    pub fn snapshots(&self) -> Vec<Snapshot> {
        let mut host = Host::new(Arc::new(Disk));
        let open = |buffer: &Buffer| host.set_text(&buffer.path, buffer.format, buffer.text.content());
        let mut files: indexmap::IndexSet<_> = self.buffers.iter().map(open).collect();
        for folder in &self.folders {
            let walk = ignore::WalkBuilder::new(folder).sort_by_file_name(Ord::cmp).build();
            for entry in walk.take(WALK_LIMIT).flatten() {
                if matches!(Format::of_path(entry.path()), Some(Format::Sid | Format::Defs)) {
                    files.extend(host.load(entry.path()));
                }
            }
        }
        files.extend(host.files());
        files.into_iter().map(|file| host.snapshot(file)).collect()
    }

    pub fn buffer(&self, path: &Path) -> Option<&Buffer> {
        self.buffers.iter().find(|buffer| buffer.path == path)
    }

    /// An open document keeps the client's own spelling.
    pub fn uri(&self, path: &Path) -> Option<Url> {
        self.buffer(path).map(|buffer| buffer.uri.clone()).or_else(|| Url::from_file_path(path).ok())
    }

    pub fn text(&self, source: &Source) -> Text {
        match self.buffer(source.path()) {
            Some(buffer) => buffer.text.clone(),
            None => Text::new(source.text(), self.abilities.encoding),
        }
    }
}
