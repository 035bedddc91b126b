//! Files with a cursor. A line `//- name` starts another file; the first is `main.sid` unless it is named.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sid_analysis::ide::{Edit, Effort, Project};
use sid_analysis::{Host, MemoryLoader, Settings, Severity, Snapshot};
use sid_syntax::{TextRange, TextSize};

/// Each fixture can import this as `ls.sid`.
const LS: &str = "# Lists that never run in a circle.\nls(x, y) <= x = y;\nls(x, y) <= exists z. x -> z * ls(z, y) * x != y;\n";

pub struct Fixture {
    /// Of the file with the cursor, or else the first.
    pub snapshot: Snapshot,
    pub offset: TextSize,
    pub effort: Effort,
    files: Vec<(String, String)>,
    all: Vec<Snapshot>,
}

impl Fixture {
    pub fn new(text: &str) -> Fixture {
        let fixture = Fixture::unsolved(text);
        for job in fixture.all.iter().flat_map(|snapshot| snapshot.pending_jobs(&fixture.effort.settings)) {
            job.run(fixture.effort.settings.timeout, &fixture.effort.cancellation);
        }
        fixture
    }

    pub fn unsolved(text: &str) -> Fixture {
        let named = text.strip_prefix("//- ").map_or(format!("main.sid\n{text}"), str::to_owned);
        let parts: Vec<(&str, &str)> =
            named.split("//- ").map(|part| part.split_once('\n').unwrap()).collect();
        let cursor = parts.iter().enumerate().find_map(|(file, (_, text))| Some((file, text.find("$0")?)));
        let (file, offset) = cursor.unwrap_or_default();
        let files: Vec<(String, String)> =
            parts.iter().map(|(name, text)| (name.to_string(), text.replace("$0", ""))).collect();
        let loader = MemoryLoader::new(
            files.iter().map(|(name, text)| (name.as_str(), text.as_str())).chain([("ls.sid", LS)]),
        );
        let mut host = Host::new(Arc::new(loader));
        let ids: Vec<_> = files.iter().map(|(name, _)| host.load(Path::new(name)).unwrap()).collect();
        let all: Vec<Snapshot> = ids.into_iter().map(|id| host.snapshot(id)).collect();
        let effort = Effort {
            settings: Settings { timeout: Duration::from_secs(100), strict: false },
            ..Effort::default()
        };
        Fixture { snapshot: all[file].clone(), offset: TextSize::new(offset as u32), effort, files, all }
    }

    pub fn with_lists(text: &str) -> Fixture {
        Fixture::new(&format!("import \"ls.sid\";\n{text}"))
    }

    pub fn project(&self) -> Project<'_> {
        Project::new(&self.snapshot, || self.all.clone())
    }

    pub fn text(&self) -> &str {
        self.snapshot.sources()[0].text()
    }

    pub fn whole_range(&self) -> TextRange {
        TextRange::up_to(TextSize::of(self.text()))
    }

    /// The fixture's text after the edits, without a cursor.
    pub fn edited(&self, edits: &[Edit]) -> String {
        let mut edits = edits.to_vec();
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        let file = |(name, text): &(String, String)| {
            let mut text = text.clone();
            for edit in edits.iter().rev().filter(|edit| *edit.path == *Path::new(name)) {
                text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.replacement);
            }
            format!("//- {name}\n{text}")
        };
        self.files.iter().map(file).collect::<String>().trim_start_matches("//- main.sid\n").to_owned()
    }

    /// The codes of the warnings and errors in all files.
    pub fn complaints(&self) -> Vec<&'static str> {
        let diagnostics = self.all.iter().flat_map(|snapshot| snapshot.diagnostics(&self.effort.settings));
        diagnostics.filter(|it| it.severity != Severity::Hint).map(|it| it.code.as_str()).collect()
    }
}
