//! Diagnostics and verdicts as text for people.

use std::collections::HashMap;
use std::io::{self, Write};

use codespan_reporting::diagnostic::{self as drawn, Label};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};
use codespan_reporting::term::{self, Config};
use sid_analysis::ide::Picture;
use sid_analysis::{Check, Code, Diagnostic, FileId, Settings, Severity, Snapshot, Standing};
use sid_syntax::{TextRange, TextSize};

use crate::lines::LineIndex;

/// A diagnostic on a longer line is written without its source.
const LONGEST_DRAWN_LINE: usize = 1_000;
/// Larger heaps are left to `sid explain`.
const MOST_DRAWN_CELLS: usize = 12;

/// Writes about one file.
pub struct Report<'a> {
    path: &'a str,
    snapshot: &'a Snapshot,
    lines: LineIndex<'a>,
    output: Buffer,
}

impl<'a> Report<'a> {
    pub fn new(path: &'a str, snapshot: &'a Snapshot, is_coloured: bool) -> Report<'a> {
        let lines = LineIndex::new(snapshot.source(snapshot.file()).text());
        Report {
            path,
            snapshot,
            lines,
            output: if is_coloured { Buffer::ansi() } else { Buffer::no_color() },
        }
    }

    /// What has been written since the last call.
    pub fn take_bytes(&mut self) -> Vec<u8> {
        let bytes = self.output.as_slice().to_vec();
        self.output.clear();
        bytes
    }

    /// Each diagnostic under the text that it points at.
    pub fn draw(&mut self, diagnostics: &[Diagnostic], settings: &Settings) -> io::Result<()> {
        let failed: HashMap<TextSize, Check> = self
            .snapshot
            .checks()
            .filter(|check| check.as_claimed(settings) == Some(false))
            .map(|check| (check.range().start(), check))
            .collect();
        let mut files = SimpleFiles::new();
        let mut known: HashMap<FileId, (usize, LineIndex)> = HashMap::new();
        let (snapshot, path) = (self.snapshot, self.path);
        for diagnostic in diagnostics {
            let mut label = |file: FileId, range: TextRange, style| {
                let (id, lines) = known.entry(file).or_insert_with(|| {
                    let source = snapshot.source(file);
                    let name =
                        if file == snapshot.file() { path.to_owned() } else { relative(source.path()) };
                    (files.add(name, printable(source.text())), LineIndex::new(source.text()))
                });
                let fits = [range.start(), range.end()]
                    .iter()
                    .all(|&end| lines.length_of_line_at(end) <= LONGEST_DRAWN_LINE);
                fits.then(|| Label::new(style, *id, std::ops::Range::<usize>::from(range)))
            };
            let Some(primary) = label(snapshot.file(), diagnostic.range, drawn::LabelStyle::Primary) else {
                self.list(std::slice::from_ref(diagnostic))?;
                continue;
            };
            let related = diagnostic.related.iter().filter_map(|related| {
                Some(
                    label(related.file, related.range, drawn::LabelStyle::Secondary)?
                        .with_message(printable(&related.message)),
                )
            });
            let labels = std::iter::once(primary).chain(related).collect();
            let severity = match diagnostic.severity {
                Severity::Error => drawn::Severity::Error,
                Severity::Warning => drawn::Severity::Warning,
                Severity::Hint => drawn::Severity::Help,
            };
            let check =
                failed.get(&diagnostic.range.start()).filter(|_| diagnostic.code == Code::CheckFailed);
            let drawing = drawn::Diagnostic::new(severity)
                .with_code(diagnostic.code.as_str())
                .with_message(printable(&diagnostic.message))
                .with_labels(labels)
                .with_notes(check.and_then(|&check| heap_note(check, settings)).into_iter().collect());
            term::emit_to_write_style(&mut self.output, &Config::default(), &files, &drawing)
                .map_err(io::Error::other)?;
        }
        Ok(())
    }

    /// Each diagnostic on one line.
    pub fn list(&mut self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        list(&mut self.output, self.path, &self.lines, diagnostics)
    }

    /// One line for each check.
    pub fn verdicts(&mut self, settings: &Settings) -> io::Result<()> {
        self.snapshot.checks().try_for_each(|check| self.verdict(check, settings))
    }

    pub fn verdict(&mut self, check: Check, settings: &Settings) -> io::Result<()> {
        let (line, column) = self.lines.position(check.range().start());
        write!(self.output, "{}:{line}:{column}: {}: ", self.path, check.name().unwrap_or("check"))?;
        let (colour, judgement) = match (check.standing(settings), check.as_claimed(settings)) {
            _ if holds_vacuously(check, settings) => {
                let claim = if check.claims_model().is_some() { ", as claimed" } else { "" };
                (Color::Yellow, format!("{claim}, but vacuous"))
            }
            (_, Some(true)) => (Color::Green, ", as claimed".to_owned()),
            (_, Some(false)) => (Color::Red, ", against the claim".to_owned()),
            (Standing::Unknown(reason), None) => (Color::Yellow, format!(" ({})", printable(&reason))),
            (_, None) => (Color::Blue, String::new()),
        };
        emphasise(&mut self.output, check.verdict(settings).unwrap_or("unknown"), colour)?;
        let equalities = match check.standing(settings) {
            Standing::Decided(judgement) => {
                judgement.verdict.witness().map(|witness| check.vocabulary().stack(witness))
            }
            _ => None,
        };
        if let Some(equalities) = equalities.filter(|equalities| !equalities.is_empty()) {
            write!(self.output, " with {}", printable(&equalities))?;
        }
        writeln!(self.output, "{judgement}")
    }
}

