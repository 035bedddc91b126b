//! Colours that depend on what a word is, which a grammar of patterns can only guess.

use sid_syntax::{SyntaxKind, TextRange};

use super::symbol::{RecordPart, definition_headers, ranges_of};
use super::{Category, own_items};
use crate::items::hir::Role;
use crate::solving::snapshot::Snapshot;

/// It lies within one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassifiedToken {
    pub range: TextRange,
    pub category: Category,
    pub is_declaration: bool,
}

/// Those that touch `range`, in order.
pub fn classified_tokens(snapshot: &Snapshot, range: TextRange) -> Vec<ClassifiedToken> {
    let source = &snapshot.sources()[0];
    let mut tokens: Vec<ClassifiedToken> = Vec::new();
    let mut add = |place: TextRange, category: Category, is_declaration: bool| {
        if place.intersect(range).is_some()
            && !place.is_empty()
            && !source.text()[place].contains(['\n', '\r'])
        {
            tokens.push(ClassifiedToken { range: place, category, is_declaration });
        }
    };
    for item in own_items(snapshot) {
        if let Some(rule) = item.rule() {
            add(item.absolute(rule.name_range), Category::Predicate, true);
        }
        if let Some((_, name)) = item.check().and_then(|check| check.name.as_ref()) {
            add(item.absolute(*name), Category::Check, true);
        }
        for (site, call) in item.calls.iter().enumerate() {
            let category = if item.shape(site).is_some() { Category::Keyword } else { Category::Predicate };
            add(item.absolute(call.name_range), category, false);
        }
        for (part, place) in RecordPart::all_in(snapshot, item) {
            let category = if part.field.is_some() { Category::Field } else { Category::Record };
            add(place, category, item.record().is_some());
        }
        for variable in &item.variables {
            let is_existential = matches!(variable.role, Role::Bound | Role::Implicit | Role::Wildcard);
            let kind = if is_existential { Category::Variable } else { Category::Parameter };
            ranges_of(variable)
                .for_each(|place| add(item.absolute(place), kind, Some(place) == variable.binder));
        }
    }
    definition_headers(source).for_each(|place| add(place, Category::Predicate, true));
    for element in source.syntax().iter().flat_map(|tree| tree.descendants_with_tokens()) {
        if let Some(kind) = lexical_kind(element.kind()) {
            // A comment may span lines, and the protocol's tokens may not.
            let mut start = element.text_range().start();
            for line in source.text()[element.text_range()].split(['\n', '\r']) {
                if !line.is_empty() {
                    add(TextRange::at(start, sid_syntax::TextSize::of(line)), kind, false);
                }
                start += sid_syntax::TextSize::of(line) + sid_syntax::TextSize::of('\n');
            }
        }
    }
    tokens.sort_by_key(|token| token.range.start());
    tokens.dedup_by(|next, kept| next.range.start() < kept.range.end());
    tokens
}

fn lexical_kind(kind: SyntaxKind) -> Option<Category> {
    use SyntaxKind::*;
    match kind {
        Comment => Some(Category::Comment),
        String => Some(Category::String),
        Numeral => Some(Category::Numeral),
        IsDefinedBy | Defines | Entails | DoesNotEntail | Equivalent | Arrow | NotSign | PlusSign
        | MinusSign => Some(Category::Operator),
        _ if kind.is_connective() || kind.is_comparison_sign() => Some(Category::Operator),
        _ => kind.is_keyword().then_some(Category::Keyword),
    }
}
