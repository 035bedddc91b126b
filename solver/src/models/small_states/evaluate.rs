//! Whether a node holds on a heap.
//!
//! The operands of `*` take their cells one after the other. A guard looks its cells up by their addresses, so
//! only an operand with no guard goes through all the parts of what is left.

use super::heap::{Heap, Value};
use super::node::{Atom, Comparison, Form, NodeId};
use super::reading::{Obligation, Reading, Sought};
use super::{Frame, Property, StateSearch};
use crate::limits::{Budgeted, deeper};
use itertools::Itertools;

/// Past this, nothing more is remembered.
const MOST_KNOWN: usize = 200_000;

impl<'a> StateSearch<'a> {
    pub(super) fn holds(&mut self, id: NodeId, frame: Frame, heap: &Heap) -> Budgeted<Reading> {
        let node = self.node(id);
        self.budget.spend(1)?;
        if heap.len() > node.most_cells || (heap.anonymous == 0 && heap.len() < node.fewest_cells) {
            return Ok(Reading::when(false));
        }
        let Some(variables) = &node.remembered_by else { return self.evaluate(id, frame, heap) };
        let mut key = vec![0, id.0, heap.anonymous];
        key.extend(variables.locations.iter().map(|&slot| self.value(frame, slot).0));
        key.extend(variables.integers.iter().map(|&slot| self.numbers.in_slot(frame, slot).0));
        for cell in
            heap.cells.iter().map(|&cell| &self.cells[cell as usize]).sorted_by_key(|cell| cell.address)
        {
            key.extend([cell.address.0, cell.kind as u32]);
            key.extend(cell.fields.iter().map(|field| field.0));
            key.extend(cell.numbers.iter().map(|number| number.0));
        }
        self.budget.spend(2 + key.len() / 4)?;
        while let Some(known) = self.known.get(&key) {
            if self.numbers.keep(known) {
                return Ok(known.clone());
            }
            self.budget.spend(2 + key.len() / 4 + known.obligations.len())?;
            key[0] += 1;
        }
        let reading = self.evaluate(id, frame, heap)?;
        if self.known.len() < MOST_KNOWN {
            self.memory.grow(128 + 4 * key.capacity() + size_of_val(&reading.obligations[..]))?;
            self.known.insert(key, reading.clone());
        }
        Ok(reading)
    }

    fn evaluate(&mut self, id: NodeId, frame: Frame, heap: &Heap) -> Budgeted<Reading> {
        match &self.node(id).form {
            Form::True => Ok(Reading::when(true)),
            Form::And(parts) => self.all(parts, |this, &part| this.holds(part, frame, heap)),
            Form::Or(parts) => self.any(parts, |this, &part| this.holds(part, frame, heap)),
            Form::Not(inner) => Ok(deeper(|| self.holds(*inner, frame, heap))?.negated()),
            Form::Star(parts) => {
                let Some((&last, others)) = parts.split_last() else {
                    return Ok(Reading::when(heap.len() == 0));
                };
                self.take_each(others, frame, heap, &mut |this, rest| this.holds(last, frame, rest))
            }
            Form::Exists(slots, body) => {
                self.some_values(frame, slots, &mut |this| this.holds(*body, frame, heap))
            }
            Form::Septraction { given, whole } => {
                let threshold = self.node(*given).threshold.max(self.node(*whole).threshold);
                let outer = (self.threshold, self.unfoldings);
                (self.threshold, self.unfoldings) = (threshold, 0);
                let reading =
                    self.some_heap(*given, frame, heap, &mut |this, union| this.holds(*whole, frame, union));
                (self.threshold, self.unfoldings) = outer;
                reading
            }
            Form::Shape(shape) => self.has_shape(shape, frame, heap),
            Form::Comparison(_) | Form::Condition(_) | Form::Cell(_) | Form::Call(_) => {
                self.take(id, frame, heap, &mut |_, rest| Ok(Reading::when(rest.len() == 0)))
            }
        }
    }

