//! Bytes to text, and back to the same encoding.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    scheme: Scheme,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scheme {
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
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
            Err(error) if error.as_bytes().starts_with("\u{feff}".as_bytes()) => {
                return Err(format!(
                    "it is marked as UTF-8, but byte {} is not",
                    error.utf8_error().valid_up_to() + 1
                ));
            }
            Err(error) => (
                WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(),
                Scheme::Windows1252,
            ),
        },
    };
    let is_binary = |byte: &u8| matches!(byte, 0..=6 | 14..=25);
    if text.contains('\0') || (scheme != Scheme::Utf8 && text.as_bytes().iter().any(is_binary)) {
        return Err("it is a binary file, not text".to_owned());
    }
    let has_mark = text.starts_with(BYTE_ORDER_MARK);
    if has_mark {
        text.remove(0);
    }
    Ok((text, Encoding { scheme, has_mark }))
}

impl Encoding {
    /// `text` may hold only ASCII and characters of the file that was decoded.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = if self.has_mark { format!("{BYTE_ORDER_MARK}{text}") } else { text.to_owned() };
        match self.scheme {
            Scheme::Utf8 => text.into_bytes(),
            Scheme::Utf16LittleEndian => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Scheme::Utf16BigEndian => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Scheme::Windows1252 => WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}
