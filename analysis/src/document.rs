//! One file, parsed and lowered segment by segment, so that an edit costs only the segments it touches.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use sid_syntax::{Format, Parse, SegmentParser, SyntaxNode, TextRange, segments};

use crate::hir::{Import, ItemKind};
use crate::lower::{self, Lowered};
use crate::{Code, Diagnostic};

/// The size in bytes of the largest file that is analysed.
pub const FILE_SIZE_LIMIT: usize = 64 << 20;

#[derive(Debug)]
pub(crate) struct Document {
    pub text: Arc<str>,
    pub format: Format,
    pub segments: Vec<(TextRange, Arc<Segment>)>,
    whole_parse: OnceLock<Parse>,
}

#[derive(Debug)]
pub(crate) struct Segment {
    /// `None` for SMT-LIB, and for a file that is too large.
    parse: Option<Parse>,
    pub lowered: Lowered,
}

impl Document {
    /// The result does not depend on `previous`, which only saves work.
    pub(crate) fn new(text: Arc<str>, format: Format, previous: Option<&Document>) -> Document {
        let segments = if text.len() > FILE_SIZE_LIMIT {
            let message = format!("this file is larger than {} MiB; split it", FILE_SIZE_LIMIT >> 20);
            let faults = vec![Diagnostic::new(Code::Limit, TextRange::default(), message)];
            let lowered = Lowered { faults, ..Lowered::default() };
            vec![(TextRange::default(), Arc::new(Segment { parse: None, lowered }))]
        } else {
            read_segments(&text, format, previous.filter(|previous| previous.format == format))
        };
        Document { text, format, segments, whole_parse: OnceLock::new() }
    }

    pub(crate) fn syntax(&self) -> Option<SyntaxNode> {
        let parts = self.segments.iter().filter_map(|(_, segment)| segment.parse.as_ref());
        (self.format != Format::Smt).then(|| self.whole_parse.get_or_init(|| Parse::join(parts)).syntax())
    }

    pub(crate) fn imports(&self) -> impl Iterator<Item = &Import> {
        let segments = self.segments.iter().filter(|(_, segment)| segment.lowered.has_import);
        segments.flat_map(|(_, segment)| &segment.lowered.items).filter_map(|item| match &item.kind {
            ItemKind::Import(import) => Some(import),
            _ => None,
        })
    }
}

fn read_segments(text: &str, format: Format, previous: Option<&Document>) -> Vec<(TextRange, Arc<Segment>)> {
    let ranges: Vec<TextRange> = segments(text, format).collect();
    let (old_text, old) = previous.map_or(("", &[][..]), |previous| (&previous.text, &previous.segments));
    let is_same =
        |(range, (old_range, _)): &(&TextRange, &(TextRange, _))| text[**range] == old_text[*old_range];
    let prefix = ranges.iter().zip(old).take_while(is_same).count();
    let suffix = ranges[prefix..].iter().rev().zip(old[prefix..].iter().rev()).take_while(is_same).count();
    let between: FxHashMap<&str, &Arc<Segment>> =
        old[prefix..old.len() - suffix].iter().map(|(range, segment)| (&old_text[*range], segment)).collect();

    let mut parser = SegmentParser::new(format);
    let mut read = |text: &str| match format {
        Format::Smt => Segment { parse: None, lowered: lower::script(text) },
        Format::Sid | Format::Defs => {
            let parse = parser.parse(text);
            Segment { lowered: lower::tree(&parse, format), parse: Some(parse) }
        }
    };
    let segments = ranges.iter().enumerate().map(|(index, &range)| {
        let from_end = ranges.len() - index;
        let kept = match index {
            _ if index < prefix => Some(&old[index].1),
            _ if from_end <= suffix => Some(&old[old.len() - from_end].1),
            _ => between.get(&text[range]).copied(),
        };
        (range, kept.map_or_else(|| Arc::new(read(&text[range])), Arc::clone))
    });
    segments.collect()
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
        let is_kept = |segment| old.segments.iter().any(|(_, old)| Arc::ptr_eq(old, segment));
        let kept: Vec<bool> = new.segments.iter().map(|(_, segment)| is_kept(segment)).collect();
        assert_eq!(kept, [true, false, true, false, false, true]);
        assert_eq!(new.syntax().unwrap().text(), text);
    }
}
