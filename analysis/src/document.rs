//! One file, parsed and lowered segment by segment, so that an edit costs only the segments it touches.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use sid_syntax::{Format, Parse, SegmentParser, SyntaxNode, TextRange, segments};
use smol_str::SmolStr;

use crate::damage::{self, Damage, Placed};
use crate::lower::{self, Lowered};
use crate::outline::{CallOutline, Outline, OutlineKind};
use crate::{Code, Diagnostic};

/// The size in bytes of the largest file that is analysed.
pub const FILE_SIZE_LIMIT: usize = 64 << 20;

#[derive(Debug)]
pub(crate) struct Document {
    pub text: Arc<str>,
    pub format: Format,
    pub segments: Vec<Segment>,
    /// Of all items in a row.
    pub outlines: Vec<Outline>,
    pub calls: Vec<CallOutline>,
    pub damage: Vec<Damage>,
    whole_parse: OnceLock<Parse>,
}

#[derive(Debug)]
pub(crate) struct Segment {
    pub range: TextRange,
    pub contents: Arc<Contents>,
    pub has_faults: bool,
    /// Its parts of the document's tables.
    pub outlines: Range<usize>,
    calls: Range<usize>,
}

/// All that depends on a segment's text alone.
#[derive(Debug)]
pub(crate) struct Contents {
    /// `None` for SMT-LIB, and for a file that is too large.
    parse: Option<Parse>,
    pub lowered: Lowered,
}

impl Document {
    /// The result does not depend on `previous`, which only saves work.
    pub(crate) fn new(text: Arc<str>, format: Format, previous: Option<&Document>) -> Document {
        let mut document = Document {
            text: text.clone(),
            format,
            segments: Vec::with_capacity(previous.map_or(0, |previous| previous.segments.len() + 1)),
            outlines: Vec::with_capacity(previous.map_or(0, |previous| previous.outlines.len() + 1)),
            calls: Vec::with_capacity(previous.map_or(0, |previous| previous.calls.len() + 1)),
            damage: Vec::new(),
            whole_parse: OnceLock::new(),
        };
        if text.len() > FILE_SIZE_LIMIT {
            let message = format!("this file is larger than {} MiB; split it", FILE_SIZE_LIMIT >> 20);
            let faults = vec![Diagnostic::new(Code::Limit, TextRange::default(), message)];
            document.add(TextRange::default(), None, Lowered { faults, ..Lowered::default() });
            return document;
        }
        let ranges: Vec<TextRange> = segments(&text, format).collect();
        let previous = previous.filter(|previous| previous.format == format);
        let mut matches = previous.into_iter().flat_map(|previous| previous.same_segments(&text, &ranges));
        let mut parser = SegmentParser::new(format);
        for &range in &ranges {
            if let Some((previous, same)) = previous.zip(matches.next().flatten()) {
                document.keep(range, same, previous);
            } else if format == Format::Smt {
                document.add(range, None, lower::script(&text[range]));
            } else {
                let parse = parser.parse(&text[range]);
                let lowered = lower::tree(&parse, format);
                document.add(range, Some(parse), lowered);
            }
        }
        if document.outlines.iter().any(|outline| outline.has_syntax_error) {
            document.damage = damage::assess(&text, format, &document.placed_outlines());
        }
        document
    }

    fn placed_outlines(&self) -> Vec<Placed<'_>> {
        let placed = self.segments.iter().flat_map(|segment| {
            let outlines = self.outlines[segment.outlines.clone()].iter();
            outlines.map(|outline| Placed { outline, range: outline.range + segment.range.start() })
        });
        placed.collect()
    }

    pub(crate) fn syntax(&self) -> Option<SyntaxNode> {
        let parts = self.segments.iter().filter_map(|segment| segment.contents.parse.as_ref());
        (self.format != Format::Smt).then(|| self.whole_parse.get_or_init(|| Parse::join(parts)).syntax())
    }

    /// The paths as they are written.
    pub(crate) fn imports(&self) -> impl Iterator<Item = &SmolStr> {
        self.outlines.iter().filter_map(|outline| match &outline.kind {
            OutlineKind::Import { path, .. } => Some(path),
            _ => None,
        })
    }

    /// For each of `ranges`, a segment of this document with the same text.
    fn same_segments(&self, text: &str, ranges: &[TextRange]) -> Vec<Option<&Segment>> {
        let is_same = |(range, old): &(&TextRange, &Segment)| text[**range] == self.text[old.range];
        let prefix = ranges.iter().zip(&self.segments).take_while(is_same).count();
        let (before, rest) = self.segments.split_at(prefix);
        let suffix = ranges[prefix..].iter().rev().zip(rest.iter().rev()).take_while(is_same).count();
        let (between, after) = rest.split_at(rest.len() - suffix);
        let by_text: FxHashMap<&str, &Segment> =
            between.iter().map(|old| (&self.text[old.range], old)).collect();
        let moved =
            ranges[prefix..ranges.len() - suffix].iter().map(|&range| by_text.get(&text[range]).copied());
        before.iter().map(Some).chain(moved).chain(after.iter().map(Some)).collect()
    }

    fn keep(&mut self, range: TextRange, same: &Segment, previous: &Document) {
        self.segments.push(Segment {
            range,
            contents: same.contents.clone(),
            has_faults: same.has_faults,
            outlines: append(&mut self.outlines, previous.outlines[same.outlines.clone()].iter().cloned()),
            calls: append(&mut self.calls, previous.calls[same.calls.clone()].iter().cloned()),
        });
    }

    fn add(&mut self, range: TextRange, parse: Option<Parse>, lowered: Lowered) {
        self.segments.push(Segment {
            range,
            has_faults: !lowered.faults.is_empty(),
            outlines: append(&mut self.outlines, lowered.items.iter().map(Outline::of)),
            calls: append(&mut self.calls, lowered.items.iter().flat_map(CallOutline::of)),
            contents: Arc::new(Contents { parse, lowered }),
        });
    }
}

/// Gives the positions of the new rows.
fn append<T>(table: &mut Vec<T>, rows: impl Iterator<Item = T>) -> Range<usize> {
    let start = table.len();
    table.extend(rows);
    start..table.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_edited_segments_are_read_again() {
        let old =
            Document::new("a <= emp; b <= emp; c <= emp; d <= emp; e <= emp;".into(), Format::Sid, None);
        let text = "a <= emp; b2 <= emp; c <= emp; new <= emp; d2 <= emp; e <= emp;";
        let new = Document::new(text.into(), Format::Sid, Some(&old));
        let is_kept =
            |new: &Segment| old.segments.iter().any(|old| Arc::ptr_eq(&old.contents, &new.contents));
        assert_eq!(
            new.segments.iter().map(is_kept).collect::<Vec<_>>(),
            [true, false, true, false, false, true]
        );
        assert_eq!(new.syntax().unwrap().text(), text);
    }
}
