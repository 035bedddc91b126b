//! Decides any guarded formula by exact types: the paper's procedure (Section 9.2).
//!
//! By the refinement theorem (Section 8.5), states of one type satisfy the same guarded formulas. So a
//! formula has a model exactly if, under some aliasing constraint, some type of its guard passes its tests.
//!
//! | In that sentence | Module |
//! |---|---|
//! | its guard, its tests | [`guarded`] |
//! | under some aliasing constraint | [`aliasing`] |
//! | some type of its guard | [`generate`] |
//! | which types those need be | [`demand`] |
//! | passes its tests | [`evaluate`] |
//!
//! The paper lists every aliasing constraint, and extends every type by every variable. Here a formula is
//! evaluated in the most general state: names not known to be equal differ, and none lies inside a call
//! unless the call is marked with it. The answer is a [`Reading`]: a truth value with the obligations on
//! which it rests. It is the same under all further aliasing that keeps them, so where no model was found,
//! only the cases that break an obligation remain. The generator of a call looks into those about its own
//! inside, and [`aliasing`] into the equalities.
//!
//! The theorem needs the three conditions. Outside them, an answer counts only if its reading trusted
//! nothing that they guarantee, or if the evaluator confirms its model.
//!
//! [`sets`] does list everything, as the paper does, which pays where the formula is large and its variables few.

mod aliasing;
mod connectives;
mod demand;
mod evaluate;
mod generate;
mod guarded;
mod reading;
pub(super) mod sets;

use super::task::Task;
use super::{Context, Finding, Found, Obstacle, extension};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::Model;
use crate::logic::formula::{Disjunct, Node};
use crate::logic::{PointsTo, SymbolicHeap, Term};
use crate::summaries::bases::Library;
use crate::summaries::types::{CallType, Engine, GeneralState, Precision, StateChunk, Target};
use demand::Demand;
pub(super) use demand::Polarity;
use guarded::Guarded;
use reading::Reading;

/// Which heaps of the task's guard are looked at.
#[derive(Clone, Copy)]
enum Coverage {
    /// Those of every type, so that a model is a small one.
    All,
    /// Those that the tests demand.
    Demanded,
    /// Those in which no call has more than so many cells. This can only find a model.
    Small(u64),
}

pub(super) fn decide(task: &Task, context: Context) -> Budgeted<Finding> {
    search(task, Coverage::All, context)
}

/// Looks for a model among the types of small heaps. Only a wand's own generator gets a whole fixed point.
pub(super) fn find_small(task: &Task, context: Context) -> Budgeted<Finding> {
    const CELLS_IN_A_CALL: [u64; 4] = [1, 3, 5, 7];
    for cells in CELLS_IN_A_CALL {
        match search(task, Coverage::Small(cells), context)? {
            Finding::NoModel(()) => {}
            Finding::GaveUp(_) => break,
            found => return Ok(found),
        }
    }
    Ok(Finding::INCONCLUSIVE)
}

/// Keeps only the tests of one polarity, for which few of the guard's types are needed. Dropping a test only
/// adds models, so a proof is sound. A model counts if none was dropped.
pub(super) fn decide_one_sided(task: &Task, wanted: Polarity, context: Context) -> Budgeted<Finding> {
    let is_kept = |test: &&Node| polarity(test).with(wanted) == wanted;
    let tests = Vec::from_iter(task.tests.iter().filter(is_kept).cloned());
    if !tests.iter().any(|test| polarity(test) == wanted) {
        return Ok(Finding::INCONCLUSIVE);
    }
    let is_whole = tests.len() == task.tests.len();
    let weakened = Task { parts: task.parts.clone(), tests, entailment: None };
    let found = search(&weakened, Coverage::Demanded, context)?;
    Ok(if is_whole || found.is_proof() { found } else { Finding::INCONCLUSIVE })
}

fn polarity(test: &Node) -> Polarity {
    deeper(|| match test {
        Node::Heaps(disjuncts) if disjuncts.iter().all(|disjunct| disjunct.heap.is_pure()) => {
            Polarity::Neutral
        }
        Node::Heaps(_) => Polarity::Positive,
        Node::Star(parts) | Node::And(parts) | Node::Or(parts) => {
            parts.iter().map(polarity).fold(Polarity::Neutral, Polarity::with)
        }
        Node::Not(inner) => polarity(inner).flipped(),
        Node::Septraction(_, inner) | Node::Exists(_, inner) => polarity(inner),
    })
}

