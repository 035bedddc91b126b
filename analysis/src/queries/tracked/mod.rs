//! The salsa queries that lead from texts to an [`Analysis`]. All are pure, and none runs the solver.
//!
//! | An edit of | Runs again | Is cut off at |
//! |---|---|---|
//! | A comment or the layout | `parse` and `lower` of one passage | `outline` and `meaning` |
//! | The body of a rule | Also `keys`, and `component` for its predicate and the callers | `outline` |
//! | A name or an arity | Also `resolution` | `component` and `breach_diagnostics`, for all the rest |

use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use salsa::{Database, HashEqLike, Lookup};
use sid_syntax::{Format, Parse, TextRange};
use smol_str::SmolStr;

use crate::basics::diagnostic::Diagnostic;
use crate::basics::file_id::FileId;
use crate::basics::fingerprint::Fingerprint;
use crate::items::document::{Document, PlacedPassage};
use crate::items::passage::{self, Passage};
use crate::items::source::Source;
use crate::names::program::Program;
use crate::names::resolution::{FileOutline, OutlinedFile, Resolution};
use crate::queries::component::{Component, ComponentRules};
use crate::queries::faults;
use crate::queries::faults::breaches::{self, PlacedBreach};
use crate::queries::keys::{FileMeaning, Keys, Meanings};
use crate::queries::pipeline::Analysis;

#[cfg(test)]
mod tests;

/// Each path as written, with its file or the cause of the failure.
pub(crate) type Imports = Vec<(SmolStr, Result<File, String>)>;

#[salsa::input]
pub(crate) struct File {
    pub id: FileId,
    pub path: Arc<Path>,
    pub format: Format,
    pub text: Arc<str>,
    pub imports: Imports,
}

/// It keeps its identity, and so its memos, for as long as its file has a passage with this text.
#[salsa::tracked]
struct PassageText<'db> {
    text: Box<str>,
    format: Format,
}

#[derive(PartialEq, salsa::SalsaValue)]
struct Cut<'db> {
    range: TextRange,
    text: PassageText<'db>,
}

#[salsa::tracked]
fn passages<'db>(database: &'db dyn Database, file: File) -> Vec<Cut<'db>> {
    let (text, format) = (file.text(database), *file.format(database));
    let cut = |range| Cut { range, text: PassageText::new(database, text[range].into(), format) };
    passage::cut(text, format).into_iter().map(cut).collect()
}

#[salsa::tracked]
fn parse<'db>(database: &'db dyn Database, passage: PassageText<'db>) -> Option<Parse> {
    passage::parse(passage.text(database), *passage.format(database))
}

// Queries whose results hold positions are `no_eq`: whatever makes them run again changes those.
#[salsa::tracked(no_eq)]
fn lower<'db>(database: &'db dyn Database, passage: PassageText<'db>) -> Arc<Passage> {
    Arc::new(Passage::lower(
        passage.text(database),
        *passage.format(database),
        parse(database, passage).clone(),
    ))
}

#[salsa::tracked(no_eq)]
pub(crate) fn document(database: &dyn Database, file: File) -> Arc<Document> {
    let placed = |cut: &Cut| PlacedPassage { range: cut.range, passage: lower(database, cut.text).clone() };
    let passages = passages(database, file).iter().map(placed).collect();
    Arc::new(Document::new(file.text(database).clone(), *file.format(database), passages))
}

#[salsa::tracked]
fn outline(database: &dyn Database, file: File) -> FileOutline {
    FileOutline::of(document(database, file))
}

#[salsa::tracked]
fn meaning(database: &dyn Database, file: File) -> FileMeaning {
    FileMeaning::of(document(database, file))
}

/// A file with the positions of its imports among the reached files.
#[derive(PartialEq)]
struct Reached {
    file: File,
    imports: Vec<usize>,
    has_failed_import: bool,
}

/// The file itself, then all that it imports.
#[salsa::tracked]
fn reached_files(database: &dyn Database, root: File) -> Vec<Reached> {
    let mut files = IndexSet::from([root]);
    let mut reached = Vec::new();
    while let Some(&file) = files.get_index(reached.len()) {
        let targets = file.imports(database).iter().filter_map(|(_, target)| target.as_ref().ok());
        let imports = targets.map(|&target| files.insert_full(target).0).collect();
        let has_failed_import = file.imports(database).iter().any(|(_, target)| target.is_err());
        reached.push(Reached { file, imports, has_failed_import });
    }
    reached
}

