//! A passage is a run of items, and the grain at which a file is parsed and lowered.
//!
//! After an edit salsa visits every memo of the file, so the larger the file, the longer are its passages.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use sid_syntax::{Format, Parse, TextRange, segments};
use smol_str::SmolStr;

use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::fingerprint::Fingerprint;
use crate::basics::notation::Usage;
use crate::items::hir::{Expr, ExprKind, Role};
use crate::items::hir::{Import, Item, ItemKind};
use crate::items::lower::{self, Lowered};
use crate::items::outline::Outline;

/// The size in bytes of the largest file that is analysed.
pub const FILE_SIZE_LIMIT: usize = 64 << 20;

/// For each so many bytes of a file, its passages hold about one segment more.
const BYTES_FOR_A_SEGMENT: usize = 16 << 10;
const MOST_USUAL_SEGMENTS: usize = 16;

/// All that depends on the text of a passage alone. Ranges are relative to its start.
#[derive(Debug)]
pub(crate) struct Passage {
    /// `None` for SMT-LIB, and for a file that is too large.
    pub parse: Option<Parse>,
    pub lowered: Lowered,
    pub outline: Arc<Outline>,
    // The rest repeats what the items say. Every edit reads it, and items lie scattered over the heap.
    /// By item.
    pub fingerprints: Vec<Fingerprint>,
    /// By item.
    pub ranges: Vec<TextRange>,
    pub imports: Vec<Import>,
    pub has_syntax_error: bool,
    /// Those of the variables that no list names, each once.
    pub unlisted_names: Vec<SmolStr>,
    /// Whether a side of some check has no cell and no call.
    pub has_heapless_side: bool,
    usage: OnceLock<Usage>,
}

/// The passages of a text. Where one ends depends on how its last item starts, so an edit rarely moves an end.
pub(crate) fn cut(text: &str, format: Format) -> Vec<TextRange> {
    if text.len() > FILE_SIZE_LIMIT {
        // Just enough of it to be refused.
        return vec![TextRange::up_to((text.ceil_char_boundary(FILE_SIZE_LIMIT + 1) as u32).into())];
    }
    // A power of two, so that few edits change it.
    let usual = (text.len() / BYTES_FOR_A_SEGMENT).next_power_of_two().min(MOST_USUAL_SEGMENTS);
    let (mut passages, mut open, mut count) = (Vec::new(), None::<TextRange>, 0);
    for segment in segments(text, format) {
        open = Some(open.map_or(segment, |open| open.cover(segment)));
        count += 1;
        if count == 4 * usual || hash_of_start(&text[segment]).is_multiple_of(usual as u64) {
            passages.extend(open.take());
            count = 0;
        }
    }
    passages.extend(open);
    passages
}

fn hash_of_start(segment: &str) -> u64 {
    let mut code = segment.trim_ascii_start();
    while let Some(rest) = crate::basics::comments::after_comment(code) {
        code = rest.trim_ascii_start();
    }
    let head = code.bytes().position(|byte| matches!(byte, b'(' | b'<' | b':')).unwrap_or(code.len());
    FxBuildHasher.hash_one(&code[..head]) >> 8
}

pub(crate) fn parse(text: &str, format: Format) -> Option<Parse> {
    (format != Format::Smt && text.len() <= FILE_SIZE_LIMIT).then(|| sid_syntax::parse(text, format))
}

impl Passage {
    /// `parse` is what [`parse`] gives.
    pub(crate) fn lower(text: &str, format: Format, parse: Option<Parse>) -> Passage {
        let lowered = match &parse {
            Some(parse) => lower::tree(text, parse, format),
            None if text.len() <= FILE_SIZE_LIMIT => lower::script(text),
            None => {
                let message = format!("this file is larger than {} MiB; split it", FILE_SIZE_LIMIT >> 20);
                let faults = vec![Diagnostic::new(Code::Limit, TextRange::default(), message)];
                Lowered { faults, ..Lowered::default() }
            }
        };
        let items = &lowered.items;
        let import =
            |item: &Item| if let ItemKind::Import(import) = &item.kind { Some(import.clone()) } else { None };
        let variables = lowered.items.iter().flat_map(|item| &item.variables);
        let unlisted = variables.filter(|info| matches!(info.role, Role::Implicit | Role::Free));
        let checks = lowered.items.iter().filter_map(|item| item.check());
        let mut sides = checks.flat_map(|check| std::iter::once(&check.left).chain(&check.right));
        let is_cell_or_call = |part: &Expr| matches!(part.kind, ExprKind::PointsTo(_) | ExprKind::Call(_));
        Passage {
            unlisted_names: unlisted.map(|info| &info.name).unique().cloned().collect(),
            has_heapless_side: sides.any(|side| !side.descendants().any(is_cell_or_call)),
            parse,
            outline: Arc::new(Outline::of(items)),
            fingerprints: items.iter().map(|item| item.fingerprint).collect(),
            ranges: items.iter().map(|item| item.range).collect(),
            imports: items.iter().filter_map(import).collect(),
            has_syntax_error: items.iter().any(|item| item.has_syntax_error),
            lowered,
            usage: OnceLock::new(),
        }
    }

    pub(crate) fn usage(&self) -> Option<&Usage> {
        let parse = self.parse.as_ref()?;
        Some(self.usage.get_or_init(|| Usage::of(&parse.syntax())))
    }
}
