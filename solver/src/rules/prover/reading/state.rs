//! One attempt at a reading, as far as it has come.

use rustc_hash::FxHasher;
use sid_kernel::Value;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::Reader;
use crate::rules::prover::body::{Atom, Body, Head};
use crate::rules::prover::derivation::LemmaId;
use crate::rules::prover::refute::Condition;

/// A class of values, or a value that the reading has yet to choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::rules::prover) enum Slot {
    Known(Value),
    Open(u32),
}

pub(super) type Slots = SmallVec<[Slot; 8]>;

/// A body that is to be read.
pub(super) struct Frame {
    pub body: Rc<Body>,
    /// By [`Local`](crate::rules::prover::body::Local).
    pub slots: Vec<Slot>,
}

/// An atom of a frame.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub frame: usize,
    pub atom: usize,
    /// How many rules with no cell led to it, in a row.
    pub idle: u8,
    /// Whether it must be a piece as it stands.
    pub is_literal: bool,
}

/// How one goal is met. The decisions of an attempt are a list, whose tail other attempts share.
pub(super) struct Decision {
    pub goal: Goal,
    pub choice: Choice,
    pub earlier: Option<usize>,
}

#[derive(Clone)]
pub(super) enum Choice {
    Piece(usize),
    Fold {
        position: usize,
        frame: usize,
    },
    Lemma {
        lemma: LemmaId,
        frame: usize,
    },
    /// A goal that is no cell, call or `\/` is to hold on these pieces.
    Pieces(Vec<usize>),
}

#[derive(Clone)]
pub(super) struct State {
    /// By open slot.
    bindings: Vec<Option<Slot>>,
    /// The most recent are last.
    pub agenda: Vec<Goal>,
    /// By piece.
    pub taken: Vec<bool>,
    /// Those that wait for their values.
    pub conditions: Vec<Condition<Slot>>,
    pub assumed: Vec<Condition<Slot>>,
    pub holes: Vec<Goal>,
    pub last_decision: Option<usize>,
}

impl Slot {
    pub(in crate::rules::prover) const NIL: Slot = Slot::Known(Value::NIL);

    pub(in crate::rules::prover) fn known(self) -> Option<Value> {
        if let Slot::Known(value) = self { Some(value) } else { None }
    }
}

impl State {
    pub(super) fn new(pieces: usize) -> State {
        State {
            bindings: Vec::new(),
            agenda: Vec::new(),
            taken: vec![false; pieces],
            conditions: Vec::new(),
            assumed: Vec::new(),
            holes: Vec::new(),
            last_decision: None,
        }
    }

    /// What a step on it costs.
    pub(super) fn size(&self) -> usize {
        12 + 2 * self.agenda.len() + (self.taken.len() + self.bindings.len()) / 4 + self.conditions.len()
    }

    pub(super) fn new_slot(&mut self) -> Slot {
        self.bindings.push(None);
        Slot::Open(self.bindings.len() as u32 - 1)
    }

    pub(super) fn open_slots(&self) -> Vec<Slot> {
        (0..)
            .zip(&self.bindings)
            .filter(|(_, binding)| binding.is_none())
            .map(|(index, _)| Slot::Open(index))
            .collect()
    }

    pub(super) fn resolved(&self, mut slot: Slot) -> Slot {
        while let Slot::Open(index) = slot
            && let Some(next) = self.bindings[index as usize]
        {
            slot = next;
        }
        slot
    }

    pub(super) fn resolved_condition(&self, condition: Condition<Slot>) -> Condition<Slot> {
        match condition {
            Condition::Unequal(slots) => Condition::Unequal(slots.map(|slot| self.resolved(slot))),
            Condition::Absent { piece, address } => {
                Condition::Absent { piece, address: self.resolved(address) }
            }
        }
    }

    /// `None` if they are different classes.
    pub(super) fn unify(&mut self, one: Slot, other: Slot) -> Option<()> {
        match (self.resolved(one), self.resolved(other)) {
            (one, other) if one == other => {}
            (Slot::Open(index), value) | (value, Slot::Open(index)) => {
                self.bindings[index as usize] = Some(value)
            }
            _ => return None,
        }
        Some(())
    }
}

