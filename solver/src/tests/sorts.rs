//! Finds the integers of a problem that was [read](super::read) with its plain names as locations.

use crate::api::*;
use rustc_hash::FxHashSet;

/// What has one sort.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Parameter(PredicateId, Variable),
    /// Of the rule at this position.
    Existential(PredicateId, usize, Variable),
    OfGoal(Variable),
    Field(CellKind, usize),
}

struct Inference<'a> {
    integers: &'a mut FxHashSet<Place>,
    place_of: &'a dyn Fn(Variable) -> Place,
}

/// Unlike in a `.sid` file, a plain tuple may hold integers.
pub fn with_inferred_sorts(mut problem: Problem) -> Problem {
    let mut integers = FxHashSet::default();
    for (id, predicate) in (0..).map(PredicateId).zip(&problem.predicates) {
        integers.extend(predicate.integers.iter().map(|&parameter| Place::Parameter(id, parameter)));
    }
    loop {
        let before = (integers.len(), problem.clone());
        for (id, Predicate { arity, rules, integers: own }) in
            (0..).map(PredicateId).zip(&mut problem.predicates)
        {
            for (position, rule) in rules.iter_mut().enumerate() {
                let place_of = &|variable: Variable| match variable.0 < *arity {
                    true => Place::Parameter(id, variable),
                    false => Place::Existential(id, position, variable),
                };
                Inference { integers: &mut integers, place_of }.heap(&mut rule.body);
            }
            *own = (0..*arity)
                .map(Variable)
                .filter(|&one| integers.contains(&Place::Parameter(id, one)))
                .collect();
        }
        let mut inference = Inference { integers: &mut integers, place_of: &Place::OfGoal };
        match &mut problem.goal {
            Goal::Satisfiability(only) => inference.formula(only),
            Goal::Entailment(left, right) => {
                [left, right].into_iter().for_each(|side| inference.formula(side))
            }
        }
        if integers.len() == before.0 && problem == before.1 {
            let free = (0..problem.free_variables).map(Variable);
            return problem
                .with_integers(free.filter(|&one| integers.contains(&Place::OfGoal(one))).collect());
        }
    }
}

impl Inference<'_> {
    fn heap(&mut self, heap: &mut SymbolicHeap) {
        heap.cells.iter_mut().for_each(|cell| self.cell(cell));
        heap.calls.iter_mut().for_each(|call| self.call(call));
        for (left, right) in heap.equalities.iter_mut().chain(&mut heap.disequalities).chain(&mut heap.bounds)
        {
            self.comparison(left, right);
        }
    }

    fn formula(&mut self, formula: &mut Formula) {
        match formula {
            Formula::PointsTo(cell) => self.cell(cell),
            Formula::Call(call) => self.call(call),
            Formula::Equal(left, right) | Formula::Unequal(left, right) | Formula::AtMost(left, right) => {
                self.comparison(left, right);
            }
            Formula::GarbageFree(roots) => roots.retain_mut(|root| !self.term(root, false)),
            _ => formula.operands_mut().for_each(|operand| self.formula(operand)),
        }
    }

    fn cell(&mut self, cell: &mut PointsTo) {
        let kind = CellKind::new(cell.record, cell.fields.len());
        cell.fields
            .iter_mut()
            .enumerate()
            .for_each(|(field, term)| self.term_at(term, Place::Field(kind, field)));
    }

    fn call(&mut self, call: &mut Call) {
        for (parameter, term) in (0..).map(Variable).zip(&mut call.arguments) {
            self.term_at(term, Place::Parameter(call.predicate, parameter));
        }
    }

    fn comparison(&mut self, left: &mut Term, right: &mut Term) {
        let is_integer = self.term(left, right.as_sum().is_some());
        self.term(right, is_integer);
    }

    fn term_at(&mut self, term: &mut Term, place: Place) {
        if self.term(term, self.integers.contains(&place)) {
            self.integers.insert(place);
        }
    }

    /// Returns whether it is known to be an integer.
    fn term(&mut self, term: &mut Term, must_be_integer: bool) -> bool {
        if let Some(variable) = term.as_variable()
            && (must_be_integer || self.integers.contains(&(self.place_of)(variable)))
        {
            *term = Term::integer(variable);
        }
        self.integers.extend(term.as_sum().into_iter().flat_map(Sum::variables).map(self.place_of));
        term.as_sum().is_some()
    }
}
