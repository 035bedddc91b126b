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
    /// UTF-8 with stray bytes, as when a line is pasted from an older file.
    Mixed,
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

/// Windows-1252, unless more of the text is well-formed UTF-8 than is not.
fn decode_legacy(bytes: &[u8]) -> (String, Scheme) {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let well_formed: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count()).sum();
    if well_formed <= bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() {
        return (legacy(bytes).into_owned(), Scheme::Windows1252);
    }
    (
        bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect(),
        Scheme::Mixed,
    )
}

impl Encoding {
    /// `text` may hold only ASCII and characters of the file that was decoded. The error is a cause.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, &'static str> {
        let text = if self.has_mark { format!("{BYTE_ORDER_MARK}{text}") } else { text.to_owned() };
        Ok(match self.scheme {
            Scheme::Utf8 => text.into_bytes(),
            Scheme::Utf16LittleEndian => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Scheme::Utf16BigEndian => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Scheme::Windows1252 => WINDOWS_1252.encode(&text).0.into_owned(),
            Scheme::Mixed => return Err("it mixes UTF-8 with another encoding; save it as UTF-8"),
        })
    }
}
