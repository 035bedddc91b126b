//! Replays a derivation step by step, where searching the heap for one would be dear: a counter's
//! model has no cell at all, and a derivation of a million steps.
//!
//! The derivation only proposes rules and values. Every comparison and every cell is checked here,
//! against the problem's own rules, and the heap that is shown is the one collected here.

use crate::budget::{Budget, Work};
use crate::logic::{Predicate, PredicateId, SymbolicHeap, Term};
use crate::model::{Cell, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

pub(crate) type Values = SmallVec<[Value; 4]>;

/// An untrusted account of why calls hold.
pub(crate) trait Derivation {
    type Premise;

    /// Whether the premise claims to need no cell.
    fn is_cell_free(&self, premise: &Self::Premise) -> bool;

    fn expand(&mut self, premise: Self::Premise, arguments: &[Value]) -> Step<Self::Premise>;
}

pub(crate) struct Step<Premise> {
    pub rule: usize,
    /// By variable of the rule.
    pub values: Vec<Value>,
    /// By call of the rule.
    pub premises: Vec<Premise>,
}

/// The heap on which `heap` holds by `step`, or `None` if some step is wrong.
pub(crate) fn replay<D: Derivation>(
    predicates: &[Predicate],
    heap: &SymbolicHeap,
    step: Step<D::Premise>,
    derivation: &mut D,
    budget: &Budget,
) -> Work<Option<Vec<Cell>>> {
    let mut memory = budget.reservation();
    let mut state = Replay { cells: Vec::new(), pending: Vec::new(), known_empty: FxHashSet::default() };
    if !state.enter(heap, step, derivation) {
        return Ok(None);
    }
    while let Some(task) = state.pending.pop() {
        match task {
            Task::Justify(predicate, arguments, premise) => {
                budget.spend(16 + arguments.len())?;
                if derivation.is_cell_free(&premise) {
                    let claim = Claim::new(predicate, &arguments);
                    if state.known_empty.contains(&claim) {
                        continue;
                    }
                    memory.grow(96 + 4 * arguments.len())?;
                    state.pending.push(Task::Record(claim, state.cells.len()));
                }
                let step = derivation.expand(premise, &arguments);
                let Some(rule) = predicates[predicate.index()].rules.get(step.rule) else { return Ok(None) };
                budget.spend(4 * rule.body.calls.len())?;
                if !step.values.starts_with(&arguments) || !state.enter(&rule.body, step, derivation) {
                    return Ok(None);
                }
            }
            Task::Record(_, cells_before) if cells_before != state.cells.len() => return Ok(None),
            Task::Record(claim, _) => drop(state.known_empty.insert(claim)),
        }
    }
    let mut addresses = FxHashSet::from_iter([Value::NIL]);
    Ok(state.cells.iter().all(|cell| addresses.insert(cell.address)).then_some(state.cells))
}

/// A call up to renaming of locations, which is all that its truth on the empty heap depends on.
#[derive(PartialEq, Eq, Hash)]
struct Claim(PredicateId, SmallVec<[u32; 4]>);

impl Claim {
    fn new(predicate: PredicateId, arguments: &[Value]) -> Claim {
        let class = |value: &Value| match *value {
            Value::NIL => 0,
            _ => arguments.iter().take_while(|&other| other != value).count() as u32 + 1,
        };
        Claim(predicate, arguments.iter().map(class).collect())
    }
}

enum Task<Premise> {
    Justify(PredicateId, Values, Premise),
    /// Reached only once the whole derivation of the claim has been checked, so none supports itself.
    Record(Claim, usize),
}

struct Replay<Premise> {
    cells: Vec<Cell>,
    pending: Vec<Task<Premise>>,
    known_empty: FxHashSet<Claim>,
}

impl<Premise> Replay<Premise> {
    fn enter(
        &mut self,
        body: &SymbolicHeap,
        step: Step<Premise>,
        derivation: &impl Derivation<Premise = Premise>,
    ) -> bool {
        let Step { values, premises, .. } = step;
        let value = |term: Term| term.slot().checked_sub(1).map_or(Value::NIL, |index| values[index]);
        let is_complete = premises.len() == body.calls.len();
        self.cells.extend(body.cells.iter().map(|atom| Cell::of_atom(atom, value)));
        // The first call is justified first: where the last one recurses, few tasks wait.
        for (call, premise) in body.calls.iter().zip(premises).rev() {
            let arguments: Values = call.arguments.iter().map(|&term| value(term)).collect();
            let is_known = arguments.len() <= arguments.inline_size()
                && derivation.is_cell_free(&premise)
                && self.known_empty.contains(&Claim::new(call.predicate, &arguments));
            if !is_known {
                self.pending.push(Task::Justify(call.predicate, arguments, premise));
            }
        }
        is_complete
            && body.equalities.iter().all(|&(left, right)| value(left) == value(right))
            && body.disequalities.iter().all(|&(left, right)| value(left) != value(right))
    }
}
