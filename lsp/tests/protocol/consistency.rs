//! After any series of edits, the diagnostics are those of a fresh `sid check`.

use std::process::Command;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::client::Client;
use crate::specifications::LS;

const NAMES: [&str; 2] = ["main.sid", "lib.sid"];
const MAIN: &str =
    "import \"lib.sid\";\np(x) <= x -> d;\ncheck a -> b |= ls(a, b);\ncheck sat p(a) * ls(b, nil);\n";
const FRAGMENTS: &[&str] = &[
    "",
    "",
    " ",
    "\n",
    "\r\n",
    "\r",
    ";",
    "#",
    "(",
    ")",
    "*",
    "x",
    "𝑥",
    "é",
    "nil",
    "\"",
    " * a != b",
    " * p(y)",
    "q(x) <= x -> y * ls(y, x);\n",
    "ls(x, y) <= x -> y;\n",
    "check ls(a, b) * ls(b, c) |= ls(a, c);\n",
    "check unsat q(a);\n",
    "import \"main.sid\";\n",
];

#[derive(Clone, Debug)]
struct Edit {
    file: usize,
    start: Index,
    at_line_start: bool,
    removed: usize,
    inserted: &'static str,
    style: Style,
}

#[derive(Clone, Copy, Debug)]
enum Style {
    AtOnce,
    LetterByLetter,
    /// Waits for the answer, so that the next edit meets results of this one.
    ThenPause,
}

struct Editor {
    client: Client,
    texts: [Vec<char>; 2],
}

impl Editor {
    fn open() -> Editor {
        let mut client =
            Client::with(json!({"timeout": 100}), json!({"general": {"positionEncodings": ["utf-32"]}}));
        client.write_file(NAMES[1], "stale(x) <= x -> x;");
        client.open(NAMES[0], MAIN);
        client.open(NAMES[1], LS);
        Editor { client, texts: [MAIN, LS].map(|text| text.chars().collect()) }
    }

    fn apply(&mut self, edit: &Edit) {
        let text = &self.texts[edit.file];
        let mut start = edit.start.index(text.len() + 1);
        if edit.at_line_start {
            start = text[..start].iter().rposition(|&letter| letter == '\n').map_or(0, |end| end + 1);
        }
        let end = (start + edit.removed).min(text.len());
        if let Style::LetterByLetter = edit.style {
            self.splice(edit.file, start, end, "");
            for (typed, letter) in edit.inserted.chars().enumerate() {
                self.splice(edit.file, start + typed, start + typed, &letter.to_string());
            }
        } else {
            self.splice(edit.file, start, end, edit.inserted);
        }
        if let Style::ThenPause = edit.style {
            self.client.diagnostics(NAMES[edit.file], |_| true);
        }
    }

    fn splice(&mut self, file: usize, start: usize, end: usize, inserted: &str) {
        let text = &mut self.texts[file];
        // No position lies within a CRLF.
        let settle = |offset: usize| {
            let offset = offset.min(text.len());
            offset - usize::from(text[..offset].ends_with(&['\r']) && text[offset..].starts_with(&['\n']))
        };
        let (start, end) = (settle(start), settle(end));
        let position = |offset: usize| {
            let before = text[..offset].iter().collect::<String>().replace("\r\n", "\n").replace('\r', "\n");
            (before.matches('\n').count() as u32, before.rsplit('\n').next().unwrap().chars().count() as u32)
        };
        self.client.edit(NAMES[file], position(start), position(end), inserted);
        text.splice(start..end, inserted.chars());
    }

    fn assert_agrees_with_fresh_check(&mut self) {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in NAMES.iter().zip(&self.texts) {
            std::fs::write(folder.path().join(name), text.iter().collect::<String>()).unwrap();
        }
        for name in NAMES {
            let mut command = Command::new(env!("CARGO_BIN_EXE_sid"));
            let output =
                command.args(["check", "--format=json", "--timeout=100", name]).current_dir(&folder).output();
            let report: Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
            let mut expected = report["files"][0]["diagnostics"].as_array().unwrap().clone();
            expected.retain(|diagnostic| diagnostic["severity"] != "hint");
            self.client
                .diagnostics(name, |all| all.iter().map(as_on_command_line).eq(expected.iter().cloned()));
        }
    }
}

fn as_on_command_line(diagnostic: &Value) -> Value {
    let position = |end: &str| {
        let count = |key: &str| diagnostic["range"][end][key].as_u64().unwrap() + 1;
        json!({"line": count("line"), "column": count("character")})
    };
    let severity =
        ["error", "warning", "information", "hint"][diagnostic["severity"].as_u64().unwrap() as usize - 1];
    let (code, message) = (&diagnostic["code"], &diagnostic["message"]);
    json!({"code": code, "severity": severity, "message": message, "start": position("start"), "end": position("end")})
}

fn edit(styles: &'static [Style]) -> impl Strategy<Value = Edit> {
    let removed = select(&[0, 0, 0, 0, 1, 2, 12][..]);
    (0..2usize, any::<Index>(), any::<bool>(), removed, select(FRAGMENTS), select(styles)).prop_map(
        |(file, start, at_line_start, removed, inserted, style)| Edit {
            file,
            start,
            at_line_start,
            removed,
            inserted,
            style,
        },
    )
}

fn cases(cases: u32) -> Config {
    // A disagreement shows as a long wait, which is too dear to shrink.
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(cases(40))]
    #[test]
    fn after_each_of_a_few_edits(
        edits in prop::collection::vec(edit(&[Style::AtOnce, Style::LetterByLetter, Style::ThenPause]), 1..10),
    ) {
        let mut editor = Editor::open();
        for edits in edits.chunks(3) {
            edits.iter().for_each(|edit| editor.apply(edit));
            editor.assert_agrees_with_fresh_check();
        }
    }
}

proptest! {
    #![proptest_config(cases(6))]
    #[test]
    fn after_a_burst(edits in prop::collection::vec(edit(&[Style::AtOnce]), 300)) {
        let mut editor = Editor::open();
        edits.iter().for_each(|edit| editor.apply(edit));
        editor.assert_agrees_with_fresh_check();
    }
}
