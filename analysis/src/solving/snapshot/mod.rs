//! Read-only views of a file and its imports.

mod check;
mod item;
mod predicate;
mod record;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use sid_solver::api::TypeSource;
use sid_syntax::TextSize;

pub use check::{Check, CheckKind, Standing};
pub(crate) use item::PlacedItem;
pub use predicate::Predicate;
pub(crate) use record::DeclaredRecord;

use crate::basics::file_id::FileId;
use crate::basics::settings::Settings;
use crate::items::document::Document;
use crate::items::source::Source;
use crate::names::program::Program;
use crate::names::resolution::Resolution;
use crate::queries::pipeline::Analysis;
use crate::queries::untracked;
use crate::solving::job::Job;
use crate::solving::solutions::Solutions;

/// One file with its transitive imports, at one moment.
///
/// It is cheap to clone, and holding it never delays the host. Its texts do not change, but what
/// it knows grows as its jobs are run.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) analysis: Arc<Analysis>,
    solutions: Arc<Solutions>,
}

impl<'a> Predicate<'a> {
    /// Those of its closure, by their numbers there.
    pub(crate) fn reached(self) -> Option<impl Iterator<Item = Predicate<'a>>> {
        let (_, reached) = self.snapshot.program().closure(self.index)?;
        Some(reached.into_iter().map(move |index| Predicate { index, ..self }))
    }
}

impl Snapshot {
    pub(crate) fn new(analysis: Arc<Analysis>, solutions: Arc<Solutions>) -> Snapshot {
        solutions.keep(&analysis.keys);
        Snapshot { analysis, solutions }
    }

    pub(crate) fn program(&self) -> &Program {
        &self.analysis.program
    }

    pub(crate) fn resolution(&self) -> &Resolution {
        &self.analysis.program.resolution
    }

    pub fn file(&self) -> FileId {
        self.sources()[0].id
    }

    /// The file itself, then its imports.
    pub fn sources(&self) -> &[Source] {
        &self.program().sources
    }

    /// Panics if `file` is not one of the sources.
    pub fn source(&self, file: FileId) -> &Source {
        self.sources().iter().find(|source| source.id == file).expect("the file belongs to this snapshot")
    }

    /// What is still to be found: conditions with callees first, then verdicts in source order.
    pub fn pending_jobs(&self, settings: &Settings) -> Vec<Job> {
        let (resolution, keys) = (self.resolution(), &self.analysis.keys);
        let mut is_needed = vec![false; resolution.components.len()];
        let mark = |is_needed: &mut [bool], definition: usize| {
            if let Ok(place) = resolution.places[definition] {
                is_needed[place.component] = true;
            }
        };
        resolution.own_definitions().for_each(|definition| mark(&mut is_needed, definition));
        let summaries = self.solutions.summaries.read();
        for (index, &key) in keys.components.iter().enumerate().rev() {
            is_needed[index] = is_needed[index] && summaries.is_pending(key, settings.timeout);
            if is_needed[index] {
                resolution.components[index].callees.iter().for_each(|&callee| mark(&mut is_needed, callee));
            }
        }
        drop(summaries);
        let conditions = (0..is_needed.len())
            .filter(|&index| is_needed[index])
            .map(|index| Job::conditions(&self.analysis, &self.solutions, index));
        let judgements = self.solutions.judgements.read();
        let is_pending =
            |check: &Check| check.key().is_some_and(|key| judgements.is_pending(key, settings.timeout));
        let verdicts = self.checks().filter(is_pending).filter_map(Check::job);
        conditions.chain(verdicts).collect::<IndexSet<Job, FxBuildHasher>>().into_iter().collect()
    }

    /// The predicates of the file itself whose summaries may give a diagnostic.
    pub(crate) fn noteworthy_predicates(&self) -> Vec<Predicate<'_>> {
        let summaries = self.solutions.summaries.read();
        let own = self.resolution().own_definitions().map(|index| Predicate { snapshot: self, index });
        own.filter(|predicate| predicate.key().is_some_and(|key| summaries.is_noteworthy(key))).collect()
    }

    /// The checks that may have a diagnostic.
    pub(crate) fn noteworthy_checks(&self) -> Vec<Check<'_>> {
        let judgements = self.solutions.judgements.read();
        self.checks().filter(|check| check.key().is_none_or(|key| judgements.is_noteworthy(key))).collect()
    }

    /// The snapshot that there would be if these sources had other texts and the same imports.
    pub fn with_texts(&self, texts: &[(FileId, String)]) -> Snapshot {
        let mut sources = self.sources().to_vec();
        for source in &mut sources {
            if let Some((_, text)) = texts.iter().find(|(file, _)| *file == source.id) {
                source.document =
                    Arc::new(Document::read(text.as_str().into(), source.format(), Some(&source.document)));
            }
        }
        Snapshot::new(untracked::analysis(sources, &self.analysis), self.solutions.clone())
    }

    /// Those of the file itself, in source order.
    pub fn checks(&self) -> impl ExactSizeIterator<Item = Check<'_>> {
        (0..self.resolution().checks.len()).map(|index| Check { snapshot: self, index })
    }

    pub(crate) fn check_starting_at(&self, offset: TextSize) -> Option<Check<'_>> {
        let start = |check: &crate::names::resolution::ResolvedCheck| self.item(check.item).range().start();
        let index = self.resolution().checks.binary_search_by_key(&offset, start).ok()?;
        Some(Check { snapshot: self, index })
    }

    /// Those of the file itself in source order, then the imported ones.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate<'_>> {
        (0..self.resolution().definitions.len()).map(|index| Predicate { snapshot: self, index })
    }

    pub fn predicate(&self, name: &str) -> Option<Predicate<'_>> {
        self.resolution().definition_named(name).map(|index| Predicate { snapshot: self, index })
    }

    /// Those of all sources.
    pub(crate) fn items(&self) -> impl Iterator<Item = PlacedItem<'_>> {
        (0..self.resolution().entries.len()).map(|index| self.item(index))
    }

    pub(crate) fn item(&self, index: usize) -> PlacedItem<'_> {
        PlacedItem { snapshot: self, index }
    }

    /// The item of the file itself that holds `offset`, or else the one that ends there.
    pub(crate) fn item_at(&self, offset: TextSize) -> Option<PlacedItem<'_>> {
        let own = (0..self.resolution().own_entries().len()).map(|index| self.item(index));
        own.rev().find(|item| item.range().contains_inclusive(offset))
    }

    /// The host's store of types, for direct calls of the solver.
    pub(crate) fn types(&self) -> &dyn TypeSource {
        &self.solutions.types
    }
}
