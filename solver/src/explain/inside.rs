//! Says in a formula that a variable is, or is not, one of the cells of a call.
//!
//! The callee and all that it reaches are copied, with the variable as a last parameter. The copies have the
//! cells and calls of the originals, so they meet the three conditions if those do.

use super::preference::calls;
use crate::logic::mark::{Mark, MarkedCopies};
use crate::logic::stated::{Call, Formula, Term};
use crate::logic::{Predicate, Variable};
use itertools::Itertools;

/// The models of `formula` in which each variable marks its call. Adds to `predicates`.
/// `None` if some model need not have one of the calls, as under `\/`.
pub(super) fn restrict(
    formula: &Formula,
    places: &[(Variable, &Call)],
    mark: Mark,
    predicates: &mut Vec<Predicate>,
) -> Option<Formula> {
    let mut formula = formula.clone();
    for written in places.iter().map(|&(_, call)| call).unique() {
        let call = calls(&mut formula).into_iter().find(|call| *call == written)?;
        for &(variable, _) in places.iter().filter(|&&(_, call)| call == written) {
            call.predicate = MarkedCopies::default().of(call.predicate, mark, predicates);
            call.arguments.push(Term::Variable(variable));
        }
    }
    Some(formula)
}
