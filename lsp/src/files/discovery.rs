//! From the paths of a command line to files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use sid_analysis::Loader;
use sid_syntax::Format;

use super::{Disk, cause};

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
