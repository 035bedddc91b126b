//! Syntax errors that are another language's way to say something: what we write instead, and the edit that does so.

mod cells;
mod formulas;
mod items;
mod products;
mod site;

use sid_syntax::Format;

use self::site::Site;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::solving::snapshot::Snapshot;

/// Each reads its item again, and nobody mends more errors than this at once.
const ERROR_LIMIT: usize = 200;

/// Rewords the parser's errors among the diagnostics of the file itself.
pub(super) fn reword(snapshot: &Snapshot, diagnostics: &mut [Diagnostic]) {
    let source = &snapshot.sources()[0];
    let is_syntax_error =
        |diagnostic: &&mut Diagnostic| diagnostic.code == Code::Syntax && diagnostic.fixes.is_empty();
    let mut errors = diagnostics.iter_mut().filter(is_syntax_error).take(ERROR_LIMIT).peekable();
    if source.format() != Format::Sid || errors.peek().is_none() {
        return;
    }
    let Some(tree) = source.syntax() else { return };
    for error in errors {
        let Some(site) = Site::of(source.text(), &tree, error.range) else { continue };
        let resolution = snapshot.resolution();
        let reworded = items::forall(&site)
            .or_else(|| items::check_without_keyword(&site))
            .or_else(|| items::name_after_claim(&site))
            .or_else(|| items::definition(&site))
            .or_else(|| formulas::implication(&site))
            .or_else(|| formulas::bound_variables(&site))
            .or_else(|| formulas::misspelt_word(&site))
            .or_else(|| products::product(&site, resolution, &error.message))
            .or_else(|| cells::field_access(&site, resolution))
            .or_else(|| cells::fields_without_record(&site, resolution));
        if let Some(reworded) = reworded {
            *error = reworded;
        }
    }
}
