//! `sid check`.

mod certification;
mod findings;
mod junit;
mod tally;

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::{ColorChoice, ValueEnum};
use indicatif::ProgressBar;
use rayon::ThreadPool;
use rayon::prelude::*;
use sid_analysis::{Code, Diagnostic, Job, JobKind, Settings, Snapshot};

use self::certification::Certifications;
use self::findings::{Denials, Denied, Findings};
use self::tally::Tally;
use super::report::Report;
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
    /// Make the warnings with this code errors, or with `warnings` all of them; may be repeated
    #[arg(long, value_name = "CODE", value_parser = Denied::parse)]
    deny: Vec<Denied>,
    /// Have each verdict checked: a proof by the kernel, a model by the checker. That has a time limit of its own
    #[arg(long)]
    certify: bool,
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
    /// JUnit XML, with one test case for each check
    Junit,
}

/// A file whose report is written, but for the warnings of predicates that take long.
struct Listed {
    output: Vec<u8>,
    rest: Rest,
}

enum Rest {
    Nothing(Tally),
    /// With the findings that are in the output.
    Conditions(Findings),
}

/// One call of `sid check`.
struct Run<'a> {
    arguments: &'a Arguments,
    pool: ThreadPool,
    /// Whole messages on the files that have no report.
    failures: Vec<String>,
    total: Tally,
}

pub fn run(arguments: &Arguments) -> Exit {
    let (paths, failures) = discover(&arguments.paths);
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
    let mut run = Run { arguments, pool, failures, total: Tally::default() };
    let printed = match arguments.format {
        Style::Human | Style::Short => run.print_text(&paths),
        Style::Json => run.print_json(&paths),
        Style::Junit => run.print_junit(&paths),
    };
    run.failures.iter().map(|failure| trouble(failure)).fold(run.total.exit().max(printed), Exit::max)
}

impl Run<'_> {
    /// The verdicts of all files are printed before slow conditions are sought.
    fn print_text(&mut self, paths: &[PathBuf]) -> Exit {
        let arguments = self.arguments;
        let listed = self.each(paths, |path, bar| {
            let findings = arguments.check(path, Conditions::QuickOnes, bar)?;
            let output = written(&findings, |findings| {
                arguments.text(findings, &findings.diagnostics, Verdicts::Listed)
            })?;
            let is_done = findings.snapshot.pending_jobs(&findings.settings).is_empty();
            Ok(Listed {
                output,
                rest: if is_done { Rest::Nothing(Tally::of(&findings)) } else { Rest::Conditions(findings) },
            })
        });
        let (mut output, mut unfinished) = (Vec::new(), Vec::new());
        for file in listed {
            output.extend(file.output);
            match file.rest {
                Rest::Nothing(tally) => self.total.add(&tally),
                Rest::Conditions(findings) => unfinished.push(findings),
            }
        }
        let printed = print(&output);
        let late = self.each(&unfinished, |early, bar| {
            arguments.solve(&early.snapshot, Conditions::All, bar);
            let findings =
                arguments.findings(early.path.clone(), early.snapshot.clone(), early.certifications.clone());
            let known: HashSet<_> = early.diagnostics.iter().map(|it| (it.code, it.range)).collect();
            let new: Vec<Diagnostic> = findings
                .diagnostics
                .iter()
                .filter(|it| !known.contains(&(it.code, it.range)))
                .cloned()
                .collect();
            Ok((
                written(&findings, |findings| arguments.text(findings, &new, Verdicts::LeftOut))?,
                Tally::of(&findings),
            ))
        });
        let mut outputs = self.counted(late);
        outputs.extend((self.total.files > 0).then(|| self.total.summary().into_bytes()));
        if printed == Exit::Success { print(&outputs.concat()) } else { printed }
    }

    fn print_json(&mut self, paths: &[PathBuf]) -> Exit {
        let files = self.whole_reports(
            paths,
            |Findings { path, snapshot, diagnostics, settings, certifications, .. }| {
                let certified: Vec<Option<bool>> =
                    certifications.iter().flat_map(Certifications::outcomes).collect();
                Ok(json::file(path, snapshot, diagnostics, &certified, settings))
            },
        );
        print(format!("{{\"version\":{},\"files\":[\n{}]}}\n", json::VERSION, files.join(",\n")).as_bytes())
    }

    fn print_junit(&mut self, paths: &[PathBuf]) -> Exit {
        let suites = self.whole_reports(paths, junit::suite);
        match junit::document(suites, &self.failures) {
            Ok(document) => print(&document),
            Err(error) => trouble(&format!("cannot write the report: {error}")),
        }
    }

    fn whole_reports<T: Send>(
        &mut self,
        paths: &[PathBuf],
        write: impl Fn(&Findings) -> io::Result<T> + Sync,
    ) -> Vec<T> {
        let arguments = self.arguments;
        let reports = self.each(paths, |path, bar| {
            let findings = arguments.check(path, Conditions::All, bar)?;
            Ok((written(&findings, &write)?, Tally::of(&findings)))
        });
        self.counted(reports)
    }

    /// Works on the files side by side, and sets the failures aside.
    fn each<F: Sync, T: Send>(
        &mut self,
        files: &[F],
        work: impl Fn(&F, &ProgressBar) -> Result<T, String> + Sync,
    ) -> Vec<T> {
        let results: Vec<_> = progress::with_bar(|bar| {
            self.pool.install(|| files.par_iter().with_max_len(1).map(|file| work(file, bar)).collect())
        });
        results
            .into_iter()
            .filter_map(|result| result.map_err(|failure| self.failures.push(failure)).ok())
            .collect()
    }

    fn counted<T>(&mut self, reports: Vec<(T, Tally)>) -> Vec<T> {
        reports.iter().for_each(|(_, tally)| self.total.add(tally));
        reports.into_iter().map(|(report, _)| report).collect()
    }
}

