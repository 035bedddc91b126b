//! A text, and the translation between the protocol's positions and byte offsets in it.

use std::sync::{Arc, OnceLock};

use ropey::{Rope, RopeSlice};
use sid_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::{Position, PositionEncodingKind, Range, TextDocumentContentChangeEvent};

/// The unit in which a position counts along its line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first of the client's encodings that we know.
    pub fn negotiate(offered: &[PositionEncodingKind]) -> Encoding {
        let known = |kind: &PositionEncodingKind| {
            [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|it| it.kind() == *kind)
        };
        offered.iter().find_map(known).unwrap_or_default()
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
            Encoding::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    pub fn length(self, text: RopeSlice<'_>) -> usize {
        match self {
            Encoding::Utf8 => text.len_bytes(),
            Encoding::Utf16 => text.len_utf16_cu(),
            Encoding::Utf32 => text.len_chars(),
        }
    }
}

/// Cheap to clone. Lines end at LF, CRLF and CR, as in the protocol.
#[derive(Clone, Debug)]
pub struct Text {
    rope: Rope,
    encoding: Encoding,
    flat: Arc<OnceLock<FlatText>>,
}

/// Each publication converts thousands of offsets, for which a search in the rope is too slow.
#[derive(Debug)]
struct FlatText {
    content: String,
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(text: &str, encoding: Encoding) -> Text {
        Text { rope: Rope::from_str(text), encoding, flat: Arc::default() }
    }

    pub fn content(&self) -> &str {
        &self.flat().content
    }

    pub fn apply(&mut self, change: &TextDocumentContentChangeEvent) {
        self.flat = Arc::default();
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return;
        };
        let (start, end) = (self.character(range.start), self.character(range.end));
        self.rope.remove(start.min(end)..start.max(end));
        self.rope.insert(start.min(end), &change.text);
    }

    pub fn offset(&self, position: Position) -> TextSize {
        TextSize::new(self.rope.char_to_byte(self.character(position)) as u32)
    }

    pub fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    pub fn position(&self, offset: TextSize) -> Position {
        /// Past this column, counting from the start of the line is slower than asking the rope.
        const SHORT_LINE: usize = 1_000;
        let FlatText { content, line_starts } = self.flat();
        let offset = content.floor_char_boundary(offset.into());
        let line = line_starts.partition_point(|&start| start <= offset) - 1;
        let before = &content[line_starts[line]..offset];
        let column = match before.len() {
            SHORT_LINE.. => self.encoding.length(self.rope.byte_slice(line_starts[line]..offset)),
            length if before.is_ascii() => length,
            _ => self.encoding.length(before.into()),
        };
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    fn flat(&self) -> &FlatText {
        self.flat.get_or_init(|| {
            let content = String::from(&self.rope);
            let breaks = memchr::memchr2_iter(b'\n', b'\r', content.as_bytes());
            let ends = breaks.filter(|&at| !content.as_bytes()[at..].starts_with(b"\r\n"));
            let line_starts = std::iter::once(0).chain(ends.map(|end| end + 1)).collect();
            FlatText { content, line_starts }
        })
    }

    /// A position past the end of its line or of the text means that end; one inside a character, its start.
    fn character(&self, position: Position) -> usize {
        let Some(line) = self.rope.get_line(position.line as usize) else { return self.rope.len_chars() };
        let line_end = line.chars_at(line.len_chars()).reversed().take_while(|it| matches!(it, '\r' | '\n'));
        let line = line.slice(..line.len_chars() - line_end.count());
        let units = (position.character as usize).min(self.encoding.length(line));
        let column = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(units),
            Encoding::Utf16 => line.utf16_cu_to_char(units),
            Encoding::Utf32 => units,
        };
        self.rope.line_to_char(position.line as usize) + column
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "a\r\n𝑥\u{2028}\u{c}é!\rb\n";

    #[test]
    fn only_the_protocols_line_ends_break_lines() {
        let offset = TextSize::new(SAMPLE.find('!').unwrap() as u32);
        for (encoding, column) in [(Encoding::Utf8, 10), (Encoding::Utf16, 5), (Encoding::Utf32, 4)] {
            let text = Text::new(SAMPLE, encoding);
            assert_eq!(text.position(offset), Position::new(1, column));
            assert_eq!(text.offset(Position::new(1, column)), offset);
            assert_eq!(text.position(offset + TextSize::new(2)), Position::new(2, 0));
        }
    }

    #[test]
    fn long_lines_count_as_short_ones_do() {
        let text = Text::new(&format!("\r\n{}", "𝑥".repeat(500)), Encoding::Utf16);
        assert_eq!(text.position(TextSize::new(2 + 4 * 100)), Position::new(1, 200));
        assert_eq!(text.position(TextSize::new(2 + 4 * 400)), Position::new(1, 800));
    }

    #[test]
    fn impossible_positions_are_moved_to_the_nearest_real_one() {
        let text = Text::new(SAMPLE, Encoding::Utf16);
        assert_eq!(text.offset(Position::new(0, 99)), TextSize::new(1));
        assert_eq!(text.offset(Position::new(1, 1)), TextSize::new(3));
        assert_eq!(text.offset(Position::new(u32::MAX, u32::MAX)), TextSize::of(SAMPLE));
    }
}