fn search(task: &Task, coverage: Coverage, context: Context) -> Budgeted<Finding> {
    let Some((guarded, mut generator)) = Guarded::new(task, context.predicates) else {
        return Ok(Finding::GaveUp(Obstacle::Quantifier));
    };
    let (polarity, most_cells) = match coverage {
        Coverage::All => (Polarity::Mixed, None),
        Coverage::Demanded => (Polarity::Neutral, None),
        Coverage::Small(cells) => (Polarity::Mixed, Some(cells)),
    };
    guarded.note_demand(&mut generator, Demand { polarity, is_negated: false });
    let goals: Vec<&Disjunct> = guarded.goals.iter().collect();
    for slack in 0..=1 {
        let precision = Precision::exact(slack);
        let engine =
            Engine::for_deriving(&guarded.predicates, &goals, precision, context.requests, context.budget)?;
        let mut search = TypeSearch {
            goals: goals.iter().map(|goal| (&goal.heap, engine.target(goal))).collect(),
            engine,
            exact: precision,
            most_cells,
            aliasing: Constraint::new(context.variables),
            cells: Vec::new(),
            call_types: Vec::new(),
            found: None,
            budget: context.budget,
        };
        let reading = search.some_aliasing(&generator)?;
        debug_assert_eq!(reading.holds, search.found.is_some());
        let is_sure = search.justifies(&reading, &guarded)?;
        match search.found {
            Some(GeneralState::Built(model)) if is_sure || is_confirmed(task, &model, context)? => {
                return Ok(Finding::candidate(model));
            }
            Some(GeneralState::TooLarge { stack }) if is_sure => {
                return Ok(Finding::Model(Found::Huge(stack)));
            }
            // Among small heaps, no model is only a reason to look further.
            None if is_sure || most_cells.is_some() => return Ok(Finding::NoModel(())),
            _ => {}
        }
    }
    Ok(Finding::GaveUp(Obstacle::IncompleteTypes))
}

fn is_confirmed(task: &Task, model: &Model, context: Context) -> Budgeted<bool> {
    let mut evaluator = context.evaluator(model);
    let is_generated = evaluator.holds_separately(&task.parts, &evaluator.whole_heap())? == Some(true);
    Ok(is_generated && extension::confirms(&task.tests, model, context)?)
}

fn has_only_splits_between_chunks(guarded: &Guarded, budget: &Budget) -> Budgeted<bool> {
    let split = guarded.split_predicates.iter().copied();
    Ok(Library::default().unestablished(&guarded.predicates, split, budget)?.is_none())
}

/// The state of one evaluation, which the modules below share.
struct TypeSearch<'a> {
    goals: Vec<(&'a SymbolicHeap, Target)>,
    engine: Engine<'a>,
    /// What each generator's [`Demand`] narrows.
    exact: Precision,
    most_cells: Option<u64>,
    /// The equalities and disequalities that [`aliasing`] has decided. It knows of no allocation.
    aliasing: Constraint,
    /// The cells and calls of the generators in progress. A chunk's `call` is a position in `call_types`.
    cells: Vec<&'a PointsTo>,
    call_types: Vec<CallType>,
    /// The first state that passed all tests.
    found: Option<GeneralState>,
    budget: &'a Budget,
}

impl TypeSearch<'_> {
    /// Whether all that the reading took on trust is true of these definitions.
    fn justifies(&self, reading: &Reading, guarded: &Guarded) -> Budgeted<bool> {
        if reading.trusts_splits && !has_only_splits_between_chunks(guarded, self.budget)? {
            return Ok(false);
        }
        Ok(self.engine.is_complete() || !(reading.trusts_forests || reading.trusts_splits))
    }

    /// False, for as long as one of these equalities is.
    fn unmet(&self, mut equalities: impl Iterator<Item = (Term, Term)>) -> Option<Reading> {
        let (left, right) =
            equalities.find(|&(left, right)| self.aliasing.find(left) != self.aliasing.find(right))?;
        let mut reading = Reading::falsehood();
        reading.read_apart(left, right, &self.aliasing);
        Some(reading)
    }

    fn allocated(&self, chunks: &[StateChunk]) -> Vec<Term> {
        chunks.iter().flat_map(|&chunk| self.engine.allocated(chunk).iter().copied()).collect()
    }

    fn with_allocation_of(&self, chunks: &[StateChunk]) -> Constraint {
        let mut known = self.aliasing.clone();
        for &name in chunks.iter().flat_map(|&chunk| self.engine.allocated(chunk)) {
            known.allocate(name);
        }
        known
    }
}
