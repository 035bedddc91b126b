//! Hovers for an editor that shows them in a small box, together with the diagnostics at their place.

use sid_syntax::TextSize;

use super::hover::{Hover, hover_job};
use super::markup::HeapOwner;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::settings::Settings;
use crate::solving::snapshot::Snapshot;

impl Hover {
    /// Markdown that repeats no verdict of a diagnostic at `offset`, and whose picture fits the box.
    /// It is empty where the diagnostics say all.
    pub fn into_small_markdown(
        mut self,
        snapshot: &Snapshot,
        offset: TextSize,
        settings: &Settings,
    ) -> String {
        let mut diagnostics = snapshot.errors_and_warnings(settings);
        diagnostics.retain(|diagnostic| diagnostic.range.contains_inclusive(offset));
        // A connective has no job.
        let owner =
            if hover_job(snapshot, offset).is_some() { HeapOwner::Item } else { HeapOwner::Subformula };
        let gives_verdict = |diagnostic: &Diagnostic| match diagnostic.code {
            Code::Undecided => true,
            Code::CheckFailed | Code::Vacuous => owner == HeapOwner::Item,
            _ => false,
        };
        if diagnostics.iter().any(gives_verdict) {
            self.markup.drop_headline();
        }
        self.markup.into_small_markdown(&diagnostics, owner)
    }
}
