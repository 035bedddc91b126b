//! Terms and atoms in an item's own numbering, which no other item changes.

use sid_solver::api::{Sort, Sum};

use super::CellKind;

/// The sort of a variable or a field that is declared to hold an integer.
pub(crate) const INTEGER: Sort = Sort(u32::MAX - 8);

/// A position in `Item::variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VariableIndex(pub u32);

/// A position in `Item::sums`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SumIndex(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Nil,
    /// Of any sort.
    Variable(VariableIndex),
    /// An integer.
    Sum(SumIndex),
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
    /// The atoms `m <= n`.
    pub bounds: Vec<(Term, Term)>,
}

impl Term {
    pub(crate) fn variable(self) -> Option<VariableIndex> {
        match self {
            Term::Nil | Term::Sum(_) => None,
            Term::Variable(variable) => Some(variable),
        }
    }

    /// The variables in it. `sums` are those of its item.
    pub(crate) fn variables(self, sums: &[Sum]) -> impl Iterator<Item = VariableIndex> {
        let sum = if let Term::Sum(index) = self { Some(&sums[index.0 as usize]) } else { None };
        let summed = sum.into_iter().flat_map(Sum::variables).map(|variable| VariableIndex(variable.0));
        self.variable().into_iter().chain(summed)
    }
}
