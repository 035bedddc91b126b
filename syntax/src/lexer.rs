//! Tokens of `.sid`, `.hrs` and `.defs` files. Every byte is in exactly one token.

use crate::SyntaxKind::{self, *};
use crate::{TextRange, text_range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: SyntaxKind,
    pub range: TextRange,
}

/// All tokens of a text, trivia included. Words that are keywords only in some places come as names.
pub fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.len() / 2);
    let mut start = 0;
    while let Some((kind, length)) = first_token(&text[start..]) {
        tokens.push(Token { kind, range: text_range(start, start + length) });
        start += length;
    }
    mark_comparisons(text, &mut tokens);
    tokens
}

/// `p <= x1 -> nil` is a rule, and `low <= k` a comparison: no formula is a term alone.
/// In doubt a `<=` stays the sign of a head, so that a broken text is never thought to hold fewer rules than it does.
fn mark_comparisons(text: &str, tokens: &mut [Token]) {
    let mut previous = End;
    for position in 0..tokens.len() {
        let Token { kind, range } = tokens[position];
        if kind == IsDefinedBy
            && matches!(previous, Name | Numeral)
            && &text[range] == "<="
            && starts_with_lone_term(&tokens[position + 1..])
        {
            tokens[position].kind = AtMostSign;
        }
        if !kind.is_trivia() {
            previous = kind;
        }
    }
}

/// Whether the tokens start with an integer term, after which an atom ends.
fn starts_with_lone_term(tokens: &[Token]) -> bool {
    let (mut previous, mut depth) = (PlusSign, 0_usize);
    for kind in tokens.iter().map(|token| token.kind).filter(|kind| !kind.is_trivia()).chain([End]) {
        let is_whole = matches!(previous, Name | Numeral | RightParen);
        match kind {
            PlusSign | MinusSign => {}
            Numeral if !is_whole => {}
            Name if !is_whole || previous == Numeral => {}
            LeftParen if !is_whole || previous == Numeral => depth += 1,
            RightParen if is_whole && depth > 0 => depth -= 1,
            Semicolon | RightParen | RightBrace | Comma | Colon | Bar | Entails | DoesNotEntail
            | Equivalent | End => return is_whole && depth == 0,
            _ => return is_whole && depth == 0 && kind.is_connective(),
        }
        previous = kind;
    }
    false
}

/// Other languages' numerals, such as `0x1f`, `1_000` and `1e6`, must not pass for multiples of a variable.
fn numeral(text: &str) -> (SyntaxKind, usize) {
    let digits = text.find(|next: char| !next.is_ascii_digit()).unwrap_or(text.len());
    let length = text.find(|next| !continues_name(next)).unwrap_or(text.len());
    let suffix = &text[digits..length];
    let is_exponent = suffix.strip_prefix(['e', 'E']).is_some_and(|rest| rest.starts_with(char::is_numeric));
    let is_multiple = suffix.starts_with(char::is_alphabetic) && !text.starts_with('0') && !is_exponent;
    if suffix.is_empty() || is_multiple { (Numeral, digits) } else { (Unknown, length) }
}

/// Whether `text` can name a variable or a predicate.
pub fn is_name(text: &str) -> bool {
    first_token(text) == Some((Name, text.len()))
}

/// White space, with the invisible characters that come with pasted text.
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1a}')
}

pub(crate) fn is_minus(character: char) -> bool {
    matches!(character, '-' | '\u{2212}' | '\u{2010}'..='\u{2014}')
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'' | '′' | '’' | '\u{300}'..='\u{36f}')
}

