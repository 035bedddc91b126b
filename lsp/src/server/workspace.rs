//! The open documents and the settings, and the analysis host that follows them.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use sid_analysis::{FileId, Host, Job, Snapshot};
use sid_syntax::Format;
use tower_lsp::lsp_types::{Diagnostic, TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::capabilities::Abilities;
use super::disk::SeenDisk;
use super::settings::{Configuration, Settings, Trigger};
use super::text::Text;
use super::view::{Buffer, View};

pub struct Workspace {
    host: Host,
    pub disk: Arc<SeenDisk>,
    /// How many edits there have been.
    edits: u64,
    pub documents: IndexMap<Url, Document>,
    pub folders: Vec<PathBuf>,
    pub settings: Settings,
    pub configuration: Configuration,
    /// Until the editor has sent its settings, no check starts by itself: they may forbid it.
    pub awaits_settings: bool,
    pub abilities: Abilities,
}

pub struct Document {
    buffer: Buffer,
    file: Option<FileId>,
    /// Whether the host has yet to see the last edits. It sees a burst of them as one.
    is_ahead_of_host: bool,
    /// The number of its last edit, or 0. Of several buffers for one file, importers see the last edited.
    last_edit: u64,
    /// The snapshot of the last publication; `None` when another publication is due.
    pub published_snapshot: Option<Snapshot>,
    pub published_diagnostics: Option<(i32, Vec<Diagnostic>)>,
    pub published_verdicts: Option<(i32, Vec<sid_analysis::ide::Verdict>)>,
    /// The jobs that were unfinished at the last publication.
    pub pending_jobs: Vec<Job>,
    /// What the user said about single jobs. An entry lasts as long as its job is in the document.
    pub orders: HashMap<Job, Order>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Run in turn, as the document was saved.
    Run,
    /// Run at once, with this limit.
    RunFor(Duration),
    Stop,
}

impl Workspace {
    pub fn new() -> Workspace {
        let disk = Arc::new(SeenDisk::default());
        Workspace {
            host: Host::new(disk.clone()),
            disk,
            edits: 0,
            configuration: Configuration::default(),
            documents: IndexMap::new(),
            folders: Vec::new(),
            settings: Settings::default(),
            awaits_settings: false,
            abilities: Abilities::default(),
        }
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        self.close(&item.uri);
        let format_of_language = match item.language_id.as_str() {
            "smt2" | "smt" | "smtlib" | "smt-lib" => Format::Smt,
            _ => Format::Sid,
        };
        let format = Format::of_path(Path::new(item.uri.path())).unwrap_or(format_of_language);
        let text = Text::new(&item.text, self.abilities.encoding);
        let document = Document {
            // `reread_disk` gives it its place.
            buffer: Buffer {
                uri: item.uri.clone(),
                spelt: PathBuf::new(),
                real: PathBuf::new(),
                path: PathBuf::new(),
                format,
                version: item.version,
                text,
            },
            file: None,
            is_ahead_of_host: false,
            last_edit: 0,
            published_snapshot: None,
            published_diagnostics: None,
            published_verdicts: None,
            pending_jobs: Vec::new(),
            orders: HashMap::new(),
        };
        self.documents.insert(item.uri, document);
        self.reread_disk();
    }

    pub fn change(&mut self, uri: &Url, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        let Some(document) = self.documents.get_mut(uri) else { return };
        changes.iter().for_each(|change| document.buffer.text.apply(change));
        document.buffer.version = version;
        document.is_ahead_of_host = true;
        self.edits += 1;
        document.last_edit = self.edits;
        if document.buffer.path != document.buffer.real {
            return self.reread_disk();
        }
        let file = document.file;
        for document in self.documents.values_mut() {
            let reads_file =
                |snapshot: &mut Snapshot| snapshot.sources().iter().any(|source| Some(source.id()) == file);
            document.published_snapshot.take_if(reads_file);
        }
    }

    pub fn close(&mut self, uri: &Url) {
        if let Some(file) = self.documents.shift_remove(uri).and_then(|document| document.file) {
            self.host.close(file);
            self.reread_disk();
        }
    }

    /// With `onSave`, starts the checks of the documents that read this one. Cancelled work is taken up again.
    pub fn run_saved_checks(&mut self, saved: &Url) -> Option<()> {
        let is_on_save = self.settings.checks == Trigger::Save;
        self.documents.get_mut(saved)?.orders.retain(|_, order| *order != Order::Stop);
        let file = is_on_save.then(|| self.view(saved))??.snapshot.file();
        for uri in self.documents.keys().cloned().collect::<Vec<Url>>() {
            let view = self.view(&uri)?;
            if view.snapshot.sources().iter().any(|source| source.id() == file) {
                for job in view.snapshot.pending_jobs(&view.settings) {
                    self.documents[&uri].orders.entry(job).or_insert(Order::Run);
                }
            }
        }
        Some(())
    }

    pub fn stop_awaiting_settings(&mut self) {
        self.awaits_settings = false;
        for uri in self.documents.keys().cloned().collect::<Vec<Url>>() {
            self.run_saved_checks(&uri);
        }
        self.republish_all();
    }

    pub fn checks_on_type(&self) -> bool {
        self.settings.checks == Trigger::Type && !self.awaits_settings
    }

    pub fn reread_disk(&mut self) {
        self.disk.reset(HashMap::new());
        self.place_buffers();
        self.host.refresh();
        self.republish_all();
    }

    pub fn republish_all(&mut self) {
        self.documents.values_mut().for_each(|document| document.published_snapshot = None);
    }

    /// The document as it is now.
    pub fn view(&mut self, uri: &Url) -> Option<View> {
        for Document { buffer, is_ahead_of_host, .. } in self.documents.values_mut() {
            if std::mem::take(is_ahead_of_host) {
                self.host.set_text(&buffer.path, buffer.format, buffer.text.content());
            }
        }
        let document = self.documents.get(uri)?;
        Some(View {
            snapshot: self.host.snapshot(document.file?),
            buffer: document.buffer.clone(),
            surroundings: self.surroundings(),
            settings: self.settings.for_analysis(),
        })
    }

    pub fn surroundings(&self) -> super::view::Surroundings {
        super::view::Surroundings {
            buffers: self.documents.values().map(|document| document.buffer.clone()).collect(),
            folders: self.folders.clone(),
            abilities: self.abilities,
            found_as: Default::default(),
        }
    }

    /// Has each buffer stand for the file to which its URI leads now.
    fn place_buffers(&mut self) {
        let mut documents: Vec<&mut Document> = self.documents.values_mut().collect();
        documents.sort_by_key(|document| Reverse(document.last_edit));
        let mut taken: HashSet<PathBuf> = HashSet::new();
        let mut moved: Vec<&mut Document> = Vec::new();
        for document in documents {
            let buffer = &mut document.buffer;
            buffer.spelt = spelt_path(&buffer.uri, &self.folders);
            buffer.real = self.disk.locate(&buffer.spelt);
            let mut path = buffer.real.clone();
            while !taken.insert(path.clone()) {
                path.as_mut_os_string().push("~");
            }
            self.disk.pin(&path);
            if path != buffer.path {
                buffer.path = path;
                moved.push(document);
            }
        }
        let mut vacated: HashSet<FileId> = moved.iter().filter_map(|document| document.file).collect();
        for Document { buffer, file, .. } in moved {
            vacated.remove(file.insert(self.host.set_text(
                &buffer.path,
                buffer.format,
                buffer.text.content(),
            )));
        }
        vacated.into_iter().for_each(|file| self.host.close(file));
    }
}

fn spelt_path(uri: &Url, folders: &[PathBuf]) -> PathBuf {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file").unwrap_or_else(|| {
        let name = uri.as_str().replace(['/', '\\'], "-");
        folders.first().map_or(Path::new("."), PathBuf::as_path).join(name)
    })
}
