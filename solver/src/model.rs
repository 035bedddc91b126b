//! Concrete states: what the solver shows as a model or a counterexample.

use crate::logic::{Record, Term};

/// A location, or `nil`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

/// An allocated location and what it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub address: Value,
    pub fields: Vec<Value>,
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
    pub const NIL: Value = Value(0);
}

impl Model {
    /// Which free variables are equal in this state.
    pub fn aliasing(&self) -> Aliasing {
        Aliasing::of_stack(&self.stack)
    }
}

impl Aliasing {
    pub(crate) fn of_stack(stack: &[Value]) -> Aliasing {
        let mut classes: indexmap::IndexMap<Value, Vec<Term>> = indexmap::IndexMap::new();
        for (number, &value) in (0..).zip(stack) {
            classes.entry(value).or_default().push(Term::variable(number));
        }
        classes.entry(Value::NIL).or_default().push(Term::Nil);
        Aliasing(classes.into_values().collect())
    }
}
