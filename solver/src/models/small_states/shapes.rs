//! `acyclic`, `reach` and `garbage_free` on a most general state.
//!
//! Further aliasing, and cells in the place of anonymous ones, only add paths. So an answer that rests on a path is
//! final, and one that rests on the lack of a path names each pointer that could start it.

use super::heap::{Cell, Heap, Value};
use super::node::Shape;
use super::reading::{Obligation, Reading, Sought};
use super::{Frame, StateSearch};
use crate::limits::Budgeted;
use crate::logic::graph::closure;
use crate::logic::heap::OrderedSet;
use itertools::iproduct;
use rustc_hash::FxHashMap;

/// The cells that are not anonymous, by address.
type Cells<'c> = FxHashMap<Value, &'c Cell>;

impl StateSearch<'_> {
    pub(super) fn has_shape(&self, shape: &Shape, frame: Frame, heap: &Heap) -> Budgeted<Reading> {
        self.budget.spend(4 + heap.cells.len() * heap.cells.len())?;
        let cells = heap.cells.iter().map(|&cell| &self.cells[cell as usize]);
        let cells: Cells = cells.map(|cell| (cell.address, cell)).collect();
        Ok(match shape {
            Shape::Acyclic => {
                let from_fields = |cell: &Cell| reached(cell.fields.iter().copied(), &cells);
                if cells.values().any(|cell| from_fields(cell).contains(&cell.address)) {
                    return Ok(Reading::when(false));
                }
                let held = cells.values().flat_map(|cell| &cell.fields).copied();
                let pairs = iproduct!(dangling(held, &cells), cells.keys());
                let mut reading =
                    Reading::false_given(pairs.map(|(end, &address)| Obligation::apart(end, address)));
                reading.rest_on(
                    (heap.anonymous > 0).then_some(Obligation::Absent(Sought { address: None, kind: None })),
                );
                reading.negated()
            }
            Shape::Reach(from, to) => {
                let (found, to) = (reached([self.value(frame, *from)], &cells), self.value(frame, *to));
                if found.contains(&to) {
                    return Ok(Reading::when(true));
                }
                let mut reading = reaches_no_more(&found, &cells, heap);
                reading.rest_on(found.iter().map(|&value| Obligation::apart(value, to)));
                reading
            }
            Shape::GarbageFree(roots) => {
                let found = reached(roots.iter().map(|&slot| self.value(frame, slot)), &cells);
                if heap.anonymous == 0 && cells.keys().all(|address| found.contains(address)) {
                    return Ok(Reading::when(true));
                }
                reaches_no_more(&found, &cells, heap)
            }
        })
    }
}

fn reached(roots: impl IntoIterator<Item = Value>, cells: &Cells) -> OrderedSet<Value> {
    closure(roots, |value| cells.get(&value).into_iter().flat_map(|cell| cell.fields.iter().copied()))
}

fn dangling(values: impl Iterator<Item = Value>, cells: &Cells) -> impl Iterator<Item = Value> {
    values.filter(|value| *value != Value::NIL && !cells.contains_key(value))
}

/// False, for as long as no path goes on from where those that were found end.
fn reaches_no_more(found: &OrderedSet<Value>, cells: &Cells, heap: &Heap) -> Reading {
    let mut reading = Reading::when(false);
    for end in dangling(found.iter().copied(), cells) {
        let unreached = cells.keys().filter(|&address| !found.contains(address));
        reading.rest_on(unreached.map(|&address| Obligation::apart(end, address)));
        reading.rest_on(
            (heap.anonymous > 0).then_some(Obligation::Absent(Sought { address: Some(end), kind: None })),
        );
    }
    reading
}
