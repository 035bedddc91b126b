//! Messages as bytes. A damaged message costs only itself: reading goes on with the next header.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

const LENGTH_HEADER: &str = "content-length:";
/// No editor sends this much, so a longer length is damage, and waiting for it would be a hang.
const BODY_LIMIT: u64 = 1 << 30;

/// The next message, or why it is no JSON. `None` once the input has ended.
pub fn read_message(input: &mut impl BufRead) -> Option<serde_json::Result<Value>> {
    let mut length: Option<u64> = None;
    let mut line: Vec<u8> = Vec::new();
    loop {
        line.clear();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a body that was longer than announced, its rest stands before the header.
        if let Some((_, value)) = header.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse().ok().filter(|&length| length <= BODY_LIMIT);
        } else if let Some(length) = length.filter(|_| header.trim().is_empty()) {
            let mut body: Vec<u8> = Vec::new();
            let read = input.take(length).read_to_end(&mut body).ok()?;
            return (read as u64 == length).then(|| parse(&body));
        }
    }
}

pub fn write_message(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

fn parse(body: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(body).or_else(|_| serde_json::from_str(&replace_lone_surrogates(&decode(body))))
}

/// Replaces what is not UTF-8. A raw surrogate becomes one character, as it is in the editor.
fn decode(body: &[u8]) -> String {
    let mut bytes = body.to_vec();
    for start in 0..bytes.len() {
        if let [0xed, 0xa0..=0xbf, 0x80..=0xbf, ..] = bytes[start..] {
            bytes[start..start + 3].copy_from_slice("\u{fffd}".as_bytes());
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// U+FFFD is as long as a surrogate in every position encoding, so later edits still fit.
fn replace_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (kept, skipped) = match unit(rest) {
            Some(0xd800..=0xdbff) if matches!(unit(&rest[6..]), Some(0xdc00..=0xdfff)) => (&rest[..12], 12),
            Some(0xd800..=0xdfff) => ("\\ufffd", 6),
            _ if rest.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        mended.push_str(kept);
        rest = &rest[skipped..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read_all(mut input: &[u8]) -> Vec<Option<Value>> {
        std::iter::from_fn(|| read_message(&mut input).map(Result::ok)).collect()
    }

    #[test]
    fn reading_goes_on_after_damage() {
        let input = b"noise\r\n\r\nContent-Length: 2\r\n\r\n{]content-length:1\nContent-Type: x\n\n1\
            Content-Length: 1\r\n\r\n[too long]Content-Length: 99999999999999\r\n\r\n\
            Content-Length: 1\r\n\r\n2Content-Length: 9\r\n\r\n3";
        assert_eq!(read_all(input), [None, Some(json!(1)), None, Some(json!(2))]);
    }

    #[test]
    fn each_lone_surrogate_becomes_one_character() {
        let escaped = br#""\ud83d \ud83d\ude00 \ude00\ud83d \\ud83d""#;
        assert_eq!(parse(escaped).unwrap(), json!("\u{fffd} 😀 \u{fffd}\u{fffd} \\ud83d"));
        assert_eq!(parse(b"\"a\xed\xa0\xbdb\"").unwrap(), json!("a\u{fffd}b"));
    }
}
