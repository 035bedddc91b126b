//! What the properties share: reading and solving a generated text, and counting what was really tried.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use sid_analysis::ide::{Edit, Effort, Project};
use sid_analysis::{Check, Code, Diagnostic, Host, MemoryLoader, Settings, Severity, Snapshot};
use sid_syntax::{Format, SyntaxKind, tokenize};

/// A check that takes longer counts as undecided, and so against a floor.
pub const SETTINGS: Settings = Settings { timeout: Duration::from_secs(1), strict: false };

const LIBRARY: (&str, &str) = ("ls.sid", "ls(x, y) <= x = y; ls(x, y) <= x -> z * ls(z, y) * x != y;");

pub fn read(text: &str) -> Snapshot {
    read_as(Format::Sid, text)
}

pub fn read_as(format: Format, text: &str) -> Snapshot {
    let mut host = Host::new(Arc::new(MemoryLoader::new([LIBRARY])));
    let file = host.set_text(Path::new("main"), format, text);
    host.snapshot(file)
}

pub fn effort() -> Effort {
    Effort { settings: SETTINGS, ..Effort::default() }
}

pub fn project(snapshot: &Snapshot) -> Project<'_> {
    Project::new(snapshot, || vec![snapshot.clone()])
}

pub fn text(snapshot: &Snapshot) -> &str {
    snapshot.sources()[0].text()
}

/// It shares what has been solved with `snapshot`.
pub fn with_text(snapshot: &Snapshot, text: String) -> Snapshot {
    snapshot.with_texts(&[(snapshot.file(), text)])
}

/// `None` if an edit is in the imported file.
pub fn edited(snapshot: &Snapshot, edits: &[Edit]) -> Option<Snapshot> {
    let mut text = text(snapshot).to_owned();
    for edit in edits.iter().sorted_by_key(|edit| (edit.range.start(), edit.range.end())).rev() {
        (*edit.path == *snapshot.sources()[0].path()).then_some(())?;
        text.replace_range(Range::<usize>::from(edit.range), &edit.replacement);
    }
    Some(with_text(snapshot, text))
}

/// Solves the check. `None` if it is undecided.
pub fn verdict(check: Check) -> Option<&'static str> {
    if check.verdict(&SETTINGS).is_none() {
        check.job()?.run(SETTINGS.timeout, &Arc::default());
    }
    check.verdict(&SETTINGS).filter(|&verdict| verdict != "unknown")
}

/// How many checks are decided in both. Each of these must have one verdict.
#[track_caller]
pub fn assert_same_verdicts(before: &Snapshot, after: &Snapshot, context: &str) -> usize {
    let pairs = before.checks().zip_eq(after.checks());
    let decided = pairs.filter_map(|(old, new)| Some((verdict(old)?, verdict(new)?))).collect_vec();
    assert!(decided.iter().all(|(old, new)| old == new), "{decided:?} after {context}");
    decided.len()
}

/// Those of the text. A failed check is none.
pub fn errors(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let all = snapshot.diagnostics(&SETTINGS).into_iter();
    all.filter(|it| it.severity == Severity::Error && it.code != Code::CheckFailed).collect()
}

/// In alphabetical order.
pub fn comments(text: &str) -> Vec<&str> {
    let comments = tokenize(text).into_iter().filter(|token| token.kind == SyntaxKind::Comment);
    comments.map(|token| &text[token.range]).sorted().collect()
}

/// How often each case of a property was confirmed.
#[derive(Debug, Default)]
pub struct Tally(BTreeMap<String, usize>);

impl Tally {
    pub fn count(&mut self, case: &str) {
        *self.0.entry(case.to_owned()).or_default() += 1;
    }

    /// Without a floor, a property would also hold of a generator that never reaches it.
    #[track_caller]
    pub fn assert_at_least(&self, floor: usize, cases: &[&str]) {
        println!("{self:?}");
        let rare = cases.iter().filter(|&&case| self.0.get(case).is_none_or(|&count| count < floor));
        assert_eq!(rare.collect_vec(), [&""; 0], "fewer than {floor} in {self:?}");
    }
}
