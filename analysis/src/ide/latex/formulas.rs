//! Formulas as mathematics, and sentences that hold them.
//!
//! A formula is a flat row of signs, with no group around its parts, so that it can break anywhere and nest to any depth.

use std::string::String;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sid_syntax::SyntaxKind::{self, *};
use sid_syntax::{is_name, tokenize};
use smol_str::SmolStr;

use super::text::escaped;
use crate::names::vocabulary::Vocabulary;

/// A longer word may break after this many characters.
const LONGEST_UNBROKEN: usize = 24;

/// What the tokens do not tell about the names of a document.
#[derive(Default)]
pub(super) struct Typesetter {
    /// Those of predicates and records, which are set upright.
    upright: FxHashSet<SmolStr>,
    /// Names of SMT-LIB that our lexer would take apart, such as `list-segment`.
    foreign: FxHashSet<SmolStr>,
}

#[derive(Clone, Copy)]
struct Word<'a> {
    kind: SyntaxKind,
    text: &'a str,
}

impl Typesetter {
    pub fn learn(&mut self, names: &Vocabulary) {
        let upright = || names.predicates.iter().chain(names.records.iter().flatten());
        self.upright.extend(upright().cloned());
        let is_foreign = |name: &&SmolStr| !is_name(name) && name.contains(char::is_alphanumeric);
        self.foreign.extend(upright().chain(&names.variables).filter(is_foreign).cloned());
    }

    /// A sentence in which backticks mark formulas.
    pub fn prose(&self, sentence: &str) -> String {
        let (mut latex, mut rest) = (String::new(), sentence);
        while let Some((words, after)) = rest.split_once('`')
            && let Some(end) = self.closing_backtick(after)
        {
            latex += &(escaped(words) + &self.formula(&after[..end]));
            rest = &after[end + 1..];
        }
        latex + &escaped(rest)
    }

    pub fn formula(&self, text: &str) -> String {
        let words = self.words(text);
        let kind_at = |position: usize| words.get(position).map_or(End, |word| word.kind);
        let mut is_in_tuple = false;
        let signs = words.iter().enumerate().map(|(position, &Word { kind, text })| {
            let (previous, next) = (kind_at(position.wrapping_sub(1)), kind_at(position + 1));
            match kind {
                Name if text == "exists" && matches!(next, Name | Unknown) => "\\exists".to_owned(),
                Name if matches!(next, LeftParen | LeftBrace)
                    || matches!(text, "true" | "false" | "acyclic" | "garbage_free" | "int")
                    || (words.len() == 1 && self.upright.contains(text)) =>
                {
                    name("textsf", text)
                }
                Name if next == Name => name("textit", text) + "\\;",
                Name => name("textit", text),
                Numeral => in_pieces("textup", text),
                LeftAngle if previous == Arrow || text == "⟨" => {
                    is_in_tuple = true;
                    "\\langle".to_owned()
                }
                RightAngle if std::mem::take(&mut is_in_tuple) => "\\rangle".to_owned(),
                // A long run of brackets has no other place to break.
                LeftParen if previous == kind => "\\penalty5000 (".to_owned(),
                RightParen if previous == kind => "\\penalty5000 )".to_owned(),
                _ => sign(kind).map_or_else(|| in_pieces("texttt", text), str::to_owned),
            }
        });
        // Two dollars with nothing between them would open a display.
        if words.is_empty() { String::new() } else { format!("${}$", signs.format(" ")) }
    }

    /// With no white space. A foreign name is one word of no known kind.
    fn words<'a>(&self, text: &'a str) -> Vec<Word<'a>> {
        let mut words = Vec::new();
        let mut rest = text;
        // The lexer starts anew after a foreign name, which may hold the start of a comment or a string.
        'anew: loop {
            for token in tokenize(rest) {
                let here = &rest[token.range.start().into()..];
                if let Some(length) = self.foreign_name_at(here).filter(|&it| it >= token.range.len().into())
                {
                    words.push(Word { kind: Unknown, text: &here[..length] });
                    rest = &here[length..];
                    continue 'anew;
                }
                if token.kind != Whitespace {
                    words.push(Word { kind: token.kind, text: &rest[token.range] });
                }
            }
            return words;
        }
    }

    /// The length of the longest that starts `text`.
    fn foreign_name_at(&self, text: &str) -> Option<usize> {
        self.foreign.iter().filter(|name| text.starts_with(name.as_str())).map(|name| name.len()).max()
    }

    /// The first that is no part of a name.
    fn closing_backtick(&self, text: &str) -> Option<usize> {
        let mut position = 0;
        loop {
            position += match (self.foreign_name_at(&text[position..]), text[position..].chars().next()?) {
                (Some(length), _) => length,
                (None, '`') => return Some(position),
                (None, other) => other.len_utf8(),
            };
        }
    }
}

/// `&` keeps a sign of its own, as it does not mean `/\`.
fn sign(kind: SyntaxKind) -> Option<&'static str> {
    Some(match kind {
        NilKeyword => "\\mathsf{nil}",
        EmpKeyword => "\\mathsf{emp}",
        ExistsKeyword => "\\exists",
        LeftParen => "(",
        RightParen => ")",
        LeftBrace => "\\{",
        RightBrace => "\\}",
        Comma => "\\comma",
        Dot => ".\\;\\allowbreak",
        Colon => "\\colon",
        Arrow => "\\mapsto",
        EqualSign => "=",
        UnequalSign => "\\neq",
        LeftAngle => "<",
        RightAngle => ">",
        // No rule's head comes here.
        AtMostSign | IsDefinedBy => "\\leq",
        AtLeastSign => "\\geq",
        PlusSign => "+",
        MinusSign => "-",
        StarSign => "*",
        Ampersand => "\\mathbin{\\&}",
        AndSign => "\\land",
        OrSign | Bar => "\\lor",
        NotSign => "\\lnot\\allowbreak",
        WandSign => "\\wand",
        SeptractionSign => "\\septraction",
        Entails => "\\entails",
        DoesNotEntail => "\\notentails",
        Equivalent => "\\Longleftrightarrow",
        _ => return None,
    })
}

fn name(font: &str, text: &str) -> String {
    match text.as_bytes() {
        [letter, primes @ ..]
            if font == "textit"
                && letter.is_ascii_alphabetic()
                && matches!(primes, b"" | b"'" | b"''" | b"'''") =>
        {
            text.to_owned()
        }
        _ => in_pieces(font, &text.replace('\'', "′")),
    }
}

/// For mathematics, in the font of this command.
pub(super) fn in_pieces(font: &str, text: &str) -> String {
    let characters = text.chars().collect_vec();
    let pieces = characters.chunks(LONGEST_UNBROKEN).map(|piece| escaped(&piece.iter().collect::<String>()));
    pieces.map(|piece| format!("\\{font}{{{piece}}}")).join(" \\allowbreak ")
}
