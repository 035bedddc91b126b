//! Matches symbolic heaps against a concrete heap, by tabled resolution.
//!
//! A *question* is a call whose arguments are values or unknowns. Its table grows to the least fixed
//! point: every set of cells on which the call holds, with what that demands of the unknowns. Tables
//! make cell-free and left recursion terminate, and unknowns spare a search through all values.

use super::frame::{Answer, AnswerId, BodyAtom, Frame, Proof, Slot, Slots};
use crate::limits::{Budget, Budgeted, Reservation, deeper};
use crate::logic::erased_model::{Cell, Value};
use crate::logic::footprint::Footprint;
use crate::logic::formula::Disjunct;
use crate::logic::heap::{OrderedMap, OrderedSet};
use crate::logic::{Predicate, PredicateId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeSet;

pub(super) struct Matcher<'a> {
    predicates: &'a [Predicate],
    heap: &'a [Cell],
    by_address: FxHashMap<Value, usize>,
    tables: OrderedMap<Question, AnswerTable>,
    /// The newest question is answered first, so that its askers are repeated seldom.
    stale: BTreeSet<usize>,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

pub(crate) struct Solution {
    pub proof: Proof,
    /// By existential of the disjunct: its value, or the number of a class for which any unused value will do.
    pub witnesses: Vec<Result<Value, u32>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Question {
    predicate: PredicateId,
    /// Unknowns are numbered from 0, in order of appearance.
    arguments: Slots,
}

#[derive(Default)]
struct AnswerTable {
    answers: OrderedMap<Answer, Proof>,
    askers: SmallVec<[usize; 2]>,
}

/// Told of each match; says whether to stop.
type Found<'f> = &'f mut dyn FnMut(&Frame) -> bool;

impl<'a> Matcher<'a> {
    pub(super) fn new(predicates: &'a [Predicate], heap: &'a [Cell], budget: &'a Budget) -> Self {
        Matcher {
            predicates,
            heap,
            by_address: heap.iter().enumerate().map(|(index, cell)| (cell.address, index)).collect(),
            tables: OrderedMap::default(),
            stale: BTreeSet::new(),
            budget,
            memory: budget.reservation(),
        }
    }

    pub(super) fn solve(
        &mut self,
        disjunct: &Disjunct,
        stack: &[Value],
        part: &Footprint,
    ) -> Budgeted<Option<Solution>> {
        let mut solution = None;
        self.match_disjunct(disjunct, stack, part, &mut |frame| {
            if frame.unused.is_empty() {
                let witness = |unknown| match frame.resolve(Slot::Unknown(unknown)) {
                    Slot::Known(value) => Ok(value),
                    Slot::Unknown(class) => Err(class),
                };
                let witnesses = (0..disjunct.existentials.len() as u32).map(witness).collect();
                solution = Some(Solution { proof: frame.proof.clone(), witnesses });
            }
            solution.is_some()
        })?;
        Ok(solution)
    }

    pub(super) fn footprints(
        &mut self,
        disjunct: &Disjunct,
        stack: &[Value],
        within: &Footprint,
        found: &mut OrderedSet<Footprint>,
    ) -> Budgeted<()> {
        self.match_disjunct(disjunct, stack, within, &mut |frame| {
            found.insert(within.without(&frame.unused));
            false
        })
    }

    pub(super) fn proof(&self, id: AnswerId) -> &Proof {
        &self.tables[id.table].answers[id.row]
    }

    fn match_disjunct(
        &mut self,
        disjunct: &Disjunct,
        stack: &[Value],
        within: &Footprint,
        found: Found,
    ) -> Budgeted<()> {
        let mut terms: Vec<Slot> = stack.iter().map(|&value| Slot::Known(value)).collect();
        for (unknown, variable) in (0..).zip(&disjunct.existentials) {
            terms[variable.0 as usize] = Slot::Unknown(unknown);
        }
        let unknowns = disjunct.existentials.len() as u32;
        if let Some(mut frame) = Frame::new(&disjunct.heap, terms, unknowns, within.clone()) {
            self.match_rest(&mut frame, found)?;
        }
        Ok(())
    }

    fn match_rest(&mut self, frame: &mut Frame, found: Found) -> Budgeted<bool> {
        self.budget.spend(2 + frame.disequalities.len() / 4)?;
        if frame.disequalities.iter().any(|&(left, right)| frame.resolve(left) == frame.resolve(right)) {
            return Ok(false);
        }
        let Some(position) = frame.best_known_atom() else { return Ok(found(frame)) };
        let atom = frame.unmatched.remove(position);
        let stop = deeper(|| match atom {
            BodyAtom::Cell(index) => self.match_cell(index, frame, found),
            BodyAtom::Call(index) => self.match_call(index, frame, found),
        })?;
        frame.unmatched.insert(position, atom);
        Ok(stop)
    }

    fn match_cell(&mut self, index: usize, frame: &mut Frame, found: Found) -> Budgeted<bool> {
        let atom = &frame.body.cells[index];
        let candidates = match frame.slot(atom.source) {
            Slot::Known(address) => self.by_address.get(&address).map_or(0..0, |&cell| cell..cell + 1),
            Slot::Unknown(_) => 0..self.heap.len(),
        };
        self.budget.spend(candidates.len())?;
        for position in candidates {
            let cell = &self.heap[position];
            if !frame.unused.contains(position)
                || cell.record != atom.record
                || cell.fields.len() != atom.fields.len()
            {
                continue;
            }
            let trail_length = frame.trail.len();
            let values = std::iter::once(&cell.address).chain(&cell.fields);
            if atom
                .terms()
                .zip(values)
                .all(|(term, &value)| frame.unify(frame.slot(term), Slot::Known(value)))
            {
                frame.proof.cells[index] = position;
                frame.unused.toggle(position);
                if self.match_rest(frame, found)? {
                    return Ok(true);
                }
                frame.unused.toggle(position);
            }
            frame.undo(trail_length);
        }
        Ok(false)
    }

    fn match_call(&mut self, index: usize, frame: &mut Frame, found: Found) -> Budgeted<bool> {
        let call = &frame.body.calls[index];
        let mut unknowns = Slots::new();
        let mut renumber = |slot: Slot| match slot {
            Slot::Known(_) => slot,
            Slot::Unknown(_) => {
                Slot::Unknown(unknowns.iter().position(|&seen| seen == slot).unwrap_or_else(|| {
                    unknowns.push(slot);
                    unknowns.len() - 1
                }) as u32)
            }
        };
        let arguments = call.arguments.iter().map(|&term| renumber(frame.slot(term))).collect();
        let table = self.ask(Question { predicate: call.predicate, arguments }, frame.asker)?;
        let here = |slot: Slot| match slot {
            Slot::Known(_) => slot,
            Slot::Unknown(number) => unknowns[number as usize],
        };
        let mut row = 0;
        while let Some((answer, _)) = self.tables[table].answers.get_index(row) {
            self.budget.spend(1 + answer.cells.words() / 8)?;
            let (trail_length, separated) = (frame.trail.len(), frame.disequalities.len());
            if answer.cells.is_subset(&frame.unused)
                && unknowns
                    .iter()
                    .zip(&answer.bindings)
                    .all(|(&unknown, &slot)| frame.unify(unknown, here(slot)))
            {
                let cells = answer.cells.clone();
                frame.disequalities.extend(answer.disequalities.iter().map(|&(a, b)| (here(a), here(b))));
                frame.proof.calls[index] = AnswerId { table, row };
                frame.unused.toggle_all(&cells);
                if self.match_rest(frame, found)? {
                    return Ok(true);
                }
                frame.unused.toggle_all(&cells);
                frame.disequalities.truncate(separated);
            }
            frame.undo(trail_length);
            row += 1;
        }
        Ok(false)
    }

    /// With no asker to repeat later, the table is completed at once.
    fn ask(&mut self, question: Question, asker: Option<usize>) -> Budgeted<usize> {
        let known = self.tables.len();
        let entry = self.tables.entry(question);
        let index = entry.index();
        let table = entry.or_default();
        if let Some(asker) = asker.filter(|asker| !table.askers.contains(asker)) {
            table.askers.push(asker);
        }
        if index == known {
            self.memory.grow(256)?;
            self.stale.insert(index);
        }
        while asker.is_none()
            && let Some(stale) = self.stale.pop_last()
        {
            self.answer(stale)?;
        }
        Ok(index)
    }

    fn answer(&mut self, table: usize) -> Budgeted<()> {
        let Some((question, _)) = self.tables.get_index(table) else { return Ok(()) };
        let (predicate, arguments) =
            (&self.predicates[question.predicate.index()], question.arguments.clone());
        let unknowns = arguments.iter().fold(0, |count, slot| match slot {
            Slot::Known(_) => count,
            Slot::Unknown(number) => count.max(number + 1),
        });
        let whole = Footprint::full(self.heap.len());
        let mut answers = OrderedMap::<Answer, Proof>::default();
        for (number, rule) in predicate.rules.iter().enumerate() {
            self.budget.spend(8)?;
            let all_unknowns = unknowns + rule.existentials;
            let terms = arguments.iter().copied().chain((unknowns..all_unknowns).map(Slot::Unknown));
            let Some(mut frame) = Frame::new(&rule.body, terms, all_unknowns, whole.clone()) else {
                continue;
            };
            (frame.asker, frame.proof.rule) = (Some(table), number);
            self.match_rest(&mut frame, &mut |frame| {
                answers.entry(frame.answer(unknowns, &whole)).or_insert_with(|| frame.proof.clone());
                false
            })?;
        }
        let table = &mut self.tables[table];
        let known = table.answers.len();
        for (answer, proof) in answers {
            table.answers.entry(answer).or_insert(proof);
        }
        if table.answers.len() > known {
            self.stale.extend(&table.askers);
        }
        self.memory.grow((table.answers.len() - known) * (256 + 8 * whole.words()))
    }
}
