//! The summary and the exit status of `sid check`.

use sid_analysis::{Severity, Standing};

use super::findings::Findings;
use crate::cli::Exit;
use crate::cli::report::holds_vacuously;

/// The counts behind the summary and the exit status.
#[derive(Default)]
pub struct Tally {
    pub files: usize,
    errors: usize,
    warnings: usize,
    checks: usize,
    as_claimed: usize,
    /// Entailments that hold only because their left side has no model. One that is claimed not to hold has failed.
    vacuous: usize,
    failed: usize,
    undecided: usize,
    /// Questions with no answer, whose answer could be a denied warning.
    open_questions: usize,
    /// Only with `--certify`.
    certified: Option<usize>,
}

impl Tally {
    pub fn of(
        Findings { snapshot, settings, diagnostics, open_questions, certifications, .. }: &Findings,
    ) -> Tally {
        let of_severity =
            |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
        let claimed = |answer| {
            let checks = snapshot.checks().filter(|&check| !holds_vacuously(check, settings));
            checks.filter(|check| check.as_claimed(settings) == Some(answer)).count()
        };
        Tally {
            files: 1,
            errors: of_severity(Severity::Error),
            warnings: of_severity(Severity::Warning),
            checks: snapshot.checks().len(),
            as_claimed: claimed(true),
            vacuous: snapshot.checks().filter(|&check| holds_vacuously(check, settings)).count(),
            failed: claimed(false),
            undecided: snapshot
                .checks()
                .filter(|check| !matches!(check.standing(settings), Standing::Decided(_)))
                .count(),
            open_questions: open_questions.len(),
            certified: certifications.as_ref().map(|it| it.outcomes().filter(|it| *it == Some(true)).count()),
        }
    }

    pub fn add(&mut self, other: &Tally) {
        self.files += other.files;
        self.errors += other.errors;
        self.warnings += other.warnings;
        self.checks += other.checks;
        self.as_claimed += other.as_claimed;
        self.vacuous += other.vacuous;
        self.failed += other.failed;
        self.undecided += other.undecided;
        self.open_questions += other.open_questions;
        self.certified = other.certified.map(|more| more + self.certified.unwrap_or(0));
    }

    pub fn exit(&self) -> Exit {
        match (self.errors, self.undecided + self.open_questions) {
            (0, 0) => Exit::Success,
            (0, _) => Exit::Undecided,
            _ => Exit::Rejected,
        }
    }

    pub fn summary(&self) -> String {
        let counted =
            |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let unclaimed = self.checks - self.as_claimed - self.vacuous - self.failed - self.undecided;
        let kinds = [
            (self.as_claimed, "as claimed"),
            (self.vacuous, "vacuous"),
            (self.failed, "failed"),
            (self.undecided, "undecided"),
            (unclaimed, "without a claim"),
        ];
        let kinds: Vec<String> = kinds
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, kind)| format!("{count} {kind}"))
            .collect();
        let kinds = if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
        let certified = self.certified.map(|count| format!(", {count} certified")).unwrap_or_default();
        let (files, checks) = (counted(self.files, "file"), counted(self.checks, "check"));
        format!(
            "{files}, {checks}{kinds}{certified}, {}, {}\n",
            counted(self.errors, "error"),
            counted(self.warnings, "warning")
        )
    }
}
