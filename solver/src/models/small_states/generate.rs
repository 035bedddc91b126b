//! Goes through the heaps of a node: for the goal, and for the left side of a wand.
//!
//! Atoms make their cells. Any other formula is tested on [every heap](super::anonymous).

use super::heap::{Cell, Heap, Value};
use super::node::{Form, NodeId};
use super::reading::{Obligation, Reading, Sought};
use super::{Frame, Property, StateSearch};
use crate::limits::{Budgeted, deeper};
use smallvec::SmallVec;

impl<'a> StateSearch<'a> {
    /// Whether `wanted` holds of the union of `beside` with some heap of the node.
    pub(super) fn some_heap(
        &mut self,
        id: NodeId,
        frame: Frame,
        beside: &Heap,
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        self.budget.spend(1)?;
        deeper(|| match &self.node(id).form {
            Form::Comparison(comparison) => self.compare(comparison, frame, |this| wanted(this, beside)),
            Form::Condition(condition) => {
                self.compare_integers(condition, frame, |this| wanted(this, beside))
            }
            Form::Cell(atom) => {
                let mut numbers = SmallVec::new();
                for term in &atom.numbers {
                    numbers.push(self.number_of(term, frame)?);
                }
                let fields = atom.fields.iter().map(|&slot| self.value(frame, slot)).collect();
                self.with_cell(
                    Cell { address: self.value(frame, atom.source), kind: atom.kind, fields, numbers },
                    beside,
                    wanted,
                )
            }
            Form::Call(call) => self.some_rule(call, frame, &mut |this, rule, frame| {
                let unfolding = u32::from(rule.is_recursive);
                if this.unfoldings + unfolding > this.size {
                    return Ok(this.cut_short());
                }
                this.unfoldings += unfolding;
                let reading = this.some_heap(rule.body, frame, beside, wanted)?;
                this.unfoldings -= unfolding;
                Ok(reading)
            }),
            Form::Star(parts) => self.some_composition(parts, frame, beside, wanted),
            Form::Or(parts) => self.any(parts, |this, &part| this.some_heap(part, frame, beside, wanted)),
            Form::Exists(slots, body) => {
                self.some_values(frame, slots, &mut |this| this.some_heap(*body, frame, beside, wanted))
            }
            Form::And(parts) => self.some_heap_of_all(parts, frame, beside, wanted),
            Form::True => self.any_heap(beside, wanted),
            Form::Not(_) | Form::Septraction { .. } | Form::Shape(_) => {
                self.any_heap(beside, &mut |this, union| {
                    let tested = this.holds(id, frame, &union.without(beside))?;
                    this.both(tested, |this| wanted(this, union))
                })
            }
        })
    }

    fn some_composition(
        &mut self,
        parts: &'a [NodeId],
        frame: Frame,
        beside: &Heap,
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        let Some((&first, others)) = parts.split_first() else { return wanted(self, beside) };
        self.some_heap(first, frame, beside, &mut |this, union| {
            this.some_composition(others, frame, union, wanted)
        })
    }

    /// One conjunct generates, and the others test. Those that ignore the heap do so once, before there is one.
    fn some_heap_of_all(
        &mut self,
        parts: &'a [NodeId],
        frame: Frame,
        beside: &Heap,
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        let (compiled, generator) = (self.compiled, self.compiled.best_generator(parts));
        let tests = |are_early: bool| {
            parts
                .iter()
                .copied()
                .filter(move |&part| part != generator && compiled[part].ignores_heap == are_early)
        };
        let early = self.all(tests(true), |this, part| this.holds(part, frame, &Heap::default()))?;
        self.both(early, |this| {
            this.some_heap(generator, frame, beside, &mut |this, union| {
                let share = union.without(beside);
                let tested = this.all(tests(false), |this, part| this.holds(part, frame, &share))?;
                this.both(tested, |this| wanted(this, union))
            })
        })
    }

    /// Whether the cell fits beside the heap, and `wanted` holds of their union.
    pub(super) fn with_cell(
        &mut self,
        cell: Cell,
        beside: &Heap,
        wanted: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        self.budget.spend(2 + beside.cells.len() / 2)?;
        let address = cell.address;
        let taken = beside.cells.iter().map(|&other| self.cells[other as usize].address).chain([Value::NIL]);
        let taken: SmallVec<[Value; 8]> = taken.collect();
        if taken.contains(&address) {
            return Ok(Reading::when(false));
        }
        let mut union = beside.clone();
        union.cells.push(self.cells.len() as u32);
        self.cells.push(cell);
        let mut reading = wanted(self, &union)?;
        self.cells.pop();
        if reading.holds() && beside.anonymous > 0 {
            reading.rest_on([Obligation::Absent(Sought { address: Some(address), kind: None })]);
        }
        Ok(reading.needing(taken.into_iter().map(|other| Obligation::apart(address, other))))
    }
}