    /// Whether the node holds on some part of the heap, and `then` on the rest.
    fn take(&mut self, id: NodeId, frame: Frame, heap: &Heap, then: Property<'_, 'a>) -> Budgeted<Reading> {
        let node = self.node(id);
        self.budget.spend(1)?;
        deeper(|| match &node.form {
            Form::Comparison(comparison) => self.compare(comparison, frame, |this| then(this, heap)),
            Form::Condition(condition) => self.compare_integers(condition, frame, |this| then(this, heap)),
            Form::Cell(atom) => self.take_cell(atom, frame, heap, then),
            Form::Call(call) => {
                self.some_rule(call, frame, &mut |this, rule, frame| this.take(rule.body, frame, heap, then))
            }
            Form::Star(parts) => self.take_each(parts, frame, heap, then),
            Form::Or(parts) => self.any(parts, |this, &part| this.take(part, frame, heap, then)),
            Form::Exists(slots, body) => {
                self.some_values(frame, slots, &mut |this| this.take(*body, frame, heap, then))
            }
            Form::And(parts) if node.is_guard => {
                let guard = self.compiled.best_generator(parts);
                self.take(guard, frame, heap, &mut |this, rest| {
                    let (share, others) = (heap.without(rest), parts.iter().filter(|&&part| part != guard));
                    let tested = this.all(others, |this, &part| this.holds(part, frame, &share))?;
                    this.both(tested, |this| then(this, rest))
                })
            }
            _ => self.any(heap.cells.iter().copied().powerset(), |this, cells| {
                this.any(0..=heap.anonymous, |this, anonymous| {
                    let share = Heap { cells: cells[..].into(), anonymous };
                    let tested = this.holds(id, frame, &share)?;
                    this.both(tested, |this| then(this, &heap.without(&share)))
                })
            }),
        })
    }

    fn take_each(
        &mut self,
        parts: &'a [NodeId],
        frame: Frame,
        heap: &Heap,
        then: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        let Some((&first, others)) = parts.split_first() else { return then(self, heap) };
        self.take(first, frame, heap, &mut |this, rest| this.take_each(others, frame, rest, then))
    }

    fn take_cell(
        &mut self,
        atom: &Atom,
        frame: Frame,
        heap: &Heap,
        then: Property<'_, 'a>,
    ) -> Budgeted<Reading> {
        self.budget.spend(1 + heap.cells.len() / 4)?;
        let address = self.value(frame, atom.source);
        let cells = || heap.cells.iter().map(|&cell| &self.cells[cell as usize]);
        let Some((position, cell)) = cells().find_position(|cell| cell.address == address) else {
            if address == Value::NIL {
                return Ok(Reading::when(false));
            }
            let alike = cells().filter(|cell| cell.kind == atom.kind);
            let absent = Obligation::Absent(Sought { address: Some(address), kind: Some(atom.kind) });
            let elsewhere = alike.map(|cell| Obligation::apart(address, cell.address));
            return Ok(Reading::false_given(elsewhere.chain((heap.anonymous > 0).then_some(absent))));
        };
        if cell.kind != atom.kind {
            return Ok(Reading::when(false));
        }
        // One difference is reason enough.
        let mut fields =
            cell.fields.iter().zip(&atom.fields).map(|(&held, &slot)| (held, self.value(frame, slot)));
        if let Some((held, wanted)) = fields.find(|(held, wanted)| held != wanted) {
            return Ok(Reading::false_given([Obligation::apart(held, wanted)]));
        }
        let mut rest = heap.clone();
        let taken = rest.cells.remove(position);
        if atom.numbers.is_empty() {
            return then(self, &rest);
        }
        let tested = self.has_numbers(taken, &atom.numbers, frame)?;
        if tested.holds() { Ok(then(self, &rest)?.needing(tested.obligations)) } else { Ok(tested) }
    }

    /// Whether the comparison is true, and `then` holds.
    pub(super) fn compare(
        &mut self,
        comparison: &Comparison,
        frame: Frame,
        then: impl FnOnce(&mut Self) -> Budgeted<Reading>,
    ) -> Budgeted<Reading> {
        let (left, right) = (self.value(frame, comparison.left), self.value(frame, comparison.right));
        match (comparison.is_equality, left == right) {
            (true, true) => then(self),
            (true, false) => Ok(Reading::false_given([Obligation::apart(left, right)])),
            (false, true) => Ok(Reading::when(false)),
            (false, false) => Ok(then(self)?.needing([Obligation::apart(left, right)])),
        }
    }
}
