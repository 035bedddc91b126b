//! Text with a little structure, written as Markdown or as plain text.
//!
//! Invariant: whatever the strings hold, the Markdown has no link, image or HTML of theirs. Prose marks
//! code with backticks, and all else in it is escaped.

mod small;

use base64::Engine;
use itertools::Itertools;

use super::Picture;
pub(super) use small::HeapOwner;

/// VS Code cuts a hover off at 100,000 characters.
const IMAGE_SIZE_LIMIT: usize = 60_000;
/// In pixels. VS Code scales an image down to the width of its hover, which may be as little as 500.
const IMAGE_WIDTH: usize = 480;
/// For a client that says nothing of the size of its hovers.
const IMAGE_HEIGHT: usize = 400;
/// The description of an image, unless it has a more exact one.
const HEAP_DESCRIPTION: &str = "the heap";

#[derive(Clone, Debug, Default)]
pub struct Markup(Vec<Block>);

#[derive(Clone, Debug)]
enum Block {
    /// A word of ours that stands out, and the prose that follows it.
    Headline(&'static str, String),
    Prose(String),
    /// Prose that says what is not known or not shown, and why.
    Note(String),
    List(Vec<String>),
    Source(String),
    Heap(Picture),
    Divider,
}

impl Markup {
    pub fn to_markdown(&self, with_images: bool) -> String {
        let block = |block: &Block| match block {
            Block::Headline(word, rest) => format!("**{word}**{}", inline(rest)),
            Block::Prose(text) | Block::Note(text) => {
                text.lines().map(|line| escape_line_start(inline(line.trim()))).join("\n")
            }
            Block::List(items) => {
                items.iter().map(|item| format!("- {}", escape_line_start(inline(item)))).join("\n")
            }
            Block::Source(text) => fenced("sid", text),
            Block::Heap(picture) => {
                let fitted = with_images.then(|| picture.fitted(IMAGE_WIDTH, IMAGE_HEIGHT)).flatten();
                let image = fitted.and_then(|fitted| image(&fitted.svg, HEAP_DESCRIPTION));
                image.into_iter().chain([fenced("text", &picture.to_text())]).join("\n\n")
            }
            Block::Divider => "---".to_owned(),
        };
        self.0.iter().map(block).join("\n\n")
    }

    pub fn to_plain_text(&self) -> String {
        let indented = |text: &str| text.lines().map(|line| format!("  {line}")).join("\n");
        let block = |block: &Block| match block {
            Block::Headline(word, rest) => format!("{word}{rest}"),
            Block::Prose(text) | Block::Note(text) => text.clone(),
            Block::List(items) => items.iter().map(|item| format!("  - {item}")).join("\n"),
            Block::Source(text) => indented(text),
            Block::Heap(picture) => indented(&picture.to_text()),
            Block::Divider => "---".to_owned(),
        };
        self.0.iter().map(block).join("\n\n")
    }

    pub(super) fn headline(&mut self, word: &'static str, rest: impl Into<String>) {
        self.0.push(Block::Headline(word, rest.into()));
    }

    pub(super) fn prose(&mut self, text: impl Into<String>) {
        self.0.push(Block::Prose(with_line_feeds(&text.into())));
    }

    pub(super) fn note(&mut self, text: impl Into<String>) {
        self.0.push(Block::Note(with_line_feeds(&text.into())));
    }

    pub(super) fn list(&mut self, items: Vec<String>) {
        self.0.push(Block::List(items));
    }

    pub(super) fn source(&mut self, text: &str) {
        self.0.push(Block::Source(with_line_feeds(text)));
    }

    pub(super) fn heap(&mut self, picture: Picture) {
        self.0.push(Block::Heap(picture));
    }

    pub(super) fn divider(&mut self) {
        self.0.push(Block::Divider);
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let note = |block: &Block| if let Block::Note(text) = block { Some(text.clone()) } else { None };
        self.0.iter().filter_map(note).collect()
    }

    /// The first source text.
    pub(super) fn source_text(&self) -> Option<&str> {
        self.0
            .iter()
            .find_map(|block| if let Block::Source(text) = block { Some(text.as_str()) } else { None })
    }

    /// The first heap.
    pub(super) fn picture(&self) -> Option<&Picture> {
        self.0.iter().find_map(|block| if let Block::Heap(picture) = block { Some(picture) } else { None })
    }
}

/// `None` if it is too long for a hover.
fn image(svg: &str, description: &str) -> Option<String> {
    let data =
        (svg.len() <= IMAGE_SIZE_LIMIT).then(|| base64::engine::general_purpose::STANDARD.encode(svg))?;
    Some(format!("![{description}](data:image/svg+xml;base64,{data})"))
}

/// Other control characters go, as a terminal would obey them.
fn with_line_feeds(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), " ")
}

fn fenced(language: &str, text: &str) -> String {
    let longest_run = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

fn inline(prose: &str) -> String {
    let prose = prose.replace(char::is_control, " ");
    let parts: Vec<&str> = prose.split('`').collect();
    let inner = parts.get(1..parts.len() - 1).unwrap_or_default();
    // An unpaired or doubled backtick would make Markdown pair them in another way than we do.
    if parts.len().is_multiple_of(2) || inner.contains(&"") {
        return escape(&prose);
    }
    parts
        .iter()
        .enumerate()
        .map(|(index, &part)| if index % 2 == 0 { escape(part) } else { part.to_owned() })
        .join("`")
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        if matches!(letter, '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '|' | '$') {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}

/// Keeps a line from being a heading, a list or a rule.
fn escape_line_start(mut line: String) -> String {
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    let marks: &[char] = if digits == 0 { &['#', '-', '+', '='] } else { &['.', ')'] };
    if line[digits..].starts_with(marks) {
        line.insert(digits, '\\');
    }
    line
}
