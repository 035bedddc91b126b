//! Guards: `~`, `-*` and `-o` stand only as conjuncts beside a formula that has none at its top.

use super::ItemBuilder;
use crate::hir::{Check, Expr, ExprKind};
use crate::{Code, with_stack};

pub(super) fn report_unguarded(check: &Check, builder: &mut ItemBuilder) {
    let mut unguarded = Vec::new();
    find_unguarded(&check.left, &mut unguarded);
    if let Some(right) = &check.right {
        find_below_boolean_structure(right, &mut unguarded);
    }
    for expr in unguarded {
        let (name, example) = match expr.kind {
            ExprKind::Not(_) => ("negation", "~B"),
            ExprKind::Wand(..) => ("magic wand", "(B -* C)"),
            _ => ("septraction", "(B -o C)"),
        };
        let message = format!(
            "this {name} has no guard; conjoin a formula that describes the heap, as in `A /\\ {example}`"
        );
        builder.error(Code::Unguarded, expr.range, message);
    }
}

/// Whether the formula could be a check of satisfiability by itself.
pub(crate) fn is_guarded(expr: &Expr) -> bool {
    let mut unguarded = Vec::new();
    find_unguarded(expr, &mut unguarded);
    unguarded.is_empty()
}

pub(super) fn needs_guard(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Not(_) | ExprKind::Wand(..) | ExprKind::Septraction(..))
}

fn find_unguarded<'a>(expr: &'a Expr, unguarded: &mut Vec<&'a Expr>) {
    let mut conjuncts = Vec::new();
    collect_conjuncts(expr, &mut conjuncts);
    if conjuncts.iter().all(|conjunct| needs_guard(conjunct)) {
        unguarded.extend(&conjuncts);
        return;
    }
    for operand in conjuncts.into_iter().flat_map(Expr::operands) {
        with_stack(|| find_unguarded(operand, unguarded));
    }
}

/// Parentheses around a part of a conjunction do not part it from its guard.
fn collect_conjuncts<'a>(expr: &'a Expr, conjuncts: &mut Vec<&'a Expr>) {
    match &expr.kind {
        ExprKind::And(parts) => {
            parts.iter().for_each(|part| with_stack(|| collect_conjuncts(part, conjuncts)))
        }
        _ => conjuncts.push(expr),
    }
}

/// The left side of an entailment guards the Boolean structure at the top of the right side.
fn find_below_boolean_structure<'a>(expr: &'a Expr, unguarded: &mut Vec<&'a Expr>) {
    let is_boolean = matches!(expr.kind, ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Not(_));
    let find = if is_boolean { find_below_boolean_structure } else { find_unguarded };
    for operand in expr.operands() {
        with_stack(|| find(operand, unguarded));
    }
}
