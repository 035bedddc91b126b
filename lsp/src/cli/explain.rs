//! `sid explain`: all that is known about one check or predicate.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use sid_analysis::ide::{self, Effort, Subject};
use sid_analysis::{Settings, Snapshot, Standing};

use super::{Exit, open, print, remark, seconds, shown, trouble};
use crate::json;
use crate::lines::LineIndex;

const MOST_EXAMPLES: i64 = 1000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// A check's name or line, or a predicate's name
    name: String,
    /// `dot` and `svg` draw the counterexample, the model, or a small model or the examples of a predicate; `rocq` is
    /// the proof of a check, for Rocq; `latex` is a document with the rules, and the proof or the heap
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    /// Show this many different models of a predicate, in place of its types
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_EXAMPLES))]
    examples: Option<u16>,
    /// The time limit for each of the verdict, its proof, its causes, the frame, the missing part, the aliasing constraints, the types and the examples
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum OutputFormat {
    #[default]
    Text,
    Json,
    Dot,
    Svg,
    Rocq,
    Latex,
}

pub fn run(arguments: &Arguments) -> Exit {
    let snapshot = match open(&arguments.file) {
        Ok((host, file)) => host.snapshot(file),
        Err(message) => return trouble(&message),
    };
    let lines = LineIndex::new(snapshot.sources()[0].text());
    let Some(subject) = find(&snapshot, &lines, &arguments.name) else {
        return trouble(&not_found(&snapshot, &lines, arguments));
    };
    if arguments.examples.is_some() && matches!(subject, Subject::Check(_)) {
        return trouble(&format!("`--examples` needs a predicate, and `{}` is a check", arguments.name));
    }
    let effort =
        Effort { settings: Settings { timeout: arguments.timeout, strict: false }, ..Effort::default() };
    if let Some(job) = subject.job() {
        job.run(arguments.timeout, &effort.cancellation);
    }
    if matches!(arguments.format, OutputFormat::Rocq) {
        return print_for_rocq(subject, &arguments.name, &effort);
    }
    let explanation = match (subject, arguments.examples) {
        (Subject::Predicate(predicate), Some(count)) => {
            ide::examples_report(predicate, count.into(), &effort)
        }
        _ => ide::report(&snapshot, subject, &effort),
    };
    let exit = match subject {
        _ if subject.job().is_none() => Exit::Rejected,
        Subject::Check(check) if !matches!(check.standing(&effort.settings), Standing::Decided(_)) => {
            Exit::Undecided
        }
        Subject::Predicate(predicate) if predicate.conditions().is_none() => Exit::Undecided,
        _ if arguments.examples.is_some() && explanation.examples.is_none() => Exit::Undecided,
        _ => Exit::Success,
    };
    let output = match arguments.format {
        OutputFormat::Text => Some(explanation.text.clone()),
        OutputFormat::Json => {
            let mut object = json::report::parts(subject, &explanation, &effort.settings, &lines);
            if let (Subject::Predicate(predicate), Some(_)) = (subject, arguments.examples) {
                object["examples"] = json::report::examples(&explanation, &predicate.vocabulary());
            }
            Some(format!("{object}\n"))
        }
        OutputFormat::Dot => explanation.to_dot(),
        OutputFormat::Svg => explanation.to_svg(),
        OutputFormat::Latex => Some(ide::to_latex(&snapshot, subject, &explanation)),
        OutputFormat::Rocq => None,
    };
    let Some(output) = output else {
        remark(&format!("sid: there is no heap to draw.\n\n{}", explanation.text));
        return if exit == Exit::Success { Exit::Trouble } else { exit };
    };
    exit.max(print(output.as_bytes()))
}

fn print_for_rocq(subject: Subject, name: &str, effort: &Effort) -> Exit {
    let Subject::Check(check) = subject else {
        return trouble(&format!("`--format rocq` needs a check, and `{name}` is a predicate"));
    };
    match ide::to_rocq(check, effort) {
        Ok(file) => print(file.as_bytes()),
        Err(reason) => {
            remark(&format!("sid: there is no proof to export: {reason}"));
            if check.job().is_none() { Exit::Rejected } else { Exit::Undecided }
        }
    }
}

/// Where a check and a predicate share a name, the check can still be named by its line.
fn find<'a>(snapshot: &'a Snapshot, lines: &LineIndex, name: &str) -> Option<Subject<'a>> {
    let named = || snapshot.checks().find(|check| check.name() == Some(name));
    let on_line = || {
        let line = name.parse().ok()?;
        let starting = snapshot.checks().find(|check| lines.line(check.range().start()) == line);
        let span =
            |check: &sid_analysis::Check| lines.line(check.range().start())..=lines.line(check.range().end());
        starting.or_else(|| snapshot.checks().find(|check| span(check).contains(&line)))
    };
    snapshot.predicate(name).map(Subject::Predicate).or_else(|| named().or_else(on_line).map(Subject::Check))
}

fn not_found(snapshot: &Snapshot, lines: &LineIndex, arguments: &Arguments) -> String {
    const LISTED: usize = 20;
    let line_of = |check: sid_analysis::Check| lines.line(check.range().start()).to_string();
    let checks = snapshot.checks().map(|check| check.name().map_or_else(|| line_of(check), str::to_owned));
    let mut known: Vec<String> = checks.chain(snapshot.predicates().map(|it| it.name().to_owned())).collect();
    if known.len() > LISTED {
        known.splice(LISTED.., ["…".to_owned()]);
    }
    let advice = if known.is_empty() { String::new() } else { format!("; it has {}", known.join(", ")) };
    format!("{} has no check or predicate `{}`{advice}", shown(&arguments.file), arguments.name)
}
