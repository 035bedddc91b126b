//! Byte offsets to lines and columns.

use sid_syntax::TextSize;

/// A line ends in `\n`, `\r\n` or `\r`, as in the protocol.
pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<usize>,
    /// The offsets of the bytes that continue a character.
    continuations: Vec<u32>,
}

impl<'a> LineIndex<'a> {
    pub fn new(text: &'a str) -> LineIndex<'a> {
        let bytes = text.as_bytes();
        let ends_line = |&index: &usize| {
            bytes[index] == b'\n' || (bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n'))
        };
        let starts =
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|index| index + 1)).collect();
        let continuations =
            (0..bytes.len() as u32).filter(|&offset| !text.is_char_boundary(offset as usize)).collect();
        LineIndex { text, starts, continuations }
    }

    /// Counted from 1.
    pub fn line(&self, offset: TextSize) -> usize {
        self.starts.partition_point(|&start| start <= offset.into())
    }

    /// The line and the column, in characters, both counted from 1.
    pub fn position(&self, offset: TextSize) -> (usize, usize) {
        let line = self.line(offset);
        let characters_before =
            |end: usize| end - self.continuations.partition_point(|&byte| (byte as usize) < end);
        (line, 1 + characters_before(offset.into()) - characters_before(self.starts[line - 1]))
    }

    /// In bytes.
    pub fn length_of_line_at(&self, offset: TextSize) -> usize {
        let line = self.line(offset);
        self.starts.get(line).unwrap_or(&self.text.len()) - self.starts[line - 1]
    }
}
