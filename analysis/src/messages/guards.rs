//! The formulas that have no guard, in a check that may be undecidable because of them.

use sid_solver::api::{Goal, Position, Side};

use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::settings::Settings;
use crate::items::hir::{Expr, ExprKind, Role};
use crate::solving::snapshot::{Check, Standing};

pub(super) fn report(check: Check, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) {
    let is_wanted = settings.strict || matches!(check.standing(settings), Standing::Unknown(_));
    if !is_wanted || check.flaw().is_some() {
        return;
    }
    let unguarded = unguarded(check);
    if unguarded.is_empty() || needs_no_guard(check) {
        return;
    }
    let (item, syntax) = (check.item(), check.syntax());
    let left: Vec<&Expr> = syntax.left.descendants().collect();
    let right: Vec<&Expr> = syntax.right.iter().flat_map(Expr::descendants).collect();
    for position in unguarded {
        let expr = if position.side == Side::Left { left[position.index] } else { right[position.index] };
        let conjoin =
            |example: &str| format!("conjoin a formula that describes the heap, as in `A /\\ {example}`");
        let (name, advice) = match &expr.kind {
            ExprKind::Not(_) => ("negation", conjoin("~B")),
            ExprKind::Wand(..) => ("magic wand", conjoin("(B -* C)")),
            ExprKind::Septraction(..) => ("septraction", conjoin("(B -o C)")),
            ExprKind::Call(call) => {
                ("shape", conjoin(&item.source().text()[item.absolute(item.calls[call.site].range)]))
            }
            _ => ("`true`", "describe the rest of the heap in its place".to_owned()),
        };
        let message = format!("this {name} has no guard, so the check may be undecidable; {advice}");
        diagnostics.push(Diagnostic::new(Code::Unguarded, item.absolute(expr.range), message));
    }
}

fn unguarded(check: Check) -> Vec<Position> {
    let (item, syntax) = (check.item(), check.syntax());
    let left = item.skeleton(&syntax.left);
    let Some(right) = syntax.right.as_ref().map(|right| item.skeleton(right)) else {
        return Goal::Satisfiability(left).unguarded();
    };
    if !check.is_equivalence() {
        return Goal::Entailment(left, right).unguarded();
    }
    // An equivalence assumes its right side too, which asks more of it.
    let mut on_the_right = Goal::Satisfiability(right).unguarded();
    on_the_right.iter_mut().for_each(|position| position.side = Side::Right);
    [Goal::Satisfiability(left).unguarded(), on_the_right].concat()
}

/// With no recursion and no quantifier, the whole logic is decidable. A shape has both in its meaning.
fn needs_no_guard(check: Check) -> bool {
    let is_quantified =
        check.item().variables.iter().any(|it| matches!(it.role, Role::Bound | Role::Implicit));
    !is_quantified && check.shapes().next().is_none() && !check.reaches_recursion()
}
