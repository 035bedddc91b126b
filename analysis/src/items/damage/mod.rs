//! How far a syntax error reaches.
//!
//! The parser recovers at the next item, so a slip can cut a rule short, hide it in another item, or give it
//! another name. No verdict may rest on what is left. Here each broken item is read again as a row of words, to find
//! the other items and the predicates of its file that it could have been part of. In doubt, that is all predicates.

mod words;

use sid_syntax::{Format, SyntaxKind, TextRange, tokenize};
use smol_str::SmolStr;

use self::words::Words;
use crate::basics::comments::runs_into_another;
use crate::items::outline::{ItemOutline, OutlineKind};

/// One thing that a broken item bears on. Items are numbered within their file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Damage {
    pub broken: usize,
    pub reach: Reach,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// A check, or a rule and so its predicate.
    Item(usize),
    Predicate(SmolStr),
    /// Those whose name starts and ends so, since the slip may have cut it in two.
    PredicatesLike {
        start: SmolStr,
        end: SmolStr,
    },
    AllPredicates,
    /// The parser took it for a rule, but it is a piece of a check, so it belongs to no predicate.
    NotItsOwnName,
}

impl Reach {
    /// Whether the broken item may hold a rule of the predicate with this name.
    pub(crate) fn may_hide(&self, name: &str) -> bool {
        match self {
            Reach::Predicate(hidden) => hidden == name,
            Reach::PredicatesLike { start, end } => {
                name.strip_prefix(start.as_str()).is_some_and(|rest| rest.ends_with(end.as_str()))
            }
            Reach::AllPredicates => true,
            Reach::Item(_) | Reach::NotItsOwnName => false,
        }
    }
}

/// An item with its range in the whole text.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub outline: &'a ItemOutline,
    pub range: TextRange,
    pub has_syntax_error: bool,
}

/// For a file that has a syntax error.
pub(crate) fn assess(text: &str, format: Format, items: &[Placed]) -> Vec<Damage> {
    let mut assessment = Assessment { text, items, current: 0, last_piece_of_check: None, found: Vec::new() };
    for (index, item) in items.iter().enumerate().filter(|(_, item)| item.has_syntax_error) {
        assessment.current = index;
        match format {
            Format::Sid => assessment.broken_item(),
            // A definition's braces say where its rules are, so only text outside them is in doubt.
            Format::Defs if matches!(item.outline.kind, OutlineKind::Stray) => {
                assessment.add(Reach::AllPredicates);
            }
            Format::Defs | Format::Smt => {}
        }
    }
    // A `}` in a name ends the block, and the error shows only at the block's true end.
    let touches_brace = |item: &Placed| {
        matches!(item.outline.kind, OutlineKind::Rule { .. })
            && text[..item.range.start().into()].ends_with('}')
    };
    if format == Format::Sid && items.iter().any(touches_brace) {
        assessment.add(Reach::AllPredicates);
    }
    if format != Format::Smt && lacks_end_of_comment(text) {
        assessment.add(Reach::AllPredicates);
    }
    assessment.found
}

/// Such a comment may hide any rule.
fn lacks_end_of_comment(text: &str) -> bool {
    text.contains("/*")
        && tokenize(text).iter().any(|token| match token.kind {
            SyntaxKind::Unknown => text[token.range].starts_with("/*"),
            SyntaxKind::Comment => runs_into_another(&text[token.range]),
            _ => false,
        })
}

struct Assessment<'a> {
    text: &'a str,
    items: &'a [Placed<'a>],
    current: usize,
    last_piece_of_check: Option<usize>,
    found: Vec<Damage>,
}

impl<'a> Assessment<'a> {
    fn add(&mut self, reach: Reach) {
        self.found.push(Damage { broken: self.current, reach });
    }

