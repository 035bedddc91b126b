//! Verdicts, and the states that bear them out.

use super::problem::{Formula, Term};
use crate::logic::arithmetic::Integer;
use crate::logic::{PredicateId, Record};

/// The answer to a problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The entailment holds.
    Valid,
    /// The entailment has a counterexample.
    Invalid(Witness),
    /// The formula has a model.
    Satisfiable(Witness),
    /// The formula has no model.
    Unsatisfiable,
    /// There is no answer, and more time would not give one.
    Unknown(Reason),
}

/// A model or a counterexample, as far as it can be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// The state itself, which the checker has replayed.
    Model(Model),
    /// The aliasing of a state of [`MODEL_CELL_LIMIT`](crate::api::MODEL_CELL_LIMIT) cells or more.
    Huge(Aliasing),
    /// The aliasing of a state that is proved to exist, but whose unfolding is too long to follow. It may be small.
    Unbuilt(Aliasing),
}

/// Why a problem is undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The goal reaches this predicate, which lacks progress, connectivity or establishment.
    OutsideFragment(PredicateId),
    /// The goal has an `exists` that the procedure could not treat.
    Quantifier,
    /// The goal is [`Guardedness::Unguarded`](crate::api::Guardedness::Unguarded).
    Unguarded,
    /// The checker rejected the solver's model, which is a bug in one of them.
    ReplayFailed,
    /// The problem has integers, with which the logic is undecidable.
    Integers(Unproved),
}

/// What a proof about integers could not show. The default says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unproved {
    /// Comparisons of free variables. For these values the right side could not be shown, or with no right side,
    /// that there is no model.
    pub case: Vec<Formula>,
    /// A predicate of the left side, and one of the right side about which no induction on it went through.
    pub induction: Option<(PredicateId, PredicateId)>,
}

/// An address, by number, or `nil`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location(pub u32);

/// What a variable or a field holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value {
    /// A pointer.
    Location(Location),
    /// A number.
    Integer(Integer),
}

/// An allocated location and what it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Cell {
    /// Never `nil`.
    pub address: Location,
    /// What the cell holds.
    pub fields: Vec<Value>,
    /// The kind of cell.
    pub record: Record,
}

/// A stack and a heap. The solver numbers locations from 1, those on the stack first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Model {
    /// By free variable.
    pub stack: Vec<Value>,
    /// In order of address.
    pub heap: Vec<Cell>,
}

/// A partition of the free variables that are locations, and `nil`: the paper's aliasing constraint.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Aliasing {
    /// In the order of their first members, where `nil` counts as last.
    pub classes: Vec<Vec<Term>>,
}

impl Verdict {
    /// Whether there is a model or a counterexample; `None` if that is unknown.
    pub fn has_witness(&self) -> Option<bool> {
        match self {
            Verdict::Invalid(_) | Verdict::Satisfiable(_) => Some(true),
            Verdict::Valid | Verdict::Unsatisfiable => Some(false),
            Verdict::Unknown(_) => None,
        }
    }

    /// The model or the counterexample, if there is one.
    pub fn witness(&self) -> Option<&Witness> {
        match self {
            Verdict::Invalid(witness) | Verdict::Satisfiable(witness) => Some(witness),
            Verdict::Valid | Verdict::Unsatisfiable | Verdict::Unknown(_) => None,
        }
    }

    /// The model or the counterexample, if there is one and it is small enough to be built.
    pub fn model(&self) -> Option<&Model> {
        match self.witness()? {
            Witness::Model(model) => Some(model),
            Witness::Huge(_) | Witness::Unbuilt(_) => None,
        }
    }
}

impl Witness {
    /// Which free variables are equal in this state.
    pub fn aliasing(&self) -> Aliasing {
        match self {
            Witness::Model(model) => model.aliasing(),
            Witness::Huge(aliasing) | Witness::Unbuilt(aliasing) => aliasing.clone(),
        }
    }
}

impl Location {
    /// The location that is never allocated.
    pub const NIL: Location = Location(0);
}

impl Value {
    /// The null pointer.
    pub const NIL: Value = Value::Location(Location::NIL);

    /// The location that this value is, if it is one.
    pub fn as_location(&self) -> Option<Location> {
        if let Value::Location(location) = self { Some(*location) } else { None }
    }

    /// The integer that this value is, if it is one.
    pub fn as_integer(&self) -> Option<&Integer> {
        if let Value::Integer(integer) = self { Some(integer) } else { None }
    }
}

impl Cell {
    /// A cell of this record.
    pub fn new(address: Location, fields: impl Into<Vec<Value>>, record: Record) -> Cell {
        Cell { address, fields: fields.into(), record }
    }
}

impl Model {
    /// A state with these values of the free variables, and these cells.
    pub fn new(stack: Vec<Value>, heap: Vec<Cell>) -> Model {
        Model { stack, heap }
    }

    /// Which free variables are equal in this state.
    pub fn aliasing(&self) -> Aliasing {
        let mut classes: indexmap::IndexMap<&Value, Vec<Term>> = indexmap::IndexMap::new();
        for (number, value) in (0..).zip(&self.stack).filter(|(_, value)| value.as_location().is_some()) {
            classes.entry(value).or_default().push(Term::variable(number));
        }
        classes.entry(&Value::NIL).or_default().push(Term::Nil);
        Aliasing { classes: classes.into_values().collect() }
    }
}

impl Aliasing {
    /// The partition into these classes.
    pub fn new(classes: Vec<Vec<Term>>) -> Aliasing {
        Aliasing { classes }
    }
}
