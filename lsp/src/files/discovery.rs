//! From the paths of a command line, or the folders of a workspace, to files.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::WalkBuilder;
use parking_lot::Mutex;
use sid_analysis::Loader;
use sid_syntax::Format;

use super::{Disk, cause};

/// The search of a workspace folder ends after this many entries, in case the folder is a whole disk.
const ENTRY_LIMIT: usize = 100_000;

/// The files that `paths` name, each once and in a fixed order, and a message for each failure.
///
/// A folder gives the specification files below it that are neither hidden nor ignored by Git.
pub fn discover(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<String>) {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = (files.len(), failures.len());
        walk(path, &mut files, &mut failures);
        if before == (files.len(), failures.len()) {
            failures.push(format!("there is no .sid, .hrs, .defs or .smt2 file in {}", path.display()));
        }
    }
    if files.len() > 1 {
        let mut seen = HashSet::new();
        files.retain(|file| seen.insert(Disk.identify(file)));
    }
    (files, failures)
}

/// The files below a workspace folder that could import or be imported, and are neither hidden nor ignored.
///
/// Each folder is searched once, however many links lead to it. Linked folders come last, so that a link
/// to a huge one cannot use up the limit before the workspace's own files are found.
pub fn importable_files(folder: &Path) -> Vec<PathBuf> {
    let real_folder = Disk.identify(folder);
    let searched: Arc<Mutex<HashSet<PathBuf>>> = Arc::default();
    let (mut roots, mut files) = (VecDeque::from([folder.to_owned()]), Vec::new());
    let mut entries_left = ENTRY_LIMIT;
    while let Some(root) = roots.pop_front() {
        if !searched.lock().insert(Disk.identify(&root)) {
            continue;
        }
        let searched = searched.clone();
        let is_new = move |entry: &ignore::DirEntry| {
            !entry.file_type().is_some_and(|kind| kind.is_dir())
                || searched.lock().insert(Disk.identify(entry.path()))
        };
        let walk = WalkBuilder::new(&root).sort_by_file_name(Ord::cmp).filter_entry(is_new).build();
        for entry in walk.take(entries_left).flatten().filter(|entry| entry.depth() > 0) {
            entries_left -= 1;
            if entry.path_is_symlink() && entry.path().is_dir() {
                let leads_back = real_folder.starts_with(Disk.identify(entry.path()));
                roots.extend((!leads_back).then(|| entry.into_path()));
            } else if matches!(Format::of_path(entry.path()), Some(Format::Sid | Format::Defs)) {
                files.push(entry.into_path());
            }
        }
    }
    files
}

fn walk(folder: &Path, files: &mut Vec<PathBuf>, failures: &mut Vec<String>) {
    for entry in WalkBuilder::new(folder).follow_links(true).sort_by_file_name(Ord::cmp).build() {
        match entry {
            Ok(entry)
                if entry.file_type().is_some_and(|kind| kind.is_file())
                    && Format::of_path(entry.path()).is_some() =>
            {
                files.push(entry.into_path());
            }
            Ok(_) => {}
            Err(error) => failures.extend(failure(&error)),
        }
    }
}

/// A link back to a folder that is being walked hides nothing, nor does a broken link of another kind.
fn failure(error: &ignore::Error) -> Option<String> {
    match error {
        ignore::Error::WithDepth { err, .. } => failure(err),
        ignore::Error::WithPath { path, err } if path.is_dir() || Format::of_path(path).is_some() => {
            let direct = std::fs::metadata(path).and_then(|_| path.read_dir()).err();
            let reason = direct.map_or_else(|| err.to_string(), |error| cause(&error));
            Some(format!("cannot read {}: {reason}", path.display()))
        }
        _ => None,
    }
}
