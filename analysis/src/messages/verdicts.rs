//! Diagnostics on checks that fail, hold vacuously or are not decided.

use sid_syntax::TextRange;

use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::settings::Settings;
use crate::items::hir::ItemKind;
use crate::messages::failure::Failure;
use crate::solving::snapshot::{Check, CheckKind, Standing};
use crate::solving::solutions::Judgement;

pub(super) fn report(check: Check, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) {
    match check.standing(settings) {
        Standing::Pending => {}
        Standing::Unknown(reason) => {
            let diagnostic = Diagnostic::new(
                Code::Undecided,
                check.head_range(),
                format!("this check is undecided: {reason}"),
            );
            diagnostics.extend(match check.flaw() {
                None => Some(diagnostic),
                // Its own error says enough.
                Some(flaw) if flaw.check().is_some() && check.doubtful_shape().is_none() => None,
                Some(flaw) => Some(match flaw.spoiled_by() {
                    Some(record) if record.record().is_some() => {
                        diagnostic.related(record.file(), record.range(), "this record has an error")
                    }
                    Some(import) if matches!(import.kind, ItemKind::Import(_)) => {
                        diagnostic.related(import.file(), import.range(), "an import of this file has failed")
                    }
                    Some(broken) => {
                        diagnostic.related(broken.file(), broken.range(), "the syntax error is here")
                    }
                    None => diagnostic.related(flaw.file(), flaw.range(), "this rule has an error"),
                }),
            });
        }
        Standing::Decided(judgement) => {
            if check.claims_model() == Some(!judgement.has_model()) {
                let failure = Failure::new(check, &judgement);
                let message = failure_message(check, &judgement, &failure);
                let mut diagnostic = Diagnostic::new(Code::CheckFailed, statement_range(check), message);
                diagnostic.related = failure.places();
                diagnostics.push(diagnostic);
            }
            if judgement.vacuous {
                let message = if check.is_equivalence() {
                    "this equivalence holds only because neither side has a model; mend them, or claim `unsat`"
                } else {
                    "this entailment holds only because its left side has no model; mend that side, or claim `unsat`"
                };
                diagnostics.push(Diagnostic::new(
                    Code::Vacuous,
                    check.item().absolute(check.syntax().left.range),
                    message.to_owned(),
                ));
            }
        }
    }
}

/// The check without its `;`.
fn statement_range(check: Check) -> TextRange {
    let range = check.range();
    let text = check.item().source().text()[range].trim_end_matches(';').trim_end();
    TextRange::at(range.start(), sid_syntax::TextSize::of(text))
}

fn failure_message(check: Check, judgement: &Judgement, failure: &Failure) -> String {
    let Some(witness) = judgement.verdict.witness() else {
        return match check.kind() {
            CheckKind::Entailment => "the entailment is valid, though it is claimed to be invalid".to_owned(),
            CheckKind::Satisfiability => {
                "the formula is unsatisfiable, though it is claimed to have a model".to_owned()
            }
        };
    };
    let names = check.vocabulary();
    let aliasing = match names.stack(witness) {
        equalities if equalities.is_empty() => "no aliasing".to_owned(),
        equalities => format!("`{equalities}`"),
    };
    if check.kind() == CheckKind::Satisfiability {
        return format!("the formula is satisfiable: it has a model with {aliasing}");
    }
    let subject = if check.is_equivalence() { "equivalence" } else { "entailment" };
    let verdict = format!("the {subject} is invalid{}", failure.circumstances());
    match failure.sentence() {
        Some(sentence) => format!("{verdict}: {sentence}"),
        // The aliasing of one counterexample would compete with the condition.
        None if failure.telling_condition().is_some() => verdict,
        None => format!("{verdict}: it has a counterexample with {aliasing}"),
    }
}
