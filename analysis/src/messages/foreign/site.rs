//! The tokens around a syntax error.

use std::ops::Range;

use sid_syntax::SyntaxKind::{self, *};
use sid_syntax::{SyntaxNode, TextRange, TextSize, Token, tokenize};

use crate::basics::diagnostic::{Code, Diagnostic};

/// How many bytes are read from the start of an item. The parser may have ended it too soon.
const WINDOW: usize = 16 << 10;

/// Tokens are known by their positions, which count from the start of the broken item.
pub(super) struct Site<'a> {
    /// Of the whole file.
    pub text: &'a str,
    /// Without trivia, and with ranges in `text`.
    tokens: Vec<Token>,
    /// Of the node that the parser took the item for.
    pub item: SyntaxKind,
    pub is_in_block: bool,
    pub error: usize,
    /// Just past the item as the parser sees it, without its `;`.
    pub end: usize,
}

impl<'a> Site<'a> {
    pub(super) fn of(text: &'a str, tree: &SyntaxNode, error: TextRange) -> Option<Site<'a>> {
        let token =
            tree.text_range().contains_range(error).then(|| tree.covering_element(error))?.into_token()?;
        let is_item =
            |node: &SyntaxNode| node.parent().is_some_and(|parent| matches!(parent.kind(), File | SidBlock));
        let item = token.parent_ancestors().find(is_item)?;
        let range = item.text_range();
        let start = usize::from(range.start());
        if usize::from(range.len()) > WINDOW || item.descendants().all(|node| node.kind() != Error) {
            return None;
        }
        let window = tokenize(&text[start..text.floor_char_boundary(start + WINDOW)]);
        let tokens = window.into_iter().filter(|token| !token.kind.is_trivia());
        let tokens: Vec<Token> =
            tokens.map(|token| Token { range: token.range + range.start(), ..token }).collect();
        let is_past_item = |token: &Token| token.kind == Semicolon || token.range.start() >= range.end();
        Some(Site {
            text,
            item: item.kind(),
            is_in_block: item.kind() == QueryBlock || item.parent()?.kind() == SidBlock,
            error: tokens.iter().position(|token| token.range == error)?,
            end: tokens.iter().position(is_past_item).unwrap_or(tokens.len()),
            tokens,
        })
    }

    pub(super) fn kind(&self, position: usize) -> SyntaxKind {
        self.tokens.get(position).map_or(End, |token| token.kind)
    }

    pub(super) fn word(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |token| &self.text[token.range])
    }

    pub(super) fn range(&self, position: usize) -> TextRange {
        let end_of_text = || TextRange::empty(TextSize::of(self.text));
        self.tokens.get(position).map_or_else(end_of_text, |token| token.range)
    }

    /// Of one token or more.
    pub(super) fn span(&self, positions: Range<usize>) -> TextRange {
        self.range(positions.start).cover(self.range(positions.end - 1))
    }

    /// The text after one token and before another.
    pub(super) fn between(&self, first: usize, second: usize) -> &'a str {
        &self.text[TextRange::new(self.range(first).end(), self.range(second).start())]
    }

    /// The first position from `start` on that holds none of `kinds`.
    pub(super) fn skip(&self, start: usize, kinds: &[SyntaxKind]) -> usize {
        start + self.tokens.iter().skip(start).take_while(|token| kinds.contains(&token.kind)).count()
    }

    /// Of the bracket that matches the one at `opener`.
    pub(super) fn closer(&self, opener: usize) -> Option<usize> {
        let mut depth = 0;
        (opener..self.tokens.len()).find(|&position| {
            depth += self.nesting(position);
            depth == 0
        })
    }

    pub(super) fn is_in_brackets(&self, position: usize) -> bool {
        (0..position).map(|before| self.nesting(before)).sum::<i32>() > 0
    }

    fn nesting(&self, position: usize) -> i32 {
        match self.kind(position) {
            LeftParen | LeftBrace => 1,
            RightParen | RightBrace => -1,
            _ => 0,
        }
    }

    pub(super) fn is_term(&self, position: usize) -> bool {
        matches!(self.kind(position), Name | NilKeyword | Numeral)
    }

    /// Whether this value is a numeral, or a name that the item computes with or orders.
    pub(super) fn shows_integer(&self, value: &str) -> bool {
        let is_arithmetic = |position: usize| {
            matches!(self.kind(position), PlusSign | MinusSign | AtMostSign | AtLeastSign | Numeral)
                || matches!(self.word(position), "<" | ">")
        };
        let is_equality = |position: usize| matches!(self.kind(position), EqualSign | UnequalSign);
        let shows = |at: usize, step: isize| {
            let (next, further) = (at.wrapping_add_signed(step), at.wrapping_add_signed(2 * step));
            is_arithmetic(next) || (is_equality(next) && is_arithmetic(further))
        };
        value.starts_with(|first: char| first.is_ascii_digit())
            || (0..self.end).any(|at| self.word(at) == value && (shows(at, 1) || shows(at, -1)))
    }

    pub(super) fn is_implication(&self, position: usize) -> bool {
        self.kind(position) == Defines || matches!(self.word(position), "==>" | "⟹")
    }

    /// Whether the sign could stand between the sides of a check.
    pub(super) fn is_turnstile(&self, position: usize) -> bool {
        matches!(self.kind(position), Entails | DoesNotEntail | Equivalent) || self.is_implication(position)
    }

    /// In an item that starts with `check`, the position after that and its name.
    pub(super) fn after_check_name(&self) -> usize {
        if (self.kind(1), self.kind(2)) == (Name, Colon) && self.kind(3) != LeftBrace { 3 } else { 1 }
    }

    /// The variables of a quantifier from `start` on, each as we write it, and the position after them.
    pub(super) fn binders(&self, start: usize) -> (Vec<std::string::String>, usize) {
        let (mut binders, mut position, mut depth) = (Vec::new(), start, 0);
        let is_sort = |position| self.word(position) == "int";
        loop {
            let (name, length) = match (self.kind(position), self.kind(position + 1)) {
                (Name, Name) if is_sort(position) => (format!("{}: int", self.word(position + 1)), 2),
                (Name, Colon) if is_sort(position + 2) => (format!("{}: int", self.word(position)), 3),
                (Name, _) => (self.word(position).to_owned(), 1),
                (Comma | LeftParen | RightParen, _) if depth + self.nesting(position) >= 0 => {
                    (depth, position) = (depth + self.nesting(position), position + 1);
                    continue;
                }
                _ => return (if depth == 0 { binders } else { Vec::new() }, position),
            };
            binders.push(name);
            position += length;
        }
    }

    /// The position after the `.`, `::` or `:` that ends a quantifier's variables, if one is at `position`.
    pub(super) fn after_binder_end(&self, position: usize) -> Option<usize> {
        let starts_sort = self.kind(position + 1) == Name
            && matches!(self.kind(position + 2), Colon | Comma | Dot | Name)
            && self.word(position + 1) != "exists";
        match (self.kind(position), self.kind(position + 1)) {
            (Colon, Colon) => Some(position + 2),
            (Colon, _) if starts_sort => None,
            (Dot | Colon, _) => Some(position + 1),
            _ => None,
        }
    }
}

pub(super) fn error(range: TextRange, message: impl Into<std::string::String>) -> Diagnostic {
    Diagnostic::new(Code::Syntax, range, message.into())
}
