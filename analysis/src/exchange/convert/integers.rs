//! Which variables are integers, which SMT-LIB must declare and `.sid` must be able to infer.

use rustc_hash::FxHashSet;
use sid_solver::api::{Formula, Sum, Term, Variable};

use super::walk;

pub(super) type Integers = FxHashSet<Variable>;

/// Those that occur in these atoms.
pub(super) fn integers_in<'a>(atoms: impl IntoIterator<Item = &'a Formula>) -> Integers {
    atoms.into_iter().flat_map(Formula::terms).filter_map(Term::as_sum).flat_map(Sum::variables).collect()
}

/// Writes `m - n = 0` for `m = n` where nothing else would tell that these are no locations. `parameters` are
/// those that are declared to be integers.
pub(super) fn show_sorts(mut formulas: Vec<&mut Formula>, parameters: &[Variable]) {
    let parts = formulas.iter().flat_map(|formula| formula.descendants());
    let mut shown = integers_in(parts.filter(|part| compared_variables(part).is_none()));
    shown.extend(parameters);
    let mut show = |formula: &mut Formula| {
        let Some([one, other]) = compared_variables(formula) else { return };
        if let Formula::Equal(left, right) | Formula::Unequal(left, right) = formula
            && !shown.contains(&one)
            && !shown.contains(&other)
        {
            (*left, *right) = (Term::integer(&Sum::from(one) - &Sum::from(other)), Term::integer(0));
        }
        shown.extend([one, other].into_iter().filter(|_| one != other));
    };
    formulas.iter_mut().for_each(|formula| walk(formula, &mut show));
}

fn compared_variables(atom: &Formula) -> Option<[Variable; 2]> {
    let (Formula::Equal(left, right) | Formula::Unequal(left, right)) = atom else { return None };
    Some([left.as_sum()?.as_variable()?, right.as_sum()?.as_variable()?])
}
