//! Keeps the inputs of the queries in step with the buffers and the disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use salsa::Setter;
use sid_syntax::Format;
use smol_str::SmolStr;

use crate::basics::file_id::FileId;
use crate::queries::tracked::{File, Imports, analysis, document};
use crate::solving::loader::Loader;
use crate::solving::snapshot::Snapshot;
use crate::solving::solutions::{Solutions, Work};

/// Holds the files and everything that is known about them.
pub struct Host {
    database: salsa::DatabaseImpl,
    solutions: Arc<Solutions>,
    loader: Arc<dyn Loader>,
    /// By `FileId`. Salsa never frees an input, so a forgotten file is emptied and used again.
    files: IndexMap<PathBuf, (File, Presence)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Presence {
    Buffer,
    Loaded,
    Forgotten,
}

impl Host {
    pub fn new(loader: Arc<dyn Loader>) -> Host {
        Host {
            database: salsa::DatabaseImpl::new(),
            solutions: Arc::default(),
            loader,
            files: IndexMap::new(),
        }
    }

    /// Sets the text of a buffer, which takes the place of the file at `path`, and loads its imports.
    pub fn set_text(&mut self, path: &Path, format: Format, text: &str) -> FileId {
        let path = self.loader.identify(path);
        let is_new = self.present(&path).is_none();
        let file = self.store(path, format, text, Presence::Buffer);
        // A new buffer may be what another file failed to import.
        self.resolve_imports(if is_new { self.files() } else { vec![file] });
        file
    }

    /// Loads a file and its imports, unless it is known already. An unknown extension is read as `.sid`.
    pub fn load(&mut self, path: &Path) -> Result<FileId, String> {
        let mut unresolved = Vec::new();
        let file = self.load_alone(path, &mut unresolved)?;
        self.resolve_imports(unresolved);
        Ok(file)
    }

    /// Forgets a file. If another file imports it, it is loaded again.
    pub fn close(&mut self, file: FileId) {
        self.forget(file);
        self.resolve_imports(self.files());
    }

    /// Reads every file that is not a buffer again, and tries the failed imports again.
    pub fn refresh(&mut self) {
        for file in self.files() {
            let Some((path, &(input, Presence::Loaded))) = self.files.get_index(file.index()) else {
                continue;
            };
            match self.loader.read(path) {
                Ok(text) => {
                    self.store(path.clone(), *input.format(&self.database), &text, Presence::Loaded);
                }
                Err(_) => self.forget(file),
            }
        }
        self.resolve_imports(self.files());
    }

    pub fn file_id(&self, path: &Path) -> Option<FileId> {
        self.present(&self.loader.identify(path))
    }

    /// The buffers and the loaded files.
    pub fn files(&self) -> Vec<FileId> {
        let numbered = (0..).zip(self.files.values());
        numbered
            .filter(|(_, (_, presence))| *presence != Presence::Forgotten)
            .map(|(id, _)| FileId::new(id))
            .collect()
    }

    /// A file with its imports, as they are now.
    pub fn snapshot(&self, file: FileId) -> Snapshot {
        Snapshot::new(analysis(&self.database, self.input(file)).clone(), self.solutions.clone())
    }

    /// How much the solver has been asked so far.
    pub fn work(&self) -> Work {
        self.solutions.work()
    }

    fn input(&self, file: FileId) -> File {
        self.files[file.index()].0
    }

    fn present(&self, path: &Path) -> Option<FileId> {
        let (index, _, (_, presence)) = self.files.get_full(path)?;
        (*presence != Presence::Forgotten).then_some(FileId::new(index))
    }

    fn store(&mut self, path: PathBuf, format: Format, text: &str, presence: Presence) -> FileId {
        let database = &mut self.database;
        let Some((index, _, (input, old_presence))) = self.files.get_full_mut(&path) else {
            let id = FileId::new(self.files.len());
            let input = File::new(database, id, path.as_path().into(), format, text.into(), Vec::new());
            self.files.insert(path, (input, presence));
            return id;
        };
        *old_presence = presence;
        if *input.format(database) != format {
            input.set_format(database).to(format);
        }
        if **input.text(database) != *text {
            input.set_text(database).to(text.into());
        }
        FileId::new(index)
    }

    fn forget(&mut self, file: FileId) {
        let input = self.input(file);
        self.files[file.index()].1 = Presence::Forgotten;
        input.set_text(&mut self.database).to("".into());
        input.set_imports(&mut self.database).to(Vec::new());
        // Replaces the memos, which would keep the old text alive.
        analysis(&self.database, input);
    }

    fn load_alone(&mut self, path: &Path, unresolved: &mut Vec<FileId>) -> Result<FileId, String> {
        let identity = self.loader.identify(path);
        if let Some(file) = self.present(&identity) {
            return Ok(file);
        }
        let text = self.loader.read(&identity)?;
        let format = Format::of_path(path).or(Format::of_path(&identity)).unwrap_or(Format::Sid);
        let file = self.store(identity, format, &text, Presence::Loaded);
        unresolved.push(file);
        Ok(file)
    }

    fn resolve_imports(&mut self, mut unresolved: Vec<FileId>) {
        while let Some(file) = unresolved.pop() {
            let input = self.input(file);
            let document = document(&self.database, input).clone();
            let folder = input.path(&self.database).parent().unwrap_or(Path::new("")).to_owned();
            let written: IndexSet<&SmolStr> = document.imports().collect();
            let imports = written.into_iter().map(|path| {
                let target = self
                    .load_alone(&folder.join(path.as_str()), &mut unresolved)
                    .map(|file| self.input(file));
                let target = target.and_then(|target| match target.format(&self.database) {
                    Format::Smt => {
                        Err("SMT-LIB cannot be imported; translate it with `sid convert`".to_owned())
                    }
                    Format::Sid | Format::Defs => Ok(target),
                });
                (path.clone(), target)
            });
            let imports: Imports = imports.collect();
            if *input.imports(&self.database) != imports {
                input.set_imports(&mut self.database).to(imports);
            }
        }
    }
}
