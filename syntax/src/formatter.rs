//! The formatter. It changes only white space, and adds a last `;` that was left out.
//!
//! Each item starts a line. Within an item the author's line breaks stay, since they often show the
//! structure of a formula; so do comments, the spelling of each sign and the kind of line end.

use rowan::{Direction, NodeOrToken, WalkEvent};

use crate::SyntaxKind::{self, *};
use crate::{Format, SyntaxError, SyntaxNode, SyntaxToken, parse};

const INDENT: &str = "    ";

/// The formatted text, or the first syntax error. SMT-LIB is given back as it is.
pub fn format(text: &str, format: Format) -> Result<std::string::String, SyntaxError> {
    if format == Format::Smt {
        return Ok(text.to_owned());
    }
    let parse = parse(text, format);
    if let Some(error) = parse.errors().first() {
        return Err(error.clone());
    }
    let mut printer = Printer { line_end: line_end_of(text), ..Printer::default() };
    for event in parse.syntax().preorder_with_tokens() {
        match event {
            WalkEvent::Enter(NodeOrToken::Node(node)) => printer.starts_item |= is_item(node.kind()),
            WalkEvent::Enter(NodeOrToken::Token(token)) => printer.token(token),
            WalkEvent::Leave(NodeOrToken::Node(node)) if format == Format::Sid => printer.end_node(&node),
            WalkEvent::Leave(_) => {}
        }
    }
    let mark = if text.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    Ok(format!("{mark}{}", printer.finish()))
}

#[derive(Default)]
struct Printer {
    output: std::string::String,
    line_end: &'static str,
    /// The last token written, comments aside.
    previous: Option<SyntaxToken>,
    /// The comments since then, each with the number of line ends before it.
    comments: Vec<(usize, SyntaxToken)>,
    /// Since the last token or comment.
    line_ends: usize,
    starts_item: bool,
    in_block: bool,
}

impl Printer {
    fn token(&mut self, token: SyntaxToken) {
        match token.kind() {
            Whitespace => self.line_ends += count_line_ends(token.text()),
            Comment => self.comments.push((std::mem::take(&mut self.line_ends), token)),
            _ => self.write(token),
        }
    }

    fn end_node(&mut self, node: &SyntaxNode) {
        let is_ended = self.previous.as_ref().is_some_and(|last| last.kind() == Semicolon);
        if matches!(node.kind(), Rule | Check | Import) && !is_ended {
            self.output.push(';');
        }
    }

    fn write(&mut self, token: SyntaxToken) {
        let is_block_brace = |token: &SyntaxToken, kind| token.kind() == kind && is_block(parent_kind(token));
        let closes_block = is_block_brace(&token, RightBrace);
        let opens_body = self.previous.as_ref().is_some_and(|previous| is_block_brace(previous, LeftBrace));
        let starts_item = std::mem::take(&mut self.starts_item) || opens_body;
        let closes_record = token.kind() == RightBrace && parent_kind(&token) == Record;
        let indent =
            usize::from(self.in_block) + usize::from(!starts_item && !closes_block && !closes_record);

        let has_comments = !self.comments.is_empty();
        let follows_line_comment =
            self.comments.last().is_some_and(|(_, last)| !last.text().starts_with("/*"));
        let mut allows_blank_line = (starts_item || closes_block) && !opens_body;
        for (line_ends, comment) in std::mem::take(&mut self.comments) {
            self.comment(line_ends, &comment, indent + usize::from(closes_record), allows_blank_line);
            allows_blank_line = starts_item || closes_block;
        }
        let line_ends = std::mem::take(&mut self.line_ends);
        let stays_on_line = matches!(token.kind(), Semicolon | Bar | LeftBrace);
        if closes_block {
            self.new_line(0, false);
        } else if starts_item || follows_line_comment || (line_ends > 0 && !stays_on_line) {
            self.new_line(indent, allows_blank_line && line_ends > 1);
        } else if (has_comments && !matches!(token.kind(), Comma | Semicolon | RightParen))
            || self.previous.as_ref().is_some_and(|previous| needs_space(previous, &token))
        {
            self.output.push(' ');
        }
        self.output.push_str(token.text());
        self.in_block = (self.in_block && !closes_block) || is_block_brace(&token, LeftBrace);
        self.previous = Some(token);
    }

    fn comment(&mut self, line_ends: usize, comment: &SyntaxToken, indent: usize, allows_blank_line: bool) {
        if line_ends == 0 && !self.output.is_empty() {
            self.output.push(' ');
        } else {
            self.new_line(indent, allows_blank_line && line_ends > 1);
        }
        // What reads as another space may be a letter, or half of one, in the file's true encoding.
        self.output.push_str(comment.text().trim_end_matches([' ', '\t']));
    }

    fn new_line(&mut self, indent: usize, after_blank_line: bool) {
        if !self.output.is_empty() {
            self.output.push_str(&self.line_end.repeat(1 + usize::from(after_blank_line)));
            self.output.push_str(&INDENT.repeat(indent));
        }
    }

    fn finish(mut self) -> std::string::String {
        for (line_ends, comment) in std::mem::take(&mut self.comments) {
            self.comment(line_ends, &comment, 0, true);
        }
        self.new_line(0, false);
        self.output
    }
}

fn needs_space(previous: &SyntaxToken, next: &SyntaxToken) -> bool {
    let grandparent_kind = |token: &SyntaxToken| token.parent_ancestors().nth(1).map(|node| node.kind());
    match (previous.kind(), next.kind()) {
        (LeftParen | LeftAngle | NotSign, _)
        | (_, Comma | Semicolon | Dot | RightParen | RightAngle | Tag) => false,
        (LeftBrace, RightBrace) => parent_kind(next) != RecordValue,
        (MinusSign, _) if !is_subtraction(previous) => {
            // `-o` is a sign of its own.
            next.text() == "o"
        }
        (Numeral, Name) => previous.text_range().end() != next.text_range().start(),
        (Numeral, LeftParen) => false,
        (ExistsKeyword, _) => previous.text() == "exists",
        (_, LeftParen) => parent_kind(next) != Terms || grandparent_kind(next) == Some(PointsTo),
        (_, Colon) => parent_kind(next) == Constraints,
        _ => true,
    }
}

fn is_subtraction(minus: &SyntaxToken) -> bool {
    let before = minus.siblings_with_tokens(Direction::Prev).skip(1).map(|element| element.kind());
    matches!({ before }.find(|kind| !kind.is_trivia()), Some(Name | NilKeyword | Numeral | RightParen))
}

fn parent_kind(token: &SyntaxToken) -> SyntaxKind {
    token.parent().map_or(File, |parent| parent.kind())
}

fn is_block(kind: SyntaxKind) -> bool {
    matches!(kind, SidBlock | QueryBlock | InfoBlock | Definition)
}

fn is_item(kind: SyntaxKind) -> bool {
    is_block(kind) || matches!(kind, Rule | Check | Import | Record | Entry)
}

fn count_line_ends(space: &str) -> usize {
    space.matches(['\n', '\r']).count() - space.matches("\r\n").count()
}

/// The first one in the text.
fn line_end_of(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|offset| &text.as_bytes()[offset..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}
