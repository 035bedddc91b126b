//! All that a request needs, frozen at the moment when it arrived.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use sid_analysis::ide::Project;
use sid_analysis::{Host, Loader, Settings, Snapshot, Source};
use sid_syntax::Format;
use tower_lsp::lsp_types::Url;

use super::capabilities::Abilities;
use super::disk::SeenDisk;
use super::text::Text;
use crate::files::{Disk, importable_files};

pub struct View {
    pub snapshot: Snapshot,
    pub buffer: Buffer,
    pub surroundings: Surroundings,
    pub settings: Settings,
}

#[derive(Clone)]
pub struct Buffer {
    pub uri: Url,
    /// The path in the URI. A buffer with no file gets one in the first folder, from where its imports are found.
    pub spelt: PathBuf,
    /// Where `spelt` leads.
    pub real: PathBuf,
    /// Its name in the analysis: `real`, or a made-up path beside it while another buffer stands for that file.
    pub path: PathBuf,
    pub format: Format,
    pub version: i32,
    pub text: Text,
}

pub struct Surroundings {
    pub buffers: Vec<Buffer>,
    pub folders: Vec<PathBuf>,
    pub abilities: Abilities,
    /// For the real path of each file that a search of the folders has met, the way by which it came there.
    pub found_as: OnceLock<HashMap<PathBuf, PathBuf>>,
}

impl View {
    pub fn project(&self) -> Project<'_> {
        Project::new(&self.snapshot, || self.surroundings.snapshots(Some(&self.buffer)))
    }
}

impl Surroundings {
    /// Each open document, and each file of the folders that could import or be imported.
    /// They are read anew in a host of their own, so they are never stale and cost no memory afterwards.
    ///
    /// Importers see `origin`, even where its file has other buffers.
    pub fn snapshots(&self, origin: Option<&Buffer>) -> Vec<Snapshot> {
        let is_rival =
            |buffer: &Buffer| origin.is_some_and(|it| it.real == buffer.real && it.uri != buffer.uri);
        let buffers = || self.buffers.iter().filter(|buffer| !is_rival(buffer));
        let pinned = buffers().map(|buffer| (buffer.path.clone(), buffer.path.clone()));
        let disk = Arc::new(SeenDisk::default());
        disk.reset(pinned.chain(origin.map(|origin| (origin.real.clone(), origin.path.clone()))).collect());

        let mut host = Host::new(disk.clone());
        let open = |buffer: &Buffer| host.set_text(&buffer.path, buffer.format, buffer.text.content());
        let mut files: indexmap::IndexSet<_> = buffers().map(open).collect();
        let mut found_as: HashMap<PathBuf, PathBuf> = HashMap::new();
        for path in self.folders.iter().flat_map(|folder| importable_files(folder)) {
            files.extend(host.load(&path));
            found_as.entry(disk.identify(&path)).or_insert(path);
        }
        _ = self.found_as.set(found_as);
        files.extend(host.files());
        files.into_iter().map(|file| host.snapshot(file)).collect()
    }

    pub fn buffer(&self, path: &Path) -> Option<&Buffer> {
        self.buffers.iter().find(|buffer| buffer.path == path)
    }

    /// Whether an edit that was computed from this source fits the text to which the client will apply it.
    pub fn is_current(&self, source: &Source) -> bool {
        self.buffer(source.path()).is_some()
            || Disk.read(source.path()).is_ok_and(|text| text == source.text())
    }

    pub fn text(&self, source: &Source) -> Text {
        match self.buffer(source.path()) {
            Some(buffer) => buffer.text.clone(),
            None => Text::new(source.text(), self.abilities.encoding),
        }
    }
}
