//! Decides an entailment between symbolic heaps by types, splitting on aliasing only when asked to.
//!
//! This is the paper's evaluation of `left /\ ~right` on types (Section 9.2), but it never lists aliasing
//! constraints. The right side is positive, so more forests derive more, and the weakest types suffice.
//! A lost forest can only lose a derivation: a proof is always sound, and a counterexample is confirmed.
//!
//! Each choice of a type for every call is taken in its most general state. With no derivation of the right
//! side, that state is a counterexample. A derivation with no open obligation survives all further
//! aliasing. Otherwise the states that break an obligation are searched, one obligation after the other.

use super::entailment::Entailment;
use super::{Context, Finding, Found, Obstacle, cost};
use crate::limits::{Budgeted, deeper};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::Model;
use crate::logic::formula::Disjunct;
use crate::logic::{SymbolicHeap, Term};
use crate::summaries::types::{
    CallType, Derivability, Engine, GeneralState, Obligation, Precision, StateChunk, Target, TypedState,
    Wanted,
};

/// Outside the fragment, this many states may turn out to be no counterexamples before the caps are raised.
const FALSE_ALARM_LIMIT: usize = 8;

pub(super) fn decide(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
    let mut confirm = |model: Model| entailment.counterexample(model, context);
    decide_with(entailment, &SymbolicHeap::default(), &mut confirm, context)
}

/// Turns a state with no derivation into the counterexample to report, or finds that it is none.
pub(super) type Confirm<'c> = &'c mut dyn FnMut(Model) -> Budgeted<Option<Model>>;

/// Only those states of the left side count that some model of `frame` can stand beside. The frame's heap
/// is no part of what is derived, but is part of what `confirm` gets.
pub(super) fn decide_with(
    entailment: &Entailment,
    frame: &SymbolicHeap,
    confirm: Confirm,
    context: Context,
) -> Budgeted<Finding> {
    let goals: Vec<&Disjunct> = entailment.right.iter().collect();
    // Each atom with an existential may need a tree of its own in one chunk.
    let open_atoms =
        |goal: &&Disjunct| goal.existentials.len().min(1) * (goal.heap.cells.len() + goal.heap.calls.len());
    let most_slack = goals.iter().map(open_atoms).fold(2, usize::max);
    for slack in 0..=most_slack {
        let mut constraint = Constraint::new(context.variables);
        if !(constraint.add_heap(&entailment.left) && constraint.add_heap(frame)) {
            return Ok(Finding::NoModel(()));
        }
        let precision = Precision::weakest(slack);
        let mut engine =
            Engine::for_deriving(context.predicates, &goals, precision, context.requests, context.budget)?;
        let options =
            entailment.left.calls.iter().map(|call| engine.types_of(call)).collect::<Budgeted<Vec<_>>>()?;
        let mut refutation = Refutation {
            left: &entailment.left,
            frame,
            targets: goals.iter().map(|goal| engine.target(goal)).collect(),
            engine,
            constraint,
            call_types: Vec::new(),
            outside: Vec::new(),
            false_alarms: 0,
            found: None,
            confirm,
            context,
        };
        refutation.choose(&options)?;
        match refutation.found {
            Some(found) => return Ok(found),
            None if refutation.false_alarms == 0 => return Ok(Finding::NoModel(())),
            None if refutation.engine.is_complete() => return Ok(Finding::GaveUp(Obstacle::ReplayFailed)),
            None => {}
        }
    }
    Ok(Finding::GaveUp(Obstacle::IncompleteTypes))
}

/// The search for a state of the left side in which no disjunct of the right side has a derivation.
struct Refutation<'a, 'c> {
    left: &'a SymbolicHeap,
    frame: &'a SymbolicHeap,
    targets: Vec<Target>,
    engine: Engine<'a>,
    constraint: Constraint,
    /// By call.
    call_types: Vec<CallType>,
    /// Names assumed to be no unnamed location of a call, since the other case has been searched.
    outside: Vec<(Term, usize)>,
    /// How many states had no derivation, and yet were no counterexamples.
    false_alarms: usize,
    found: Option<Finding>,
    confirm: Confirm<'c>,
    context: Context<'a>,
}

impl Refutation<'_, '_> {
    fn is_over(&self) -> bool {
        self.found.is_some() || self.false_alarms >= FALSE_ALARM_LIMIT
    }

    /// Examines each consistent choice of a type for the calls that have none yet.
    fn choose(&mut self, options: &[Vec<CallType>]) -> Budgeted<()> {
        let Some((call_types, rest)) = options.split_first() else { return self.examine() };
        let checkpoint = self.constraint.checkpoint();
        for call_type in call_types {
            self.context.budget.spend(cost::APPLY_TYPE)?;
            if !self.is_over() && call_type.apply(&mut self.constraint) {
                self.call_types.push(call_type.clone());
                deeper(|| self.choose(rest))?;
                self.call_types.pop();
            }
            self.constraint.rollback(checkpoint);
        }
        Ok(())
    }

