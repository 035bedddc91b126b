//! `sid solve`: one verdict, with no database, no threads and no conditions.

use std::path::PathBuf;
use std::time::Duration;

use sid_analysis::{Script, Severity};
use sid_solver::api::{Budget, Uncached};
use sid_syntax::Format;

use super::report::list_plainly;
use super::{Exit, print, read, remark, seconds, shown, trouble};

#[derive(clap::Args)]
pub struct Arguments {
    /// An SMT-LIB file; `-` is standard input
    file: PathBuf,
    /// The time limit
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
}

pub fn run(arguments: &Arguments) -> Exit {
    let path = shown(&arguments.file);
    if Format::of_path(&arguments.file).is_some_and(|format| format != Format::Smt) {
        return trouble(&format!("{path} is not SMT-LIB; use `sid check`, or `sid convert --to smt2`"));
    }
    let text = match read(&arguments.file) {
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
    let outcome = problem.and_then(|problem| {
        sid_solver::api::decide(&problem, &Uncached, &Budget::new(arguments.timeout)).ok()
    });
    print(match outcome.and_then(|verdict| verdict.has_witness()) {
        Some(false) => b"unsat\n",
        Some(true) => b"sat\n",
        None => b"unknown\n",
    })
}
