//! The disk as the analysis host has seen it, and whether it still looks that way.
//!
//! Invariant: between two calls of `reset`, a path keeps its identity. So a link that appears or moves
//! can never lead a buffer's edits to another file.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use sid_analysis::Loader;

use crate::files::Disk;

#[derive(Default)]
pub struct SeenDisk(Mutex<Seen>);

#[derive(Clone, Default)]
struct Seen {
    /// The identities that the disk has no say in.
    pinned: HashMap<PathBuf, PathBuf>,
    /// Where each path led when it was first asked for.
    locations: HashMap<PathBuf, PathBuf>,
    readings: HashMap<PathBuf, Reading>,
    /// Whether two readings of one file differed.
    is_inconsistent: bool,
}

#[derive(Clone, Copy)]
struct Reading {
    /// Of the text, or of the cause of the failure.
    digest: u64,
    stamp: Option<Stamp>,
}

impl SeenDisk {
    /// Forgets all that was seen. From now on each key of `pinned` is identified as its value.
    pub fn reset(&self, pinned: HashMap<PathBuf, PathBuf>) {
        *self.0.lock() = Seen { pinned, ..Seen::default() };
    }

    /// Where a path leads, with all links followed.
    pub fn locate(&self, path: &Path) -> PathBuf {
        self.0.lock().locations.entry(path.to_owned()).or_insert_with(|| Disk.identify(path)).clone()
    }

    pub fn pin(&self, path: &Path) {
        self.0.lock().pinned.insert(path.to_owned(), path.to_owned());
    }

    /// Whether a path now leads elsewhere, or a file would now be read differently.
    pub fn has_changed(&self) -> bool {
        // A slow disk must not hold the lock.
        let Seen { locations, readings, is_inconsistent, .. } = self.0.lock().clone();
        is_inconsistent
            || locations.iter().any(|(path, location)| Disk.identify(path) != *location)
            || readings.iter().any(|(path, reading)| !self.still_holds(path, reading))
    }

    fn still_holds(&self, path: &Path, reading: &Reading) -> bool {
        let stamp = Stamp::of(path);
        if stamp.is_some() && stamp == reading.stamp {
            return true;
        }
        let digest = digest(&Disk.read(path));
        if let Some(current) = self.0.lock().readings.get_mut(path).filter(|it| it.digest == digest) {
            current.stamp = stamp;
        }
        digest == reading.digest
    }
}

impl Loader for SeenDisk {
    fn identify(&self, path: &Path) -> PathBuf {
        let pinned = |path: &Path| self.0.lock().pinned.get(path).cloned();
        pinned(path).unwrap_or_else(|| {
            let location = self.locate(path);
            pinned(&location).unwrap_or(location)
        })
    }

    fn read(&self, path: &Path) -> Result<String, String> {
        // The stamp comes first, so that a write during the reading shows as a change.
        let stamp = Stamp::of(path);
        let text = Disk.read(path);
        let reading = Reading { digest: digest(&text), stamp };
        let mut seen = self.0.lock();
        let earlier = seen.readings.insert(path.to_owned(), reading);
        seen.is_inconsistent |= earlier.is_some_and(|earlier| earlier.digest != reading.digest);
        text
    }
}

fn digest(text: &Result<String, String>) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}

/// What any write to a file changes, even one that restores its size and its time of modification.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(unix), expect(dead_code))]
struct Stamp {
    device: u64,
    inode: u64,
    size: u64,
    status_change: std::time::SystemTime,
}

impl Stamp {
    /// `None` where only the content can tell.
    #[cfg(unix)]
    fn of(path: &Path) -> Option<Stamp> {
        use std::os::unix::fs::MetadataExt;
        use std::time::{Duration, UNIX_EPOCH};

        /// File systems round times, so a second write this soon may get the time of the first.
        const COARSEST_TICK: Duration = Duration::from_secs(2);

        let metadata = std::fs::metadata(path).ok()?;
        let time = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
        let status_change = UNIX_EPOCH.checked_add(time)?;
        let stamp =
            Stamp { device: metadata.dev(), inode: metadata.ino(), size: metadata.len(), status_change };
        (status_change.elapsed().ok()? > COARSEST_TICK).then_some(stamp)
    }

    #[cfg(not(unix))]
    fn of(_: &Path) -> Option<Stamp> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_not_hidden_by_reading_the_file_again() {
        let folder = tempfile::tempdir().unwrap();
        let (disk, path) = (SeenDisk::default(), folder.path().join("late.sid"));
        assert!(disk.read(&path).is_err());
        assert!(!disk.has_changed());
        std::fs::write(&path, "").unwrap();
        assert!(disk.read(&path).is_ok());
        assert!(disk.has_changed());
    }

    #[cfg(unix)]
    #[test]
    fn a_stamp_shows_a_write_that_keeps_the_size_and_the_time() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "old").unwrap();
        let modified = file.as_file().metadata().unwrap().modified().unwrap();
        let settle = || {
            while Stamp::of(file.path()).is_none() {
                std::thread::sleep(std::time::Duration::from_millis(100));
            }
        };
        let disk = SeenDisk::default();
        settle();
        disk.read(file.path()).unwrap();
        assert!(!disk.has_changed());
        std::fs::write(&file, "new").unwrap();
        file.as_file().set_modified(modified).unwrap();
        settle();
        assert!(disk.has_changed());
    }
}
