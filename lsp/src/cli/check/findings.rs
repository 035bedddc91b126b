//! What `sid check` reports on one file, once `--deny` has had its say.

use std::collections::HashSet;

use sid_analysis::{Code, Diagnostic, Settings, Severity, Snapshot, Standing};
use sid_syntax::TextRange;

use super::certification::Certifications;

const ALL_WARNINGS: &str = "warnings";

/// One value of `--deny`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Denied {
    Code(Code),
    AllWarnings,
}

/// All values of `--deny`.
#[derive(Clone, Copy)]
pub struct Denials<'a>(pub &'a [Denied]);

pub struct Findings {
    /// As the output names it.
    pub path: String,
    pub snapshot: Snapshot,
    pub settings: Settings,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The places of the `undecided` diagnostics that may hide a denied warning.
    pub open_questions: Vec<TextRange>,
    /// Only with `--certify`.
    pub certifications: Option<Certifications>,
}

impl Denied {
    pub fn parse(text: &str) -> Result<Denied, String> {
        match Code::ALL.iter().find(|code| code.as_str() == text) {
            Some(&code) => Ok(Denied::Code(code)),
            None if text == ALL_WARNINGS => Ok(Denied::AllWarnings),
            None => {
                let codes: Vec<&str> = Code::ALL.iter().map(|code| code.as_str()).collect();
                Err(format!("expected `{ALL_WARNINGS}`, or one of the codes {}", codes.join(", ")))
            }
        }
    }
}

impl Denials<'_> {
    pub fn cover(self, code: Code) -> bool {
        self.0.contains(&Denied::AllWarnings) || self.0.contains(&Denied::Code(code))
    }
}

impl Findings {
    pub fn new(
        path: String,
        snapshot: Snapshot,
        settings: Settings,
        mut diagnostics: Vec<Diagnostic>,
        denials: Denials,
    ) -> Findings {
        let mut findings = Findings {
            path,
            snapshot,
            settings,
            diagnostics: Vec::new(),
            open_questions: Vec::new(),
            certifications: None,
        };
        let undecided = diagnostics.iter().filter(|diagnostic| diagnostic.code == Code::Undecided);
        let reported: HashSet<TextRange> = undecided.map(|diagnostic| diagnostic.range).collect();
        for question in findings.unanswered(denials) {
            findings.open_questions.push(question.range);
            if !reported.contains(&question.range) {
                diagnostics.push(question);
            }
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start());
        for diagnostic in &mut diagnostics {
            if diagnostic.severity == Severity::Warning && denials.cover(diagnostic.code) {
                diagnostic.severity = Severity::Error;
            }
        }
        Findings { diagnostics, ..findings }
    }

    /// A warning that is absent only because the solver gave up must not pass for one that does not apply.
    fn unanswered(&self, denials: Denials) -> Vec<Diagnostic> {
        let Findings { snapshot, settings, .. } = self;
        let mut questions = Vec::new();
        for check in snapshot.checks().filter(|_| denials.cover(Code::Vacuous)) {
            if matches!(check.standing(settings), Standing::Decided(judgement) if judgement.is_vacuity_open) {
                questions.push(undecided(
                    check.head_range(),
                    "this check is vacuous: no model of its left side was found, and none was ruled out",
                ));
            }
        }
        for predicate in snapshot.predicates().filter(|predicate| predicate.file() == snapshot.file()) {
            if predicate.job().is_none_or(|job| job.is_pending(settings.timeout)) {
                continue;
            }
            let summary = predicate.conditions();
            let may_lack_model = summary.as_ref().is_none_or(|it| it.satisfiability().is_none());
            let may_dangle = summary.as_ref().is_none_or(|it| it.establishment().is_none());
            let property = match (
                may_lack_model && denials.cover(Code::Unsatisfiable),
                may_dangle && denials.cover(Code::NotEstablished),
            ) {
                (true, true) => "satisfiable and established",
                (true, false) => "satisfiable",
                (false, true) => "established",
                (false, false) => continue,
            };
            questions
                .push(undecided(predicate.name_range(), &format!("`{}` is {property}", predicate.name())));
        }
        questions
    }
}

fn undecided(range: TextRange, question: &str) -> Diagnostic {
    Diagnostic {
        code: Code::Undecided,
        severity: Severity::Warning,
        range,
        message: format!("it is not known whether {question}"),
        related: Vec::new(),
        fixes: Vec::new(),
    }
}