#[salsa::tracked]
fn resolution(database: &dyn Database, root: File) -> Arc<Resolution> {
    let files = reached_files(database, root).iter();
    let files = files.map(|reached| OutlinedFile {
        outline: outline(database, reached.file),
        imports: &reached.imports,
        has_failed_import: reached.has_failed_import,
    });
    let meanings = reached_files(database, root).iter().map(|reached| meaning(database, reached.file));
    let lowered = || meanings.flat_map(FileMeaning::items).collect();
    Arc::new(Resolution::new(&files.collect::<Vec<OutlinedFile>>(), lowered))
}

fn with_meanings<T>(database: &dyn Database, root: File, work: impl FnOnce(Meanings) -> T) -> T {
    let files = reached_files(database, root).iter().map(|reached| meaning(database, reached.file));
    work(Meanings { resolution: resolution(database, root), files: &files.collect::<Vec<&FileMeaning>>() })
}

#[salsa::tracked]
fn keys(database: &dyn Database, root: File) -> Arc<Keys> {
    Arc::new(with_meanings(database, root, Keys::new))
}

/// Interned, so that a file and its importers share it.
#[salsa::interned]
struct InternedRules<'db> {
    rules: ComponentRules,
}

/// Finds interned rules by their key, and builds them only if they are new.
struct RulesByKey<F> {
    key: Fingerprint,
    build: F,
}

impl<F> Hash for RulesByKey<F> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl<F> HashEqLike<RulesByKey<F>> for ComponentRules {
    fn eq(&self, sought: &RulesByKey<F>) -> bool {
        self.key == sought.key
    }
}

impl<F: FnOnce() -> ComponentRules> Lookup<ComponentRules> for RulesByKey<F> {
    fn into_owned(self) -> ComponentRules {
        (self.build)()
    }
}

/// Progress and connectivity.
#[salsa::tracked]
fn component<'db>(database: &'db dyn Database, rules: InternedRules<'db>) -> Arc<Component> {
    Arc::new(Component::new(rules.rules(database)))
}

/// In a loop and callees first, since a chain of calls may be longer than a stack is deep.
#[salsa::tracked]
fn components(database: &dyn Database, root: File) -> Arc<[Arc<Component>]> {
    with_meanings(database, root, |meanings| {
        let keys = &keys(database, root).components;
        let mut components: Vec<Arc<Component>> = Vec::with_capacity(keys.len());
        for (index, &key) in keys.iter().enumerate() {
            let build = || ComponentRules::new(meanings, index, key, &components);
            let rules = InternedRules::new(database, RulesByKey { key, build });
            components.push(component(database, rules).clone());
        }
        components.into()
    })
}

#[salsa::tracked]
fn breaches_by_passage(database: &dyn Database, root: File) -> Vec<Vec<PlacedBreach>> {
    faults::breaches_by_passage(resolution(database, root), components(database, root))
}

/// Tracked rather than interned, so that it goes when its passage does.
#[salsa::tracked]
struct PassageBreaches<'db> {
    passage: PassageText<'db>,
    breaches: Vec<PlacedBreach>,
}

#[salsa::tracked]
fn breach_diagnostics<'db>(database: &'db dyn Database, found: PassageBreaches<'db>) -> Arc<[Diagnostic]> {
    breaches::describe(lower(database, *found.passage(database)), found.breaches(database)).into()
}

#[salsa::tracked(no_eq)]
fn program(database: &dyn Database, root: File) -> Arc<Program> {
    let source = |&Reached { file, .. }: &Reached| {
        let imports = file.imports(database).iter();
        Source {
            id: *file.id(database),
            path: file.path(database).clone(),
            document: document(database, file).clone(),
            imports: imports
                .map(|(path, target)| (path.clone(), target.clone().map(|file| *file.id(database))))
                .collect(),
        }
    };
    let sources = reached_files(database, root).iter().map(source).collect();
    Arc::new(Program { sources, resolution: resolution(database, root).clone() })
}

#[salsa::tracked]
fn item_and_name_diagnostics(database: &dyn Database, root: File) -> Vec<Diagnostic> {
    faults::of_items_and_names(program(database, root))
}

#[salsa::tracked(no_eq)]
pub(crate) fn analysis(database: &dyn Database, root: File) -> Arc<Analysis> {
    let by_passage = passages(database, root).iter().zip(breaches_by_passage(database, root));
    let described = by_passage.map(|(cut, breaches)| {
        breach_diagnostics(database, PassageBreaches::new(database, cut.text, breaches.clone())).clone()
    });
    Arc::new(Analysis {
        program: program(database, root).clone(),
        keys: keys(database, root).clone(),
        components: components(database, root).clone(),
        item_and_name_diagnostics: item_and_name_diagnostics(database, root).clone(),
        breach_diagnostics: described.collect(),
    })
}
