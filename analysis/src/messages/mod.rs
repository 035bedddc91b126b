//! What the user is told of a snapshot: the faults of its text, and what the solver has found so far.
//!
//! May import: `basics`, `items`, `names`, `queries`, `solving`.

mod bare_sides;
pub(crate) mod failure;
mod fixes;
mod foreign;
pub(crate) mod formula_equalities;
mod guards;
pub(crate) mod heap_equalities;
mod summaries;
mod verdicts;

use crate::basics::diagnostic::{Code, Diagnostic, Hints, Severity};
use crate::basics::settings::Settings;
use crate::solving::snapshot::Snapshot;

impl Snapshot {
    /// Those of the file itself, in source order, from what is known so far.
    pub fn diagnostics(&self, settings: &Settings) -> Vec<Diagnostic> {
        self.gather_diagnostics(settings, Hints::Included)
    }

    /// As [`Snapshot::diagnostics`], without the hints, which ask for nothing. With `strict` they are errors, and stay.
    pub fn errors_and_warnings(&self, settings: &Settings) -> Vec<Diagnostic> {
        self.gather_diagnostics(settings, if settings.strict { Hints::Included } else { Hints::LeftOut })
    }

    fn gather_diagnostics(&self, settings: &Settings, hints: Hints) -> Vec<Diagnostic> {
        let mut diagnostics = self.analysis.text_diagnostics(settings, hints);
        foreign::reword(self, &mut diagnostics);
        for predicate in self.noteworthy_predicates() {
            summaries::report(predicate, settings, hints, &mut diagnostics);
        }
        // With `strict`, a check that holds as claimed may still lack a guard.
        for check in if settings.strict { self.checks().collect() } else { self.noteworthy_checks() } {
            guards::report(check, settings, &mut diagnostics);
            verdicts::report(check, settings, &mut diagnostics);
        }
        bare_sides::report(self, settings, &mut diagnostics);
        fixes::finish(&self.sources()[0], &mut diagnostics);
        if settings.strict {
            let is_error = |code| is_condition(code) || code == Code::Unguarded;
            let errors = diagnostics.iter_mut().filter(|diagnostic| is_error(diagnostic.code));
            errors.for_each(|diagnostic| diagnostic.severity = Severity::Error);
        }
        diagnostics.sort_by_key(|diagnostic| {
            (diagnostic.range.start(), diagnostic.range.end(), diagnostic.code, diagnostic.severity)
        });
        // The disjuncts of a rule share text, and so faults.
        diagnostics.dedup_by(|next, kept| {
            (next.code, next.range) == (kept.code, kept.range) && is_condition(next.code)
        });
        diagnostics
    }
}

/// Whether the code is that of a bounded-treewidth condition.
fn is_condition(code: Code) -> bool {
    matches!(code, Code::NoProgress | Code::NotConnected | Code::NotEstablished)
}
