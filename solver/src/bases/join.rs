//! Enumerates the consistent choices of one base for each call of a body.

use super::cost;
use super::plan::{Component, Plan};
use super::table::Table;
use crate::budget::{Budget, Budgeted, deeper};
use crate::constraint::{Change, Constraint};
use crate::logic::Term;
use std::ops::{ControlFlow, Range};

/// Rows of tables up to this size are compared for having the same effect.
const COMPARED_ROWS: usize = 8;
const JOINS_BETWEEN_STACK_CHECKS: usize = 64;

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
        self.from(0, self.plan.heap.cells.len() as u64, visit)
    }

    fn from(&mut self, depth: usize, cells: u64, visit: Visit) -> Budgeted<ControlFlow<()>> {
        let Some(&position) = self.order.get(depth) else { return visit(self.state, cells) };
        let join = &self.plan.joins[position];
        let table = self.component.table(join.callee);
        let (narrowed, only);
        let mut skipped = None;
        let rows: &[u32] = match self.newest {
            Some(Newest { join: newest, row }) if newest == position => {
                only = [row];
                &only
            }
            newest => {
                let is_repeat = |newest: &Newest| {
                    position < newest.join && self.plan.joins[newest.join].callee == join.callee
                };
                skipped = newest.filter(is_repeat).map(|newest| newest.row);
                narrowed = candidates(table, &join.arguments, &self.state.constraint);
                narrowed.as_deref().unwrap_or(&table.accepted)
            }
        };
        self.budget.spend(cost::scan(rows.len()))?;
        let (effects, ranges) = (self.state.effects.len(), self.state.effect_ranges.len());
        let checkpoint = self.state.constraint.checkpoint();
        let mut flow = ControlFlow::Continue(());
        for &row in rows {
            if Some(row) != skipped
                && table.base(row).apply(&join.arguments, &mut self.state.constraint)
                && (rows.len() == 1
                    || rows.len() > COMPARED_ROWS
                    || self.state.has_new_effect(checkpoint, ranges))
            {
                self.state.choices[position] = row;
                let cells = cells.saturating_add(table.origin(row).cells);
                flow = if (depth + 1).is_multiple_of(JOINS_BETWEEN_STACK_CHECKS) {
                    deeper(|| self.from(depth + 1, cells, visit))?
                } else {
                    self.from(depth + 1, cells, visit)?
                };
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
    fn has_new_effect(&mut self, checkpoint: crate::constraint::Checkpoint, first_sibling: usize) -> bool {
        let effect = self.constraint.changes_since(checkpoint);
        if self.effect_ranges[first_sibling..].iter().any(|range| self.effects[range.clone()] == *effect) {
            return false;
        }
        self.effect_ranges.push(self.effects.len()..self.effects.len() + effect.len());
        self.effects.extend_from_slice(effect);
        true
    }
}

/// The accepted rows that the index leaves, if it narrows them at all.
pub(super) fn candidates(table: &Table, arguments: &[Term], constraint: &Constraint) -> Option<Vec<u32>> {
    if !table.index.is_built() {
        return None;
    }
    let is_nil = |&term: &Term| match constraint.find(term) {
        Term::Nil => Some(true),
        class => constraint.is_not_nil(class).then_some(false),
    };
    let known: Vec<Option<bool>> = arguments.iter().map(is_nil).collect();
    known.iter().any(Option::is_some).then(|| {
        table.index.matching(&known).into_iter().map(|position| table.accepted[position as usize]).collect()
    })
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
