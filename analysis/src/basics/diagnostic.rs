//! What is wrong with a file, as plain data.

use sid_syntax::{TextRange, TextSize};

use crate::basics::file_id::FileId;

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
    UnknownRecord,
    UnknownField,
    Sort,
    Uncertified,
}

impl Code {
    pub const ALL: &[Code] = &[
        Code::Syntax,
        Code::UnknownPredicate,
        Code::Arity,
        Code::UnboundVariable,
        Code::Duplicate,
        Code::Import,
        Code::Unguarded,
        Code::Unsupported,
        Code::Limit,
        Code::NotEstablished,
        Code::NoProgress,
        Code::NotConnected,
        Code::Unsatisfiable,
        Code::PureConjunct,
        Code::Vacuous,
        Code::CheckFailed,
        Code::Undecided,
        Code::Suspicious,
        Code::UnknownRecord,
        Code::UnknownField,
        Code::Sort,
        Code::Uncertified,
    ];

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
            Code::UnknownRecord => "unknown-record",
            Code::UnknownField => "unknown-field",
            Code::Sort => "sort",
            Code::Uncertified => "uncertified",
        }
    }

    fn usual_severity(self) -> Severity {
        use Code::*;
        match self {
            NotEstablished | NoProgress | NotConnected | Unsatisfiable | PureConjunct | Vacuous
            | Undecided | Suspicious | Unguarded | Uncertified => Severity::Warning,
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

    /// A diagnostic of a passage, moved into its file.
    pub(crate) fn placed(&self, file: FileId, offset: TextSize) -> Diagnostic {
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

/// Whether a list of diagnostics has the hints, which ask for nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hints {
    Included,
    LeftOut,
}

impl Hints {
    pub(crate) fn admit(self, severity: Severity) -> bool {
        self == Hints::Included || severity != Severity::Hint
    }
}
