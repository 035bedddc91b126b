//! A check's state in a few words, for marks, hints and lenses.

use sid_syntax::TextRange;

use crate::basics::settings::Settings;
use crate::messages::failure::Failure;
use crate::solving::snapshot::{Check, CheckKind, Standing};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub name: Option<smol_str::SmolStr>,
    pub range: TextRange,
    pub state: State,
    /// `valid`, `invalid`, `sat`, `unsat` or `unknown`.
    pub verdict: Option<&'static str>,
    /// Plain text.
    pub summary: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Pending,
    /// Only whoever runs the jobs can tell this from `Pending`.
    Running,
    /// The verdict is the one claimed; or, where none is claimed, `valid` or `sat`.
    Holds,
    Fails,
    Undecided,
}

pub fn verdict(check: Check, settings: &Settings) -> Verdict {
    let (state, verdict, summary) = match check.standing(settings) {
        Standing::Pending => (State::Pending, None, "not checked yet".to_owned()),
        Standing::Unknown(reason) => {
            (State::Undecided, Some("unknown"), format!("unknown: {}", reason.replace('`', "")))
        }
        Standing::Decided(judgement) => {
            let (kind, has_model) = (check.kind(), judgement.has_model());
            let hopes_for_model = check.claims_model().unwrap_or(kind == CheckKind::Satisfiability);
            let word = spelt_out(kind, has_model);
            let summary = match kind {
                CheckKind::Entailment if has_model => {
                    word.to_owned() + &Failure::new(check, &judgement).briefly().replace('`', "")
                }
                _ if !judgement.vacuous => word.to_owned(),
                _ if check.is_equivalence() => format!("{word}, but only as neither side has a model"),
                _ => format!("{word}, but only as the left side has no model"),
            };
            let state = if hopes_for_model == has_model { State::Holds } else { State::Fails };
            (state, Some(kind.verdict(has_model)), summary)
        }
    };
    Verdict { name: check.name().map(Into::into), range: check.range(), state, verdict, summary }
}

impl State {
    pub fn as_str(self) -> &'static str {
        match self {
            State::Pending => "pending",
            State::Running => "running",
            State::Holds => "holds",
            State::Fails => "fails",
            State::Undecided => "undecided",
        }
    }
}

pub(super) fn spelt_out(kind: CheckKind, has_model: bool) -> &'static str {
    match (kind, has_model) {
        (CheckKind::Entailment, _) => kind.verdict(has_model),
        (CheckKind::Satisfiability, true) => "satisfiable",
        (CheckKind::Satisfiability, false) => "unsatisfiable",
    }
}
