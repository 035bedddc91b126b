//! The S-expressions of SMT-LIB, in one flat array, so that neither reading nor dropping recurses.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::lexer::{is_minus, is_space};
use crate::{NESTING_LIMIT, SyntaxError, SyntaxErrorKind, TextRange, TextSize, text_range};

/// The commands of a file. A command with a syntax error is left out.
#[derive(Debug)]
pub struct Script<'text> {
    text: &'text str,
    /// In the order in which they start.
    nodes: Vec<Node>,
    /// The typed spelling of each typeset atom, by its offset.
    respelled: BTreeMap<TextSize, String>,
    errors: Vec<SyntaxError>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    range: TextRange,
    /// How many nodes are below this one.
    descendants: u32,
}

/// A list or an atom.
#[derive(Clone, Copy, Debug)]
pub struct Sexpr<'a> {
    script: &'a Script<'a>,
    /// This node, then those below it.
    nodes: &'a [Node],
}

/// The elements of a list.
#[derive(Clone, Debug)]
pub struct Elements<'a> {
    script: &'a Script<'a>,
    nodes: &'a [Node],
}

impl<'text> Script<'text> {
    pub fn parse(text: &'text str) -> Script<'text> {
        let mut script = Script {
            text,
            nodes: Vec::with_capacity(text.len() / 8),
            respelled: BTreeMap::new(),
            errors: Vec::new(),
        };
        let mut position = 0;
        while let Some(token) = next_token(text, position) {
            let first_node = script.nodes.len();
            position = script.command(token).unwrap_or_else(|(error, resume)| {
                script.nodes.truncate(first_node);
                script.errors.push(error);
                resume
            });
        }
        script
    }

    pub fn commands(&self) -> Elements<'_> {
        Elements { script: self, nodes: &self.nodes }
    }

    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// Reads one command and gives its end, or else an error and where to go on.
    fn command(&mut self, first: TextRange) -> Result<usize, (SyntaxError, usize)> {
        let text = self.text;
        let unexpected = |range, message| SyntaxError { kind: SyntaxErrorKind::Unexpected, range, message };
        if &text[first] != "(" {
            let message =
                format!("expected `(` to start a command, found {}", crate::parser::quoted(&text[first]));
            return Err((unexpected(first, message), next_command(text, first.end().into())));
        }
        let mut open: Vec<usize> = Vec::new();
        let mut next = Some(first);
        while let Some(range) = next {
            let (start, end) = (usize::from(range.start()), usize::from(range.end()));
            match text.as_bytes()[start] {
                b'(' if !open.is_empty() && starts_command(text, start) => break,
                b'(' if open.len() == NESTING_LIMIT => {
                    return Err((SyntaxError::too_deep(range), next_command(text, end)));
                }
                b'(' => {
                    open.push(self.nodes.len());
                    self.nodes.push(Node { range, descendants: 0 });
                }
                b')' => {
                    if let Some(list) = open.pop() {
                        let descendants = (self.nodes.len() - list - 1) as u32;
                        self.nodes[list] = Node { range: self.nodes[list].range.cover(range), descendants };
                    }
                    if open.is_empty() {
                        return Ok(end);
                    }
                }
                quote @ (b'|' | b'"') if end == start + 1 => {
                    let message = format!("this `{}` is never closed", char::from(quote));
                    return Err((unexpected(range, message), next_command(text, end)));
                }
                first => {
                    if !matches!(first, b'|' | b'"')
                        && let Cow::Owned(typed) = as_typed(&text[range])
                    {
                        self.respelled.insert(range.start(), typed);
                    }
                    self.nodes.push(Node { range, descendants: 0 });
                }
            }
            next = next_token(text, end);
        }
        let message = format!("this command is not closed: it lacks {} `)`", open.len());
        Err((unexpected(first, message), next.map_or(text.len(), |range| range.start().into())))
    }
}

