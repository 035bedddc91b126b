//! A file with its imports, and with its names resolved.

mod problems;

use std::sync::Arc;

use sid_syntax::TextRange;

pub use problems::NamedProblem;
pub(crate) use problems::solver_predicate;

use crate::items::document::PlacedPassage;
use crate::items::hir::Item;
use crate::items::source::Source;
use crate::names::resolution::{ItemIndex, Resolution};

#[derive(Debug)]
pub(crate) struct Program {
    /// The first is the file itself.
    pub sources: Vec<Source>,
    pub resolution: Arc<Resolution>,
}

impl Program {
    pub(crate) fn item(&self, item: ItemIndex) -> &Item {
        &self.passage_of(item).passage.lowered.items[self.resolution.entries[item].position]
    }

    pub(crate) fn source_of(&self, item: ItemIndex) -> &Source {
        &self.sources[self.resolution.entries[item].source]
    }

    /// Of an item, in its file.
    pub(crate) fn range(&self, item: ItemIndex) -> TextRange {
        self.absolute(item, self.passage_of(item).passage.ranges[self.resolution.entries[item].position])
    }

    /// Where a range that an item holds is in its file.
    pub(crate) fn absolute(&self, item: ItemIndex, relative: TextRange) -> TextRange {
        relative + self.passage_of(item).range.start()
    }

    fn passage_of(&self, item: ItemIndex) -> &PlacedPassage {
        &self.source_of(item).document.passages[self.resolution.entries[item].passage]
    }
}
