//! Turns the most general state in which the goal holds into a model.

use super::heap::{Heap, Kind, Value};
use super::{Frame, StateSearch};
use crate::logic::arithmetic::Integer;
use crate::logic::erased_model;
use crate::logic::stated::{self, Problem};

impl StateSearch<'_> {
    /// The state itself, with new locations and zeros for the anonymous cells and their fields.
    pub(super) fn model(&self, problem: &Problem, heap: &Heap) -> stated::Model {
        let mut locations = self.locations(problem, heap);
        if let Some(sorts) = &problem.sorts {
            locations = locations.sorted_by(sorts);
        }
        let mut model = stated::Model::from(&locations.renumbered(problem.free_variables));
        for variable in &problem.integers {
            let value = self.numbers.value(self.numbers.in_slot(Frame::GOAL, variable.0 + 1));
            model.stack[variable.0 as usize] = stated::Value::Integer(value);
        }
        for (position, shown) in model.heap.iter_mut().enumerate() {
            let cell = heap.cells.get(position).map(|&cell| &self.cells[cell as usize]);
            let kind = cell.map_or_else(|| self.anonymous_kind(), |cell| cell.kind);
            for (index, &field) in self.compiled.integer_fields[kind].iter().enumerate() {
                let value = cell.map_or(Integer::ZERO, |cell| self.numbers.value(cell.numbers[index]));
                shown.fields[field] = stated::Value::Integer(value);
            }
        }
        model.heap.sort_by_key(|cell| cell.address);
        model
    }

    /// With `nil` for each integer, and the anonymous cells last.
    fn locations(&self, problem: &Problem, heap: &Heap) -> erased_model::Model {
        let concrete = |value: Value| erased_model::Value(value.0);
        let cell = |address: Value, kind: Kind, pointers: &mut dyn Iterator<Item = Value>| {
            let (shape, integers) = (self.compiled.kinds[kind], &self.compiled.integer_fields[kind]);
            let fields = (0..shape.width).filter_map(|field| {
                if integers.contains(&field) { Some(Value::NIL) } else { pointers.next() }
            });
            erased_model::Cell {
                address: concrete(address),
                fields: fields.map(concrete).collect(),
                record: shape.record,
            }
        };
        let named = heap.cells.iter().map(|&named| &self.cells[named as usize]);
        let named = named.map(|named| cell(named.address, named.kind, &mut named.fields.iter().copied()));
        let mut unused = (self.next_value.0..).map(Value);
        let anonymous = (0..heap.anonymous)
            .filter_map(|_| Some(cell(unused.next()?, self.anonymous_kind(), &mut unused)));
        let stack = self.stack[1..=problem.free_variables as usize].iter().copied().map(concrete).collect();
        erased_model::Model { stack, heap: named.chain(anonymous).collect() }
    }

    fn anonymous_kind(&self) -> Kind {
        self.compiled.foreign_kind.filter(|_| self.has_read_contents).unwrap_or(0)
    }
}
