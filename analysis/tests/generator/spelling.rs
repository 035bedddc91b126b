//! Other spellings of the signs, and comments between them.

use fastrand::Rng;
use sid_syntax::{SyntaxKind, tokenize};

/// The generator writes the first of each row.
const SPELLINGS: [&[&str]; 19] = [
    &[":=", "<=", "<=", "⇐"],
    &["->", "|->", "↦"],
    &["|=", "|-", "⊢", "⊨"],
    &["|/=", "⊬", "⊭"],
    &["<=>", "⇔"],
    &["=", "==", "≈"],
    &["!=", "≠", "≉"],
    &["<=", "≤"],
    &[">=", "≥"],
    &["*", "∗"],
    &[r"/\", "∧"],
    &["&", "&&"],
    &[r"\/", "|", "||", "∨"],
    &["~", "¬"],
    &["-*", "−∗"],
    &["-o", "-⊛"],
    &["exists", "∃"],
    &["nil", "null"],
    &["\n", "\r\n"],
];

/// How one file is written.
pub struct Style {
    /// One of each row of `SPELLINGS`.
    signs: Vec<&'static str>,
    has_comments: bool,
}

impl Style {
    pub fn new(random: &mut Rng) -> Style {
        let signs =
            SPELLINGS.iter().map(|row| if random.bool() { row[0] } else { row[random.usize(..row.len())] });
        Style { signs: signs.collect(), has_comments: random.u8(..3) == 0 }
    }

    pub fn applied(&self, text: &str, random: &mut Rng) -> String {
        let mut written = String::new();
        for token in tokenize(text) {
            let word = &text[token.range];
            written += SPELLINGS.iter().position(|row| row[0] == word).map_or(word, |row| self.signs[row]);
            let is_gap =
                token.kind.is_connective() || matches!(token.kind, SyntaxKind::Comma | SyntaxKind::Semicolon);
            if self.has_comments && is_gap && random.u8(..10) == 0 {
                let number = random.u16(..);
                written += &match random.u8(..3) {
                    0 => format!(" /* note {number}; x -> y */"),
                    1 => format!(" // note {number}\n   "),
                    _ => format!(" # note ({number}\n   "),
                };
            }
        }
        written
    }
}
