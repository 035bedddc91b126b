//! The Boolean connectives on translated formulas.
//!
//! In SMT-LIB a pure formula holds on any heap, and in our logic only on the empty one. So a pure
//! formula is carried apart until a conjunction gives it a spatial formula to join by `*`.

use sid_syntax::TextRange;

use crate::hir::{Expr, ExprKind, Term};
use crate::with_stack;

pub(super) enum Meaning {
    /// Says nothing of the heap. The formula is what it means on the empty one.
    Pure(Expr),
    Spatial(Expr),
}

pub(super) fn falsehood() -> ExprKind {
    ExprKind::Unequal(Term::Nil, Term::Nil)
}

pub(super) fn joined(
    parts: Vec<Expr>,
    connective: fn(Vec<Expr>) -> ExprKind,
    neutral: ExprKind,
    range: TextRange,
) -> Expr {
    match <[Expr; 1]>::try_from(parts) {
        Ok([only]) => only,
        Err(parts) => Expr { range, kind: if parts.is_empty() { neutral } else { connective(parts) } },
    }
}

pub(super) fn conjunction(parts: Vec<Meaning>, range: TextRange) -> Meaning {
    let (mut pure, mut spatial) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Meaning::Pure(expr) => pure.push(expr),
            Meaning::Spatial(Expr { kind: ExprKind::And(conjuncts), .. }) => spatial.extend(conjuncts),
            Meaning::Spatial(expr) => spatial.push(expr),
        }
    }
    if spatial.is_empty() {
        return Meaning::Pure(joined(pure, ExprKind::Star, ExprKind::Emp, range));
    }
    // The pure part joins a guard, so that negations and wands remain conjuncts.
    if !pure.is_empty() {
        let position = spatial.iter().position(|expr| !expr.skeleton().needs_guard()).unwrap_or(0);
        pure.insert(0, spatial.remove(position));
        spatial.insert(position, Expr { range, kind: ExprKind::Star(pure) });
    }
    Meaning::Spatial(joined(spatial, ExprKind::And, ExprKind::Emp, range))
}

/// SMT-LIB has no septraction, and writes it as `(not (wand A (not B)))`.
pub(super) fn negate_spatial(expr: Expr, range: TextRange) -> Expr {
    let kind = match expr.kind {
        ExprKind::Not(inner) => return *inner,
        ExprKind::Wand(left, right) if matches!(right.kind, ExprKind::Not(_)) => {
            ExprKind::Septraction(left, Box::new(negate_spatial(*right, range)))
        }
        _ => ExprKind::Not(Box::new(expr)),
    };
    Expr { range, kind }
}

/// On the empty heap `*` is conjunction, so De Morgan's laws apply.
pub(super) fn negate_pure(expr: Expr) -> Option<Expr> {
    let negate_all = |parts: Vec<Expr>| {
        parts.into_iter().map(|part| with_stack(|| negate_pure(part))).collect::<Option<_>>()
    };
    let kind = match expr.kind {
        ExprKind::Emp => falsehood(),
        ExprKind::Equal(left, right) => ExprKind::Unequal(left, right),
        ExprKind::Unequal(left, right) => ExprKind::Equal(left, right),
        ExprKind::Star(parts) => ExprKind::Or(negate_all(parts)?),
        ExprKind::Or(parts) => ExprKind::Star(negate_all(parts)?),
        _ => return None,
    };
    Some(Expr { range: expr.range, kind })
}
