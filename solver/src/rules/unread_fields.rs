//! Takes the fields that nothing reads out of a problem.
//!
//! A rule that says `_` for a field is not established, so types would be incomplete. But where every formula
//! that is *tested* on a heap says `_` for that field, no answer depends on what it holds. The search then gets
//! the problem with `nil` in that field of every cell, and the model that it finds is filled in again.
//!
//! A cell that *generates* a heap may name the field's value: one in the guard, or on the left of a wand. Each
//! model of its `nil` version becomes one of its own once the value is put back, and no test can tell.
//! This needs a guarded problem, in which every cell of every heap comes from some atom.

use crate::limits::deeper;
use crate::logic::Variable;
use crate::logic::erased_model::{Model, Value};
use crate::logic::stated::{CellKind, Formula, PointsTo, Problem, Role, Rule, Term, Wildcards};
use rustc_hash::{FxHashMap, FxHashSet};

/// One field of all cells of one kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Field {
    kind: CellKind,
    index: usize,
}

pub(crate) struct UnreadFields<'a> {
    fields: FxHashSet<Field>,
    /// The bound variables of the goal that stand for `_`.
    wildcards: FxHashSet<Variable>,
    /// The cells that are in every model.
    guard_cells: Vec<&'a PointsTo>,
    problem: &'a Problem,
}

/// One pass over a problem.
#[derive(Default)]
struct Survey<'a> {
    left_open: FxHashSet<Field>,
    read: FxHashSet<Field>,
    wildcards: FxHashSet<Variable>,
    guard_cells: Vec<&'a PointsTo>,
}

impl<'a> UnreadFields<'a> {
    /// `None` if every field that some `_` stands for is read elsewhere.
    pub(crate) fn of(problem: &'a Problem) -> Option<UnreadFields<'a>> {
        let mut survey = Survey::default();
        for predicate in &problem.predicates {
            predicate.rules.iter().for_each(|rule| survey.rule(rule, predicate.arity));
        }
        let has_quantifier = problem.goal.formulas().any(|formula| matches!(formula, Formula::Exists(..)));
        if survey.left_open.is_subset(&survey.read) && !has_quantifier {
            return None;
        }
        survey.goal(problem);
        let fields: FxHashSet<Field> = survey.left_open.difference(&survey.read).copied().collect();
        let Survey { wildcards, guard_cells, .. } = survey;
        (!fields.is_empty()).then_some(UnreadFields { fields, wildcards, guard_cells, problem })
    }

    /// The problem with `nil` in these fields, and without the variables that stood there for `_`.
    pub(crate) fn with_nil(&self) -> Problem {
        let mut problem = self.problem.clone();
        for predicate in &mut problem.predicates {
            predicate.rules.iter_mut().for_each(|rule| self.clear_rule(rule, predicate.arity));
        }
        let mut cleared = FxHashSet::default();
        problem.goal.sides_mut().into_iter().for_each(|side| self.clear_formula(side, &mut cleared));
        problem
    }

    /// From a model of [`Self::with_nil`] to one of the problem. A field that nothing names gets a new location.
    pub(crate) fn filled_in(&self, model: &Model) -> Model {
        let value = |term: &Term| Value::under(&model.stack, term.erased());
        let is_free = |term: &Term| self.problem.is_free(term);
        let stated = self.guard_cells.iter().filter(|cell| is_free(&cell.source));
        let stated: FxHashMap<Value, &PointsTo> = stated.map(|&cell| (value(&cell.source), cell)).collect();
        let (mut filled, mut last) = (model.clone(), model.last_location());
        for cell in &mut filled.heap {
            let kind = CellKind::new(cell.record, cell.fields.len());
            for index in (0..kind.width).filter(|&index| self.fields.contains(&Field { kind, index })) {
                let named = stated.get(&cell.address).and_then(|atom| atom.fields.get(index));
                cell.fields[index] = named.filter(|term| is_free(term)).map(value).unwrap_or_else(|| {
                    last += 1;
                    Value(last)
                });
            }
        }
        filled.tidied(self.problem.free_variables)
    }

    /// Gives the variables that stood in the cleared fields.
    fn clear_cell(&self, cell: &mut PointsTo) -> Vec<Variable> {
        let unread: Vec<Field> = fields_of(cell).filter(|field| self.fields.contains(field)).collect();
        let cleared = unread.iter().map(|field| std::mem::replace(&mut cell.fields[field.index], Term::Nil));
        cleared.filter_map(|term| term.as_variable()).collect()
    }

    fn clear_rule(&self, rule: &mut Rule, arity: u32) {
        let mut gone: Vec<Variable> =
            rule.body.cells.iter_mut().flat_map(|cell| self.clear_cell(cell)).collect();
        debug_assert!(
            gone.iter().all(|variable| variable.0 >= arity),
            "a rule reads each field that it names"
        );
        gone.sort_unstable();
        rule.existentials -= gone.len() as u32;
        for term in rule.body.terms_mut() {
            if let Term::Variable(variable) = term {
                variable.0 -= gone.partition_point(|other| other < variable) as u32;
            }
        }
    }

    fn clear_formula(&self, formula: &mut Formula, cleared: &mut FxHashSet<Variable>) {
        formula.operands_mut().for_each(|operand| deeper(|| self.clear_formula(operand, cleared)));
        match formula {
            Formula::PointsTo(cell) => cleared.extend(self.clear_cell(cell)),
            Formula::Exists(bound, body) => {
                bound.retain(|variable| !(cleared.contains(variable) && self.wildcards.contains(variable)));
                if bound.is_empty() {
                    *formula = std::mem::replace(&mut **body, Formula::Emp);
                }
            }
            _ => {}
        }
    }
}

impl<'a> Survey<'a> {
    fn rule(&mut self, rule: &Rule, arity: u32) {
        let mut occurrences = smallvec::SmallVec::<[u32; 16]>::from_elem(0, rule.existentials as usize);
        let existential = |term: &Term| Some(term.as_variable()?.0.checked_sub(arity)? as usize);
        rule.body.terms().filter_map(existential).for_each(|index| occurrences[index] += 1);
        for cell in &rule.body.cells {
            for (field, term) in fields_of(cell).zip(&cell.fields) {
                let is_wildcard = existential(term).is_some_and(|index| occurrences[index] == 1);
                if is_wildcard { &mut self.left_open } else { &mut self.read }.insert(field);
            }
        }
    }

    fn goal(&mut self, problem: &'a Problem) {
        let wildcards = Wildcards::of(&problem.goal);
        for (formula, place) in problem.goal.places() {
            let Formula::PointsTo(cell) = formula else { continue };
            let is_guard = place.role == Role::Guard;
            for (field, term) in fields_of(cell).zip(&cell.fields) {
                let can_be_filled_in = is_guard && problem.is_free(&cell.source) && problem.is_free(term);
                if let Some(variable) = term.as_variable().filter(|&variable| wildcards.has(variable, place))
                {
                    self.wildcards.insert(variable);
                    self.left_open.insert(field);
                } else if place.role != Role::Extension && !can_be_filled_in {
                    self.read.insert(field);
                }
            }
            self.guard_cells.extend(is_guard.then_some(cell));
        }
    }
}

fn fields_of(cell: &PointsTo) -> impl Iterator<Item = Field> + use<> {
    let kind = cell.kind();
    (0..kind.width).map(move |index| Field { kind, index })
}
