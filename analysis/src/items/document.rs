//! The text of one file, as a row of passages.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use sid_syntax::{Format, Parse, SyntaxNode, TextRange};
use smol_str::SmolStr;

use crate::basics::notation::Notation;
use crate::items::damage::{self, Damage, Placed};
use crate::items::hir::Import;
use crate::items::passage::{self, Passage};

#[derive(Debug)]
pub(crate) struct Document {
    pub text: Arc<str>,
    pub format: Format,
    pub passages: Vec<PlacedPassage>,
    pub damage: Vec<Damage>,
    whole_parse: OnceLock<Parse>,
    notation: OnceLock<Notation>,
}

#[derive(Debug)]
pub(crate) struct PlacedPassage {
    pub range: TextRange,
    pub passage: Arc<Passage>,
}

impl Document {
    pub(crate) fn new(text: Arc<str>, format: Format, passages: Vec<PlacedPassage>) -> Document {
        let mut damage = Vec::new();
        if passages.iter().any(|placed| placed.passage.has_syntax_error) {
            let items = passages.iter().flat_map(|PlacedPassage { range: place, passage }| {
                let items = passage.lowered.items.iter().zip(&passage.outline.items);
                items.map(|(item, outline)| Placed {
                    outline,
                    range: item.range + place.start(),
                    has_syntax_error: item.has_syntax_error,
                })
            });
            damage = damage::assess(&text, format, &items.collect::<Vec<Placed>>());
        }
        Document { text, format, passages, damage, whole_parse: OnceLock::new(), notation: OnceLock::new() }
    }

    /// Reads a text without a database. `similar` only saves work, and has the same format.
    pub(crate) fn read(text: Arc<str>, format: Format, similar: Option<&Document>) -> Document {
        let known: FxHashMap<&str, &Arc<Passage>> = similar
            .into_iter()
            .flat_map(|similar| similar.passages.iter().map(|old| (&similar.text[old.range], &old.passage)))
            .collect();
        let passages = passage::cut(&text, format).into_iter().map(|range| {
            let part = &text[range];
            let lower = || Arc::new(Passage::lower(part, format, passage::parse(part, format)));
            PlacedPassage { range, passage: known.get(part).map_or_else(lower, |&known| known.clone()) }
        });
        Document::new(text.clone(), format, passages.collect())
    }

    pub(crate) fn syntax(&self) -> Option<SyntaxNode> {
        let parts = self.passages.iter().filter_map(|placed| placed.passage.parse.as_ref());
        (self.format != Format::Smt).then(|| self.whole_parse.get_or_init(|| Parse::join(parts)).syntax())
    }

    pub(crate) fn notation(&self) -> Notation {
        let usages = self.passages.iter().filter_map(|placed| placed.passage.usage());
        *self.notation.get_or_init(|| Notation::most_used(usages))
    }

    /// The paths as they are written.
    pub(crate) fn imports(&self) -> impl Iterator<Item = &SmolStr> {
        self.placed_imports().map(|(import, _)| &import.path)
    }

    /// Each with the range of its path in the file.
    pub(crate) fn placed_imports(&self) -> impl Iterator<Item = (&Import, TextRange)> {
        self.passages.iter().flat_map(|PlacedPassage { range, passage }| {
            passage.imports.iter().map(|import| (import, import.path_range + range.start()))
        })
    }
}
