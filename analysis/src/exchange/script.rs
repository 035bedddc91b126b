//! One SMT-LIB script, for a caller that edits nothing and so needs no database.

use std::path::Path;
use std::sync::Arc;

use sid_solver::api::Problem;
use sid_syntax::Format;

use crate::basics::diagnostic::Diagnostic;
use crate::basics::file_id::FileId;
use crate::items::document::Document;
use crate::items::source::Source;
use crate::names::program::Program;
use crate::queries::{faults, untracked};

/// An SMT-LIB script, read without a host.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    /// That of its last query, unless an error bears on it.
    pub problem: Option<Problem>,
    /// Those that need no solver.
    pub diagnostics: Vec<Diagnostic>,
}

impl Script {
    pub fn read(text: &str) -> Script {
        Script::of(&program_of(text))
    }

    pub(crate) fn of(program: &Program) -> Script {
        let problem = program.resolution.checks.last().and_then(|check| program.problem(check.item));
        Script {
            problem: problem.map(|(problem, _)| problem),
            diagnostics: faults::of_items_and_names(program),
        }
    }
}

pub(crate) fn program_of(text: &str) -> Program {
    let document = Arc::new(Document::read(text.into(), Format::Smt, None));
    let source =
        Source { id: FileId::default(), path: Path::new("").into(), document, imports: Default::default() };
    untracked::program(vec![source])
}
