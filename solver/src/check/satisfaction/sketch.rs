//! Unfolds the left side of a wand into *sketches*: the cells that its atoms make, with values still open.
//!
//! Every model of the formula fills in some sketch. The converse need not hold, since each heap is tested anyway.

use super::split::names_its_cells;
use super::unknowns::{TermValue, Unknowns};
use super::{Polarity, Truth};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::arithmetic::Sum;
use crate::logic::stated::{Call, Formula, Location, PointsTo, Predicate, Rule, Term};
use crate::logic::{PredicateId, Record};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

#[derive(Clone)]
pub(super) struct Sketch {
    pub cells: Vec<SketchedCell>,
    /// Whether a part such as `true` may have more cells.
    pub is_partial: bool,
    /// How many more recursive calls may be unfolded, or arbitrary cells be added.
    pub size_left: u32,
}

#[derive(Clone)]
pub(super) struct SketchedCell {
    pub record: Record,
    pub address: TermValue,
    pub fields: SmallVec<[SketchedField; 3]>,
}

#[derive(Clone)]
pub(super) enum SketchedField {
    Location(TermValue),
    Integer(Box<Sum>),
}

/// A part that can hold in several ways. It waits until all else is in the sketch.
#[derive(Clone)]
enum Choice<'a> {
    /// A `\/`, or a negated `/\`.
    Operand(&'a Formula, Polarity),
    Rule {
        call: &'a Call,
        first_variable: u32,
        callers: Vec<PredicateId>,
    },
}

#[derive(Clone)]
struct Draft<'a> {
    sketch: Sketch,
    choices: Vec<Choice<'a>>,
}

pub(super) struct Sketcher<'a> {
    pub predicates: &'a [Predicate],
    pub unknowns: Unknowns,
    /// The addresses that no new cell can have.
    pub taken: FxHashSet<Location>,
    pub property: &'a mut dyn FnMut(&Sketch, &mut Unknowns) -> Budgeted<Truth>,
    pub budget: &'a Budget,
}

impl<'a> Sketcher<'a> {
    /// Whether the property holds of some sketch. It is at least `Unsettled` if one is larger than `size`.
    pub(super) fn some_sketch(&mut self, formula: &'a Formula, size: u32) -> Budgeted<Truth> {
        let sketch = Sketch { cells: Vec::new(), is_partial: false, size_left: size };
        let draft = Draft { sketch, choices: Vec::new() };
        self.go_on(&draft, |this, draft| this.add_formula(formula, Polarity::Plain, draft))
    }

