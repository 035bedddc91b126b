//! Runs the `sid` examples of the README and the manual, and follows their links.
//!
//! A fence marked `sid` must have no diagnostic above a hint. One marked `sid expect=code,code` must give exactly
//! those errors and warnings, and any hint that it lists. One marked `sid ignore` is skipped.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use serde_json::Value;

#[test]
fn examples_give_the_diagnostics_that_they_announce() {
    let mut faults = Vec::new();
    let mut count = 0;
    for page in pages() {
        for example in examples(&read(&page)) {
            count += 1;
            if let Err(fault) = run(&example) {
                faults.push(format!("{}:{}: {fault}", page.display(), example.line));
            }
        }
    }
    assert!(count > 0, "the manual has no examples");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_files_of_examples_hold_as_claimed() {
    for file in files("examples", "sid") {
        let outcome = run(&Example { line: 1, option: String::new(), text: read(&file) });
        assert_eq!(outcome, Ok(()), "{}", file.display());
    }
}

#[test]
fn an_example_that_announces_the_wrong_thing_is_caught() {
    let passes = |fence: &str, text: &str| run(&examples(&format!("```{fence}\n{text}\n```"))[0]).is_ok();
    assert!(passes("sid expect=check-failed", "check x -> y |= emp;"));
    assert!(!passes("sid", "check x -> y |= emp;"));
    assert!(!passes("sid expect=check-failed", "check emp |= emp;"));
    assert!(!passes("sid expects=syntax", "check emp |= emp;"));
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut faults = Vec::new();
    for page in pages() {
        for event in Parser::new_ext(&read(&page), Options::ENABLE_TABLES) {
            let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event else {
                continue;
            };
            if dest_url.contains("://") {
                continue;
            }
            let (file, anchor) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            if !target.exists() || !(anchor.is_empty() || anchors(&read(&target)).contains(anchor)) {
                faults.push(format!("{}: {dest_url} leads nowhere", page.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

struct Example {
    line: usize,
    option: String,
    text: String,
}

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read(file: &Path) -> String {
    fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()))
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(project().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.filter(|file| file.extension().is_some_and(|found| found == extension)).collect();
    files.sort();
    files
}

fn pages() -> Vec<PathBuf> {
    [files("", "md"), files("docs", "md")].concat()
}

fn examples(markdown: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    let mut events = Parser::new(markdown).into_offset_iter();
    while let Some((event, range)) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(fence))) = event else { continue };
        let (language, option) = fence.split_once(' ').unwrap_or((&fence, ""));
        if language == "sid" && option != "ignore" {
            let text = events.by_ref().map_while(|(event, _)| match event {
                Event::Text(text) => Some(text.into_string()),
                _ => None,
            });
            let line = markdown[..range.start].matches('\n').count() + 1;
            examples.push(Example { line, option: option.to_owned(), text: text.collect() });
        }
    }
    examples
}

fn run(example: &Example) -> Result<(), String> {
    let expected: BTreeSet<&str> = match example.option.strip_prefix("expect=") {
        Some(codes) => codes.split(',').collect(),
        None if example.option.is_empty() => BTreeSet::new(),
        None => return Err(format!("`{}` is neither `expect=...` nor `ignore`", example.option)),
    };

    // An example may import the files of examples/.
    let folder = tempfile::tempdir().unwrap();
    for file in files("examples", "sid") {
        fs::copy(&file, folder.path().join(file.file_name().unwrap())).unwrap();
    }
    fs::write(folder.path().join("from-the-manual.sid"), &example.text).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_sid"))
        .args(["check", "--format", "json", "--timeout", "120", "from-the-manual.sid"])
        .current_dir(&folder)
        .output()
        .unwrap();
    let report: Value = serde_json::from_slice(&output.stdout)
        .map_err(|error| format!("no report ({error}): {}", String::from_utf8_lossy(&output.stderr)))?;

    let diagnostics = &report["files"][0]["diagnostics"];
    let found: BTreeSet<&str> = (diagnostics.as_array().unwrap().iter())
        .map(|diagnostic| (diagnostic["code"].as_str().unwrap(), diagnostic["severity"] == "hint"))
        .filter_map(|(code, is_hint)| (!is_hint || expected.contains(code)).then_some(code))
        .collect();
    if found == expected {
        Ok(())
    } else {
        Err(format!("expected {expected:?}, found {found:?} in {diagnostics}"))
    }
}

/// The anchors that GitHub gives to the headings.
fn anchors(markdown: &str) -> BTreeSet<String> {
    let mut anchors = BTreeSet::new();
    let mut heading = String::new();
    for event in Parser::new(markdown) {
        match event {
            Event::Start(Tag::Heading { .. }) => heading.clear(),
            Event::Text(text) | Event::Code(text) => heading.push_str(&text),
            Event::End(TagEnd::Heading(_)) => {
                let words = heading.to_lowercase().replace(' ', "-");
                anchors.insert(
                    words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), ""),
                );
            }
            _ => {}
        }
    }
    anchors
}
