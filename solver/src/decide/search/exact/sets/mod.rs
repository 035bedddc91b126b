//! Decides a formula over few variables bottom-up: the paper's procedure (Section 9.2) as it is written.
//!
//! For each complete aliasing constraint, [`generate`] computes the set of types of each guard once, extended
//! by every variable, and [`evaluate`] filters such sets by tests. So no `\/` is ever multiplied out, and the
//! work grows with the size of the formula only linearly. It grows steeply with the number of variables.
//!
//! Every state has one of these aliasings, and if it satisfies a guard, one of that guard's types. By the
//! refinement theorem (Section 8.5) its type decides the tests. The theorem needs the three conditions, so an
//! answer counts only if the types are complete, or if the evaluator confirms its model.

mod evaluate;
mod generate;
mod order;

use super::guarded::{Generator, Guarded};
use super::{has_only_splits_between_chunks, is_confirmed};
use crate::decide::search::task::Task;
use crate::decide::search::{Context, Finding, Found, cost};
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::Value;
use crate::logic::formula::Disjunct;
use crate::logic::heap::OrderedSet;
use crate::logic::partition::{ALIASING_VARIABLE_LIMIT, extensions};
use crate::logic::{Call, PointsTo, SymbolicHeap, Term};
use crate::summaries::types::{CallType, Engine, GeneralState, Precision, StateChunk, Target};
use itertools::{Either, Itertools};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

pub(in crate::decide::search) fn decide(task: &Task, context: Context) -> Budgeted<Finding> {
    let names = task.names();
    if names.len() > ALIASING_VARIABLE_LIMIT as usize {
        return Ok(Finding::INCONCLUSIVE);
    }
    let Some((guarded, generator)) = Guarded::new(&order::lightest_first(task), context.predicates) else {
        return Ok(Finding::INCONCLUSIVE);
    };
    let (goals, budget) = (Vec::from_iter(&guarded.goals), context.budget);
    let mut engine =
        Engine::for_deriving(&guarded.predicates, &goals, Precision::exact(0), context.requests, budget)?;
    let goals: Vec<_> = goals.iter().map(|goal| Goal::new(goal, &engine)).collect();
    let found = first_state(
        &[],
        &mut |stack| {
            budget.spend(cost::complete_aliasing(context.variables, names.len()))?;
            TypeSets::new(&names, stack, &goals, &mut engine, context).smallest_state(&generator)
        },
        names.len(),
    )?;
    let is_sure = engine.is_complete() && has_only_splits_between_chunks(&guarded, budget)?;
    Ok(match found {
        Some(GeneralState::Built(model)) if is_sure || is_confirmed(task, &model, context)? => {
            Finding::candidate(model)
        }
        Some(GeneralState::TooLarge { stack }) if is_sure => Finding::Model(Found::Huge(stack)),
        None if is_sure => Finding::NoModel(()),
        _ => Finding::INCONCLUSIVE,
    })
}

/// Asks `search` about each way to extend `stack` to so many `names`, the least aliased first.
fn first_state(
    stack: &[Value],
    search: &mut dyn FnMut(&[Value]) -> Budgeted<Option<GeneralState>>,
    names: usize,
) -> Budgeted<Option<GeneralState>> {
    if stack.len() == names {
        return search(stack);
    }
    extensions(stack).find_map(|longer| first_state(&longer, search, names).transpose()).transpose()
}

struct Goal<'a> {
    heap: &'a SymbolicHeap,
    target: Target,
}

