//! A recursive-descent parser that recovers at the next item.
//!
//! Each item reports its first error only, and holds an error node exactly when it has one.

mod formulas;
mod items;
mod records;
mod terms;

use rowan::{Checkpoint, GreenNode, GreenNodeBuilder, NodeCache};

use crate::SyntaxKind::{self, *};
use crate::{Format, SyntaxError, SyntaxErrorKind, SyntaxNode, TextRange, Token, segments, tokenize};

/// A lossless tree and its errors. Cheap to clone, and `Send`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    green: GreenNode,
    errors: Vec<SyntaxError>,
}

/// Parses a `.sid`, `.hrs` or `.defs` file. SMT-LIB is read by [`crate::sexpr`].
pub fn parse(text: &str, format: Format) -> Parse {
    let mut parser = SegmentParser::new(format);
    let parts: Vec<Parse> = segments(text, format).map(|range| parser.parse(&text[range])).collect();
    Parse::join(&parts)
}

impl Parse {
    /// The root, of kind `File`.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The parse of a file, from those of its [`segments()`].
    pub fn join<'a>(parts: impl IntoIterator<Item = &'a Parse>) -> Parse {
        let (mut children, mut errors) = (Vec::new(), Vec::new());
        let mut offset = rowan::TextSize::new(0);
        for part in parts {
            children.extend(part.green.children().map(|child| child.to_owned()));
            errors.extend(
                part.errors.iter().map(|error| SyntaxError { range: error.range + offset, ..error.clone() }),
            );
            offset += part.green.text_len();
        }
        Parse { green: GreenNode::new(File.into(), children), errors }
    }
}

/// Parses single [`segments()`], and shares equal tokens between their trees.
pub struct SegmentParser {
    format: Format,
    cache: NodeCache,
}

impl SegmentParser {
    pub fn new(format: Format) -> SegmentParser {
        SegmentParser { format, cache: NodeCache::default() }
    }

    pub fn parse(&mut self, text: &str) -> Parse {
        let all_tokens = tokenize(text);
        let mut parser = Parser {
            text,
            format: self.format,
            tokens: all_tokens.iter().copied().filter(|token| !token.kind.is_trivia()).collect(),
            position: 0,
            unwritten: &all_tokens,
            builder: GreenNodeBuilder::with_cache(&mut self.cache),
            errors: Vec::new(),
            item_has_error: false,
            in_constraints: false,
            depth: 0,
        };
        parser.builder.start_node(File.into());
        parser.items();
        parser.write_trivia();
        parser.builder.finish_node();
        Parse { green: parser.builder.finish(), errors: parser.errors }
    }
}

struct Parser<'a> {
    text: &'a str,
    format: Format,
    /// Without trivia.
    tokens: Vec<Token>,
    position: usize,
    /// The tokens, with trivia, that are not in the tree yet.
    unwritten: &'a [Token],
    builder: GreenNodeBuilder<'a>,
    errors: Vec<SyntaxError>,
    item_has_error: bool,
    /// Whether the next `}` closes `: {` or a record rather than a block.
    in_constraints: bool,
    depth: usize,
}

/// An error has been reported, and the item is to be abandoned.
struct Failed;

type Parsed = Result<(), Failed>;

