//! Bytes to text, and back to the same encoding.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use sid_syntax::{SyntaxKind, TextRange, tokenize};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How a file was saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoding {
    scheme: Scheme,
    has_mark: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Scheme {
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    /// Anything else. Bytes that are not read as UTF-8 are read as Windows-1252, which has a character for each.
    Legacy {
        /// For each character beyond ASCII, whether it stands for one such byte.
        is_single_byte: Vec<bool>,
    },
}

/// The text comes without its byte order mark.
pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), String> {
    let utf16 = |decoder: &'static encoding_rs::Encoding, scheme| {
        let text = decoder.decode_without_bom_handling_and_without_replacement(&bytes);
        text.map(|text| (text.into_owned(), scheme)).ok_or("it is binary, or damaged UTF-16")
    };
    let (mut text, scheme) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("it is in UTF-32; save it as UTF-8".to_owned());
        }
        // Without a mark, UTF-16 shows in the zero half of a first character that is ASCII.
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, ..] => utf16(UTF_16LE, Scheme::Utf16LittleEndian)?,
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', ..] => utf16(UTF_16BE, Scheme::Utf16BigEndian)?,
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, Scheme::Utf8),
            Err(error) => decode_legacy(error.as_bytes()),
        },
    };
    let is_binary = |byte: &u8| matches!(byte, 0..=6 | 14..=25);
    let culprit =
        if scheme == Scheme::Utf8 { text.find('\0') } else { text.as_bytes().iter().position(is_binary) };
    if let Some(offset) = culprit {
        let (line, code) = (text[..offset].matches('\n').count() + 1, text.as_bytes()[offset]);
        return Err(format!(
            "it is a binary file, not text: line {line} has the control character {code:#04x}"
        ));
    }
    let has_mark = text.starts_with(BYTE_ORDER_MARK);
    if has_mark {
        text.remove(0);
    }
    Ok((text, Encoding { scheme, has_mark }))
}

/// All as Windows-1252, unless the text is more UTF-8 than not, as when a line is pasted from an older file.
fn decode_legacy(bytes: &[u8]) -> (String, Scheme) {
    let well_formed: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count()).sum();
    let is_mostly_utf8 = bytes.starts_with(BYTE_ORDER_MARK.to_string().as_bytes())
        || well_formed > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let (mut text, mut is_single_byte) = (String::new(), Vec::new());
    let mut add = |part: &str, is_legacy: bool| {
        text.push_str(part);
        is_single_byte.extend(beyond_ascii(part).map(|_| is_legacy));
    };
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if is_mostly_utf8 {
        for chunk in bytes.utf8_chunks() {
            add(chunk.valid(), false);
            add(&legacy(chunk.invalid()), true);
        }
    } else {
        add(&legacy(bytes), true);
    }
    (text, Scheme::Legacy { is_single_byte })
}

fn beyond_ascii(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|character| !character.is_ascii())
}

impl Encoding {
    /// The bytes of `formatted`, which may differ from the decoded text `original` only in ASCII and in the
    /// white space between tokens. The error is a cause.
    pub fn encode(&self, original: &str, formatted: &str) -> Result<Vec<u8>, &'static str> {
        let mark = if self.has_mark { BYTE_ORDER_MARK.to_string() } else { String::new() };
        let text = format!("{mark}{formatted}");
        Ok(match &self.scheme {
            Scheme::Utf8 => text.into_bytes(),
            Scheme::Utf16LittleEndian => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Scheme::Utf16BigEndian => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Scheme::Legacy { is_single_byte } => {
                let is_single_byte = &is_single_byte[usize::from(self.has_mark)..];
                [mark.into_bytes(), encode_legacy(original, formatted, is_single_byte)?].concat()
            }
        })
    }
}

/// Gives each character of a token the bytes that it was read from.
fn encode_legacy(original: &str, formatted: &str, is_single_byte: &[bool]) -> Result<Vec<u8>, &'static str> {
    let (mut is_single_byte, mut in_tokens) = (is_single_byte.iter().copied(), Vec::new());
    for token in tokenize(original) {
        let own: Vec<bool> =
            is_single_byte.by_ref().take(beyond_ascii(&original[token.range]).count()).collect();
        if token.kind != SyntaxKind::Whitespace {
            in_tokens.extend(own);
        } else if own.contains(&true) && may_be_part_of_a_name(original, token.range) {
            return Err("a name has a byte that is a space in Windows-1252; save it as UTF-8");
        }
    }
    let (mut in_tokens, mut bytes) = (in_tokens.into_iter(), Vec::with_capacity(formatted.len()));
    for token in tokenize(formatted) {
        for character in formatted[token.range].chars() {
            let mut buffer = [0; 4];
            let utf8 = character.encode_utf8(&mut buffer);
            if !character.is_ascii() && token.kind != SyntaxKind::Whitespace && in_tokens.next() == Some(true)
            {
                bytes.extend_from_slice(&WINDOWS_1252.encode(utf8).0);
            } else {
                bytes.extend_from_slice(utf8.as_bytes());
            }
        }
    }
    Ok(bytes)
}

/// Whether a space beyond ASCII touches a letter beyond ASCII, as in a word of another encoding.
fn may_be_part_of_a_name(text: &str, space: TextRange) -> bool {
    let are_beyond_ascii =
        |pair: [Option<char>; 2]| pair.iter().all(|it| it.is_some_and(|it| !it.is_ascii()));
    let (before, after) = (&text[..space.start().into()], &text[space.end().into()..]);
    are_beyond_ascii([before.chars().next_back(), text[space].chars().next()])
        || are_beyond_ascii([text[space].chars().next_back(), after.chars().next()])
}
