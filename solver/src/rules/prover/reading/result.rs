//! What an attempt that has met all its goals amounts to.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sid_kernel::Value;

use super::state::{Choice, Slot, State};
use super::{Helper, Reader};
use crate::limits::{Budgeted, deeper};
use crate::rules::prover::body::Head;
use crate::rules::prover::derivation::{Reading, Support, Usage};
use crate::rules::prover::refute::Condition;

/// A reading with holes.
pub(in crate::rules::prover) struct Sketch {
    pub arguments: Vec<Slot>,
    pub holes: Vec<(Head, Vec<Slot>)>,
    /// The disequalities that it needs.
    pub assumed: Vec<[Slot; 2]>,
}

/// By frame and atom.
type Choices = FxHashMap<(usize, usize), Choice>;

impl Reader<'_> {
    pub(super) fn sketch(&self, state: &State) -> Sketch {
        let top = &self.frames[0];
        let unequal = |condition: &Condition<Slot>| match state.resolved_condition(*condition) {
            Condition::Unequal(slots) => Some(slots),
            Condition::Absent { .. } => None,
        };
        Sketch {
            arguments: top.slots[1..=top.body.parameters].iter().map(|&slot| state.resolved(slot)).collect(),
            holes: state
                .holes
                .iter()
                .map(|&hole| (self.atom(hole).head, self.terms(state, hole).to_vec()))
                .collect(),
            assumed: state.assumed.iter().chain(&state.conditions).filter_map(unequal).unique().collect(),
        }
    }

    /// `None` if one of its lemmas, wands or conjunctions is not proved.
    pub(super) fn reading(&mut self, state: State, helper: &mut dyn Helper) -> Budgeted<Option<Reading>> {
        let Some(state) = self.with_all_values(state)? else { return Ok(None) };
        let decisions = std::iter::successors(state.last_decision, |&it| self.decisions[it].earlier);
        let decisions = decisions.map(|it| &self.decisions[it]);
        let choices: Choices =
            decisions.map(|it| ((it.goal.frame, it.goal.atom), it.choice.clone())).collect();
        self.refuter.budget.spend(choices.len() * (8 + self.pieces.len() / 4))?;
        self.reading_of(0, &state, &choices, helper)
    }

    /// Gives each slot that is still open the first value that its conditions allow.
    fn with_all_values(&mut self, mut state: State) -> Budgeted<Option<State>> {
        'slots: for slot in state.open_slots() {
            let values = (0..self.context.value_count()).map(|value| self.context.class(Value(value)));
            for value in values.unique().collect_vec() {
                let mut bound = state.clone();
                self.refuter.budget.spend(state.size())?;
                if bound.unify(slot, Slot::Known(value)).is_some() && self.settle(&mut bound)? {
                    state = bound;
                    continue 'slots;
                }
            }
            return Ok(None);
        }
        Ok(Some(state))
    }

    fn reading_of(
        &mut self,
        frame: usize,
        state: &State,
        choices: &Choices,
        helper: &mut dyn Helper,
    ) -> Budgeted<Option<Reading>> {
        let body = self.frames[frame].body.clone();
        let value = |&slot: &Slot| state.resolved(slot).known().unwrap_or(Value::NIL);
        let values = self.frames[frame].slots.iter().map(value).collect_vec();
        let mut reading = Reading {
            body: body.clone(),
            values,
            supports: Vec::new(),
            disequalities: Vec::new(),
            absences: Vec::new(),
        };
        for disequality in &body.disequalities {
            let condition = Condition::Unequal(disequality.terms.map(|local| reading.values[local]));
            reading.disequalities.extend(self.refutation(condition)?);
        }
        for (position, atom) in body.atoms.iter().enumerate() {
            let mut absences = Vec::new();
            let support = match choices[&(frame, position)] {
                Choice::Piece(piece) => {
                    for absence in &atom.absences {
                        absences.extend(self.refutation(Condition::Absent {
                            piece,
                            address: reading.values[absence.address],
                        })?);
                    }
                    Some(Support::Piece(self.pieces[piece].clone()))
                }
                Choice::Fold { position, frame } => {
                    deeper(|| self.reading_of(frame, state, choices, helper))?
                        .map(|reading| Support::Fold { position, reading })
                }
                Choice::Lemma { lemma, frame } => {
                    match deeper(|| self.reading_of(frame, state, choices, helper))? {
                        Some(left) => {
                            let usage = Usage::new(lemma, left, &self.pieces);
                            helper.admits(lemma, usage.descent())?.then_some(Support::Lemma(usage))
                        }
                        None => None,
                    }
                }
                Choice::Pieces(ref share) => {
                    let pieces = share.iter().map(|&piece| self.pieces[piece].clone()).collect();
                    if atom.head == Head::True {
                        Some(Support::True(pieces))
                    } else {
                        let mut context = self.context.clone();
                        context.pieces = pieces;
                        let arguments = atom.terms.iter().map(|&local| reading.values[local]).collect_vec();
                        helper.support(context, atom, &arguments)?
                    }
                }
            };
            let Some(support) = support else { return Ok(None) };
            reading.supports.push(support);
            reading.absences.push(absences);
        }
        Ok(Some(reading))
    }
}
