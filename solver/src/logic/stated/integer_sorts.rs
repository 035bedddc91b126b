//! Checks that a problem keeps integers and locations apart.

use super::error::{Fault, FaultSite, Malformed};
use super::problem::{Call, CellKind, Formula, PointsTo, Position, Problem, SymbolicHeap, Term};
use crate::logic::{PredicateId, Variable};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ValueSort {
    Location,
    Integer,
}

/// The first use of a bound variable, or of a kind of cell, fixes its sorts.
struct Uses<'a> {
    problem: &'a Problem,
    variables: FxHashMap<Variable, ValueSort>,
    fields: FxHashMap<CellKind, Vec<ValueSort>>,
}

/// The problem's numbering has been validated.
pub(super) fn validate_sorts(problem: &Problem) -> Result<(), Malformed> {
    let at = |place: FaultSite| move |fault: Fault| Malformed { fault, place };
    let mut uses = Uses { problem, variables: FxHashMap::default(), fields: FxHashMap::default() };
    for (id, predicate) in (0..).map(PredicateId).zip(&problem.predicates) {
        let parameters =
            declared(predicate.arity, &predicate.integers).map_err(at(FaultSite::Predicate(id)))?;
        for (index, rule) in predicate.rules.iter().enumerate() {
            uses.variables = parameters.clone();
            uses.heap(&rule.body).map_err(at(FaultSite::Rule(id, index)))?;
        }
    }
    uses.variables = declared(problem.free_variables, &problem.integers).map_err(at(FaultSite::Problem))?;
    for (side, whole) in problem.goal.sides() {
        for (index, formula) in whole.descendants().enumerate() {
            uses.atom(formula).map_err(at(FaultSite::Goal(Position { side, index })))?;
        }
    }
    Ok(())
}

fn declared(count: u32, integers: &[Variable]) -> Result<FxHashMap<Variable, ValueSort>, Fault> {
    if let Some(&unbound) = integers.iter().find(|variable| variable.0 >= count) {
        return Err(Fault::UnboundVariable(unbound));
    }
    if let Some(pair) = integers.windows(2).find(|pair| pair[0] >= pair[1]) {
        return Err(Fault::ReboundVariable(pair[1]));
    }
    Ok((0..count).map(Variable).map(|variable| (variable, ValueSort::among(integers, variable))).collect())
}

impl ValueSort {
    fn of(term: &Term) -> ValueSort {
        if term.as_sum().is_some() { ValueSort::Integer } else { ValueSort::Location }
    }

    fn among(integers: &[Variable], variable: Variable) -> ValueSort {
        if integers.contains(&variable) { ValueSort::Integer } else { ValueSort::Location }
    }
}

impl Uses<'_> {
    fn heap(&mut self, heap: &SymbolicHeap) -> Result<(), Fault> {
        heap.cells.iter().try_for_each(|cell| self.cell(cell))?;
        heap.calls.iter().try_for_each(|call| self.call(call))?;
        heap.compared().try_for_each(|(left, right)| self.terms([left, right], ValueSort::of(left)))?;
        self.terms(heap.bounds.iter().map(|(left, _)| left), ValueSort::Integer)
    }

    fn atom(&mut self, formula: &Formula) -> Result<(), Fault> {
        match formula {
            Formula::PointsTo(cell) => self.cell(cell),
            Formula::Call(call) => self.call(call),
            Formula::Equal(left, _) | Formula::Unequal(left, _) => {
                self.terms(formula.terms(), ValueSort::of(left))
            }
            Formula::AtMost(..) => self.terms(formula.terms(), ValueSort::Integer),
            _ => self.terms(formula.terms(), ValueSort::Location),
        }
    }

    fn cell(&mut self, cell: &PointsTo) -> Result<(), Fault> {
        self.terms([&cell.source], ValueSort::Location)?;
        let known = self.fields.entry(cell.kind());
        let sorts = known.or_insert_with(|| cell.fields.iter().map(ValueSort::of).collect()).clone();
        cell.fields.iter().zip(sorts).try_for_each(|(field, sort)| self.terms([field], sort))
    }

    fn call(&mut self, call: &Call) -> Result<(), Fault> {
        let integers = &self.problem.predicates[call.predicate.index()].integers;
        let mut arguments = (0..).map(Variable).zip(&call.arguments);
        arguments.try_for_each(|(parameter, argument)| {
            self.terms([argument], ValueSort::among(integers, parameter))
        })
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>, sort: ValueSort) -> Result<(), Fault> {
        for term in terms {
            if ValueSort::of(term) != sort {
                return Err(Fault::WrongSort);
            }
            let is_mixed = |variable: &Variable| *self.variables.entry(*variable).or_insert(sort) != sort;
            if let Some(variable) = term.variables().find(is_mixed) {
                return Err(Fault::MixedVariable(variable));
            }
        }
        Ok(())
    }
}
