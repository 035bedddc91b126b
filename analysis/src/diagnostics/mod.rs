//! What is wrong with a file, as plain data.

mod conditions;
mod names;
mod unused;
mod verdicts;

use sid_syntax::{TextRange, TextSize};

pub(crate) use names::{counted, near_name};

use crate::program::Resolution;
use crate::{FileId, Settings, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub range: TextRange,
    /// Plain text, with the user's names between backticks.
    pub message: String,
    pub related: Vec<Related>,
    /// Edits that mend it and need no solver.
    pub fixes: Vec<Fix>,
}

/// Another place that bears on a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub file: FileId,
    pub range: TextRange,
    pub message: String,
}

/// An edit in the file of its diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub range: TextRange,
    pub replacement: String,
}

/// The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Hint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Code {
    Syntax,
    UnknownPredicate,
    Arity,
    UnboundVariable,
    Duplicate,
    Import,
    Unguarded,
    Unsupported,
    Limit,
    NotEstablished,
    NoProgress,
    NotConnected,
    Unsatisfiable,
    PureConjunct,
    Vacuous,
    CheckFailed,
    Undecided,
    Suspicious,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Code::Syntax => "syntax",
            Code::UnknownPredicate => "unknown-predicate",
            Code::Arity => "arity",
            Code::UnboundVariable => "unbound-variable",
            Code::Duplicate => "duplicate",
            Code::Import => "import",
            Code::Unguarded => "unguarded",
            Code::Unsupported => "unsupported",
            Code::Limit => "limit",
            Code::NotEstablished => "not-established",
            Code::NoProgress => "no-progress",
            Code::NotConnected => "not-connected",
            Code::Unsatisfiable => "unsatisfiable",
            Code::PureConjunct => "pure-conjunct",
            Code::Vacuous => "vacuous",
            Code::CheckFailed => "check-failed",
            Code::Undecided => "undecided",
            Code::Suspicious => "suspicious",
        }
    }

    fn usual_severity(self) -> Severity {
        use Code::*;
        match self {
            NotEstablished | NoProgress | NotConnected | Unsatisfiable | PureConjunct | Vacuous
            | Undecided | Suspicious => Severity::Warning,
            _ => Severity::Error,
        }
    }
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Hint => "hint",
        }
    }
}

impl Diagnostic {
    pub(crate) fn new(code: Code, range: TextRange, message: String) -> Diagnostic {
        Diagnostic {
            code,
            severity: code.usual_severity(),
            range,
            message,
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub(crate) fn related(
        mut self,
        file: FileId,
        range: TextRange,
        message: impl Into<String>,
    ) -> Diagnostic {
        self.related.push(Related { file, range, message: message.into() });
        self
    }

    pub(crate) fn fix(mut self, title: impl Into<String>, range: TextRange, replacement: &str) -> Diagnostic {
        self.fixes.push(Fix { title: title.into(), range, replacement: replacement.to_owned() });
        self
    }

    /// A fault that lowering found, moved from its segment into its file.
    fn placed(&self, file: FileId, offset: TextSize) -> Diagnostic {
        let mut placed = self.clone();
        placed.range += offset;
        placed.fixes.iter_mut().for_each(|fix| fix.range += offset);
        placed
            .related
            .iter_mut()
            .for_each(|related| (related.file, related.range) = (file, related.range + offset));
        placed
    }
}

pub(crate) fn all(snapshot: &Snapshot, settings: &Settings) -> Vec<Diagnostic> {
    let mut diagnostics = of_text(&snapshot.program.resolution);
    for predicate in snapshot.predicates().take_while(|predicate| predicate.file() == snapshot.file()) {
        conditions::report(predicate, settings, &mut diagnostics);
    }
    for check in snapshot.checks() {
        verdicts::report(check, settings, &mut diagnostics);
    }
    diagnostics.sort_by_key(|diagnostic| {
        (diagnostic.range.start(), diagnostic.range.end(), diagnostic.code, diagnostic.severity)
    });
    // The disjuncts of a rule share text, and so faults.
    diagnostics.dedup_by(|next, kept| {
        (next.code, next.range) == (kept.code, kept.range) && conditions::is_condition(next.code)
    });
    diagnostics
}

/// The diagnostics that need no solver.
pub(crate) fn of_text(resolution: &Resolution) -> Vec<Diagnostic> {
    let mut diagnostics: Vec<Diagnostic> = lowering_faults(&resolution.sources[0]).collect();
    names::report(resolution, &mut diagnostics);
    unused::report(resolution, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| diagnostic.range.start());
    diagnostics
}

fn lowering_faults(source: &crate::Source) -> impl Iterator<Item = Diagnostic> {
    source.document.segments.iter().filter(|segment| segment.has_faults).flat_map(|segment| {
        segment.contents.lowered.faults.iter().map(|fault| fault.placed(source.id, segment.range.start()))
    })
}