impl Parser<'_> {
    fn peek(&self, ahead: usize) -> SyntaxKind {
        self.tokens.get(self.position + ahead).map_or(End, |token| token.kind)
    }

    fn at(&self, kind: SyntaxKind) -> bool {
        self.peek(0) == kind
    }

    fn current_text(&self) -> &str {
        self.tokens.get(self.position).map_or("", |token| &self.text[token.range])
    }

    fn at_word(&self, word: &str) -> bool {
        self.at(Name) && self.current_text() == word
    }

    fn previous_range(&self) -> TextRange {
        self.position.checked_sub(1).map_or_else(TextRange::default, |previous| self.tokens[previous].range)
    }

    fn at_line_start(&self) -> bool {
        let end = self.tokens.get(self.position).map_or(self.text.len(), |token| token.range.start().into());
        self.text[self.previous_range().end().into()..end].contains(['\n', '\r'])
    }

    fn write_trivia(&mut self) {
        while let [token, rest @ ..] = self.unwritten
            && token.kind.is_trivia()
        {
            self.builder.token(token.kind.into(), &self.text[token.range]);
            self.unwritten = rest;
        }
    }

    fn bump_as(&mut self, kind: SyntaxKind) {
        self.write_trivia();
        if let [token, rest @ ..] = self.unwritten {
            self.builder.token(kind.into(), &self.text[token.range]);
            self.unwritten = rest;
            self.position += 1;
        }
    }

    fn bump(&mut self) {
        self.bump_as(self.peek(0));
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: SyntaxKind, description: &str) -> Parsed {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(description)) }
    }

    fn checkpoint(&mut self) -> Checkpoint {
        self.write_trivia();
        self.builder.checkpoint()
    }

    /// Parses a node that starts at the current token.
    fn node<T>(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.checkpoint();
        self.node_from(start, kind, contents)
    }

    fn node_from<T>(
        &mut self,
        start: Checkpoint,
        kind: SyntaxKind,
        contents: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.builder.start_node_at(start, kind.into());
        let result = contents(self);
        self.builder.finish_node();
        result
    }

    fn fail(&mut self, error: SyntaxError) -> Failed {
        if !std::mem::replace(&mut self.item_has_error, true) {
            self.errors.push(error);
            self.builder.start_node(Error.into());
            self.builder.finish_node();
        }
        Failed
    }

    fn expected(&mut self, description: &str) -> Failed {
        let (range, message) = if self.at(End) || (self.position > 0 && self.at_item_start()) {
            let range = self.previous_range();
            (range, format!("expected {description} after {}", quoted(&self.text[range])))
        } else if self.current_text().starts_with("/*") {
            let opener = TextRange::at(self.tokens[self.position].range.start(), 2.into());
            (opener, "this comment has no closing `*/`".to_owned())
        } else {
            let found = self.current_text();
            let hint = hint_for(self.format, self.peek(0), found)
                .map(|hint| format!("; {hint}"))
                .unwrap_or_default();
            (
                self.tokens[self.position].range,
                format!("expected {description}, found {}{hint}", quoted(found)),
            )
        };
        self.fail(SyntaxError { kind: SyntaxErrorKind::Unexpected, range, message })
    }
}

/// A token as a message shows it: short, and with no control character.
pub(crate) fn quoted(token: &str) -> std::string::String {
    const SHOWN_CHARACTERS: usize = 40;
    let shown = token.chars().take(SHOWN_CHARACTERS).map(|character| {
        if character.is_control() { character.escape_unicode().to_string() } else { character.to_string() }
    });
    let ellipsis = if token.chars().nth(SHOWN_CHARACTERS).is_some() { "..." } else { "" };
    format!("`{}{ellipsis}`", shown.collect::<std::string::String>())
}

/// What people who know other notations probably meant.
fn hint_for(format: Format, kind: SyntaxKind, text: &str) -> Option<&'static str> {
    Some(match (kind, text.chars().next()?) {
        (Unknown, '"') => "this string has no closing `\"`",
        (Unknown, '“' | '”' | '\'') => "a path stands between straight double quotes",
        (Unknown, '0'..='9') => {
            "a numeral has only decimal digits; to multiply this name, put a space before it"
        }
        (Numeral, _) if format == Format::Defs => "there are no numbers, and the null pointer is `nil`",
        (Unknown, '\u{1b}') => "that starts a terminal's colour code, which should be removed",
        (Unknown, '!') => "negation is `~`, and disequality is `!=`",
        (Unknown, '/' | '%') => "a comment starts with `//`, `/*` or `#`",
        _ => return None,
    })
}
