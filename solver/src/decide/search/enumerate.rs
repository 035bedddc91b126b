//! Goes through the models of a symbolic heap with few cells, smallest first, by unfolding its calls as the
//! semantics does (Section 3.3 of the paper). Each state that it offers is a model, but it may miss some.

use super::{Context, cost};
use crate::limits::{Budgeted, deeper};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::{Cell, MODEL_CELL_LIMIT, Model, Value};
use crate::logic::graph::fewest_cells;
use crate::logic::heap::{OrderedSet, variables};
use crate::logic::{Call, PointsTo, SymbolicHeap, Term};

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    /// Models have fewer cells than this.
    pub cells: usize,
    /// How many equalities a model may have that its unfolding does not force.
    pub merges: usize,
}

/// The first model that `is_wanted` accepts. `names` are the variables whose aliasing it may care about.
pub(super) fn first_model(
    heap: &SymbolicHeap,
    names: &[Term],
    bounds: Bounds,
    is_wanted: &mut dyn FnMut(&Model) -> Budgeted<bool>,
    context: Context,
) -> Budgeted<Option<Model>> {
    let Some(constraint) = Constraint::of_heap(heap, context.variables) else { return Ok(None) };
    let mut enumeration = Enumeration {
        fewest: fewest_cells(context.predicates, heap.calls.iter().map(|call| call.predicate)),
        constraint,
        cells: heap.cells.clone(),
        calls: heap.calls.iter().rev().cloned().collect(),
        size: 0,
        has_larger: true,
        names,
        merges: bounds.merges,
        is_wanted,
        context,
    };
    let least = enumeration.least_cells(heap);
    enumeration.size = least;
    while enumeration.size < bounds.cells.min(MODEL_CELL_LIMIT) as u64
        && std::mem::take(&mut enumeration.has_larger)
    {
        let detours = 2 * (enumeration.size as usize + heap.calls.len()) + 4;
        if let Some(model) = enumeration.unfold(least, context.variables, detours)? {
            return Ok(Some(model));
        }
        enumeration.size += 1;
    }
    Ok(None)
}

struct Enumeration<'a> {
    /// By predicate.
    fewest: Vec<u64>,
    constraint: Constraint,
    cells: Vec<PointsTo>,
    /// Not yet unfolded.
    calls: Vec<Call>,
    /// The number of cells that this pass looks for.
    size: u64,
    /// This pass has put off some unfolding as too large.
    has_larger: bool,
    names: &'a [Term],
    merges: usize,
    is_wanted: &'a mut dyn FnMut(&Model) -> Budgeted<bool>,
    context: Context<'a>,
}

impl Enumeration<'_> {
    fn least_cells(&self, heap: &SymbolicHeap) -> u64 {
        let callees = heap.calls.iter().map(|call| self.fewest[call.predicate.index()]);
        callees.fold(heap.cells.len() as u64, u64::saturating_add)
    }

    /// `least` bounds the cells of any completion from below. `detours` limits rules that only call.
    fn unfold(&mut self, least: u64, first_fresh: u32, detours: usize) -> Budgeted<Option<Model>> {
        let Some(call) = self.calls.pop() else {
            return if least == self.size { self.alias() } else { Ok(None) };
        };
        let (cells, calls, checkpoint) = (self.cells.len(), self.calls.len(), self.constraint.checkpoint());
        for rule in &self.context.predicates[call.predicate.index()].rules {
            self.context.budget.spend(cost::WEIGH_RULE)?;
            let least =
                (least - self.fewest[call.predicate.index()]).saturating_add(self.least_cells(&rule.body));
            let is_detour = rule.body.cells.is_empty() && !rule.body.calls.is_empty();
            let Some(detours) = detours.checked_sub(usize::from(is_detour)).filter(|_| least <= self.size)
            else {
                self.has_larger |= least != u64::MAX;
                continue;
            };
            self.context.budget.spend(cost::unfold_rule(rule.body.calls.len()))?;
            let body = rule.instantiate(&call.arguments, first_fresh);
            self.constraint.reserve(first_fresh + rule.existentials);
            if self.constraint.add_heap(&body) {
                self.cells.extend(body.cells);
                self.calls.extend(body.calls.into_iter().rev());
                if let Some(model) = deeper(|| self.unfold(least, first_fresh + rule.existentials, detours))?
                {
                    return Ok(Some(model));
                }
                self.cells.truncate(cells);
                self.calls.truncate(calls);
            }
            self.constraint.rollback(checkpoint);
        }
        self.calls.push(call);
        Ok(None)
    }

    /// Offers the finished unfolding under each aliasing within the bounds, the most general first.
    fn alias(&mut self) -> Budgeted<Option<Model>> {
        debug_assert_eq!(self.cells.len() as u64, self.size);
        let terms =
            self.names.iter().copied().chain(self.cells.iter().flat_map(PointsTo::terms)).chain([Term::Nil]);
        let classes: OrderedSet<Term> = terms.map(|term| self.constraint.find(term)).collect();
        let (mut classes, loose): (Vec<Term>, Vec<Term>) =
            classes.iter().partition(|&&class| class == Term::Nil || self.constraint.is_allocated(class));
        let first_loose = classes.len();
        classes.extend(loose);
        for merges in 0..=self.merges {
            if let Some(model) = self.merge(&classes, first_loose, merges)? {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// Makes exactly `merges` of the classes from `first` on equal to earlier ones.
    fn merge(&mut self, classes: &[Term], first: usize, merges: usize) -> Budgeted<Option<Model>> {
        if merges == 0 {
            self.context.budget.spend(cost::build_model(self.cells.len(), self.context.variables))?;
            let value = |term: Term| Value::of_term(self.constraint.find(term));
            let heap = self.cells.iter().map(|cell| Cell::of_atom(cell, value)).collect();
            let model = Model { stack: variables(self.context.variables).map(value).collect(), heap };
            return Ok((self.is_wanted)(&model)?.then_some(model));
        }
        let checkpoint = self.constraint.checkpoint();
        for position in first..classes.len() {
            self.context.budget.spend(position)?;
            for &earlier in &classes[..position] {
                if self.constraint.equate(classes[position], earlier)
                    && let Some(model) = self.merge(classes, position + 1, merges - 1)?
                {
                    return Ok(Some(model));
                }
                self.constraint.rollback(checkpoint);
            }
        }
        Ok(None)
    }
}