    /// Searches the most general state of the types, and then those that break its derivation.
    fn examine(&mut self) -> Budgeted<()> {
        debug_assert_eq!(self.call_types.len(), self.left.calls.len());
        let Some(obligations) = self.obligations()? else {
            let options =
                self.frame.calls.iter().map(|call| self.engine.types_of(call)).collect::<Budgeted<_>>();
            return self.complete(&mut options?).map(drop);
        };
        let (checkpoint, assumed) = (self.constraint.checkpoint(), self.outside.len());
        for obligation in obligations {
            if self.is_over() {
                break;
            }
            match obligation {
                Obligation::Apart(left, right) => self.examine_equal(left, right)?,
                Obligation::Outside(name, call) => self.examine_inside(name, call)?,
            }
        }
        self.constraint.rollback(checkpoint);
        self.outside.truncate(assumed);
        Ok(())
    }

    /// Searches the states where the two are equal, and then assumes that they are not.
    fn examine_equal(&mut self, left: Term, right: Term) -> Budgeted<()> {
        let checkpoint = self.constraint.checkpoint();
        if self.constraint.equate(left, right) {
            deeper(|| self.examine())?;
        }
        self.constraint.rollback(checkpoint);
        let are_apart = self.constraint.distinguish(left, right);
        debug_assert!(are_apart, "an obligation holds in the most general state");
        Ok(())
    }

    /// Searches the states where the name lies inside the call, and then assumes that it does not.
    fn examine_inside(&mut self, name: Term, call: usize) -> Budgeted<()> {
        let (checkpoint, unrefined) = (self.constraint.checkpoint(), self.call_types[call].clone());
        for refined in self.engine.refinements(&self.left.calls[call], &unrefined, name, &self.constraint)? {
            if !self.is_over() && refined.apply_refinement(name, &mut self.constraint) {
                self.call_types[call] = refined;
                deeper(|| self.examine())?;
            }
            self.constraint.rollback(checkpoint);
        }
        self.call_types[call] = unrefined;
        self.outside.push((name, call));
        Ok(())
    }

    /// What some derivation leaves open: nothing, if any derivation does. `None` if there is no derivation.
    fn obligations(&mut self) -> Budgeted<Option<Vec<Obligation>>> {
        let cells = self.left.cells.iter().map(|cell| self.engine.cell_chunk(cell, &self.constraint));
        let mut chunks = cells.collect::<Budgeted<Vec<StateChunk>>>()?;
        for (call, call_type) in self.call_types.iter().enumerate() {
            self.engine.add_chunks(call_type, call, &self.constraint, &mut chunks)?;
        }
        let state = TypedState { chunks: &chunks, constraint: &self.constraint, outside: &self.outside };
        let mut first = None;
        for target in &self.targets {
            let Derivability::Derivable { obligations: open } =
                self.engine.derive(target, state, Wanted::Any)?
            else {
                continue;
            };
            if open.is_empty()
                || matches!(
                    self.engine.derive(target, state, Wanted::Closed)?,
                    Derivability::Derivable { .. }
                )
            {
                return Ok(Some(Vec::new()));
            }
            first.get_or_insert(open);
        }
        Ok(first)
    }

    /// Reports the state with the first model of the frame that fits it, if one does. If none fits the most
    /// general state, none fits it under further aliasing. A call with one choice or none is decided first.
    fn complete(&mut self, open: &mut Vec<Vec<CallType>>) -> Budgeted<bool> {
        let checkpoint = self.constraint.checkpoint();
        self.context.budget.spend(cost::WEIGH_CALL * open.len())?;
        let mut fits = |call_type: &&CallType| {
            let is_consistent = call_type.apply(&mut self.constraint);
            self.constraint.rollback(checkpoint);
            is_consistent
        };
        let Some(position) =
            (0..open.len()).min_by_key(|&call| open[call].iter().filter(&mut fits).take(2).count())
        else {
            return self.report().map(|()| true);
        };
        let (call_types, mut is_reported) = (open.remove(position), false);
        for call_type in &call_types {
            if !is_reported && call_type.apply(&mut self.constraint) {
                self.call_types.push(call_type.clone());
                is_reported = deeper(|| self.complete(open))?;
                self.call_types.pop();
            }
            self.constraint.rollback(checkpoint);
        }
        open.insert(position, call_types);
        Ok(is_reported)
    }

    fn report(&mut self) -> Budgeted<()> {
        debug_assert!(self.constraint.is_consistent());
        let state = CallType::model(
            self.left.cells.iter().chain(&self.frame.cells),
            self.call_types.iter(),
            &self.constraint,
        );
        self.found = match state {
            GeneralState::Built(model) => (self.confirm)(model)?.map(Finding::candidate),
            GeneralState::TooLarge { stack } => {
                self.engine.is_complete().then_some(Finding::Model(Found::Huge(stack)))
            }
        };
        self.false_alarms += usize::from(self.found.is_none());
        Ok(())
    }
}
