//! Concrete states as the engine builds them: locations alone.

use crate::logic::heap::OrderedSet;
use crate::logic::stated::{RecordSorts, Sorts};
use crate::logic::{PointsTo, Record, Sort, Term};

/// Models of this many cells or more are not built.
pub const MODEL_CELL_LIMIT: usize = 10_000;

/// A location, or `nil`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

/// An allocated location and what it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    /// Never `nil`.
    pub address: Value,
    /// What the cell holds.
    pub fields: Vec<Value>,
    /// The kind of cell.
    pub record: Record,
}

/// A stack and a heap. Locations are numbered from 1, those on the stack first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Model {
    /// By free variable.
    pub stack: Vec<Value>,
    /// In order of address.
    pub heap: Vec<Cell>,
}

/// A partition of the free variables and `nil`: the paper's aliasing constraint.
///
/// Classes stand in the order of their first members, where `nil` counts as last.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Aliasing(pub Vec<Vec<Term>>);

impl Value {
    /// The location that is never allocated.
    pub const NIL: Value = Value(0);

    /// The value of a term where the variables have these values.
    #[inline]
    pub(crate) fn under(stack: &[Value], term: Term) -> Value {
        term.slot().checked_sub(1).map_or(Value::NIL, |index| stack[index])
    }

    /// The value of a term where all terms differ.
    pub(crate) fn of_term(term: Term) -> Value {
        Value(term.slot() as u32)
    }
}

impl Cell {
    pub(crate) fn of_atom(atom: &PointsTo, value: impl Fn(Term) -> Value) -> Cell {
        let fields = atom.fields.iter().map(|&field| value(field)).collect();
        Cell { address: value(atom.source), fields, record: atom.record }
    }
}

impl Model {
    /// Which free variables are equal in this state.
    pub fn aliasing(&self) -> Aliasing {
        Aliasing::of_stack(&self.stack)
    }

    /// The highest number of a location in use.
    pub(crate) fn last_location(&self) -> u32 {
        let in_heap = self.heap.iter().flat_map(|cell| cell.fields.iter().chain([&cell.address]));
        in_heap.chain(&self.stack).map(|value| value.0).max().unwrap_or(0)
    }

    /// Keeps the first `variables` of the stack, and numbers the locations as [`Model`] documents:
    /// those on the stack, then the others in the order in which pointers lead to them.
    pub(crate) fn tidied(self, variables: u32) -> Model {
        let mut tidy = self.renumbered(variables);
        tidy.heap.sort_by_key(|cell| cell.address);
        tidy
    }

    /// As [`Model::tidied`], but the cells keep their positions.
    pub(crate) fn renumbered(mut self, variables: u32) -> Model {
        self.stack.truncate(variables as usize);
        let cells: rustc_hash::FxHashMap<Value, &Cell> =
            self.heap.iter().map(|cell| (cell.address, cell)).collect();
        let mut order: OrderedSet<Value> =
            std::iter::once(Value::NIL).chain(self.stack.iter().copied()).collect();
        let (mut next, mut unreached) = (0, self.heap.iter());
        loop {
            while let Some(value) = order.get_index(next) {
                order.extend(cells.get(value).into_iter().flat_map(|cell| &cell.fields));
                next += 1;
            }
            match unreached.next() {
                Some(cell) => order.insert(cell.address),
                None => break,
            };
        }
        self.map(|value| Value(order.insert_full(value).0 as u32))
    }

    pub(crate) fn map(&self, mut rename: impl FnMut(Value) -> Value) -> Model {
        let stack = self.stack.iter().copied().map(&mut rename).collect();
        let cell = |cell: &Cell| Cell {
            address: rename(cell.address),
            fields: cell.fields.iter().copied().map(&mut rename).collect(),
            record: cell.record,
        };
        Model { stack, heap: self.heap.iter().map(cell).collect() }
    }

    /// Gives a location that is used at several sorts one copy for each. A well-sorted formula never
    /// compares terms of different sorts, so it cannot tell the two states apart.
    pub(crate) fn sorted_by(&self, sorts: &Sorts) -> Model {
        let mut copies: OrderedSet<(Value, Sort)> = OrderedSet::default();
        let mut copy = |value: Value, sort: Sort| match value {
            Value::NIL => value,
            _ => Value(copies.insert_full((value, sort)).0 as u32 + 1),
        };
        let stack =
            self.stack.iter().zip(&sorts.variables).map(|(&value, &sort)| copy(value, sort)).collect();
        let cell = |cell: &Cell| {
            let RecordSorts { address: address_sort, fields: field_sorts } =
                &sorts.records[cell.record.0 as usize];
            let fields =
                cell.fields.iter().zip(field_sorts).map(|(&value, &sort)| copy(value, sort)).collect();
            Cell { address: copy(cell.address, *address_sort), fields, record: cell.record }
        };
        Model { stack, heap: self.heap.iter().map(cell).collect() }
    }
}

impl Aliasing {
    /// Takes out variables that are in the class of `nil`.
    pub(crate) fn leave_out(&mut self, variables: &[crate::logic::Variable]) {
        let left_out: rustc_hash::FxHashSet<Term> = variables.iter().copied().map(Term::Variable).collect();
        let stays = |term: &Term| !left_out.contains(term);
        self.0.iter_mut().for_each(|class| class.retain(stays));
        self.0.sort_by_key(|class| (class[0] == Term::Nil, class[0]));
    }

    pub(crate) fn of_stack(stack: &[Value]) -> Aliasing {
        let mut classes: indexmap::IndexMap<Value, Vec<Term>> = indexmap::IndexMap::new();
        for (number, &value) in (0..).zip(stack) {
            classes.entry(value).or_default().push(Term::variable(number));
        }
        classes.entry(Value::NIL).or_default().push(Term::Nil);
        Aliasing(classes.into_values().collect())
    }
}