impl<'a> Sexpr<'a> {
    pub fn range(self) -> TextRange {
        self.nodes[0].range
    }

    pub fn is_list(self) -> bool {
        self.source().starts_with('(')
    }

    /// The text of an atom; that of a quoted symbol comes without its bars.
    pub fn atom(self) -> Option<&'a str> {
        let source = self.script.respelled.get(&self.range().start()).map_or(self.source(), String::as_str);
        let unquoted = source.strip_prefix('|').and_then(|rest| rest.strip_suffix('|'));
        (!self.is_list()).then(|| unquoted.unwrap_or(source))
    }

    /// None, for an atom.
    pub fn elements(self) -> Elements<'a> {
        Elements { script: self.script, nodes: &self.nodes[1..] }
    }

    /// This one and all within it, in the order in which they start.
    pub fn descendants(self) -> impl Iterator<Item = Sexpr<'a>> {
        self.nodes.iter().enumerate().map(move |(first, node)| Sexpr {
            script: self.script,
            nodes: &self.nodes[first..=first + node.descendants as usize],
        })
    }

    /// The atom that starts a list.
    pub fn head(self) -> Option<&'a str> {
        self.elements().next()?.atom()
    }

    /// The text as it is written.
    pub fn source(self) -> &'a str {
        &self.script.text[self.range()]
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Sexpr<'a>;

    fn next(&mut self) -> Option<Sexpr<'a>> {
        let (nodes, rest) = self.nodes.split_at(self.nodes.first()?.descendants as usize + 1);
        self.nodes = rest;
        Some(Sexpr { script: self.script, nodes })
    }
}

/// The next bracket or atom. A quote that is never closed is a token by itself.
fn next_token(text: &str, mut start: usize) -> Option<TextRange> {
    loop {
        start += text[start..].find(|character| !is_space(character))?;
        let length = match text.as_bytes()[start] {
            b';' => {
                start += text[start..].find(['\n', '\r'])?;
                continue;
            }
            b'(' | b')' => 1,
            b'|' => text[start + 1..].find('|').map_or(1, |inner| inner + 2),
            b'"' => string_length(&text[start..]),
            _ => {
                let ends_atom =
                    |character| matches!(character, '(' | ')' | ';' | '|' | '"') || is_space(character);
                text[start..].find(ends_atom).unwrap_or(text.len() - start)
            }
        };
        return Some(text_range(start, start + length));
    }
}

/// Two quotes in a row stand for one, and do not end the string.
fn string_length(text: &str) -> usize {
    let mut length = 0;
    while text[length..].starts_with('"') {
        let Some(inner) = text[length + 1..].find('"') else { return length.max(1) };
        length += inner + 2;
    }
    length
}

/// An atom without the dashes and the ligature that come with text pasted from a PDF.
fn as_typed(atom: &str) -> Cow<'_, str> {
    if atom.is_ascii() { atom.into() } else { atom.replace(is_minus, "-").replace('ﬁ', "fi").into() }
}

/// Whether the `(` at `start` is followed by a reserved word that only a command starts with.
fn starts_command(text: &str, start: usize) -> bool {
    let is_candidate = text[start + 1..].starts_with(['a', 'c', 'd', 's']);
    is_candidate
        && next_token(text, start + 1).is_some_and(|word| {
            matches!(
                &*as_typed(&text[word]),
                "assert"
                    | "check-sat"
                    | "declare-const"
                    | "declare-datatypes"
                    | "declare-fun"
                    | "declare-heap"
                    | "declare-sort"
                    | "define-fun"
                    | "define-fun-rec"
                    | "define-funs-rec"
                    | "set-info"
                    | "set-logic"
            )
        })
}

fn next_command(text: &str, mut position: usize) -> usize {
    while let Some(token) = next_token(text, position) {
        if &text[token] == "(" && starts_command(text, token.start().into()) {
            return token.start().into();
        }
        position = token.end().into();
    }
    text.len()
}
