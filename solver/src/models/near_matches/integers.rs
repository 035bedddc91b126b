//! The integers of an attempt.
//!
//! A comparison waits until its variables have values, and an equation gives one to its last open variable. The
//! comparisons that never get so far are tested together when the attempt ends.

use super::attempt::{
    Attempt, Binding, Comparison, Demand, Flaw, Operand, Relation, Site, Slot, Task, Weight,
};
use super::found::{MismatchKind, TracedValue, ValueOrigin};
use crate::limits::{Budget, Budgeted};
use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Integer, Piece, Sum};
use crate::logic::stated::{Formula, Term, Value};
use itertools::Itertools;
use std::rc::Rc;

/// In arithmetic, a slot is the variable of its own number.
pub(super) fn unknown(slot: Slot) -> Sum {
    Variable(slot as u32).into()
}

impl Comparison {
    /// `None` if these are locations.
    pub(super) fn new(
        relation: Relation,
        left: &Term,
        right: &Term,
        slot: impl Fn(Variable) -> Slot,
    ) -> Option<Self> {
        let (left, right) = (left.as_sum()?.clone(), right.as_sum()?.clone());
        let slots = left.variables().chain(right.variables()).unique().map(|it| (it, slot(it))).collect();
        Some(Comparison { relation, left, right: Operand::Written(right), slots })
    }

    /// Says that `holder` has the value of the sum.
    pub(super) fn definition(sum: &Sum, holder: Slot, slot: impl Fn(Variable) -> Slot) -> Comparison {
        let slots = sum.variables().map(|variable| (variable, slot(variable))).collect();
        Comparison { relation: Relation::Equal, left: sum.clone(), right: Operand::Slot(holder), slots }
    }

    /// Whether it can be tested, or gives a variable its value.
    pub(super) fn is_ready(&self, attempt: &Attempt) -> bool {
        match self.difference(attempt).summands().at_most_one() {
            Ok(None) => true,
            Ok(Some((_, factor))) => self.relation == Relation::Equal && factor.is_unit(),
            Err(_) => false,
        }
    }

    /// A written sum, in the slots that are still open.
    fn value(&self, sum: &Sum, attempt: &Attempt) -> Sum {
        let slot = |variable| self.slots.iter().find(|it| it.0 == variable).expect("each has a slot").1;
        sum.substituted(|variable| attempt.sum(slot(variable)))
    }

    /// The right side less the left.
    fn difference(&self, attempt: &Attempt) -> Sum {
        let right = match &self.right {
            Operand::Written(sum) => self.value(sum, attempt),
            Operand::Slot(slot) => attempt.sum(*slot),
        };
        &right - &self.value(&self.left, attempt)
    }

    /// It holds if one of these does.
    fn cases(&self, attempt: &Attempt) -> Vec<Atom> {
        let (zero, difference) = (Sum::default(), self.difference(attempt));
        match self.relation {
            Relation::Equal => vec![Atom::equal(&zero, &difference)],
            Relation::Unequal => vec![Atom::less(&zero, &difference), Atom::less(&difference, &zero)],
            Relation::AtMost => vec![Atom::at_most(&zero, &difference)],
        }
    }

    /// `None` where a field or an argument has no value to tell.
    fn flaw<'a>(&self, attempt: &Attempt, site: Site<'a>, unfolding: usize) -> Option<Flaw<'a>> {
        let right = match &self.right {
            Operand::Written(sum) => sum.clone(),
            Operand::Slot(slot) => {
                let (held, needed) = (attempt.value(*slot)?, self.value(&self.left, attempt));
                if let (ValueOrigin::Field(address, field), 0) = (held.origin, needed.summands().len()) {
                    let kind = MismatchKind::Field { field, needed: chosen(needed.constant().clone()) };
                    return Some(Flaw { kind, address: Some(address), site: Some(site), unfolding: None });
                }
                attempt.sum(*slot)
            }
        };
        let (left, right) = (Term::integer(self.left.clone()), Term::integer(right));
        let comparison = match self.relation {
            Relation::Equal => Formula::Equal(left, right),
            Relation::Unequal => Formula::Unequal(left, right),
            Relation::AtMost => Formula::AtMost(left, right),
        };
        let known = |&(variable, slot): &(Variable, Slot)| Some((variable, attempt.value(slot)?.clone()));
        let kind = MismatchKind::IntegerComparison {
            comparison,
            values: self.slots.iter().filter_map(known).collect(),
        };
        Some(Flaw { kind, address: None, site: Some(site), unfolding: Some(unfolding) })
    }
}

fn chosen(value: Integer) -> TracedValue {
    TracedValue { value: Value::Integer(value), origin: ValueOrigin::Itself }
}

impl<'a> Attempt<'a> {
    /// The value of an integer slot, or the slot itself while it is open.
    pub(super) fn sum(&self, slot: Slot) -> Sum {
        let known = self.value(slot).and_then(|known| known.value.as_integer());
        known.map_or_else(|| unknown(self.root(slot)), |value| value.clone().into())
    }

    /// Takes the task of a comparison. `false` if the attempt cannot go on.
    pub(super) fn compare(&mut self, comparison: &Comparison, task: &Rc<Task<'a>>) -> bool {
        if !comparison.is_ready(self) {
            self.postponed.push(task.clone());
            return true;
        }
        let difference = comparison.difference(self);
        if let Some((open, factor)) = difference.summands().next() {
            self.bind(open.0 as Slot, Binding::Known(chosen(-&(difference.constant() * factor))));
            return true;
        }
        comparison.cases(self).iter().any(|case| case.as_constant() == Some(true))
            || self.pass_over_comparison(comparison, task)
    }

    /// Tests the postponed comparisons, and gives the values of the open slots that meet those that it does not
    /// pass over. That is nothing if the attempt cannot go on.
    pub(super) fn settle(&mut self, budget: &Budget) -> Budgeted<Vec<Piece>> {
        let mut pieces = vec![Piece::default()];
        let postponed = std::mem::take(&mut self.postponed);
        let comparisons = postponed.iter().filter_map(|task| match &task.demand {
            Demand::Integers(comparison) => Some((comparison, task)),
            _ => None,
        });
        // The last one is blamed, so it should be one that the user wrote.
        for (comparison, task) in comparisons.sorted_by_key(|(it, _)| matches!(it.right, Operand::Written(_)))
        {
            let mut narrowed = Vec::new();
            for (piece, case) in pieces.iter().cartesian_product(comparison.cases(self)) {
                budget.spend(1 + piece.atoms().len())?;
                let piece = piece.clone().with(case);
                if !piece.is_empty(budget)? {
                    narrowed.push(piece);
                }
            }
            if !narrowed.is_empty() {
                pieces = narrowed;
            } else if !self.pass_over_comparison(comparison, task) {
                return Ok(Vec::new());
            }
        }
        Ok(pieces)
    }

    fn pass_over_comparison(&mut self, comparison: &Comparison, task: &Task<'a>) -> bool {
        let flaw = comparison.flaw(self, task.site, task.unfolding);
        flaw.map(|flaw| self.pass_over(flaw, Weight::Integers)).is_some()
    }
}