impl<'a> Goal<'a> {
    fn new(disjunct: &'a Disjunct, engine: &Engine) -> Goal<'a> {
        Goal { heap: &disjunct.heap, target: engine.target(disjunct) }
    }
}

/// In order, so that equal types are equal lists.
type Chunks = SmallVec<[StateChunk; 4]>;
/// A bit for each position in [`TypeSets::classes`].
type ClassSet = u32;

/// A type under a complete aliasing, with a smallest heap of it.
#[derive(Clone, Default)]
struct TypedHeap {
    chunks: Chunks,
    allocated: ClassSet,
    cells: u64,
    /// By position in [`TypeSets::atoms`].
    atoms: SmallVec<[u32; 4]>,
}

/// No two have the same chunks.
type TypeSet = Rc<[TypedHeap]>;

enum Atom<'a> {
    Cell(&'a PointsTo),
    Call(CallType),
}

/// All that has been computed under one complete aliasing.
struct TypeSets<'a, 'e> {
    goals: &'a [Goal<'a>],
    engine: &'a mut Engine<'e>,
    aliasing: Constraint,
    /// The names that stand for the classes other than that of `nil`.
    classes: Vec<Term>,
    atoms: Vec<Atom<'a>>,
    of_calls: FxHashMap<Call, TypeSet>,
    /// By the address of the generator.
    of_generators: FxHashMap<*const Generator, TypeSet>,
    truths: FxHashMap<(evaluate::Question, Chunks), bool>,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

impl<'a, 'e> TypeSets<'a, 'e> {
    /// `stack` has a value for each of the `names`.
    fn new(
        names: &OrderedSet<Term>,
        stack: &[Value],
        goals: &'a [Goal<'a>],
        engine: &'a mut Engine<'e>,
        context: Context<'a>,
    ) -> Self {
        let mut aliasing = Constraint::new(context.variables);
        let mut by_value = vec![Term::Nil];
        for (&name, value) in names.iter().zip(stack) {
            match by_value.get(value.0 as usize) {
                Some(&earlier) => drop(aliasing.equate(name, earlier)),
                None => by_value.push(name),
            }
        }
        for (&left, &right) in by_value.iter().tuple_combinations() {
            aliasing.distinguish(left, right);
        }
        TypeSets {
            goals,
            engine,
            classes: by_value[1..].iter().map(|&name| aliasing.find(name)).collect(),
            aliasing,
            atoms: Vec::new(),
            of_calls: FxHashMap::default(),
            of_generators: FxHashMap::default(),
            truths: FxHashMap::default(),
            budget: context.budget,
            memory: context.budget.reservation(),
        }
    }

    fn smallest_state(&mut self, generator: &'a Generator) -> Budgeted<Option<GeneralState>> {
        let types = self.types(generator)?;
        Ok(types.iter().min_by_key(|heap| heap.cells).map(|heap| {
            let (cells, call_types): (Vec<&PointsTo>, Vec<&CallType>) =
                heap.atoms.iter().partition_map(|&atom| match &self.atoms[atom as usize] {
                    Atom::Cell(cell) => Either::Left(*cell),
                    Atom::Call(call_type) => Either::Right(call_type),
                });
            CallType::model(cells, call_types.into_iter(), &self.aliasing)
        }))
    }

    /// The classes of these terms. `nil` has no bit.
    fn class_set(&self, terms: impl IntoIterator<Item = Term>) -> ClassSet {
        let position = |term: Term| self.classes.iter().position(|&class| class == self.aliasing.find(term));
        terms.into_iter().filter_map(position).fold(0, |set, position| set | 1 << position)
    }

    /// The addresses of the heap's cells, unless they or its comparisons contradict the aliasing.
    fn addresses(&self, heap: &SymbolicHeap) -> Option<ClassSet> {
        let is_equal = |&(left, right): &(Term, Term)| self.aliasing.find(left) == self.aliasing.find(right);
        let addresses = self.class_set(heap.cells.iter().map(|cell| cell.source));
        (addresses.count_ones() as usize == heap.cells.len()
            && heap.equalities.iter().all(is_equal)
            && !heap.disequalities.iter().any(is_equal))
        .then_some(addresses)
    }

    fn allocated(&self, chunks: &[StateChunk]) -> ClassSet {
        self.class_set(chunks.iter().flat_map(|&chunk| self.engine.allocated(chunk).iter().copied()))
    }
}

/// The type of two disjoint heaps together.
fn composed(left: &[StateChunk], right: &[StateChunk]) -> Chunks {
    left.iter().merge(right).copied().collect()
}