/// Which conditions of predicates are sought.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Conditions {
    QuickOnes,
    All,
}

#[derive(PartialEq, Eq)]
enum Verdicts {
    Listed,
    LeftOut,
}

impl Arguments {
    fn check(&self, path: &Path, conditions: Conditions, bar: &ProgressBar) -> Result<Findings, String> {
        let (host, file) = open(path)?;
        let snapshot = host.snapshot(file);
        self.solve(&snapshot, conditions, bar);
        // Otherwise a build would pass because nothing was checked.
        let certifies = self.certify || self.deny.contains(&Denied::Code(Code::Uncertified));
        let certifications = certifies.then(|| Certifications::of(&snapshot, self.settings()));
        Ok(self.findings(shown(path), snapshot, certifications))
    }

    fn settings(&self) -> Settings {
        Settings { timeout: self.timeout, strict: self.strict }
    }

    fn solve(&self, snapshot: &Snapshot, conditions: Conditions, bar: &ProgressBar) {
        let (settings, denials) = (self.settings(), Denials(&self.deny));
        let paced = |job: Job| match job.kind() {
            JobKind::Conditions if conditions == Conditions::QuickOnes => job.hurried(),
            JobKind::Verdict if denials.cover(Code::Vacuous) => job.thorough(),
            _ => job,
        };
        run_jobs(snapshot.pending_jobs(&settings).into_iter().map(paced).collect(), self.timeout, bar);
    }

    fn findings(&self, path: String, snapshot: Snapshot, certifications: Option<Certifications>) -> Findings {
        let settings = self.settings();
        let mut diagnostics = match self.format {
            Style::Human | Style::Junit => snapshot.errors_and_warnings(&settings),
            Style::Short | Style::Json => snapshot.diagnostics(&settings),
        };
        diagnostics.extend(certifications.iter().flat_map(|it| it.warnings(&snapshot)));
        Findings {
            certifications,
            ..Findings::new(path, snapshot, settings, diagnostics, Denials(&self.deny))
        }
    }

    fn text(
        &self,
        findings: &Findings,
        diagnostics: &[Diagnostic],
        verdicts: Verdicts,
    ) -> io::Result<Vec<u8>> {
        let mut report = Report::new(&findings.path, &findings.snapshot, is_coloured(self.color));
        if self.format == Style::Human {
            report.draw(diagnostics, &findings.settings)?;
        } else {
            report.list(diagnostics)?;
        }
        if verdicts == Verdicts::Listed {
            report.verdicts(&findings.settings)?;
        }
        Ok(report.take_bytes())
    }
}

fn written<T>(findings: &Findings, write: impl FnOnce(&Findings) -> io::Result<T>) -> Result<T, String> {
    write(findings).map_err(|error| format!("cannot report on {}: {error}", findings.path))
}

fn run_jobs(jobs: Vec<Job>, limit: Duration, bar: &ProgressBar) {
    bar.inc_length(jobs.len() as u64);
    let never_cancelled = Arc::default();
    let run = |job: &Job| {
        job.run(limit, &never_cancelled);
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
