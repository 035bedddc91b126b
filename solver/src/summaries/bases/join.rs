//! Enumerates the consistent choices of one base for each call of a body.

use super::cost;
use super::nilness::Nilness;
use super::plan::{Component, Plan};
use super::table::Accepted;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::constraint::{Change, Checkpoint, Constraint};
use std::ops::{ControlFlow, Range};

/// Rows of tables up to this size are compared for having the same effect.
const COMPARED_ROWS: usize = 8;

pub(super) struct Joiner<'a> {
    pub component: &'a Component,
    pub plan: &'a Plan,
    pub order: &'a [usize],
    pub newest: Option<Newest>,
    pub budget: &'a Budget,
    pub state: &'a mut JoinState,
}

/// Semi-naive evaluation: this join takes only this row, which earlier joins of the same table skip.
#[derive(Clone, Copy)]
pub(super) struct Newest {
    pub join: usize,
    pub row: u32,
}

/// Kept from one join of a plan to the next.
pub(super) struct JoinState {
    pub constraint: Constraint,
    /// By join: the row chosen.
    pub choices: Vec<u32>,
    effects: Vec<Change>,
    effect_ranges: Vec<Range<usize>>,
}

/// Told of each consistent set of choices, and of the cells that it needs.
pub(super) type Visit<'v> = &'v mut dyn FnMut(&JoinState, u64) -> Budgeted<ControlFlow<()>>;

impl JoinState {
    pub(super) fn new(plan: &Plan) -> Option<JoinState> {
        let constraint = Constraint::of_heap(&plan.heap, plan.variables)?;
        Some(JoinState {
            constraint,
            choices: vec![0; plan.joins.len()],
            effects: Vec::new(),
            effect_ranges: Vec::new(),
        })
    }
}

impl Joiner<'_> {
    pub(super) fn run(&mut self, visit: Visit) -> Budgeted<ControlFlow<()>> {
        debug_assert_eq!(self.order.len(), self.plan.joins.len());
        let checkpoint = self.state.constraint.checkpoint();
        let flow = self.propagate(0, self.plan.heap.cells.len() as u64, visit)?;
        self.state.constraint.rollback(checkpoint);
        Ok(flow)
    }

    /// Takes the row of each join that has only one, with no recursion, until one has several.
    /// The caller rolls the constraint back.
    fn propagate(&mut self, depth: usize, mut cells: u64, visit: Visit) -> Budgeted<ControlFlow<()>> {
        for (depth, &position) in self.order.iter().enumerate().skip(depth) {
            let join = &self.plan.joins[position];
            let table = self.component.table(join.callee);
            let (row, fits) = match self.newest {
                Some(Newest { join: newest, row }) if newest == position => {
                    self.budget.spend(cost::scan(1))?;
                    (row, table.base(row).apply(&join.arguments, &mut self.state.constraint))
                }
                newest => {
                    let is_repeat = |newest: &Newest| {
                        position < newest.join && self.plan.joins[newest.join].callee == join.callee
                    };
                    let skipped = newest.filter(is_repeat).map(|newest| newest.row);
                    let known = Nilness::of_terms(&join.arguments, &self.state.constraint);
                    let narrowed = table.narrowed(known);
                    let rows = narrowed.as_deref().unwrap_or(&table.accepted);
                    self.budget.spend(cost::scan(rows.len()))?;
                    let is_compared = (2..=COMPARED_ROWS).contains(&rows.len());
                    let mut rows =
                        rows.iter().filter(|row| row.nilness.agrees_with(known) && Some(row.row) != skipped);
                    let Some(first) = rows.next() else { return Ok(ControlFlow::Continue(())) };
                    let effect = |row: &Accepted| row.says_only_nilness.then(|| row.nilness.beyond(known));
                    let only_effect = effect(first);
                    if rows.clone().any(|other| only_effect.is_none() || effect(other) != only_effect) {
                        let rows = std::iter::once(first).chain(rows).map(|row| row.row);
                        return self.branch(depth, rows, is_compared, cells, visit);
                    }
                    let constraint = &mut self.state.constraint;
                    let fits = match only_effect {
                        Some(effect) => effect.apply(&join.arguments, constraint),
                        None => table.base(first.row).apply(&join.arguments, constraint),
                    };
                    (first.row, fits)
                }
            };
            if !fits {
                return Ok(ControlFlow::Continue(()));
            }
            self.state.choices[position] = row;
            cells = cells.saturating_add(table.origin(row).cells);
        }
        visit(self.state, cells)
    }

    /// Goes on with each of the rows for the join at `depth`.
    fn branch(
        &mut self,
        depth: usize,
        rows: impl Iterator<Item = u32>,
        is_compared: bool,
        cells: u64,
        visit: Visit,
    ) -> Budgeted<ControlFlow<()>> {
        let position = self.order[depth];
        let join = &self.plan.joins[position];
        let table = self.component.table(join.callee);
        let (effects, ranges) = (self.state.effects.len(), self.state.effect_ranges.len());
        let checkpoint = self.state.constraint.checkpoint();
        let mut flow = ControlFlow::Continue(());
        for row in rows {
            if table.base(row).apply(&join.arguments, &mut self.state.constraint)
                && (!is_compared || self.state.has_new_effect(checkpoint, ranges))
            {
                self.state.choices[position] = row;
                let cells = cells.saturating_add(table.origin(row).cells);
                flow = deeper(|| self.propagate(depth + 1, cells, visit))?;
            }
            self.state.constraint.rollback(checkpoint);
            if flow.is_break() {
                break;
            }
        }
        self.state.effects.truncate(effects);
        self.state.effect_ranges.truncate(ranges);
        Ok(flow)
    }
}

impl JoinState {
    /// Rules that overlap, as the two ways for an `and` gate to give 0 do, would otherwise double the
    /// search at every call. The earlier row has no more cells, so nothing is lost with the later.
    fn has_new_effect(&mut self, checkpoint: Checkpoint, first_sibling: usize) -> bool {
        let effect = self.constraint.changes_since(checkpoint);
        if self.effect_ranges[first_sibling..].iter().any(|range| self.effects[range.clone()] == *effect) {
            return false;
        }
        self.effect_ranges.push(self.effects.len()..self.effects.len() + effect.len());
        self.effects.extend_from_slice(effect);
        true
    }
}

/// Starts with `first`, and goes on with the join that brings in the fewest new variables.
pub(super) fn join_order(plan: &Plan, first: Option<usize>) -> Vec<usize> {
    const LOOKAHEAD: usize = 256;
    let mut is_seen = vec![false; plan.variables as usize + 1];
    is_seen[0] = true;
    let mut rest: Vec<usize> = (0..plan.joins.len()).rev().filter(|&join| Some(join) != first).collect();
    let mut order = Vec::with_capacity(plan.joins.len());
    let mut next = first;
    loop {
        if let Some(join) = next {
            plan.joins[join].arguments.iter().for_each(|term| is_seen[term.slot()] = true);
            order.push(join);
        }
        let unseen = |&index: &usize| {
            plan.joins[rest[index]].arguments.iter().filter(|term| !is_seen[term.slot()]).count()
        };
        let Some(best) = (0..rest.len()).rev().take(LOOKAHEAD).min_by_key(unseen) else { return order };
        next = Some(rest.remove(best));
    }
}
