//! Puts integers back into a suggested atom, which has `nil` for each.

use crate::logic::Variable;
use crate::logic::stated::{Formula, IntegerFields, Problem, Term};
use itertools::Itertools;

#[derive(Default)]
pub(super) struct IntegerTerms {
    fields: IntegerFields,
    /// By predicate.
    parameters: Vec<Vec<Variable>>,
    /// The cells and calls of the goal whose variables are all free.
    written: Vec<Formula>,
}

impl IntegerTerms {
    pub(super) fn of(problem: &Problem) -> IntegerTerms {
        if !problem.has_integers() {
            return IntegerTerms::default();
        }
        let is_closed_atom = |formula: &&Formula| {
            matches!(formula, Formula::PointsTo(_) | Formula::Call(_))
                && formula.terms().all(|term| problem.is_free(term))
        };
        IntegerTerms {
            fields: IntegerFields::of(problem),
            parameters: problem.predicates.iter().map(|predicate| predicate.integers.clone()).collect(),
            written: problem.goal.formulas().filter(is_closed_atom).cloned().collect(),
        }
    }

    /// An atom of the goal gets its own integers. Any other gets new variables, which are returned.
    pub(super) fn restore(&self, atom: &mut Formula, unused: &mut u32) -> Vec<Variable> {
        let is_erased_to_it = |written: &&Formula| match (written, &*atom) {
            (Formula::PointsTo(written), Formula::PointsTo(cell)) => written.erased() == cell.erased(),
            (Formula::Call(written), Formula::Call(call)) => written.erased() == call.erased(),
            _ => false,
        };
        if let Some(written) = self.written.iter().find(is_erased_to_it) {
            atom.clone_from(written);
            return Vec::new();
        }
        let (positions, terms): (Vec<usize>, _) = match atom {
            Formula::PointsTo(cell) => (self.fields.positions(cell.kind()).to_vec(), &mut cell.fields),
            Formula::Call(call) => {
                let integers = self.parameters.get(call.predicate.index()).into_iter().flatten();
                (integers.map(|parameter| parameter.0 as usize).collect(), &mut call.arguments)
            }
            _ => return Vec::new(),
        };
        let new = (*unused..).map(Variable).take(positions.len()).collect_vec();
        *unused += new.len() as u32;
        positions.into_iter().zip(&new).for_each(|(position, &it)| terms[position] = Term::integer(it));
        new
    }
}
