//! Text to trees, for `.sid`, `.hrs`, `.defs` and `.smt2` files.
//!
//! Parsing never fails and loses no byte: what cannot be read stands in an error node.

pub mod ast;
mod formatter;
mod kind;
mod lexer;
mod parser;
mod segments;
pub mod sexpr;

use std::path::Path;

pub use formatter::format;
pub use kind::{SidLanguage, SyntaxElement, SyntaxKind, SyntaxNode, SyntaxToken};
pub use lexer::{Token, is_name, tokenize};
pub use parser::{Parse, SegmentParser, parse};
pub use rowan::{TextRange, TextSize};
pub use segments::segments;

/// How deep formulas and S-expressions may nest.
pub const NESTING_LIMIT: usize = 1_000;

/// The language that a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// `.sid` and `.hrs`, which share a grammar.
    Sid,
    /// Cyclist's definitions.
    Defs,
    /// SMT-LIB, as SL-COMP uses it.
    Smt,
}

impl Format {
    /// The format that a file's extension stands for, in any letter case.
    pub fn of_path(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "sid" | "hrs" => Some(Format::Sid),
            "defs" => Some(Format::Defs),
            "smt2" => Some(Format::Smt),
            _ => None,
        }
    }

    /// The format of a text that has no extension to tell it.
    pub fn guess(text: &str) -> Format {
        if text.trim_start_matches(lexer::is_space).starts_with(['(', ';']) {
            return Format::Smt;
        }
        use SyntaxKind::*;
        let kinds = tokenize(text).into_iter().map(|token| token.kind);
        // Cyclist's `=>` stands between braces; elsewhere it is a slip for `|=`.
        let mut open_braces = 0_usize;
        for kind in kinds {
            match kind {
                LeftBrace => open_braces += 1,
                RightBrace => open_braces = open_braces.saturating_sub(1),
                Defines if open_braces > 0 => return Format::Defs,
                IsDefinedBy | AtMostSign | Entails | DoesNotEntail | Equivalent => break,
                _ => {}
            }
        }
        Format::Sid
    }
}

/// A place where the text departs from the grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: SyntaxErrorKind,
    pub range: TextRange,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    Unexpected,
    /// The range is the last token of the item.
    MissingSemicolon,
    /// The text nests deeper than [`NESTING_LIMIT`].
    TooDeep,
}

impl SyntaxError {
    fn too_deep(range: TextRange) -> SyntaxError {
        let message = format!("this is nested more than {NESTING_LIMIT} levels deep; flatten it");
        SyntaxError { kind: SyntaxErrorKind::TooDeep, range, message }
    }
}

fn text_range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// Runs one level of a recursion over a formula, on a new stack segment if this one is nearly full.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 1024 * 1024, work)
}
