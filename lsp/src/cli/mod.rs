//! The command line.

mod check;
mod convert;
mod explain;
mod fmt;
mod interactive;
mod progress;
mod report;
mod solve;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::{Parser, Subcommand};
use sid_analysis::{FileId, Host};
use sid_syntax::Format;

use crate::files::{self, Disk, Encoding};

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

/// Checks separation-logic specifications, on the command line or in an editor.
#[derive(Parser)]
#[command(name = "sid", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report diagnostics and verdicts for files and folders
    Check(check::Arguments),
    /// Say why a check holds or fails, or list a predicate's conditions and types
    Explain(explain::Arguments),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for editors that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Print `sat`, `unsat` or `unknown` for an SMT-LIB file, or for each query of a dialogue
    Solve(solve::Arguments),
    /// Format files in place
    Fmt(fmt::Arguments),
    /// Translate a file to another format, on standard output
    Convert(convert::Arguments),
}

/// How a command ends. The gravest is the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    #[default]
    Success,
    Undecided,
    /// The input has an error.
    Rejected,
    /// A wrong call, or a file that cannot be read or written.
    Trouble,
}

pub fn run() -> ExitCode {
    match Arguments::parse().command {
        Command::Check(arguments) => check::run(&arguments).into(),
        Command::Explain(arguments) => explain::run(&arguments).into(),
        Command::Lsp { stdio: _ } => crate::server::run(),
        Command::Solve(arguments) => solve::run(&arguments).into(),
        Command::Fmt(arguments) => fmt::run(&arguments).into(),
        Command::Convert(arguments) => convert::run(&arguments).into(),
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(match exit {
            Exit::Success => 0,
            Exit::Rejected => 1,
            Exit::Trouble => 2,
            Exit::Undecided => 3,
        })
    }
}

/// A file named on the command line.
struct Input {
    text: String,
    format: Format,
    encoding: Encoding,
}

/// Reads a file, or standard input for `-`. The error is a whole message.
fn read(path: &Path) -> Result<Input, String> {
    let result = if path == Path::new(STANDARD_INPUT) {
        files::read_from(io::stdin().lock())
    } else {
        files::read(path)
    };
    let (text, encoding) = result.map_err(|cause| format!("cannot read {}: {cause}", shown(path)))?;
    Ok(Input { format: Format::of_path(path).unwrap_or_else(|| Format::guess(&text)), text, encoding })
}

/// A host that holds one file and its imports.
fn open(path: &Path) -> Result<(Host, FileId), String> {
    let input = read(path)?;
    let mut host = Host::new(Arc::new(Disk));
    let file = host.set_text(path, input.format, &input.text);
    Ok((host, file))
}

/// A path as the output names it.
fn shown(path: &Path) -> String {
    if path == Path::new(STANDARD_INPUT) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Writes to standard output. A reader that has gone away is no failure.
fn print(bytes: &[u8]) -> Exit {
    let mut output = io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            trouble(&format!("cannot write the output: {}", files::cause(&error)))
        }
        _ => Exit::Success,
    }
}

/// Writes to standard error, which unlike `eprintln!` does not panic if that is closed.
fn remark(text: &str) {
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

fn trouble(message: &str) -> Exit {
    remark(&format!("sid: {message}"));
    Exit::Trouble
}

/// Parses the value of `--timeout`.
fn seconds(text: &str) -> Result<Duration, String> {
    // As good as no limit, and safe to add to the present time.
    const LONGEST: f64 = 1e9;
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(LONGEST))),
        _ => Err("expected a number of seconds above 0, such as 10 or 0.5".to_owned()),
    }
}
