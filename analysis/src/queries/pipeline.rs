//! The steps from the documents of a file and its imports to their [`Analysis`].
//!
//! Each step is written here alone. It gets the results of earlier steps from a [`Store`], which decides what is
//! computed and what is remembered.

use std::sync::Arc;

use crate::basics::diagnostic::{Diagnostic, Hints, Severity};
use crate::basics::fingerprint::Fingerprint;
use crate::basics::settings::Settings;
use crate::items::source::Source;
use crate::names::program::Program;
use crate::names::resolution::{OutlinedFile, Resolution};
use crate::queries::component::{Component, ComponentRules};
use crate::queries::faults;
use crate::queries::faults::breaches::PlacedBreach;
use crate::queries::keys::{FileMeaning, Keys, Meanings};

/// All that is known of a file and its imports without the solver.
pub(crate) struct Analysis {
    pub program: Program,
    pub keys: Arc<Keys>,
    /// As the resolution numbers them.
    pub components: Arc<[Arc<Component>]>,
    pub item_and_name_diagnostics: Vec<Diagnostic>,
    /// By passage of the first file, and relative to it.
    pub breach_diagnostics: Vec<Arc<[Diagnostic]>>,
}

/// What the steps read. Lists of files start with the one that is analysed.
///
/// Where salsa is the store, a step runs again when something that it has read changes. So each reads as little as it can.
pub(super) trait Store {
    fn outlines(&self) -> Vec<OutlinedFile<'_>>;
    fn meanings(&self) -> Vec<&FileMeaning>;
    fn sources(&self) -> Vec<Source>;

    // What the functions of the same names give.
    fn resolution(&self) -> &Arc<Resolution>;
    fn keys(&self) -> &Arc<Keys>;
    fn components(&self) -> Arc<[Arc<Component>]>;

    /// What [`Component::new`] gives. The rules need not be built if their key is known.
    fn component(&self, key: Fingerprint, rules: impl FnOnce() -> ComponentRules) -> Arc<Component>;
    /// What [`faults::breaches::describe`] gives, for the passage of the first file at this position.
    fn breach_diagnostics(&self, passage: usize, breaches: Vec<PlacedBreach>) -> Arc<[Diagnostic]>;
}

pub(super) fn resolution(store: &impl Store) -> Arc<Resolution> {
    let lowered = || store.meanings().into_iter().flat_map(FileMeaning::items).collect();
    Arc::new(Resolution::new(&store.outlines(), lowered))
}

pub(super) fn program(store: &impl Store) -> Program {
    Program { sources: store.sources(), resolution: store.resolution().clone() }
}

pub(super) fn keys(store: &impl Store) -> Arc<Keys> {
    Arc::new(Keys::new(Meanings { resolution: store.resolution(), files: &store.meanings() }))
}

/// In a loop and callees first, since a chain of calls may be longer than a stack is deep.
pub(super) fn components(store: &impl Store) -> Arc<[Arc<Component>]> {
    let meanings = Meanings { resolution: store.resolution(), files: &store.meanings() };
    let keys = &store.keys().components;
    let mut components: Vec<Arc<Component>> = Vec::with_capacity(keys.len());
    for (index, &key) in keys.iter().enumerate() {
        components.push(store.component(key, || ComponentRules::new(meanings, index, key, &components)));
    }
    components.into()
}

pub(super) fn analysis(store: &impl Store) -> Arc<Analysis> {
    let (program, components) = (program(store), store.components());
    let by_passage = faults::breaches_by_passage(&program.resolution, &components).into_iter().enumerate();
    let described = by_passage.map(|(passage, breaches)| store.breach_diagnostics(passage, breaches));
    Arc::new(Analysis {
        breach_diagnostics: described.collect(),
        item_and_name_diagnostics: faults::of_items_and_names(&program),
        keys: store.keys().clone(),
        program,
        components,
    })
}

impl Analysis {
    /// Those of the first file that need no solver.
    pub(crate) fn text_diagnostics(&self, settings: &Settings, hints: Hints) -> Vec<Diagnostic> {
        let source = &self.program.sources[0];
        let mut diagnostics = self.item_and_name_diagnostics.clone();
        for (placed, breaches) in source.document.passages.iter().zip(&self.breach_diagnostics) {
            diagnostics.extend(breaches.iter().filter(|breach| hints.admit(breach.severity)).map(|breach| {
                let mut diagnostic = breach.placed(source.id, placed.range.start());
                if diagnostic.severity == Severity::Hint && !settings.strict {
                    diagnostic.message.push_str(" (the solver rewrites this by itself)");
                }
                diagnostic
            }));
        }
        diagnostics
    }
}
