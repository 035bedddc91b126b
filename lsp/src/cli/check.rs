//! `sid check`.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::{ColorChoice, ValueEnum};
use indicatif::ProgressBar;
use rayon::prelude::*;
use sid_analysis::{Diagnostic, Job, JobKind, Settings, Severity, Snapshot, Standing};

use super::report::{Report, holds_vacuously};
use super::{Exit, open, print, progress, seconds, shown, trouble};
use crate::files::discover;
use crate::json;

/// Each thread has a stack and a small allowance of memory, so the total depends on this.
const MOST_THREADS: usize = 32;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files and folders; `-` is standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How to write the results
    #[arg(long, value_enum, default_value_t)]
    format: Style,
    /// The time limit for one check or predicate
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Make a broken bounded-treewidth condition an error, and a missing guard too
    #[arg(long)]
    strict: bool,
    /// When to use colours; `auto` heeds NO_COLOR
    #[arg(long, value_name = "WHEN", value_enum, default_value_t)]
    color: ColorChoice,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Style {
    /// Errors and warnings with their source, verdicts and a summary
    #[default]
    Human,
    /// One line for each diagnostic and verdict, and a summary
    Short,
    /// One JSON object
    Json,
}

/// The counts behind the summary and the exit status.
#[derive(Default)]
struct Tally {
    files: usize,
    errors: usize,
    warnings: usize,
    checks: usize,
    as_claimed: usize,
    /// Entailments that hold only because their left side has no model. One that is claimed not to hold has failed.
    vacuous: usize,
    failed: usize,
    undecided: usize,
}

pub fn run(arguments: &Arguments) -> Exit {
    let (paths, mut failures) = discover(&arguments.paths);
    let threads =
        arguments.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let pool = match rayon::ThreadPoolBuilder::new()
        .num_threads(threads.min(MOST_THREADS))
        .use_current_thread()
        .build()
    {
        Ok(pool) => pool,
        Err(error) => return trouble(&format!("cannot start {threads} threads: {error}")),
    };
    let results: Vec<_> = progress::with_bar(|bar| {
        pool.install(|| {
            paths.par_iter().with_max_len(1).map(|path| check_file(path, arguments, bar)).collect()
        })
    });

    let (mut outputs, mut total) = (Vec::new(), Tally::default());
    for result in results {
        match result {
            Ok((output, tally)) => {
                outputs.push(output);
                total.add(&tally);
            }
            Err(failure) => failures.push(failure),
        }
    }
    let output = if arguments.format == Style::Json {
        let start = format!("{{\"version\":{},\"files\":[\n", json::VERSION);
        [start.as_bytes(), &outputs.join(&b",\n"[..]), b"]}\n"].concat()
    } else {
        outputs.extend((total.files > 0).then(|| total.summary().into_bytes()));
        outputs.concat()
    };
    let printed = print(&output);
    failures.iter().map(|failure| trouble(failure)).fold(total.exit().max(printed), Exit::max)
}

fn check_file(path: &Path, arguments: &Arguments, bar: &ProgressBar) -> Result<(Vec<u8>, Tally), String> {
    let settings = Settings { timeout: arguments.timeout, strict: arguments.strict };
    let (host, file) = open(path)?;
    let snapshot = host.snapshot(file);
    solve_all(&snapshot, &settings, bar);
    let diagnostics = match arguments.format {
        Style::Human => snapshot.errors_and_warnings(&settings),
        Style::Short | Style::Json => snapshot.diagnostics(&settings),
    };
    let output = render(&shown(path), &snapshot, &diagnostics, &settings, arguments);
    let output = output.map_err(|error| format!("cannot report on {}: {error}", shown(path)))?;
    Ok((output, Tally::of(&snapshot, &diagnostics, &settings)))
}

fn solve_all(snapshot: &Snapshot, settings: &Settings, bar: &ProgressBar) {
    let jobs = snapshot.pending_jobs(settings);
    bar.inc_length(jobs.len() as u64);
    let never_cancelled = Arc::default();
    let run = |job: &Job| {
        job.run(settings.timeout, &never_cancelled);
        bar.inc(1);
    };
    let (conditions, verdicts): (Vec<&Job>, Vec<&Job>) =
        jobs.iter().partition(|job| job.kind() == JobKind::Conditions);
    let run_conditions = || {
        // A job whose callees are not done would hold a thread idle, so it is put off.
        let put_off = conditions
            .into_par_iter()
            .with_max_len(1)
            .filter(|job| job.is_ready().then(|| run(job)).is_none());
        put_off.collect::<Vec<&Job>>().into_iter().for_each(run);
    };
    rayon::join(|| verdicts.into_par_iter().with_max_len(1).for_each(run), run_conditions);
}

fn render(
    path: &str,
    snapshot: &Snapshot,
    diagnostics: &[Diagnostic],
    settings: &Settings,
    arguments: &Arguments,
) -> io::Result<Vec<u8>> {
    if arguments.format == Style::Json {
        return Ok(json::file(path, snapshot, diagnostics, settings).into_bytes());
    }
    let mut report = Report::new(path, snapshot, is_coloured(arguments.color));
    if arguments.format == Style::Human {
        report.draw(diagnostics, settings)?;
    } else {
        report.list(diagnostics)?;
    }
    report.verdicts(settings)?;
    Ok(report.into_bytes())
}

fn is_coloured(choice: ColorChoice) -> bool {
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            io::stdout().is_terminal()
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
        }
    }
}

impl Tally {
    fn of(snapshot: &Snapshot, diagnostics: &[Diagnostic], settings: &Settings) -> Tally {
        let of_severity =
            |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
        let claimed = |answer| {
            let checks = snapshot.checks().filter(|&check| !holds_vacuously(check, settings));
            checks.filter(|check| check.as_claimed(settings) == Some(answer)).count()
        };
        Tally {
            files: 1,
            errors: of_severity(Severity::Error),
            warnings: of_severity(Severity::Warning),
            checks: snapshot.checks().len(),
            as_claimed: claimed(true),
            vacuous: snapshot.checks().filter(|&check| holds_vacuously(check, settings)).count(),
            failed: claimed(false),
            undecided: snapshot
                .checks()
                .filter(|check| !matches!(check.standing(settings), Standing::Decided(_)))
                .count(),
        }
    }

    fn add(&mut self, other: &Tally) {
        self.files += other.files;
        self.errors += other.errors;
        self.warnings += other.warnings;
        self.checks += other.checks;
        self.as_claimed += other.as_claimed;
        self.vacuous += other.vacuous;
        self.failed += other.failed;
        self.undecided += other.undecided;
    }

    fn exit(&self) -> Exit {
        match (self.errors, self.undecided) {
            (0, 0) => Exit::Success,
            (0, _) => Exit::Undecided,
            _ => Exit::Rejected,
        }
    }

    fn summary(&self) -> String {
        let counted =
            |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let unclaimed = self.checks - self.as_claimed - self.vacuous - self.failed - self.undecided;
        let kinds = [
            (self.as_claimed, "as claimed"),
            (self.vacuous, "vacuous"),
            (self.failed, "failed"),
            (self.undecided, "undecided"),
            (unclaimed, "without a claim"),
        ];
        let kinds: Vec<String> = kinds
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, kind)| format!("{count} {kind}"))
            .collect();
        let kinds = if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
        let (files, checks) = (counted(self.files, "file"), counted(self.checks, "check"));
        format!(
            "{files}, {checks}{kinds}, {}, {}\n",
            counted(self.errors, "error"),
            counted(self.warnings, "warning")
        )
    }
}
