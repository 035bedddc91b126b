//! Turns the atoms of the goal, or of one unfolding, into tasks.

use super::attempt::{Attempt, Comparison, Demand, Relation, Site, Slot, Task};
use crate::logic::Variable;
use crate::logic::stated::{PointsTo, Term};
use std::rc::Rc;

const NIL: Slot = 0;

pub(super) struct Translation<'a, 't, S> {
    pub attempt: &'t mut Attempt<'a>,
    /// By variable.
    pub slot: S,
    pub unfolding: usize,
    pub tasks: Vec<Rc<Task<'a>>>,
}

impl<'a, S: Fn(Variable) -> Slot> Translation<'a, '_, S> {
    pub(super) fn add(&mut self, demand: Demand<'a>, site: Site<'a>) {
        self.tasks.push(Rc::new(Task { demand, site, unfolding: self.unfolding }));
    }

    pub(super) fn comparison(&self, relation: Relation, left: &Term, right: &Term) -> Demand<'a> {
        match Comparison::new(relation, left, right, &self.slot) {
            Some(comparison) => Demand::Integers(comparison),
            None if relation == Relation::Equal => Demand::Equal(self.location(left), self.location(right)),
            None => Demand::Unequal(self.location(left), self.location(right)),
        }
    }

    pub(super) fn cell(&mut self, cell: &PointsTo, site: Site<'a>) -> Demand<'a> {
        let fields = self.slots(&cell.fields, site);
        Demand::Cell { source: self.location(&cell.source), fields, record: cell.record }
    }

    /// A sum gets a new slot, and a task that gives it its value.
    pub(super) fn slots(&mut self, terms: &[Term], site: Site<'a>) -> Vec<Slot> {
        let slot = |term: &Term| {
            let Some(sum) = term.as_sum() else { return self.location(term) };
            if let Some(variable) = sum.as_variable() {
                return (self.slot)(variable);
            }
            let holder = self.attempt.new_slot();
            self.add(Demand::Integers(Comparison::definition(sum, holder, &self.slot)), site);
            holder
        };
        terms.iter().map(slot).collect()
    }

    fn location(&self, term: &Term) -> Slot {
        term.as_variable().map_or(NIL, &self.slot)
    }
}
