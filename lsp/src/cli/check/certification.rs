//! `--certify`: whether each verdict has been checked.

use rayon::prelude::*;
use sid_analysis::ide::{self, Effort};
use sid_analysis::{Check, Code, Diagnostic, Settings, Severity, Snapshot};

/// By check: `Ok`, or why it is not certified. `None` for one that is not decided.
#[derive(Clone)]
pub struct Certifications(Vec<Option<Result<(), String>>>);

impl Certifications {
    /// Each check has the time limit once more.
    pub fn of(snapshot: &Snapshot, settings: Settings) -> Certifications {
        let (checks, effort) =
            (snapshot.checks().collect::<Vec<Check>>(), Effort { settings, ..Effort::default() });
        Certifications(
            checks.into_par_iter().with_max_len(1).map(|check| ide::certify(check, &effort)).collect(),
        )
    }

    /// By check.
    pub fn outcomes(&self) -> impl Iterator<Item = Option<bool>> {
        self.0.iter().map(|outcome| outcome.as_ref().map(Result::is_ok))
    }

    pub fn warnings(&self, snapshot: &Snapshot) -> Vec<Diagnostic> {
        let warning = |(check, outcome): (Check, &Option<Result<(), String>>)| {
            Some(Diagnostic {
                code: Code::Uncertified,
                severity: Severity::Warning,
                range: check.head_range(),
                message: format!("this verdict is unchecked: {}", outcome.as_ref()?.as_ref().err()?),
                related: Vec::new(),
                fixes: Vec::new(),
            })
        };
        snapshot.checks().zip(&self.0).filter_map(warning).collect()
    }
}
