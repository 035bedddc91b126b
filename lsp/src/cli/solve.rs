//! `sid solve`: one verdict, with no database, no threads and no conditions.

use std::path::PathBuf;
use std::time::Duration;

use sid_solver::{Budget, Outcome, Uncached};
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
    let outcome = match sid_analysis::sole_problem(&text) {
        Ok(problem) => sid_solver::decide(&problem, &Uncached, &Budget::new(arguments.timeout)).ok(),
        Err(errors) if errors.is_empty() => {
            remark(&format!("sid: {path} has no `check-sat`"));
            None
        }
        Err(errors) => {
            remark(&list_plainly(&path, &text, &errors));
            None
        }
    };
    print(match outcome {
        Some(Outcome::NoModel) => b"unsat\n",
        Some(Outcome::Model(_) | Outcome::HugeModel(_)) => b"sat\n",
        Some(Outcome::Unknown(_)) | None => b"unknown\n",
    })
}
