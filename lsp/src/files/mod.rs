//! The file system: finding, reading and replacing specification files.

mod discovery;
mod encoding;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

pub use discovery::{discover, importable_files};
pub use encoding::Encoding;
use sid_analysis::{FILE_SIZE_LIMIT, Loader};

/// Links may form a cycle. Linux gives up after as many.
const LINK_LIMIT: u32 = 40;

/// Loads imports from disk.
pub struct Disk;

impl Loader for Disk {
    fn identify(&self, path: &Path) -> PathBuf {
        let mut links_left = LINK_LIMIT;
        fs::canonicalize(path).unwrap_or_else(|_| locate_missing(path, &mut links_left))
    }

    fn read(&self, path: &Path) -> Result<String, String> {
        // Opening a pipe or a terminal could block for ever.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
            return Err("it is not a regular file".to_owned());
        }
        read(path).map(|(text, _)| text)
    }
}

/// The real path that a file will have once it exists, as when a buffer is saved into a new folder.
fn locate_missing(path: &Path, links_left: &mut u32) -> PathBuf {
    let Ok(absolute) = std::path::absolute(path) else { return path.to_owned() };
    let mut real = PathBuf::new();
    let mut missing_components: usize = 0;
    for component in absolute.components() {
        if component == Component::ParentDir {
            real.pop();
            missing_components = missing_components.saturating_sub(1);
            continue;
        }
        real.push(component);
        if missing_components > 0 {
            missing_components += 1;
        } else if let Ok(existing) = fs::canonicalize(&real) {
            real = existing;
        } else if let Some(target) = fs::read_link(&real).ok().filter(|_| *links_left > 0) {
            *links_left -= 1;
            real.pop();
            real = locate_missing(&real.join(target), links_left);
        } else {
            missing_components = 1;
        }
    }
    real
}

/// A file's text and how it was encoded, or the cause of the failure in a few words.
pub fn read(path: &Path) -> Result<(String, Encoding), String> {
    read_from(File::open(path).map_err(|error| cause(&error))?)
}

pub fn read_from(input: impl Read) -> Result<(String, Encoding), String> {
    let mut bytes = Vec::with_capacity(16 * 1024);
    input.take(FILE_SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    if bytes.len() > FILE_SIZE_LIMIT {
        return Err(format!("it is larger than the limit of {} MiB", FILE_SIZE_LIMIT >> 20));
    }
    encoding::decode(bytes)
}

/// Replaces a file in one step, and keeps its permissions and the symbolic links to it.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut temporary = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    temporary.write_all(contents)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only some users may give a file away; for the others it becomes their own.
        let _ = fchown(temporary.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    temporary.as_file().set_permissions(metadata.permissions())?;
    temporary.as_file().sync_all()?;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}

/// An error without the system's number for it.
pub fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase(),
    }
}
