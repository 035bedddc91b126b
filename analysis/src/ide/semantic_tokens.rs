//! Colours that depend on what a word is, which a grammar of patterns can only guess.

use sid_syntax::{SyntaxKind, TextRange};

use super::own_items;
use super::symbol::{definition_headers, ranges_of};
use crate::Snapshot;
use crate::hir::Role;

/// It lies within one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: TextRange,
    pub kind: TokenKind,
    pub is_declaration: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Keyword,
    Operator,
    Comment,
    String,
    Predicate,
    /// Also a free variable of a check.
    Parameter,
    /// An existential.
    Variable,
    CheckName,
}

impl TokenKind {
    /// In the order of their numbers.
    pub const ALL: [TokenKind; 8] = {
        use TokenKind::*;
        [Keyword, Operator, Comment, String, Predicate, Parameter, Variable, CheckName]
    };
}

/// Those that touch `range`, in order.
pub fn semantic_tokens(snapshot: &Snapshot, range: TextRange) -> Vec<SemanticToken> {
    let source = &snapshot.sources()[0];
    let mut tokens: Vec<SemanticToken> = Vec::new();
    let mut add = |place: TextRange, kind: TokenKind, is_declaration: bool| {
        if place.intersect(range).is_some()
            && !place.is_empty()
            && !source.text()[place].contains(['\n', '\r'])
        {
            tokens.push(SemanticToken { range: place, kind, is_declaration });
        }
    };
    for item in own_items(snapshot) {
        if let Some(rule) = item.rule() {
            add(item.absolute(rule.name_range), TokenKind::Predicate, true);
        }
        if let Some((_, name)) = item.check().and_then(|check| check.name.as_ref()) {
            add(item.absolute(*name), TokenKind::CheckName, true);
        }
        for call in &item.calls {
            add(item.absolute(call.name_range), TokenKind::Predicate, false);
        }
        for variable in &item.variables {
            let is_existential = matches!(variable.role, Role::Bound | Role::Implicit);
            let kind = if is_existential { TokenKind::Variable } else { TokenKind::Parameter };
            ranges_of(variable)
                .for_each(|place| add(item.absolute(place), kind, Some(place) == variable.binder));
        }
    }
    definition_headers(source).for_each(|place| add(place, TokenKind::Predicate, true));
    for element in source.syntax().iter().flat_map(|tree| tree.descendants_with_tokens()) {
        if let Some(kind) = lexical_kind(element.kind()) {
            add(element.text_range(), kind, false);
        }
    }
    tokens.sort_by_key(|token| token.range.start());
    tokens.dedup_by(|next, kept| next.range.start() < kept.range.end());
    tokens
}

fn lexical_kind(kind: SyntaxKind) -> Option<TokenKind> {
    use SyntaxKind::*;
    match kind {
        Comment => Some(TokenKind::Comment),
        String => Some(TokenKind::String),
        IsDefinedBy | Defines | Entails | DoesNotEntail | Arrow | EqualSign | UnequalSign | NotSign => {
            Some(TokenKind::Operator)
        }
        _ if kind.is_connective() => Some(TokenKind::Operator),
        _ => kind.is_keyword().then_some(TokenKind::Keyword),
    }
}