impl Reader<'_> {
    pub(super) fn atom(&self, goal: Goal) -> &Atom {
        &self.frames[goal.frame].body.atoms[goal.atom]
    }

    pub(super) fn terms(&self, state: &State, goal: Goal) -> Slots {
        self.atom(goal)
            .terms
            .iter()
            .map(|&local| state.resolved(self.frames[goal.frame].slots[local]))
            .collect()
    }

    /// Puts a body on the agenda, and returns its frame. `None` if one of its equalities is not known to hold.
    pub(super) fn enter(
        &mut self,
        state: &mut State,
        body: &Rc<Body>,
        arguments: &[Slot],
        idle: u8,
    ) -> Option<usize> {
        let mut slots = [&[Slot::NIL], arguments].concat();
        slots.extend(body.existentials.iter().map(|_| state.new_slot()));
        body.equalities.iter().try_for_each(|&[one, other]| state.unify(slots[one], slots[other]))?;
        state.conditions.extend(
            body.disequalities.iter().map(|it| Condition::Unequal(it.terms.map(|local| slots[local]))),
        );
        let frame = self.frames.len();
        let goal =
            |(atom, it): (usize, &Atom)| Goal { frame, atom, idle, is_literal: !it.absences.is_empty() };
        state.agenda.extend(body.atoms.iter().enumerate().rev().map(goal));
        self.frames.push(Frame { body: body.clone(), slots });
        Some(frame)
    }

    pub(super) fn decide(&mut self, mut state: State, goal: Goal, choice: Choice) -> State {
        self.decisions.push(Decision { goal, choice, earlier: state.last_decision });
        state.last_decision = Some(self.decisions.len() - 1);
        state
    }

    /// Takes the goal that needs the least guessing. Cells go first, so a rule with one cannot be folded without end.
    pub(super) fn next_goal(&self, state: &mut State) -> Option<Goal> {
        let guessing = |goal: Goal| {
            let terms = self.terms(state, goal);
            let is_anchored = terms.iter().any(|term| term.known().is_some_and(|value| value != Value::NIL));
            match self.atom(goal).head {
                Head::Cell(_) if terms[0].known().is_some() => 0,
                Head::Cell(_) if is_anchored => 1,
                _ if goal.is_literal => 2,
                Head::Cell(_) if goal.frame > 0 => 2,
                Head::Call(_) | Head::Or if terms.iter().all(|term| term.known().is_some()) => 3,
                Head::Call(_) | Head::Or if is_anchored => 4,
                Head::Cell(_) => 5,
                Head::Call(_) | Head::Or => 6,
                // These take what the others leave.
                Head::True => 8,
                _ => 7,
            }
        };
        let position =
            (0..state.agenda.len()).rev().min_by_key(|&position| guessing(state.agenda[position]))?;
        Some(state.agenda.remove(position))
    }

    /// Equal for states that can go on in the same ways. A collision only loses a reading.
    pub(super) fn key(&self, state: &State, goal: Goal) -> u64 {
        let (mut hasher, mut open) = (FxHasher::default(), SmallVec::<[Slot; 16]>::new());
        let mut renamed = |slot: Slot| match state.resolved(slot) {
            known @ Slot::Known(_) => known,
            slot => Slot::Open(open.iter().position(|&it| it == slot).unwrap_or_else(|| {
                open.push(slot);
                open.len() - 1
            }) as u32),
        };
        (state.agenda.len() + 1, &state.taken, state.holes.len(), state.assumed.len(), goal.idle)
            .hash(&mut hasher);
        for &goal in std::iter::once(&goal).chain(&state.agenda).chain(&state.holes) {
            let atom = self.atom(goal);
            let identity = if atom.operands.is_empty() { 0 } else { std::ptr::from_ref(atom).addr() };
            (atom.head, identity, goal.is_literal).hash(&mut hasher);
            self.terms(state, goal).into_iter().for_each(|slot| renamed(slot).hash(&mut hasher));
        }
        for condition in state.conditions.iter().chain(&state.assumed) {
            match *condition {
                Condition::Unequal(slots) => slots.map(&mut renamed).hash(&mut hasher),
                Condition::Absent { piece, address } => (piece, renamed(address)).hash(&mut hasher),
            }
        }
        // Where the reading chooses the arguments, they are its result.
        let top = &self.frames[0];
        top.slots[..=top.body.parameters].iter().for_each(|&slot| renamed(slot).hash(&mut hasher));
        hasher.finish()
    }
}
