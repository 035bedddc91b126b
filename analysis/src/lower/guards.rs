//! Reports the negations and wands that the solver finds to have no guard.

use sid_solver::api::{Goal, Side};

use super::ItemBuilder;
use crate::Code;
use crate::hir::{Check, Expr, ExprKind};

pub(super) fn report_unguarded(check: &Check, builder: &mut ItemBuilder) {
    let goal = match &check.right {
        Some(right) => Goal::Entailment(check.left.skeleton(), right.skeleton()),
        None => Goal::Satisfiability(check.left.skeleton()),
    };
    let mut unguarded = goal.unguarded();
    // An equivalence assumes its right side too, which asks more of it.
    if let Some(right) = goal.right().filter(|_| check.is_equivalence) {
        unguarded.retain(|position| position.side == Side::Left);
        for mut position in Goal::Satisfiability(right.clone()).unguarded() {
            position.side = Side::Right;
            unguarded.push(position);
        }
    }
    if unguarded.is_empty() {
        return;
    }
    let left: Vec<&Expr> = check.left.descendants().collect();
    let right: Vec<&Expr> = check.right.iter().flat_map(Expr::descendants).collect();
    for position in unguarded {
        let expr = if position.side == Side::Left { left[position.index] } else { right[position.index] };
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