    fn words(&self, index: usize) -> Words<'a> {
        Words::new(self.text, self.items[index].range)
    }

    fn broken_item(&mut self) {
        let words = self.words(self.current);
        match &self.items[self.current].outline.kind {
            OutlineKind::Check { .. } => self.check(&words),
            OutlineKind::Status(_) => {
                let is_query = |index: &usize| {
                    matches!(self.items[*index].outline.kind, OutlineKind::Check { is_query: true, .. })
                };
                let before = (0..self.current).rev();
                if let Some(query) = before.chain(self.current..self.items.len()).find(is_query) {
                    self.add(Reach::Item(query));
                }
                self.tail(&words, 1);
            }
            _ if self.is_headless(self.current) => return self.headless(&words),
            _ => self.tail(&words, words.body_start().unwrap_or(1)),
        }
        self.rule_that_interrupts(&words);
    }

    /// Whether the item is broken, and nothing at its start says what it is.
    fn is_headless(&self, index: usize) -> bool {
        let Placed { outline, has_syntax_error, .. } = self.items[index];
        has_syntax_error
            && matches!(outline.kind, OutlineKind::Rule { .. } | OutlineKind::Stray)
            && Some(self.words(index)).is_some_and(|words| words.body_start().is_none() && !words.is_import())
    }

    fn check(&mut self, words: &Words) {
        match words.claim() {
            Some(claim) => self.tail(words, claim + 1),
            // One `<=` is a slip for `|=`; and only a new line can start a rule before the check is whole.
            None if words.head_signs(0) <= 1 && !words.has_hidden_head_sign() => {
                words.heads(words.len()).for_each(|name| self.add(Reach::Predicate(name)));
            }
            None => self.add(Reach::AllPredicates),
        }
    }

    /// The rules that may have been swallowed from the word at `start` on, where the item could have ended.
    fn tail(&mut self, words: &Words, start: usize) {
        if words.head_signs(start) > 0 || words.has_hidden_head_sign() {
            self.add(Reach::AllPredicates);
        }
        words.heads(start).for_each(|name| self.add(Reach::Predicate(name)));
    }

    /// The parser ends a broken item wherever it sees a head, though that may be a part of the item.
    fn rule_that_interrupts(&mut self, words: &Words) {
        let Some((next, name)) = self.next_sound_rule().filter(|_| !words.is_terminated()) else { return };
        self.name_in_two(words, name);
        if words.could_end() || self.starts_as_item(self.current + 1) {
            return;
        }
        let lacks_claim = matches!(self.items[self.current].outline.kind, OutlineKind::Check { .. })
            && words.claim().is_none();
        // The last term of the item may have run into the name.
        let may_be_misnamed = words::indentation(self.text, next.range.start()).is_none() && !lacks_claim;
        self.add(if may_be_misnamed { Reach::AllPredicates } else { Reach::Item(self.current + 1) });
    }

    fn name_in_two(&mut self, words: &Words, second_half: &str) {
        if let Some(first_half) = words.len().checked_sub(1).and_then(|last| words.name(last)) {
            self.add(Reach::PredicatesLike { start: first_half, end: second_half.into() });
        }
    }

    fn headless(&mut self, words: &Words) {
        self.start_of_next_head(words);
        let starts_as_item = self.starts_as_item(self.current);
        if words.head_signs(0) > 0 || words.has_hidden_head_sign() {
            if !words.has_clear_name() {
                self.add(Reach::AllPredicates);
            }
            if !starts_as_item {
                self.previous_item();
            }
        } else if !starts_as_item && self.follows_check() && !self.is_head_of_next(words) {
            self.previous_item();
            self.piece_of_check(words);
        } else if words.is_check_without_keyword() {
            self.piece_of_check(words);
        } else if !starts_as_item {
            self.previous_item();
            words.names().for_each(|name| self.add(Reach::Predicate(name)));
        } else if words.starts_with_certain_head() {
            self.tail(words, 1);
        } else if words.len() > 1 || words.name(0).is_none() {
            // The rest of the item before, or a body that has lost its head. A word alone is neither.
            self.previous_item();
            if words.could_hold_body() {
                self.add(Reach::AllPredicates);
            }
        }
    }

    fn start_of_next_head(&mut self, words: &Words) {
        let Some((next, name)) = self.next_sound_rule() else { return };
        let between = &self.text[TextRange::new(self.items[self.current].range.end(), next.range.start())];
        if between.is_empty() || !(words.is_terminated() || between.contains(['\n', '\r'])) {
            self.add(Reach::AllPredicates);
        }
        self.name_in_two(words, name);
    }

    /// As in `p(x); x -> nil`, where `;` stands for `<=`.
    fn is_head_of_next(&self, words: &Words) -> bool {
        words.after_head(0).is_some_and(|end| words.kind(end) == SyntaxKind::Semicolon)
            && self.current + 1 < self.items.len()
            && self.is_headless(self.current + 1)
    }

    fn piece_of_check(&mut self, words: &Words) {
        self.last_piece_of_check = Some(self.current);
        self.add(Reach::NotItsOwnName);
        let first = words.name(0).filter(|_| !words.is_call(0));
        let later = words.heads(words.claim().map_or(1, |claim| claim + 1));
        first.into_iter().chain(later).for_each(|name| self.add(Reach::Predicate(name)));
    }

    fn previous_item(&mut self) {
        if let Some(previous) = self.current.checked_sub(1) {
            self.add(Reach::Item(previous));
        }
    }

    fn follows_check(&self) -> bool {
        self.current.checked_sub(1).is_some_and(|previous| {
            matches!(self.items[previous].outline.kind, OutlineKind::Check { .. })
                || self.last_piece_of_check == Some(previous)
        })
    }

    fn next_sound_rule(&self) -> Option<(Placed<'a>, &'a str)> {
        let next = *self.items.get(self.current + 1).filter(|next| !next.has_syntax_error)?;
        let OutlineKind::Rule { name, .. } = &next.outline.kind else { return None };
        Some((next, name))
    }

    /// Whether an item starts a line, and is indented no more than the one before it.
    fn starts_as_item(&self, index: usize) -> bool {
        let indentation = |index: usize| words::indentation(self.text, self.items[index].range.start());
        let previous = index.checked_sub(1).and_then(indentation);
        indentation(index).is_some_and(|own| previous.is_none_or(|previous| own <= previous))
    }
}
