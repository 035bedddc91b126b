//! The file system: finding, reading and replacing specification files.

mod discovery;
mod encoding;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub use discovery::discover;
pub use encoding::Encoding;
use sid_analysis::{FILE_SIZE_LIMIT, Loader};

/// Loads imports from disk.
pub struct Disk;

impl Loader for Disk {
    fn identify(&self, path: &Path) -> PathBuf {
        // A buffer that is not saved yet must keep its identity once it is.
        let in_real_folder = || {
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            Some(fs::canonicalize(folder).ok()?.join(path.file_name()?))
        };
        fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
    }

    fn read(&self, path: &Path) -> Result<String, String> {
        // Opening a pipe or a terminal could block for ever.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
            return Err("it is not a regular file".to_owned());
        }
        read(path).map(|(text, _)| text)
    }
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
