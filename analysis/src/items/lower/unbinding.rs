//! The edit that takes a variable out of its `exists`, which a fix and the actions on rules share.

use itertools::Itertools;
use sid_syntax::ast::{Formula, is_declared_integer};
use sid_syntax::{SyntaxKind, TextRange};

use crate::basics::wording::with_sort;

/// The replacements that take the variable at `binder` out of its quantifier. `None` if a comment would be lost.
pub(crate) fn without_binder(quantifier: &Formula, binder: TextRange) -> Option<Vec<(TextRange, String)>> {
    let (node, body) = (quantifier.syntax(), quantifier.operands().next()?);
    let prefix = TextRange::new(node.text_range().start(), body.syntax().text_range().start());
    if node.children_with_tokens().any(|element| element.kind() == SyntaxKind::Comment) {
        return None;
    }
    let kept = quantifier.terms().filter(|name| name.text_range() != binder);
    let kept = kept.map(|name| with_sort(&name.text().into(), is_declared_integer(&name))).join(", ");
    Some(if !kept.is_empty() {
        let keyword = if node.first_token()?.text() == "∃" { "∃" } else { "exists " };
        vec![(prefix, format!("{keyword}{kept}. "))]
    } else if needs_parentheses(body.kind(), node.parent()?.kind()) {
        vec![(prefix, "(".to_owned()), (TextRange::empty(node.text_range().end()), ")".to_owned())]
    } else {
        vec![(prefix, String::new())]
    })
}

/// Of a formula that is the last operand of `parent`.
fn needs_parentheses(operand: SyntaxKind, parent: SyntaxKind) -> bool {
    use SyntaxKind::{And, Not, Or, Septraction, Star, Wand};
    let looseness = |kind| [Not, Star, And, Or, Wand, Septraction].iter().position(|&other| other == kind);
    looseness(parent).is_some() && looseness(operand) > looseness(parent)
}
