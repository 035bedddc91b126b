//! What can be folded: items, blocks, cells, and runs of one predicate's rules, of imports and of comment lines.

use itertools::Itertools;
use sid_syntax::{Format, SyntaxKind, TextRange, tokenize};

use super::own_items;
use crate::items::hir::ItemKind;
use crate::solving::snapshot::Snapshot;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fold {
    pub range: TextRange,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FoldKind {
    Code,
    Imports,
    Comment,
}

/// Each spans more than one line, and an outer one comes before those inside it.
pub fn folds(snapshot: &Snapshot) -> Vec<Fold> {
    let source = &snapshot.sources()[0];
    let code = |range| Fold { range, kind: FoldKind::Code };
    let mut folds: Vec<Fold> = own_items(snapshot).map(|item| code(item.range())).collect();
    for item in own_items(snapshot) {
        folds.extend(item.record_uses.iter().map(|used| code(item.absolute(used.range))));
    }
    let blocks = source.syntax().into_iter().flat_map(|tree| tree.children());
    folds.extend(blocks.filter(|node| node.kind() != SyntaxKind::Error).map(|node| code(node.text_range())));

    let runs =
        own_items(snapshot).chunk_by(|item| (item.predicate(), matches!(item.kind, ItemKind::Import(_))));
    for ((predicate, are_imports), run) in &runs {
        let range = run.map(|item| item.range()).reduce(TextRange::cover);
        let kind = if are_imports { FoldKind::Imports } else { FoldKind::Code };
        folds.extend(range.filter(|_| are_imports || predicate.is_some()).map(|range| Fold { range, kind }));
    }
    if source.format() != Format::Smt {
        folds.extend(comment_runs(source.text()).map(|range| Fold { range, kind: FoldKind::Comment }));
    }
    folds.retain(|fold| source.text()[fold.range].contains(['\n', '\r']));
    folds.sort_by_key(|fold| (fold.range.start(), std::cmp::Reverse(fold.range.end())));
    folds.dedup();
    folds
}

fn comment_runs(text: &str) -> impl Iterator<Item = TextRange> {
    let starts_line = |range: &TextRange| {
        let before = text[..range.start().into()].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let comments = tokenize(text).into_iter().filter(|token| token.kind == SyntaxKind::Comment);
    comments.map(|token| token.range).filter(starts_line).coalesce(|run, next| {
        let gap = text[TextRange::new(run.end(), next.start())].trim_end_matches([' ', '\t']);
        if matches!(gap, "\n" | "\r\n" | "\r") { Ok(run.cover(next)) } else { Err((run, next)) }
    })
}
