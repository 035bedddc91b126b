//! Replays a derivation step by step, where searching the heap for one would be dear: a counter's
//! model has no cell at all, and a derivation of a million steps.
//!
//! The derivation only proposes rules and values. Every comparison and every cell is checked here,
//! and the heap that is shown is the one collected here. The rules are the problem's own, but the symbolic
//! heap at the top is a disjunct of the rewritten goal, and may call predicates that stand for disjunctions.

use crate::limits::{Budget, Budgeted};
use crate::logic::erased_model::{Cell, Value};
use crate::logic::{Predicate, PredicateId, SymbolicHeap, Term};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

type Values = SmallVec<[Value; 4]>;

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
) -> Budgeted<Option<Vec<Cell>>> {
    let mut memory = budget.reservation();
    let mut state = Replay {
        cells: Vec::new(),
        pending: Vec::new(),
        known_empty: KnownEmpty::new(predicates.len()),
        arguments: Vec::new(),
    };
    if !state.enter(heap, step, derivation) {
        return Ok(None);
    }
    let (mut steps, mut deepest) = (0u64, 0);
    while let Some(check) = state.pending.pop() {
        match check {
            PendingCheck::Justify(call, premise) => {
                budget.spend(16 + call.arguments.len())?;
                steps += 1;
                let is_cell_free = derivation.is_cell_free(&premise);
                if is_cell_free && state.known_empty.has(call.predicate, &call.arguments) {
                    continue;
                }
                let step = derivation.expand(premise, &call.arguments);
                let Some(rule) = predicates[call.predicate.index()].rules.get(step.rule) else {
                    return Ok(None);
                };
                budget.spend(4 * rule.body.calls.len())?;
                let (has_arguments, bytes) =
                    (step.values.starts_with(&call.arguments), 96 + 4 * call.arguments.len());
                if is_cell_free && !state.pending.is_empty() {
                    state.pending.push(PendingCheck::Record { call, cells: state.cells.len(), steps });
                }
                if !has_arguments || !state.enter(&rule.body, step, derivation) {
                    return Ok(None);
                }
                memory.grow(bytes * state.pending.len().saturating_sub(deepest))?;
                deepest = deepest.max(state.pending.len());
            }
            PendingCheck::Record { cells, .. } if cells != state.cells.len() => return Ok(None),
            PendingCheck::Record { call, steps: before, .. } => {
                if !call.arguments.spilled() || steps - before > STEPS_WORTH_RECORDING {
                    memory.grow(64 + 4 * call.arguments.len())?;
                    state.known_empty.add(call.predicate, &call.arguments);
                }
            }
        }
    }
    let mut addresses = FxHashSet::from_iter([Value::NIL]);
    Ok(state.cells.iter().all(|cell| addresses.insert(cell.address)).then_some(state.cells))
}

/// A call with many arguments seldom recurs, so a short derivation of it is not remembered.
const STEPS_WORTH_RECORDING: u64 = 256;

struct GroundCall {
    predicate: PredicateId,
    arguments: Values,
}

/// The calls that have been seen to hold on the empty heap, each up to renaming of locations, which is all
/// that this depends on.
struct KnownEmpty {
    /// By predicate: a bit for the [`short_pattern`] of each such call with few arguments.
    short: Vec<u128>,
    /// By predicate: the [`classes`] of the arguments of each other one.
    long: Vec<FxHashSet<Vec<u32>>>,
}

/// So many arguments have 2 · 3 · 4 · 5 patterns, which is a bit for each in a `u128`.
const FEW_ARGUMENTS: usize = 4;

impl KnownEmpty {
    fn new(predicates: usize) -> KnownEmpty {
        KnownEmpty { short: vec![0; predicates], long: vec![FxHashSet::default(); predicates] }
    }

    #[inline]
    fn has(&self, predicate: PredicateId, arguments: &[Value]) -> bool {
        if arguments.len() <= FEW_ARGUMENTS {
            return self.short[predicate.index()] >> short_pattern(arguments) & 1 != 0;
        }
        let known = &self.long[predicate.index()];
        !known.is_empty() && known.contains(&Vec::from_iter(classes(arguments)))
    }

    fn add(&mut self, predicate: PredicateId, arguments: &[Value]) {
        if arguments.len() <= FEW_ARGUMENTS {
            self.short[predicate.index()] |= 1 << short_pattern(arguments);
        } else {
            self.long[predicate.index()].insert(classes(arguments).collect());
        }
    }
}

/// For each argument: 0 if it is `nil`, or else the first position with its value, counted from 1.
#[inline]
fn classes(arguments: &[Value]) -> impl Iterator<Item = u32> {
    arguments.iter().map(|value| match *value {
        Value::NIL => 0,
        _ => arguments.iter().take_while(|&other| other != value).count() as u32 + 1,
    })
}

/// The [`classes`] as the digits of one number. The first is below 2, the second below 3, and so on.
#[inline]
fn short_pattern(arguments: &[Value]) -> u32 {
    (2..).zip(classes(arguments)).fold(0, |pattern, (radix, class)| pattern * radix + class)
}

enum PendingCheck<Premise> {
    Justify(GroundCall, Premise),
    /// Reached only once the whole derivation of the call has been checked, so none supports itself.
    /// The counts are those at its start.
    Record {
        call: GroundCall,
        cells: usize,
        steps: u64,
    },
}

struct Replay<Premise> {
    cells: Vec<Cell>,
    pending: Vec<PendingCheck<Premise>>,
    known_empty: KnownEmpty,
    /// Kept to spare an allocation for each call.
    arguments: Vec<Value>,
}

impl<Premise> Replay<Premise> {
    fn enter(
        &mut self,
        body: &SymbolicHeap,
        step: Step<Premise>,
        derivation: &impl Derivation<Premise = Premise>,
    ) -> bool {
        let Step { values, premises, .. } = step;
        let value = |term: Term| Value::under(&values, term);
        let is_complete = premises.len() == body.calls.len();
        self.cells.extend(body.cells.iter().map(|atom| Cell::of_atom(atom, value)));
        // The first call is justified first: where the last one recurses, few checks wait.
        for (call, premise) in body.calls.iter().zip(premises).rev() {
            self.arguments.clear();
            self.arguments.extend(call.arguments.iter().map(|&term| value(term)));
            if !(derivation.is_cell_free(&premise) && self.known_empty.has(call.predicate, &self.arguments)) {
                let call =
                    GroundCall { predicate: call.predicate, arguments: Values::from_slice(&self.arguments) };
                self.pending.push(PendingCheck::Justify(call, premise));
            }
        }
        is_complete
            && body.equalities.iter().all(|&(left, right)| value(left) == value(right))
            && body.disequalities.iter().all(|&(left, right)| value(left) != value(right))
    }
}
