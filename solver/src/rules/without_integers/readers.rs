//! Finds the atoms that read integers, and says what is lost if integers are forgotten.
//!
//! An atom is *blind* if its truth depends on no integer. So is a cell with `_` in each integer field, and a call
//! that reaches only rules with such cells and with no comparison of integers, whatever its arguments are.

use super::is_integer;
use crate::limits::deeper;
use crate::logic::Variable;
use crate::logic::stated::{Formula, PointsTo, Predicate, Problem, Rule, Term};
use rustc_hash::FxHashMap;

/// What the problem without its integers no longer tells. The least comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Loss {
    /// It has a model exactly if the problem has.
    Nothing,
    /// It has a model if the problem has, and perhaps otherwise too.
    Models,
    /// It says nothing of the problem.
    Everything,
}

/// What a subformula does with a heap.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It generates a part of every model.
    Guard,
    /// It generates the heap that a wand or a septraction adds.
    Extension,
    Test,
}

#[derive(Clone, Copy)]
struct Place {
    role: Role,
    /// Whether more models of the subformula give the goal more models or counterexamples.
    is_positive: bool,
    /// How many negations and wands stand above it.
    depth: usize,
}

pub(super) struct Readers<'a> {
    pub loss: Loss,
    /// Cells that are in every model, at a free variable, and name an integer.
    pub guard_cells: Vec<&'a PointsTo>,
    /// By predicate.
    is_blind: Vec<bool>,
    /// How often each variable occurs in the goal.
    occurrences: FxHashMap<Variable, usize>,
    /// For each bound variable, the depth of its quantifier.
    depths: FxHashMap<Variable, usize>,
}

impl<'a> Readers<'a> {
    pub(super) fn of(problem: &'a Problem) -> Readers<'a> {
        let mut readers = Readers {
            loss: Loss::Nothing,
            guard_cells: Vec::new(),
            is_blind: blind_predicates(&problem.predicates),
            occurrences: occurrences(problem.goal.terms()),
            depths: FxHashMap::default(),
        };
        readers.visit(problem.goal.left(), Place { role: Role::Guard, is_positive: true, depth: 0 });
        if let Some(right) = problem.goal.right() {
            readers.visit(right, Place { role: Role::Test, is_positive: false, depth: 0 });
        }
        readers
    }

    fn visit(&mut self, formula: &'a Formula, place: Place) {
        let is_harmless = match formula {
            Formula::PointsTo(cell) => self.admits(cell, place),
            Formula::Call(call) => self.is_blind[call.predicate.index()],
            _ => !formula.terms().any(is_integer),
        };
        if !is_harmless {
            self.loss = self.loss.max(if place.is_positive { Loss::Models } else { Loss::Everything });
        }
        if let Formula::Exists(bound, _) = formula {
            self.depths.extend(bound.iter().map(|&variable| (variable, place.depth)));
        }
        for (position, operand) in formula.operands().enumerate() {
            deeper(|| self.visit(operand, place.of_operand(formula, position)));
        }
    }

    /// Whether the cell is blind, or generates a heap whose integers can be chosen to suit it.
    fn admits(&mut self, cell: &'a PointsTo, place: Place) -> bool {
        // Only then can the quantifier be moved down to the atom.
        let is_wildcard =
            |variable| self.depths.get(&variable) == Some(&place.depth) && self.occurrences[&variable] == 1;
        if has_only_wildcards(cell, is_wildcard) || place.role == Role::Extension {
            return true;
        }
        let has_free_source = cell.source.variables().all(|variable| !self.depths.contains_key(&variable));
        let is_guard = place.role == Role::Guard && has_free_source;
        self.guard_cells.extend(is_guard.then_some(cell));
        is_guard
    }
}

impl Place {
    fn of_operand(self, formula: &Formula, position: usize) -> Place {
        let role = match formula {
            Formula::Star(_) | Formula::Exists(..) => self.role,
            // Two conjuncts that both named a field would compare its value.
            Formula::And(_) if position == 0 => self.role,
            Formula::Or(_) if self.role == Role::Extension => self.role,
            Formula::Wand(..) | Formula::Septraction(..) if position == 0 => Role::Extension,
            _ => Role::Test,
        };
        let flips = matches!(formula, Formula::Not(_) | Formula::Wand(..)) && position == 0;
        let depth = self.depth + usize::from(formula.needs_guard());
        Place { role, is_positive: self.is_positive != flips, depth }
    }
}

fn blind_predicates(predicates: &[Predicate]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); predicates.len()];
    let mut reading = Vec::new();
    for (index, predicate) in predicates.iter().enumerate() {
        let calls = predicate.rules.iter().flat_map(|rule| &rule.body.calls);
        calls.for_each(|call| callers[call.predicate.index()].push(index));
        reading.extend(predicate.reads_integers().then_some(index));
    }
    let mut is_blind = vec![true; predicates.len()];
    while let Some(index) = reading.pop() {
        if std::mem::replace(&mut is_blind[index], false) {
            reading.extend(&callers[index]);
        }
    }
    is_blind
}

impl Predicate {
    /// Whether its own rules compare integers, or have anything but `_` in an integer field.
    fn reads_integers(&self) -> bool {
        self.rules.iter().any(|Rule { body, .. }| {
            let counts = occurrences(body.cells.iter().flat_map(PointsTo::terms));
            // It may be an argument too, since a blind callee does not read it.
            let is_wildcard = |variable: Variable| variable.0 >= self.arity && counts[&variable] == 1;
            body.compared().any(|(left, _)| is_integer(left))
                || !body.cells.iter().all(|cell| has_only_wildcards(cell, is_wildcard))
        })
    }
}

fn has_only_wildcards(cell: &PointsTo, is_wildcard: impl Fn(Variable) -> bool) -> bool {
    cell.fields.iter().filter_map(Term::as_sum).all(|sum| sum.as_variable().is_some_and(&is_wildcard))
}

fn occurrences<'t>(terms: impl Iterator<Item = &'t Term>) -> FxHashMap<Variable, usize> {
    let mut counts = FxHashMap::default();
    terms.flat_map(Term::variables).for_each(|variable| *counts.entry(variable).or_default() += 1);
    counts
}
