//! `--format junit`: a suite for each file, and a test case for each check.
//!
//! Invariant: whatever makes the exit status other than 0 is a failure or an error in the report. Nothing is
//! "skipped", since build servers show that as a pass.

use std::collections::HashSet;
use std::io;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite, XmlString};
use sid_analysis::{Check, Code, Diagnostic, Severity, Standing};
use sid_syntax::TextRange;

use super::findings::Findings;
use crate::cli::report::{Report, printable};
use crate::lines::LineIndex;

struct Writer<'a> {
    findings: &'a Findings,
    lines: LineIndex<'a>,
    open_questions: HashSet<TextRange>,
    report: Report<'a>,
}

/// `failures` are the messages on files that could not be read.
pub fn document(suites: Vec<TestSuite>, failures: &[String]) -> io::Result<Vec<u8>> {
    let (mut report, mut bytes) = (quick_junit::Report::new("sid"), Vec::new());
    report.add_test_suites(suites);
    if !failures.is_empty() {
        let mut suite = TestSuite::new("unread files");
        for failure in failures {
            let mut case = TestCase::new(text(failure), status(NonSuccessKind::Error, "unread", failure));
            case.set_classname("unread files");
            suite.add_test_case(case);
        }
        report.add_test_suite(suite);
    }
    report.serialize(&mut bytes).map_err(io::Error::other)?;
    Ok(bytes)
}

pub fn suite(findings: &Findings) -> io::Result<TestSuite> {
    let Findings { path, snapshot, .. } = findings;
    let checks: Vec<Check> = snapshot.checks().collect();
    let (mut by_check, mut outside) = (vec![Vec::new(); checks.len()], Vec::new());
    for diagnostic in &findings.diagnostics {
        owner(diagnostic, &checks)
            .map_or(&mut outside, |owner| &mut by_check[owner])
            .push(diagnostic.clone());
    }
    let mut writer = Writer {
        findings,
        lines: LineIndex::new(snapshot.source(snapshot.file()).text()),
        open_questions: findings.open_questions.iter().copied().collect(),
        report: Report::new(path, snapshot, false),
    };
    let mut suite = TestSuite::new(text(path));
    if let Some(fault) = writer.fault(&outside) {
        let status = status(NonSuccessKind::Error, fault.code.as_str(), &fault.message);
        writer.report.list(&outside)?;
        suite.add_test_case(writer.case("outside the checks", fault.range, status));
    } else if !outside.is_empty() {
        writer.report.list(&outside)?;
        suite.set_system_out(writer.written());
    }
    for (&check, diagnostics) in checks.iter().zip(&by_check) {
        suite.add_test_case(writer.check(check, diagnostics)?);
    }
    Ok(suite)
}

/// The position of the check that a diagnostic is about.
fn owner(diagnostic: &Diagnostic, checks: &[Check]) -> Option<usize> {
    let start = diagnostic.range.start();
    let next = checks.partition_point(|check| check.range().start() <= start);
    let around = next.checked_sub(1).filter(|&last| start <= checks[last].range().end());
    // In SMT-LIB, the left side stands before the `check-sat`.
    around.or((diagnostic.code == Code::Vacuous && next < checks.len()).then_some(next))
}

impl Writer<'_> {
    fn check(&mut self, check: Check, diagnostics: &[Diagnostic]) -> io::Result<TestCase> {
        let settings = &self.findings.settings;
        let status = match (self.fault(diagnostics), check.standing(settings)) {
            (Some(fault), Standing::Decided(_)) if fault.code != Code::Undecided => {
                status(NonSuccessKind::Failure, fault.code.as_str(), &fault.message)
            }
            (Some(fault), _) => status(NonSuccessKind::Error, fault.code.as_str(), &fault.message),
            (None, Standing::Decided(_)) => TestCaseStatus::success(),
            (None, Standing::Unknown(reason)) => {
                status(NonSuccessKind::Error, Code::Undecided.as_str(), &reason)
            }
            (None, _) => status(NonSuccessKind::Error, Code::Undecided.as_str(), "it has not been run"),
        };
        self.report.list(diagnostics)?;
        self.report.verdict(check, settings)?;
        let (line, column) = self.lines.position(check.range().start());
        let name = check.name().map_or_else(|| format!("check at {line}:{column}"), str::to_owned);
        Ok(self.case(&name, check.range(), status))
    }

    /// The first error, or else the first open question.
    fn fault<'d>(&self, diagnostics: &'d [Diagnostic]) -> Option<&'d Diagnostic> {
        let is_open =
            |it: &&Diagnostic| it.code == Code::Undecided && self.open_questions.contains(&it.range);
        diagnostics
            .iter()
            .find(|it| it.severity == Severity::Error)
            .or_else(|| diagnostics.iter().find(is_open))
    }

    /// Its text is what has been written since the last one.
    fn case(&mut self, name: &str, range: TextRange, status: TestCaseStatus) -> TestCase {
        let (mut case, path) = (TestCase::new(text(name), status), text(&self.findings.path));
        if matches!(case.status, TestCaseStatus::Success { .. }) {
            case.set_system_out(self.written());
        } else {
            case.status.set_description(self.written());
        }
        case.set_classname(path.clone());
        case.extra.insert("file".into(), path);
        case.extra.insert("line".into(), self.lines.line(range.start()).to_string().into());
        case
    }

    fn written(&mut self) -> XmlString {
        text(&String::from_utf8_lossy(&self.report.take_bytes()))
    }
}

fn status(kind: NonSuccessKind, code: &str, message: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status.set_type(code).set_message(text(message));
    status
}

/// Without the characters that XML cannot hold even when they are escaped.
fn text(text: &str) -> XmlString {
    printable(text).replace('\t', " ").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}").into()
}
