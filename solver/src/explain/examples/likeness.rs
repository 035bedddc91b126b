//! What a renaming of locations leaves of a model.

use crate::limits::{Budget, Budgeted};
use crate::logic::Record;
use crate::logic::erased_model::{Cell, Model, Value};
use crate::logic::heap::OrderedSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Equal for models that differ only by a renaming. If it [is exact](Likeness::is_exact), for those alone.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Likeness {
    from_stack: View,
    /// From the stack and one cell that it does not reach, for each such cell; sorted.
    from_garbage: Vec<View>,
}

/// What some roots reach, with the locations numbered as they are met.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
struct View {
    roots: Vec<usize>,
    locations: Vec<Seen>,
}

#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Seen {
    /// From anywhere in the heap.
    pointers_to_it: usize,
    cell: Option<(Record, Vec<usize>)>,
}

impl Likeness {
    pub fn of(model: &Model, budget: &Budget) -> Budgeted<Likeness> {
        let cells: FxHashMap<Value, &Cell> = model.heap.iter().map(|cell| (cell.address, cell)).collect();
        let pointers = model.heap.iter().flat_map(|cell| cell.fields.iter().copied()).counts();
        let view = |extra_root: Option<Value>| -> Budgeted<(View, OrderedSet<Value>)> {
            let mut met = OrderedSet::from_iter([Value::NIL]);
            let roots =
                model.stack.iter().copied().chain(extra_root).map(|it| met.insert_full(it).0).collect();
            let mut locations = Vec::new();
            while let Some(&location) = met.get_index(locations.len()) {
                budget.spend(1)?;
                let cell = cells.get(&location).map(|cell| {
                    (cell.record, cell.fields.iter().map(|&field| met.insert_full(field).0).collect())
                });
                locations.push(Seen { pointers_to_it: pointers.get(&location).copied().unwrap_or(0), cell });
            }
            Ok((View { roots, locations }, met))
        };
        let (from_stack, reached) = view(None)?;
        let garbage = model.heap.iter().filter(|cell| !reached.contains(&cell.address));
        let mut from_garbage: Vec<View> =
            garbage.map(|cell| view(Some(cell.address)).map(|(view, _)| view)).try_collect()?;
        from_garbage.sort();
        Ok(Likeness { from_stack, from_garbage })
    }

    /// Whether one of its views holds the whole model.
    pub fn is_exact(&self) -> bool {
        self.from_garbage.len() <= 1
    }
}
