//! Cuts a file into segments that are parsed one by one.
//!
//! A file's tree is by definition the trees of its segments in a row, so an editor that keeps
//! the unchanged segments gets exactly what a fresh parse gives.

use crate::lexer::block_comment_length;
use crate::{Format, TextRange, text_range};

/// The segments of a text: each but the last ends in a `;` that is outside every block.
pub fn segments(text: &str, format: Format) -> impl Iterator<Item = TextRange> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.as_bytes().get(start..).filter(|rest| !rest.is_empty())?;
        let length = if format == Format::Smt { rest.len() } else { segment_length(rest, format) };
        start += length;
        Some(text_range(start - length, start))
    })
}

fn segment_length(bytes: &[u8], format: Format) -> usize {
    // Each edit cuts the whole file, and in most segments nothing can hide a `;`.
    if let Some(end) = memchr::memchr3(b';', b'#', b'{', bytes)
        && bytes[end] == b';'
        && !memchr::memchr2_iter(b'"', b'/', &bytes[..end])
            .any(|at| bytes[at] == b'"' || matches!(bytes[at + 1], b'/' | b'*'))
    {
        return end + 1;
    }
    let skip_to = |from: usize, ends: &[u8]| {
        bytes[from..].iter().position(|byte| ends.contains(byte)).map_or(bytes.len(), |length| from + length)
    };
    let (mut in_block, mut in_constraints, mut after_colon) = (false, false, false);
    let mut position = 0;
    while let Some(&byte) = bytes.get(position) {
        position += 1;
        let next = bytes.get(position).copied();
        match byte {
            b'/' if next == Some(b'/') => position = skip_to(position, b"\n\r"),
            b'/' if next == Some(b'*') => match block_comment_length(&bytes[position - 1..]) {
                Some(length) => position += length - 1,
                None => break,
            },
            // The `/` of a connective starts no comment.
            b'/' | b'\\' if matches!((byte, next), (b'/', Some(b'\\')) | (b'\\', Some(b'/'))) => {
                position += 1;
                after_colon = false;
            }
            b'#' => position = skip_to(position, b"\n\r"),
            b'"' => position = skip_to(position, b"\"\n\r") + 1,
            b';' if !in_block => return position,
            b';' => in_constraints = false,
            b':' => after_colon = true,
            b'{' if after_colon || in_block => in_constraints = true,
            b'{' => in_block = format == Format::Sid,
            b'}' if in_constraints => in_constraints = false,
            b'}' => in_block = false,
            _ => after_colon &= !byte.is_ascii_graphic(),
        }
    }
    bytes.len()
}
