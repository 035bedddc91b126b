//! The unfoldings of a predicate, the cheapest first, each with its most general model.

use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::{Cell, MODEL_CELL_LIMIT, Model, Value};
use crate::logic::graph::fewest_cells;
use crate::logic::heap::variables;
use crate::logic::{Call, Predicate, PredicateId, SymbolicHeap, Term};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// A predicate, and the position of one of its rules.
pub(super) type RuleId = (PredicateId, usize);

/// A rule that only calls costs 1. Were it free, a circle of such rules would keep all larger models waiting.
const COST_OF_CELL: u64 = 4;
const BYTES_PER_STEP: usize = 32;

pub(super) struct Unfoldings<'a> {
    predicates: &'a [Predicate],
    arity: u32,
    /// By predicate.
    fewest_cells: Vec<u64>,
    /// By the least cost of a completion.
    waiting: BTreeMap<u64, VecDeque<Partial>>,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

/// An unfolding that may still have calls.
#[derive(Clone, Default)]
struct Partial {
    heap: SymbolicHeap,
    variables: u32,
    rules: BTreeSet<RuleId>,
    /// How often a rule that only calls was applied.
    detours: u64,
}

impl<'a> Unfoldings<'a> {
    pub fn new(predicates: &'a [Predicate], predicate: PredicateId, budget: &'a Budget) -> Unfoldings<'a> {
        let arity = predicates[predicate.index()].arity;
        let heap = SymbolicHeap::of_call(Call { predicate, arguments: variables(arity).collect() });
        let start = Partial { heap, variables: arity, ..Partial::default() };
        Unfoldings {
            predicates,
            arity,
            fewest_cells: fewest_cells(predicates, [predicate]),
            waiting: BTreeMap::from([(0, VecDeque::from([start]))]),
            budget,
            memory: budget.reservation(),
        }
    }

    /// The model of the next unfolding that has one, and the rules that it applies.
    pub fn next_model(&mut self) -> Budgeted<Option<(Model, BTreeSet<RuleId>)>> {
        while let Some(mut cheapest) = self.waiting.first_entry() {
            let Some(mut partial) = cheapest.get_mut().pop_front() else {
                cheapest.remove();
                continue;
            };
            let Some(constraint) = Constraint::of_heap(&partial.heap, partial.variables) else { continue };
            let Some(call) = partial.heap.calls.pop() else {
                let value = |term: Term| Value::of_term(constraint.find(term));
                let heap = partial.heap.cells.iter().map(|cell| Cell::of_atom(cell, value)).collect();
                let model = Model { stack: variables(self.arity).map(value).collect(), heap };
                return Ok(Some((model, partial.rules)));
            };
            for position in 0..self.predicates[call.predicate.index()].rules.len() {
                self.apply(&call, position, partial.clone())?;
            }
        }
        Ok(None)
    }

    fn apply(&mut self, call: &Call, position: usize, mut partial: Partial) -> Budgeted<()> {
        let rule = &self.predicates[call.predicate.index()].rules[position];
        partial.heap.append(rule.instantiate(&call.arguments, partial.variables));
        partial.variables += rule.existentials;
        partial.rules.insert((call.predicate, position));
        partial.detours += u64::from(rule.body.cells.is_empty() && !rule.body.calls.is_empty());

        let size = 1 + partial.heap.terms().count() / 2 + partial.heap.calls.len() + partial.rules.len();
        self.budget.spend(size)?;
        let in_calls = partial.heap.calls.iter().map(|call| self.fewest_cells[call.predicate.index()]);
        let cells = in_calls.fold(partial.heap.cells.len() as u64, u64::saturating_add);
        if cells < MODEL_CELL_LIMIT as u64 {
            self.memory.grow(BYTES_PER_STEP * size)?;
            self.waiting.entry(COST_OF_CELL * cells + partial.detours).or_default().push_back(partial);
        }
        Ok(())
    }
}
