//! The terms in which a mismatch is told.

use crate::logic::arithmetic::Integer;
use crate::logic::stated::{Call, Formula, Location, Term, Value};
use crate::logic::{PredicateId, Record, Variable};

/// Where the best attempt to match the right side on a counterexample stops.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// What is wrong.
    pub kind: MismatchKind,
    /// The cell that is wrong, missing or compared. `None` for a comparison of no cell, and for a missing cell
    /// that could be anywhere.
    pub address: Option<Location>,
    /// Which atom of the right side is not matched, counted from 0 and from the left. `emp` is an atom.
    /// `None` where a cell is left over.
    pub atom: Option<usize>,
    /// Where that atom is a call, the place in its unfolding.
    pub unfolding: Option<UnmatchedRule>,
}

/// What is wrong at a [`Mismatch`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MismatchKind {
    /// The right side does not cover the cell.
    #[non_exhaustive]
    Leftover {
        /// How many more cells it does not cover.
        others: usize,
    },
    /// The right side needs a cell that is not allocated, or that it has used already.
    #[non_exhaustive]
    Missing {
        /// Where it needs it, if anything says so.
        needed: Option<TracedValue>,
    },
    /// A field of the cell holds the wrong value.
    #[non_exhaustive]
    Field {
        /// Its position, from 0.
        field: usize,
        /// What it should hold.
        needed: TracedValue,
    },
    /// The cell is of another record, or of another width.
    #[non_exhaustive]
    Record {
        /// The record that is needed.
        record: Record,
        /// The number of fields that is needed.
        width: usize,
    },
    /// A comparison of locations is false: `=` if the values differ, and `!=` if they do not.
    Comparison(TracedValue, TracedValue),
    /// A comparison of integers is false. In a rule, the mismatch has that rule's cell as the address.
    #[non_exhaustive]
    IntegerComparison {
        /// In the variables of the mismatch's rule, or else of the goal.
        comparison: Formula,
        /// Of its variables. For the others, no values meet both it and the comparisons beside it.
        values: Vec<(Variable, TracedValue)>,
    },
    /// An integer argument of the mismatch's call is wrong, such as a length.
    #[non_exhaustive]
    Argument {
        /// Its position, from 0.
        argument: usize,
        /// Its value.
        given: Integer,
        /// A value with which all would match.
        needed: Integer,
    },
    /// `acyclic` is false.
    #[non_exhaustive]
    Cycle {
        /// Each points to the next, and the last to the first.
        cells: Vec<Location>,
    },
    /// `garbage_free` is false, since no root reaches the cell.
    #[non_exhaustive]
    Garbage {
        /// How many more cells no root reaches.
        others: usize,
    },
    /// `reach(from, to)` is false.
    #[non_exhaustive]
    Unreachable {
        /// `nil` or a free variable.
        from: Term,
        /// The same. The mismatch has its value as the address.
        to: Term,
    },
    /// `~reach(from, to)` is false.
    #[non_exhaustive]
    Reachable {
        /// `nil` or a free variable.
        from: Term,
        /// The same. The mismatch has its value as the address.
        to: Term,
    },
}

/// A value of the counterexample, and how the right side came by it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TracedValue {
    /// As the counterexample has it.
    pub value: Value,
    /// Where it was read.
    pub origin: ValueOrigin,
}

/// Where a [`TracedValue`] was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueOrigin {
    /// It is `nil` as written, or a choice for an existential variable.
    Itself,
    /// A free variable.
    Variable(Variable),
    /// The cell at this address, in the field at this position.
    Field(Location, usize),
}

/// The atom of a rule at which the unfolding of a call stops.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnmatchedRule {
    /// As the right side has it.
    pub call: Call,
    /// The predicate of that call, or one that it reaches.
    pub predicate: PredicateId,
    /// A position in that predicate's rules.
    pub rule: usize,
    /// In that rule's body.
    pub atom: RuleAtom,
}

/// An atom of a [`SymbolicHeap`](crate::api::SymbolicHeap), by its position among those of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleAtom {
    /// `x -> (y, z)`.
    Cell(usize),
    /// `x = y`.
    Equality(usize),
    /// `x != y`.
    Disequality(usize),
    /// `m <= n`.
    Bound(usize),
    /// `p(x, y)`.
    Call(usize),
}

impl Mismatch {
    /// The position of the field that is wrong, from 0.
    pub fn field(&self) -> Option<usize> {
        if let MismatchKind::Field { field, .. } = self.kind { Some(field) } else { None }
    }
}

impl MismatchKind {
    /// `leftover`, `missing`, `field`, `record`, `comparison`, `argument`, `cycle`, `garbage`, `unreachable` or
    /// `reachable`.
    pub fn as_str(&self) -> &'static str {
        match self {
            MismatchKind::Leftover { .. } => "leftover",
            MismatchKind::Missing { .. } => "missing",
            MismatchKind::Field { .. } => "field",
            MismatchKind::Record { .. } => "record",
            MismatchKind::Comparison(..) | MismatchKind::IntegerComparison { .. } => "comparison",
            MismatchKind::Argument { .. } => "argument",
            MismatchKind::Cycle { .. } => "cycle",
            MismatchKind::Garbage { .. } => "garbage",
            MismatchKind::Unreachable { .. } => "unreachable",
            MismatchKind::Reachable { .. } => "reachable",
        }
    }
}
