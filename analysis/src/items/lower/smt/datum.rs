//! The value of a closed term in a model.

use sid_solver::api::{Integer, Location, Sort};

use crate::basics::stack::with_stack;

pub(super) enum Datum {
    Truth(bool),
    /// Also an address of sort `Int`.
    Number(Integer),
    Location(Location, Sort),
    /// A position in `Signature::constructors`, with the fields.
    Record(usize, Vec<Datum>),
    /// Of a sort that no formula can read, as that is written.
    Any(String),
}

impl Datum {
    /// Whether no part is `Any`.
    pub(super) fn is_complete(&self) -> bool {
        match self {
            Datum::Record(_, fields) => fields.iter().all(|field| with_stack(|| field.is_complete())),
            Datum::Any(_) => false,
            _ => true,
        }
    }
}
