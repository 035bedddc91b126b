//! Terms and atoms in an item's own numbering, which no other item changes.

use super::CellKind;

/// A position in `Item::variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VariableIndex(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Nil,
    Variable(VariableIndex),
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct PointsTo {
    pub source: Term,
    /// As they are written.
    pub fields: Vec<Term>,
    pub kind: CellKind,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Call {
    /// A position in `Item::calls`.
    pub site: usize,
    pub arguments: Vec<Term>,
}

/// Atoms joined by `*`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heap {
    pub cells: Vec<PointsTo>,
    pub calls: Vec<Call>,
    pub equalities: Vec<(Term, Term)>,
    pub disequalities: Vec<(Term, Term)>,
}

impl Term {
    pub(crate) fn variable(self) -> Option<VariableIndex> {
        match self {
            Term::Nil => None,
            Term::Variable(variable) => Some(variable),
        }
    }
}
