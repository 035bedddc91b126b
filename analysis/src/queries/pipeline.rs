//! All that is known of a file and its imports without the solver.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::basics::diagnostic::{Diagnostic, Hints, Severity};
use crate::basics::settings::Settings;
use crate::items::source::Source;
use crate::names::program::Program;
use crate::queries::component::{Component, ComponentRules};
use crate::queries::faults::{self, breaches};
use crate::queries::keys::{FileMeaning, Keys, Meanings};

pub(crate) struct Analysis {
    pub program: Arc<Program>,
    pub keys: Arc<Keys>,
    /// As the resolution numbers them.
    pub components: Arc<[Arc<Component>]>,
    pub item_and_name_diagnostics: Vec<Diagnostic>,
    /// By passage of the first file, and relative to it.
    pub breach_diagnostics: Vec<Arc<[Diagnostic]>>,
}

impl Analysis {
    /// That of other texts with the same imports. It takes the steps of the queries without their database,
    /// on which a snapshot must have no handle: that would block every edit.
    pub(crate) fn with_sources(&self, sources: Vec<Source>) -> Analysis {
        let program = Program::of_sources(sources);
        let files: Vec<FileMeaning> =
            program.sources.iter().map(|source| FileMeaning::of(&source.document)).collect();
        let meanings = Meanings { resolution: &program.resolution, files: &Vec::from_iter(&files) };
        let keys = Keys::new(meanings);
        let known: FxHashMap<_, &Arc<Component>> =
            self.keys.components.iter().zip(self.components.iter()).collect();
        let mut components: Vec<Arc<Component>> = Vec::new();
        for (index, key) in keys.components.iter().enumerate() {
            let new = || Arc::new(Component::new(&ComponentRules::new(meanings, index, *key, &components)));
            components.push(known.get(key).map_or_else(new, |&known| known.clone()));
        }
        let by_passage = faults::breaches_by_passage(&program.resolution, &components);
        let passages = program.sources[0].document.passages.iter().zip(&by_passage);
        Analysis {
            breach_diagnostics: passages
                .map(|(placed, found)| breaches::describe(&placed.passage, found).into())
                .collect(),
            item_and_name_diagnostics: faults::of_items_and_names(&program),
            program: Arc::new(program),
            keys: Arc::new(keys),
            components: components.into(),
        }
    }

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
