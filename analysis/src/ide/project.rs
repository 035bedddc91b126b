//! A file among all those that could use what it defines.

use std::cell::LazyCell;
use std::path::Path;

use crate::items::source::Source;
use crate::solving::snapshot::{DeclaredRecord, Predicate, Snapshot};

type Search<'a> = Box<dyn FnOnce() -> Vec<Snapshot> + 'a>;

/// The other snapshots may come from another host, so files are told apart by path.
pub struct Project<'a> {
    pub(super) origin: &'a Snapshot,
    others: LazyCell<Vec<Snapshot>, Search<'a>>,
}

impl<'a> Project<'a> {
    /// `others` is called only if an answer needs more than `origin`.
    pub fn new(origin: &'a Snapshot, others: impl FnOnce() -> Vec<Snapshot> + 'a) -> Project<'a> {
        Project { origin, others: LazyCell::new(Box::new(others)) }
    }

    /// The source behind a path in one of this project's answers.
    pub fn source(&self, path: &Path) -> Option<&Source> {
        self.snapshots().flat_map(Snapshot::sources).find(|source| source.path() == path)
    }

    /// Each snapshot in which the predicate's name means this predicate, with its own view of it.
    pub(super) fn users_of(&self, predicate: Predicate) -> Vec<(&Snapshot, Predicate<'_>)> {
        let home = self.origin.source(predicate.file()).path();
        let views =
            self.snapshots().filter_map(|snapshot| Some((snapshot, snapshot.predicate(predicate.name())?)));
        views.filter(|(_, view)| view.rules().any(|rule| rule.source().path() == home)).collect()
    }

    /// Each snapshot in which the record's name means this record, with its own view of it.
    pub(super) fn users_of_record(&self, record: DeclaredRecord) -> Vec<(&Snapshot, DeclaredRecord<'_>)> {
        let home = record.declaration().source().path();
        let views = self.snapshots().filter_map(|snapshot| Some((snapshot, snapshot.record(record.name())?)));
        views.filter(|(_, view)| view.declarations().any(|item| item.source().path() == home)).collect()
    }

    fn snapshots(&self) -> impl Iterator<Item = &Snapshot> {
        let others = std::iter::once_with(|| self.others.iter()).flatten();
        let path = self.origin.sources()[0].path();
        std::iter::once(self.origin).chain(others.filter(move |other| other.sources()[0].path() != path))
    }
}
