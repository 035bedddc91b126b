//! Takes equalities out of a formula that a person is to read.

use sid_solver::api::{Formula, Integer, Sum, Term, Variable};

use crate::basics::stack::with_stack;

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

/// Solves each equality among the operands of the `*` on the left for its latest variable, and writes the solution
/// on both sides. That keeps the meaning of the entailment.
pub(crate) fn substitute_equalities(left: &mut Formula, right: &mut Formula) {
    while let Formula::Star(parts) = left
        && let Some((position, (variable, value))) =
            parts.iter().enumerate().find_map(|(position, part)| Some((position, solved(part)?)))
    {
        parts.remove(position);
        substitute(left, variable, &value);
        substitute(right, variable, &value);
    }
    if let Formula::Star(parts) = left {
        parts.retain(
            |part| !matches!(part, Formula::Equal(one, other) | Formula::AtMost(one, other) if one == other),
        );
    }
}

fn solved(atom: &Formula) -> Option<(Variable, Term)> {
    let Formula::Equal(left, right) = atom else { return None };
    let Some((left, right)) = left.as_sum().zip(right.as_sum()) else {
        return Some((left.max(right).as_variable()?, left.min(right).clone()));
    };
    let zero = left - right;
    let is_unit = |factor: &Integer| matches!(factor.to_i64(), Some(1 | -1));
    // A variable that stands alone on its side is the one that the equality defines.
    let stands_alone = |variable| [left, right].iter().any(|side| side.as_variable() == Some(variable));
    let units = zero.summands().filter(|(_, factor)| is_unit(factor));
    let (variable, factor) = units.max_by_key(|&(variable, _)| (stands_alone(variable), variable))?;
    Some((variable, Term::integer(&Sum::from(variable) - &zero.times(factor))))
}
