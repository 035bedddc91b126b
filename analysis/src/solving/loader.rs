//! How a host gets the files that nobody has open.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

/// Access to files, for imports.
pub trait Loader: Send + Sync {
    /// One path for all the ways to name a file, whether or not it exists. By default `.` and `..`
    /// are resolved by the letter.
    fn identify(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
                _ => plain.push(component),
            }
        }
        plain
    }

    /// A file's text, or the cause of the failure in a few words.
    fn read(&self, path: &Path) -> Result<String, String>;
}

/// A fixed set of files.
#[derive(Debug, Default)]
pub struct MemoryLoader(HashMap<PathBuf, String>);

impl MemoryLoader {
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> MemoryLoader {
        MemoryLoader(files.into_iter().map(|(path, text)| (path.into(), text.to_owned())).collect())
    }
}

impl Loader for MemoryLoader {
    fn read(&self, path: &Path) -> Result<String, String> {
        self.0.get(path).cloned().ok_or_else(|| "there is no such file".to_owned())
    }
}
