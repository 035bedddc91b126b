//! `sid solve`: one verdict, with no database, no threads and no conditions.

use std::path::{Path, PathBuf};
use std::time::Duration;

use sid_analysis::{Dialogue, Script, Severity};
use sid_solver::api::{Budget, Uncached};
use sid_syntax::Format;

use super::report::list_plainly;
use super::{Exit, STANDARD_INPUT, interactive, print, read, remark, seconds, shown, trouble};

#[derive(clap::Args)]
pub struct Arguments {
    /// An SMT-LIB file; `-` is standard input
    #[arg(required_unless_present = "interactive")]
    file: Option<PathBuf>,
    /// Read commands from standard input, and answer each at once
    #[arg(long)]
    interactive: bool,
    /// List only constants in the answer to `get-model`, and no heap
    #[arg(long, requires = "interactive")]
    standard_models: bool,
    /// The time limit for one query
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
}

pub fn run(arguments: &Arguments) -> Exit {
    let file = arguments.file.as_deref().unwrap_or(Path::new(STANDARD_INPUT));
    if !arguments.interactive {
        answer_last_query(file, arguments.timeout)
    } else if file == Path::new(STANDARD_INPUT) {
        let dialogue = Dialogue::new(arguments.timeout);
        interactive::run(if arguments.standard_models { dialogue.with_standard_models() } else { dialogue })
    } else {
        trouble(&format!("`--interactive` reads standard input; write `< {}`", shown(file)))
    }
}

fn answer_last_query(file: &Path, timeout: Duration) -> Exit {
    let path = shown(file);
    if Format::of_path(file).is_some_and(|format| format != Format::Smt) {
        return trouble(&format!("{path} is not SMT-LIB; use `sid check`, or `sid convert --to smt2`"));
    }
    let text = match read(file) {
        Ok(input) => input.text,
        Err(failure) => return trouble(&failure),
    };
    let Script { problem, mut diagnostics, .. } = Script::read(&text);
    let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
    if problem.is_some() {
        // They are in definitions that the query does not use.
        diagnostics.retain(|diagnostic| diagnostic.severity != Severity::Error);
    } else if !has_errors {
        remark(&format!("sid: {path} has no `check-sat`"));
        diagnostics.clear();
    }
    if !diagnostics.is_empty() {
        remark(&list_plainly(&path, &text, &diagnostics));
    }
    let outcome =
        problem.and_then(|problem| sid_solver::api::decide(&problem, &Uncached, &Budget::new(timeout)).ok());
    print(match outcome.and_then(|verdict| verdict.has_witness()) {
        Some(false) => b"unsat\n",
        Some(true) => b"sat\n",
        None => b"unknown\n",
    })
}
