//! Cuts a stream of bytes into commands, each as soon as its last `)` has come.

use super::excerpt::Place;
use crate::items::passage::FILE_SIZE_LIMIT;

/// A command, or a word or a `)` that stands between commands.
pub(super) struct Frame {
    /// Without the rest, if it is larger than a file may be.
    pub text: String,
    pub start: Place,
}

#[derive(Clone, Copy)]
enum Mode {
    Plain,
    Comment,
    /// Until this `"` or `|` comes again.
    Quoted(u8),
}

pub(super) struct Framing {
    bytes: Vec<u8>,
    start: Place,
    next: Place,
    open_lists: u64,
    mode: Mode,
}

impl Framing {
    pub(super) fn new() -> Framing {
        Framing {
            bytes: Vec::new(),
            start: Place::FIRST,
            next: Place::FIRST,
            open_lists: 0,
            mode: Mode::Plain,
        }
    }

    /// Takes bytes from the front of `input` until a frame is whole.
    pub(super) fn next_frame(&mut self, input: &mut &[u8]) -> Option<Frame> {
        while let Some((&byte, rest)) = input.split_first() {
            let is_outside = self.open_lists == 0 && !matches!(self.mode, Mode::Quoted(_));
            let is_blank = matches!(self.mode, Mode::Comment) || byte == b';' || byte.is_ascii_whitespace();
            if is_outside && !self.bytes.is_empty() && (is_blank || byte == b'(') {
                return self.rest();
            }
            *input = rest;
            if self.bytes.is_empty() {
                self.start = self.next;
            }
            if !(is_outside && is_blank) && self.bytes.len() < FILE_SIZE_LIMIT {
                self.bytes.push(byte);
            }
            if self.ends_frame(byte) {
                return self.rest();
            }
        }
        None
    }

    /// What has come since the last frame.
    pub(super) fn rest(&mut self) -> Option<Frame> {
        let bytes = std::mem::take(&mut self.bytes);
        (!bytes.is_empty())
            .then(|| Frame { text: String::from_utf8_lossy(&bytes).into_owned(), start: self.start })
    }

    fn ends_frame(&mut self, byte: u8) -> bool {
        let continues_character = byte & 0xc0 == 0x80;
        match byte {
            b'\n' => self.next = self.next.after("\n"),
            _ => self.next.column += u64::from(!continues_character),
        }
        match (self.mode, byte) {
            (Mode::Comment, b'\n' | b'\r') => self.mode = Mode::Plain,
            (Mode::Quoted(quote), _) if byte == quote => self.mode = Mode::Plain,
            (Mode::Plain, b';') => self.mode = Mode::Comment,
            (Mode::Plain, b'"' | b'|') => self.mode = Mode::Quoted(byte),
            (Mode::Plain, b'(') => self.open_lists += 1,
            (Mode::Plain, b')') => {
                self.open_lists = self.open_lists.saturating_sub(1);
                return self.open_lists == 0;
            }
            _ => {}
        }
        false
    }
}
