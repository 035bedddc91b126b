//! The integers of a state, and comparisons of them.
//!
//! Each quantifier in progress has an *unknown* for each of its integer variables, and every integer of the state is a
//! sum of unknowns. The unknowns also have values, the *point*. A comparison is read at the point, and the reading
//! rests on its outcome.

use super::condition::Condition;
use super::heap::Number;
use super::reading::{ConditionId, Obligation, Reading};
use super::{Frame, StateSearch};
use crate::limits::Budgeted;
use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Integer, Sum};
use crate::logic::heap::OrderedSet;

/// It takes about as long to compare two sums as to visit this many nodes.
const COMPARISON_STEPS: usize = 6;

#[derive(Default)]
pub(super) struct Numbers {
    /// By unknown. One that was chosen later is greater.
    pub point: Vec<Integer>,
    /// For the slots of `StateSearch::stack` that are integers.
    stack: Vec<Number>,
    sums: OrderedSet<Sum>,
    conditions: OrderedSet<Condition>,
}

impl Numbers {
    pub(super) fn in_slot(&self, frame: Frame, slot: u32) -> Number {
        self.stack[frame.start + slot as usize]
    }

    pub(super) fn assign(&mut self, frame: Frame, slot: u32, number: Number) {
        let position = frame.start + slot as usize;
        if self.stack.len() <= position {
            self.stack.resize(position + 1, number);
        }
        self.stack[position] = number;
    }

    pub(super) fn value(&self, number: Number) -> Integer {
        self.sums[number.0 as usize].value(|unknown| self.point[unknown.0 as usize].clone())
    }

    pub(super) fn condition(&self, id: ConditionId) -> &Condition {
        &self.conditions[id.0 as usize]
    }

    /// Whether the point keeps the obligations of a reading that was made at another.
    pub(super) fn keep(&self, reading: &Reading) -> bool {
        self.conditions.is_empty()
            || reading.obligations.iter().all(|obligation| match *obligation {
                Obligation::Meets(id) => self.condition(id).is_met_at(&self.point),
                _ => true,
            })
    }

    fn in_unknowns(&self, frame: Frame, variable: Variable) -> Sum {
        self.sums[self.in_slot(frame, variable.0 + 1).0 as usize].clone()
    }
}

impl StateSearch<'_> {
    /// `sum` is of unknowns.
    pub(super) fn number(&mut self, sum: Sum) -> Budgeted<Number> {
        self.budget.spend(COMPARISON_STEPS + sum.summands().len())?;
        let bytes = 2 * size_of::<Sum>() + size_of::<(Variable, Integer)>() * sum.summands().len();
        let (position, is_new) = self.numbers.sums.insert_full(sum);
        if is_new {
            self.memory.grow(bytes)?;
        }
        Ok(Number(position as u32))
    }

    /// `term` is of the frame's variables.
    pub(super) fn number_of(&mut self, term: &Sum, frame: Frame) -> Budgeted<Number> {
        self.number(term.substituted(|variable| self.numbers.in_unknowns(frame, variable)))
    }

    pub(super) fn condition_id(&mut self, condition: Condition) -> Budgeted<ConditionId> {
        let summands = condition.atom().sum().summands().len();
        self.budget.spend(COMPARISON_STEPS + summands)?;
        let (position, is_new) = self.numbers.conditions.insert_full(condition);
        if is_new {
            self.memory.grow(2 * size_of::<Condition>() + size_of::<(Variable, Integer)>() * summands)?;
        }
        Ok(ConditionId(position as u32))
    }

    /// Whether a condition on unknowns is met.
    pub(super) fn meets(&mut self, condition: Condition) -> Budgeted<Reading> {
        if let Some(is_met) = condition.as_constant() {
            self.budget.spend(COMPARISON_STEPS)?;
            return Ok(Reading::when(is_met));
        }
        let is_met = condition.is_met_at(&self.numbers.point);
        let outcome = self.condition_id(if is_met { condition } else { condition.negated() })?;
        let mut reading = Reading::when(is_met);
        reading.rest_on([Obligation::Meets(outcome)]);
        Ok(reading)
    }

    /// Whether a condition on the frame's variables is met, and `then` holds.
    pub(super) fn compare_integers(
        &mut self,
        condition: &Condition,
        frame: Frame,
        then: impl FnOnce(&mut Self) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        let tested =
            self.meets(condition.substituted(|variable| self.numbers.in_unknowns(frame, variable)))?;
        if tested.holds() { Ok(then(self)?.needing(tested.obligations)) } else { Ok(tested) }
    }

    /// Whether the integer fields of a cell, by its position in `cells`, equal these terms.
    pub(super) fn has_numbers(&mut self, cell: u32, terms: &[Sum], frame: Frame) -> Budgeted<Reading> {
        self.all(terms.iter().enumerate(), |this, (field, term)| {
            let held = &this.numbers.sums[this.cells[cell as usize].numbers[field].0 as usize];
            let wanted = term.substituted(|variable| this.numbers.in_unknowns(frame, variable));
            this.meets(Condition::Holds(Atom::equal(held, &wanted)))
        })
    }
}
