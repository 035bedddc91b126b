//! Turns the remembered origin of a base into values and cells.

use super::plan::{Callee, Component, Plan, Relation, Source};
use crate::check::replay::{Derivation, Step};
use crate::logic::Term;
use crate::logic::erased_model::{Cell, Value};
use std::rc::Rc;

/// Hands out locations that are not yet in use.
pub(super) struct ModelBuilder<'a> {
    last_used: u32,
    /// Kept to spare an allocation for each step.
    classes: Classes,
    components: std::marker::PhantomData<&'a Component>,
}

/// Equalities alone, which are much cheaper to keep than a [`Constraint`](crate::logic::constraint::Constraint).
#[derive(Default)]
struct Classes {
    /// By slot: an earlier slot of the same class, or the slot itself if there is none.
    parents: Vec<u32>,
}

impl Classes {
    fn reset(&mut self, variables: u32) {
        self.parents.clear();
        self.parents.extend(0..variables + 1);
    }

    #[inline]
    fn merge(&mut self, left: Term, right: Term) {
        let (left, right) = (self.root(left), self.root(right));
        self.parents[left.max(right) as usize] = left.min(right);
    }

    #[inline]
    fn root(&self, term: Term) -> u32 {
        let mut slot = self.parents[term.slot()];
        while self.parents[slot as usize] != slot {
            slot = self.parents[slot as usize];
        }
        slot
    }
}

/// A plan with a row for each join and a value for each variable.
pub(super) struct PlanInstance {
    pub choices: Vec<u32>,
    pub values: Vec<Value>,
}

pub(super) enum Premise<'a> {
    Row(&'a Component, &'a Relation, u32),
    /// A part of the caller's unfolding, from the offset on.
    Inlined(&'a Component, &'a Relation, Rc<PlanInstance>, Offset),
}

/// Where an inlined plan starts within that of its caller.
#[derive(Clone, Copy, Default)]
pub(super) struct Offset {
    variable: usize,
    join: usize,
}

impl<'a> ModelBuilder<'a> {
    pub(super) fn new() -> ModelBuilder<'a> {
        ModelBuilder { last_used: 0, classes: Classes::default(), components: std::marker::PhantomData }
    }

    /// The most general values for a plan, given those of its first variables.
    pub(super) fn unfold(
        &mut self,
        component: &Component,
        plan: &Plan,
        choices: Vec<u32>,
        given: &[Value],
    ) -> PlanInstance {
        debug_assert_eq!(choices.len(), plan.joins.len());
        // The choices are consistent, so only their equalities bear on the values.
        let classes = &mut self.classes;
        classes.reset(plan.variables);
        for &(left, right) in &plan.heap.equalities {
            classes.merge(left, right);
        }
        for (join, &row) in plan.joins.iter().zip(&choices) {
            for (left, right) in component.table(join.callee).base(row).equalities(&join.arguments) {
                classes.merge(left, right);
            }
        }
        let mut values = Vec::with_capacity(plan.variables as usize);
        values.extend(given);
        for (slot, &parent) in classes.parents.iter().enumerate().skip(1 + given.len()) {
            let is_new = parent as usize == slot;
            self.last_used += u32::from(is_new);
            values.push(if is_new {
                Value(self.last_used)
            } else {
                Value::under(&values, Term::at_slot(parent as usize))
            });
        }
        PlanInstance { choices, values }
    }

    /// The cells of an unfolding and of all below it.
    pub(super) fn cells(&mut self, component: &Component, plan: &Plan, unfolding: PlanInstance) -> Vec<Cell> {
        let (mut cells, mut pending) = (Vec::new(), vec![(component, plan, unfolding)]);
        while let Some((component, plan, PlanInstance { choices, values })) = pending.pop() {
            let value = |term: Term| Value::under(&values, term);
            cells.extend(plan.heap.cells.iter().map(|atom| Cell::of_atom(atom, value)));
            for (join, row) in plan.joins.iter().zip(choices).rev() {
                let (component, relation) = component.resolve(join.callee);
                let origin = relation.table.origin(row);
                if origin.cells > 0 {
                    let arguments: Vec<Value> = join.arguments.iter().map(|&term| value(term)).collect();
                    let plan = &relation.plans[origin.rule as usize];
                    let unfolding = self.unfold(component, plan, relation.table.choices(row), &arguments);
                    pending.push((component, plan, unfolding));
                }
            }
        }
        cells
    }
}

/// The step for a rule whose plan lies in `unfolding` from `offset` on.
pub(super) fn step<'a>(
    component: &'a Component,
    plan: &Plan,
    rule: usize,
    unfolding: Rc<PlanInstance>,
    offset: Offset,
) -> Step<Premise<'a>> {
    let premise = |source: &Source| match *source {
        Source::Joined(join) => {
            let (component, relation) = component.resolve(plan.joins[join].callee);
            Premise::Row(component, relation, unfolding.choices[offset.join + join])
        }
        Source::Inlined { import, first_variable, first_join } => {
            let (component, relation) = component.resolve(Callee::Outer(import));
            let offset = Offset {
                variable: offset.variable + first_variable as usize,
                join: offset.join + first_join,
            };
            Premise::Inlined(component, relation, unfolding.clone(), offset)
        }
    };
    let values = unfolding.values[offset.variable..][..plan.variables as usize].to_vec();
    Step { rule, values, premises: plan.sources.iter().map(premise).collect() }
}

impl<'a> Derivation for ModelBuilder<'a> {
    type Premise = Premise<'a>;

    fn is_cell_free(&self, premise: &Premise<'a>) -> bool {
        matches!(premise, Premise::Row(_, relation, row) if relation.table.origin(*row).cells == 0)
    }

    fn expand(&mut self, premise: Premise<'a>, arguments: &[Value]) -> Step<Premise<'a>> {
        match premise {
            Premise::Row(component, relation, row) => {
                let rule = relation.table.origin(row).rule as usize;
                let plan = &relation.plans[rule];
                let unfolding = self.unfold(component, plan, relation.table.choices(row), arguments);
                step(component, plan, rule, Rc::new(unfolding), Offset::default())
            }
            Premise::Inlined(component, relation, unfolding, offset) => {
                step(component, &relation.plans[0], 0, unfolding, offset)
            }
        }
    }
}
