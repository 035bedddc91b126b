//! Problems as callers state them, and answers as callers read them. [`crate::api`] publishes these.

mod answer;
mod error;
mod guards;
mod integer_fields;
mod integer_sorts;
mod parts;
mod places;
mod problem;
mod validate;

pub use answer::{Aliasing, Cell, Location, Model, Reason, Unproved, Value, Verdict, Witness};
pub use error::{Error, Fault, FaultSite, Malformed};
pub use guards::Guardedness;
pub(crate) use integer_fields::IntegerFields;
pub(crate) use parts::integer_variables;
pub(crate) use places::{Polarity, Role, Wildcards, occurrences};
pub use problem::{
    Call, CellKind, Formula, Goal, PointsTo, Position, Predicate, Problem, RecordSorts, Rule, Side, Sorts,
    SymbolicHeap, Term,
};
pub(crate) use validate::validate_definitions;
