//! Read-only views of a file and its imports.

mod check;
mod item;
mod predicate;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use sid_solver::TypeSource;
use sid_syntax::TextSize;

pub use check::{Check, CheckKind, Status};
pub(crate) use item::PlacedItem;
pub use predicate::Predicate;

use crate::document::Document;
use crate::program::Program;
use crate::{Diagnostic, FileId, Job, Settings, Source};

/// One file with its transitive imports, at one moment.
///
/// It is cheap to clone, and holding it never delays the host. Its texts do not change, but what
/// it knows grows as its jobs are run.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) program: Arc<Program>,
}

impl Snapshot {
    pub(crate) fn new(program: Arc<Program>) -> Snapshot {
        Snapshot { program }
    }

    pub fn file(&self) -> FileId {
        self.sources()[0].id
    }

    /// The file itself, then its imports.
    pub fn sources(&self) -> &[Source] {
        &self.program.resolution.sources
    }

    /// Panics if `file` is not one of the sources.
    pub fn source(&self, file: FileId) -> &Source {
        self.sources().iter().find(|source| source.id == file).expect("the file belongs to this snapshot")
    }

    /// Those of the file itself, in source order, from what is known so far.
    pub fn diagnostics(&self, settings: &Settings) -> Vec<Diagnostic> {
        crate::diagnostics::all(self, settings)
    }

    /// What is still to be found: conditions with callees first, then verdicts in source order.
    pub fn pending_jobs(&self, settings: &Settings) -> Vec<Job> {
        let linked = &self.program.linked;
        let mut is_needed = vec![false; linked.components.len()];
        let mark = |is_needed: &mut [bool], definition: usize| {
            if let Ok((component, _)) = linked.places[definition] {
                is_needed[component] = true;
            }
        };
        for definition in self.program.resolution.own_entries().iter().filter_map(|entry| entry.definition) {
            mark(&mut is_needed, definition);
        }
        for (index, component) in linked.components.iter().enumerate().rev() {
            is_needed[index] &= component.shared.summaries.is_pending(settings.timeout);
            if is_needed[index] {
                component.callees.iter().for_each(|&callee| mark(&mut is_needed, callee));
            }
        }
        let conditions = (0..is_needed.len())
            .filter(|&index| is_needed[index])
            .map(|index| Job::conditions(&self.program, index));
        let verdicts = self.checks().filter_map(Check::job).filter(|job| job.is_pending(settings.timeout));
        conditions.chain(verdicts).collect::<IndexSet<Job, FxBuildHasher>>().into_iter().collect()
    }

    /// The snapshot that there would be if these sources had other texts and the same imports.
    pub fn with_texts(&self, texts: &[(FileId, String)]) -> Snapshot {
        let mut sources = self.sources().to_vec();
        for source in &mut sources {
            if let Some((_, text)) = texts.iter().find(|(file, _)| *file == source.id) {
                source.document =
                    Arc::new(Document::new(text.as_str().into(), source.format(), Some(&source.document)));
            }
        }
        Snapshot::new(Arc::new(Program::new(sources, self.program.solutions.clone())))
    }

    /// Those of the file itself, in source order.
    pub fn checks(&self) -> impl ExactSizeIterator<Item = Check<'_>> {
        (0..self.program.linked.checks.len()).map(|index| Check { program: &self.program, index })
    }

    pub(crate) fn check_starting_at(&self, offset: TextSize) -> Option<Check<'_>> {
        let start = |check: &crate::program::LinkedCheck| self.item(check.item).range().start();
        let index = self.program.linked.checks.binary_search_by_key(&offset, start).ok()?;
        Some(Check { program: &self.program, index })
    }

    /// Those of the file itself in source order, then the imported ones.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate<'_>> {
        (0..self.program.resolution.definitions.len())
            .map(|index| Predicate { program: &self.program, index })
    }

    pub fn predicate(&self, name: &str) -> Option<Predicate<'_>> {
        self.program
            .resolution
            .definition_named(name)
            .map(|index| Predicate { program: &self.program, index })
    }

    /// Those of all sources.
    pub(crate) fn items(&self) -> impl Iterator<Item = PlacedItem<'_>> {
        (0..self.program.resolution.entries.len()).map(|index| self.item(index))
    }

    pub(crate) fn item(&self, index: usize) -> PlacedItem<'_> {
        PlacedItem { program: &self.program, index }
    }

    /// The item of the file itself that holds `offset`, or else the one that ends there.
    pub(crate) fn item_at(&self, offset: TextSize) -> Option<PlacedItem<'_>> {
        let own = (0..self.program.resolution.own_entries().len()).map(|index| self.item(index));
        own.rev().find(|item| item.range().contains_inclusive(offset))
    }

    /// The host's store of types, for direct calls of the solver.
    pub(crate) fn types(&self) -> impl TypeSource + Send + 'static {
        self.program.solutions.database()
    }
}