fn first_token(text: &str) -> Option<(SyntaxKind, usize)> {
    let first = text.chars().next()?;
    let width = first.len_utf8();
    let rest = &text[width..];
    let run = |belongs: fn(char) -> bool| width + rest.find(|next| !belongs(next)).unwrap_or(rest.len());
    let kind = match first {
        _ if is_space(first) => return Some((Whitespace, run(is_space))),
        _ if first.is_alphabetic() || first == '_' => {
            let length = run(continues_name);
            let kind = match &text[..length] {
                "nil" | "null" => NilKeyword,
                "emp" => EmpKeyword,
                _ => Name,
            };
            return Some((kind, length));
        }
        _ if is_minus(first) => return Some(after_minus(rest, width)),
        '#' | '/' if first == '#' || rest.starts_with('/') => {
            return Some((Comment, run(|next| !matches!(next, '\n' | '\r'))));
        }
        '/' if rest.starts_with('*') => {
            return Some(
                block_comment_length(text.as_bytes())
                    .map_or((Unknown, text.len()), |length| (Comment, length)),
            );
        }
        '"' => {
            let length = run(|next| !matches!(next, '"' | '\n' | '\r'));
            let is_closed = text[length..].starts_with('"');
            return Some(if is_closed { (String, length + 1) } else { (Unknown, length) });
        }
        '^' if rest.starts_with(|next: char| next.is_ascii_alphanumeric()) => {
            return Some((Tag, run(|next| next.is_ascii_alphanumeric())));
        }
        '0'..='9' => return Some(numeral(text)),
        '|' => return Some(after_bar(rest)),
        '<' if rest.starts_with("=>") => return Some((Equivalent, 3)),
        '<' | ':' if rest.starts_with('=') => return Some((IsDefinedBy, 2)),
        // Cyclist's `=>` may follow a tuple.
        '>' if rest.starts_with('=') && !rest.starts_with("=>") => return Some((AtLeastSign, 2)),
        '=' if rest.starts_with("=>") => return Some((Unknown, 3)),
        '=' if rest.starts_with('=') => return Some((EqualSign, 2)),
        '&' if rest.starts_with('&') => return Some((Ampersand, 2)),
        '=' if rest.starts_with('>') => return Some((Defines, 2)),
        '!' if rest.starts_with('=') => return Some((UnequalSign, 2)),
        '/' if rest.starts_with('\\') => return Some((AndSign, 2)),
        '\\' if rest.starts_with('/') => return Some((OrSign, 2)),
        '(' => LeftParen,
        ')' => RightParen,
        '{' => LeftBrace,
        '}' => RightBrace,
        '<' | '⟨' => LeftAngle,
        '>' | '⟩' => RightAngle,
        '≤' | '⩽' => AtMostSign,
        '≥' | '⩾' => AtLeastSign,
        '+' => PlusSign,
        ',' => Comma,
        '.' => Dot,
        ':' => Colon,
        ';' => Semicolon,
        '&' => Ampersand,
        '⇔' | '⟺' => Equivalent,
        '⇐' | '⟸' => IsDefinedBy,
        '⇒' => Defines,
        '⊨' | '⊧' | '⊢' => Entails,
        '⊭' | '⊬' => DoesNotEntail,
        '↦' | '→' => Arrow,
        '=' | '≈' => EqualSign,
        '≠' | '≉' => UnequalSign,
        '*' | '∗' => StarSign,
        '∧' => AndSign,
        '∨' => OrSign,
        '~' | '¬' | '∼' | '˜' => NotSign,
        '∃' => ExistsKeyword,
        _ => Unknown,
    };
    Some((kind, width))
}

/// Of the comment whose `/*` starts `bytes`, if it is closed. Comments do not nest.
pub(crate) fn block_comment_length(bytes: &[u8]) -> Option<usize> {
    memchr::memmem::find(&bytes[2..], b"*/").map(|inside| inside + 4)
}

fn after_bar(rest: &str) -> (SyntaxKind, usize) {
    match rest.chars().next() {
        Some('/') if rest.starts_with("/=") => (DoesNotEntail, 3),
        Some('=') => (Entails, 2),
        Some('|') => (OrSign, 2),
        Some(minus) if is_minus(minus) => {
            let width = minus.len_utf8();
            if rest[width..].starts_with('>') { (Arrow, width + 2) } else { (Entails, width + 1) }
        }
        _ => (Bar, 1),
    }
}

fn after_minus(rest: &str, width: usize) -> (SyntaxKind, usize) {
    match rest.chars().next() {
        Some('>') => (Arrow, width + 1),
        Some(star @ ('*' | '∗')) => (WandSign, width + star.len_utf8()),
        Some('⊛') => (SeptractionSign, width + '⊛'.len_utf8()),
        Some('o') if !rest[1..].starts_with(continues_name) => (SeptractionSign, width + 1),
        _ => (MinusSign, width),
    }
}