    /// Goes on with a copy of the draft, unless what `add` adds to it is contradictory.
    fn go_on(
        &mut self,
        draft: &Draft<'a>,
        add: impl FnOnce(&mut Self, &mut Draft<'a>) -> Budgeted<bool>,
    ) -> Budgeted<Truth> {
        self.budget.spend(4 + draft.sketch.cells.len() + draft.choices.len())?;
        let (mut draft, before) = (draft.clone(), self.unknowns.now());
        let truth = if add(self, &mut draft)? { deeper(|| self.choose(draft))? } else { Truth::False };
        self.unknowns.restore(before);
        Ok(truth)
    }

    fn choose(&mut self, mut draft: Draft<'a>) -> Budgeted<Truth> {
        match draft.choices.pop() {
            None => (self.property)(&draft.sketch, &mut self.unknowns),
            Some(Choice::Operand(formula, polarity)) => Truth::any(formula.operands(), |option| {
                self.go_on(&draft, |this, draft| this.add_formula(option, polarity, draft))
            }),
            Some(Choice::Rule { call, first_variable, mut callers }) => {
                let cost = u32::from(callers.contains(&call.predicate));
                let Some(size_left) = draft.sketch.size_left.checked_sub(cost) else {
                    return Ok(Truth::Unsettled);
                };
                draft.sketch.size_left = size_left;
                callers.push(call.predicate);
                Truth::any(&self.predicates[call.predicate.index()].rules, |rule| {
                    self.go_on(&draft, |this, draft| {
                        let first_of_rule = this.unknowns.count();
                        for argument in &call.arguments {
                            this.unknowns.add_term(argument, first_variable);
                        }
                        this.add_rule(rule, first_of_rule, &callers, draft)
                    })
                })
            }
        }
    }

    fn add_formula(
        &mut self,
        formula: &'a Formula,
        polarity: Polarity,
        draft: &mut Draft<'a>,
    ) -> Budgeted<bool> {
        self.budget.spend(1)?;
        match (formula, polarity) {
            (Formula::Not(inner), _) => return deeper(|| self.add_formula(inner, polarity.flipped(), draft)),
            (Formula::False, Polarity::Plain) | (Formula::True, Polarity::Negated) => return Ok(false),
            (Formula::Equal(left, right), Polarity::Plain) => {
                return Ok(self.unknowns.equate_terms(left, right, 0));
            }
            (Formula::Unequal(left, right), Polarity::Plain) => {
                return Ok(self.unknowns.distinguish_terms(left, right, 0));
            }
            (Formula::AtMost(left, right), Polarity::Plain) => {
                return Ok(self.unknowns.order_terms(left, right, 0));
            }
            (Formula::PointsTo(cell), Polarity::Plain) => return Ok(self.add_cell(cell, 0, draft)),
            (Formula::Emp | Formula::Star(_) | Formula::Exists(..), Polarity::Plain) => {
                for operand in formula.operands() {
                    if !deeper(|| self.add_formula(operand, polarity, draft))? {
                        return Ok(false);
                    }
                }
            }
            (Formula::And(parts), Polarity::Plain) | (Formula::Or(parts), Polarity::Negated)
                if !parts.is_empty() =>
            {
                let guard = parts.iter().find(|part| names_its_cells(part, polarity)).unwrap_or(&parts[0]);
                return deeper(|| self.add_formula(guard, polarity, draft));
            }
            (Formula::Or(_), Polarity::Plain) | (Formula::And(_), Polarity::Negated) => {
                draft.choices.push(Choice::Operand(formula, polarity));
            }
            (Formula::Call(call), Polarity::Plain) => {
                draft.choices.push(Choice::Rule { call, first_variable: 0, callers: Vec::new() });
            }
            _ => draft.sketch.is_partial = true,
        }
        Ok(true)
    }

    fn add_rule(
        &mut self,
        Rule { existentials, body }: &'a Rule,
        first_variable: u32,
        callers: &[PredicateId],
        draft: &mut Draft<'a>,
    ) -> Budgeted<bool> {
        self.budget.spend(*existentials as usize + body.cells.len() + body.calls.len() * callers.len())?;
        self.unknowns.add_open(*existentials);
        let choice = |call| Choice::Rule { call, first_variable, callers: callers.to_vec() };
        draft.choices.extend(body.calls.iter().map(choice));
        Ok(self.unknowns.meet_comparisons(body, first_variable)
            && body.cells.iter().all(|cell| self.add_cell(cell, first_variable, draft)))
    }

    fn add_cell(&self, cell: &PointsTo, first_variable: u32, draft: &mut Draft) -> bool {
        let value = |term: &Term| self.unknowns.of_term(term, first_variable);
        let address = value(&cell.source);
        let is_free = address.location().is_none_or(|address| !self.taken.contains(&address))
            && draft.sketch.cells.iter().all(|other| other.address != address);
        let field = |term: &Term| match self.unknowns.sum_of(term, first_variable) {
            Some(sum) => SketchedField::Integer(Box::new(sum)),
            None => SketchedField::Location(value(term)),
        };
        let fields = cell.fields.iter().map(field).collect();
        draft.sketch.cells.push(SketchedCell { record: cell.record, address, fields });
        is_free
    }
}
