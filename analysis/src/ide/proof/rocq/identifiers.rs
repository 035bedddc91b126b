//! Turns the user's names into distinct identifiers of Rocq.

use std::collections::HashSet;

/// Words that some version of Rocq does not read as an identifier in a term.
const KEYWORDS: &str = "_ Axiom CoFixpoint Definition Eval Fixpoint Hypothesis IF Parameter Prop SProp Set \
    Theorem Type Variable as at by cofix else end exists exists2 fix for forall fun if in is lazymatch let \
    ltac ltac2 match mod multimatch of return then using where with";

/// What the module `Check` defines or mentions beside the user's names, which may hide all else.
const OUR_WORDS: &str = "Call Contents allocated bottom call contents emp entails formula list nil predicate \
    predicate_ind predicate_rec predicate_rect predicate_sind rules statement top value";

/// The identifiers that are taken at some place.
#[derive(Clone)]
pub(super) struct Scope(HashSet<String>);

impl Scope {
    pub(super) fn new() -> Scope {
        Scope(KEYWORDS.split_whitespace().chain(OUR_WORDS.split_whitespace()).map(String::from).collect())
    }

    /// A new identifier, as close to the name as can be.
    pub(super) fn declare(&mut self, name: &str) -> String {
        let stem = spelled(name);
        let (mut identifier, mut copies) = (stem.clone(), 0);
        while !self.0.insert(identifier.clone()) {
            copies += 1;
            identifier = format!("{stem}_{copies}");
        }
        identifier
    }
}

fn spelled(name: &str) -> String {
    let mut identifier = String::new();
    for character in name.chars() {
        if is_letter(character) || character.is_ascii_digit() || character == '\'' {
            identifier.push(character);
        } else if character.is_ascii() {
            identifier.push('_');
        } else {
            identifier.push_str(&format!("u{:04X}", u32::from(character)));
        }
    }
    if !identifier.starts_with(is_letter) {
        identifier.insert(0, 'x');
    }
    identifier
}

/// Rocq knows fewer letters than Rust does. These are Latin, Greek, Cyrillic, Hebrew, Arabic, kana, Han and Hangul.
fn is_letter(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='\u{24F}' | '\u{1E00}'..='\u{1EFF}'
        | '\u{388}'..='\u{38A}' | '\u{38E}'..='\u{3A1}' | '\u{3A3}'..='\u{3CE}' | '\u{400}'..='\u{481}'
        | '\u{48A}'..='\u{4FF}' | '\u{5D0}'..='\u{5EA}' | '\u{621}'..='\u{64A}' | '\u{3041}'..='\u{3096}'
        | '\u{30A1}'..='\u{30FA}' | '\u{4E00}'..='\u{9FA5}' | '\u{AC00}'..='\u{D7A3}')
}