/// Whether an entailment holds only because its left side has no model, and is not claimed to fail.
pub fn holds_vacuously(check: Check, settings: &Settings) -> bool {
    matches!(check.standing(settings), Standing::Decided(judgement) if judgement.vacuous)
        && check.as_claimed(settings) != Some(false)
}

/// The small heap that refutes a check's claim.
fn heap_note(check: Check, settings: &Settings) -> Option<String> {
    let Standing::Decided(judgement) = check.standing(settings) else { return None };
    let model = judgement.verdict.model()?;
    let drawing = || Picture::of(model, &check.vocabulary()).to_text();
    (1..=MOST_DRAWN_CELLS).contains(&model.heap.len()).then(|| printable(drawing().trim_end()))
}

/// Each diagnostic on one line, without colours.
pub fn list_plainly(path: &str, text: &str, diagnostics: &[Diagnostic]) -> String {
    let mut output = Buffer::no_color();
    // Writing to memory cannot fail.
    let _ = list(&mut output, path, &LineIndex::new(text), diagnostics);
    String::from_utf8_lossy(output.as_slice()).into_owned()
}

fn list(output: &mut Buffer, path: &str, lines: &LineIndex, diagnostics: &[Diagnostic]) -> io::Result<()> {
    for diagnostic in diagnostics {
        let (line, column) = lines.position(diagnostic.range.start());
        write!(output, "{path}:{line}:{column}: ")?;
        let colour = match diagnostic.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Hint => Color::Cyan,
        };
        emphasise(
            output,
            &format!("{}[{}]", diagnostic.severity.as_str(), diagnostic.code.as_str()),
            colour,
        )?;
        writeln!(output, ": {}", printable(&diagnostic.message).replace('\n', " "))?;
    }
    Ok(())
}

fn emphasise(output: &mut Buffer, text: &str, colour: Color) -> io::Result<()> {
    output.set_color(ColorSpec::new().set_fg(Some(colour)).set_bold(true))?;
    write!(output, "{text}")?;
    output.reset()
}

/// The same text at the same offsets, with nothing that a terminal would obey, and no lone `\r`,
/// which codespan-reporting does not take for the end of a line.
pub fn printable(text: &str) -> String {
    let mut printable = String::with_capacity(text.len());
    for (offset, character) in text.char_indices() {
        match character {
            '\r' if !text[offset + 1..].starts_with('\n') => printable.push('\n'),
            '\r' | '\n' | '\t' => printable.push(character),
            _ if character.is_control() => printable.push(if character.is_ascii() { ' ' } else { '\u{a0}' }),
            _ => printable.push(character),
        }
    }
    printable
}

fn relative(path: &std::path::Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
