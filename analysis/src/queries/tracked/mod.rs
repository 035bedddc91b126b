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
use crate::names::resolution::{FileOutline, OutlinedFile, Resolution};
use crate::queries::component::{Component, ComponentRules};
use crate::queries::faults::breaches::{self, PlacedBreach};
use crate::queries::keys::{FileMeaning, Keys};
use crate::queries::pipeline::{self, Analysis, Store};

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
    pipeline::resolution(&Tracked { database, root })
}

#[salsa::tracked]
fn keys(database: &dyn Database, root: File) -> Arc<Keys> {
    pipeline::keys(&Tracked { database, root })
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

#[salsa::tracked]
fn components(database: &dyn Database, root: File) -> Arc<[Arc<Component>]> {
    pipeline::components(&Tracked { database, root })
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
pub(crate) fn analysis(database: &dyn Database, root: File) -> Arc<Analysis> {
    pipeline::analysis(&Tracked { database, root })
}

/// Answers the steps of the pipeline from the queries on one file and its imports.
struct Tracked<'db> {
    database: &'db dyn Database,
    root: File,
}

impl Store for Tracked<'_> {
    fn outlines(&self) -> Vec<OutlinedFile<'_>> {
        Vec::from_iter(reached_files(self.database, self.root).iter().map(|reached| OutlinedFile {
            outline: outline(self.database, reached.file),
            imports: &reached.imports,
            has_failed_import: reached.has_failed_import,
        }))
    }

    fn meanings(&self) -> Vec<&FileMeaning> {
        let files = reached_files(self.database, self.root).iter();
        files.map(|reached| meaning(self.database, reached.file)).collect()
    }

    fn sources(&self) -> Vec<Source> {
        let Tracked { database, root } = *self;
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
        reached_files(database, root).iter().map(source).collect()
    }

    fn resolution(&self) -> &Arc<Resolution> {
        resolution(self.database, self.root)
    }

    fn keys(&self) -> &Arc<Keys> {
        keys(self.database, self.root)
    }

    fn components(&self) -> Arc<[Arc<Component>]> {
        components(self.database, self.root).clone()
    }

    fn component(&self, key: Fingerprint, build: impl FnOnce() -> ComponentRules) -> Arc<Component> {
        component(self.database, InternedRules::new(self.database, RulesByKey { key, build })).clone()
    }

    fn breach_diagnostics(&self, passage: usize, breaches: Vec<PlacedBreach>) -> Arc<[Diagnostic]> {
        let text = passages(self.database, self.root)[passage].text;
        breach_diagnostics(self.database, PassageBreaches::new(self.database, text, breaches)).clone()
    }
}
