//! Takes equalities out of a formula that a person is to read.

use sid_solver::api::{Formula, Term, Variable};

use crate::with_stack;

/// Writes `value` for a free variable. They must be of one sort.
pub(crate) fn substitute(formula: &mut Formula, variable: Variable, value: &Term) {
    let replace = |term: &mut Term| match (term.as_sum(), value.as_sum()) {
        (Some(sum), Some(value)) => {
            *term =
                Term::integer(sum.substituted(|it| if it == variable { value.clone() } else { it.into() }));
        }
        _ if term.as_variable() == Some(variable) => term.clone_from(value),
        _ => {}
    };
    let below = |part: &mut Formula| with_stack(|| substitute(part, variable, value));
    match formula {
        Formula::Equal(left, right)
        | Formula::Unequal(left, right)
        | Formula::AtMost(left, right)
        | Formula::Reach(left, right) => [left, right].into_iter().for_each(replace),
        Formula::PointsTo(cell) => cell.fields.iter_mut().chain([&mut cell.source]).for_each(replace),
        Formula::Call(call) => call.arguments.iter_mut().for_each(replace),
        Formula::GarbageFree(roots) => roots.iter_mut().for_each(replace),
        Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => parts.iter_mut().for_each(below),
        Formula::Not(inner) | Formula::Exists(_, inner) => below(inner),
        Formula::Wand(left, right) | Formula::Septraction(left, right) => {
            below(left);
            below(right);
        }
        _ => {}
    }
}
