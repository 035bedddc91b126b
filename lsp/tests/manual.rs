//! Runs the examples of the README and the manual, follows their links, and looks for the files that they name.
//!
//! A fence marked `sid` must have no diagnostic above a hint. One marked `sid expect=code,code` must give exactly
//! those errors and warnings, and any hint that it lists. One marked `sid ignore` is skipped.
//! One marked `text explain=NAME` or `text dialogue` must be part of what sid prints for the fence before it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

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
        let example = Fence { line: 1, language: "sid".to_owned(), option: String::new(), text: read(&file) };
        assert_eq!(run(&example), Ok(()), "{}", file.display());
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
fn sample_output_is_what_sid_prints() {
    let mut count = 0;
    for page in pages() {
        for pair in fences(&read(&page)).windows(2) {
            let [input, sample] = pair else { continue };
            if sample.language != "text" || sample.option.is_empty() {
                continue;
            }
            let place = format!("{}:{}", page.display(), sample.line);
            let output = match sample.option.strip_prefix("explain=") {
                Some(name) => sid(&["explain", "--timeout", "120", "-", name], &input.text),
                None if sample.option == "dialogue" => sid(&["solve", "--interactive"], &input.text),
                None => panic!("{place}: `{}` is neither `explain=...` nor `dialogue`", sample.option),
            };
            let printed = String::from_utf8_lossy(&output.stdout);
            assert!(printed.contains(&sample.text), "{place}: sid prints\n{printed}");
            count += 1;
        }
    }
    assert!(count > 0, "the manual has no sample output");
}

#[test]
fn the_source_files_that_are_named_exist() {
    let mut faults = Vec::new();
    for page in pages() {
        let base = project().join(if page.ends_with("paper.md") { "solver/src" } else { "" });
        for path in source_paths(&read(&page)) {
            if !base.join(&path).exists() && !project().join(&path).exists() {
                faults.push(format!("{}: there is no {path}", page.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn source_paths_are_told_from_other_code() {
    let markdown = "`a/b.rs`, `rooms/`, `scripts/go`, but not `/\\`, `*/`, `$/`, `sid/explain` or `ls a/`";
    assert_eq!(source_paths(markdown), ["a/b.rs", "rooms/", "scripts/go"]);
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

struct Fence {
    line: usize,
    language: String,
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

fn fences(markdown: &str) -> Vec<Fence> {
    let mut fences = Vec::new();
    let mut events = Parser::new(markdown).into_offset_iter();
    while let Some((event, range)) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(mark))) = event else { continue };
        let (language, option) = mark.split_once(' ').unwrap_or((&mark, ""));
        let text = events.by_ref().map_while(|(event, _)| match event {
            Event::Text(text) => Some(text.into_string()),
            _ => None,
        });
        let line = markdown[..range.start].matches('\n').count() + 1;
        fences.push(Fence {
            line,
            language: language.to_owned(),
            option: option.to_owned(),
            text: text.collect(),
        });
    }
    fences
}

fn examples(markdown: &str) -> Vec<Fence> {
    fences(markdown).into_iter().filter(|fence| fence.language == "sid" && fence.option != "ignore").collect()
}

/// The code spans that name a Rust file, a folder or a script.
fn source_paths(markdown: &str) -> Vec<String> {
    let spans = Parser::new_ext(markdown, Options::ENABLE_TABLES).filter_map(|event| match event {
        Event::Code(code) => Some(code.into_string()),
        _ => None,
    });
    spans
        .filter(|span| span.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-./".contains(letter)))
        .filter(|span| span.ends_with(".rs") || span.ends_with('/') || span.starts_with("scripts/"))
        .collect()
}

/// Runs in `examples/`, so that the input may import its files.
fn sid(arguments: &[&str], input: &str) -> Output {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, input).unwrap();
    Command::new(env!("CARGO_BIN_EXE_sid"))
        .args(arguments)
        .current_dir(project().join("examples"))
        .stdin(file.reopen().unwrap())
        .output()
        .unwrap()
}

fn run(example: &Fence) -> Result<(), String> {
    let expected: BTreeSet<&str> = match example.option.strip_prefix("expect=") {
        Some(codes) => codes.split(',').collect(),
        None if example.option.is_empty() => BTreeSet::new(),
        None => return Err(format!("`{}` is neither `expect=...` nor `ignore`", example.option)),
    };

    let output = sid(&["check", "--format", "json", "--timeout", "120", "-"], &example.text);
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
