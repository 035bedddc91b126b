//! A smallest heap for each type, as one of the paper's trees with no holes (Definition 7.1, Lemma 7.3).
//!
//! Trees share their subtrees, so a heap can be exponentially larger than what is stored.

use super::cost::bytes;
use crate::logic::erased_model::{Cell, Value};
use crate::logic::{PointsTo, Term};

/// A rule with the aliasing of its variables substituted, and an unfolding for each of its calls.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Unfolding {
    /// How many cells the whole heap has.
    pub size: u64,
    pub variables: u32,
    pub cells: Vec<PointsTo>,
    pub calls: Vec<UnfoldedCall>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct UnfoldedCall {
    /// The position of an earlier unfolding.
    pub unfolding: usize,
    pub arguments: Vec<Term>,
}

impl Unfolding {
    pub(super) fn bytes(&self) -> usize {
        let atoms = self.cells.len() + self.calls.len();
        let terms = atoms * self.variables as usize;
        size_of::<Unfolding>() + atoms * (size_of::<PointsTo>() + bytes::VECTOR) + terms * size_of::<Term>()
    }
}

/// A concrete heap in the making.
pub(super) struct HeapBuilder {
    pub cells: Vec<Cell>,
    /// Unnamed locations get the values above this.
    pub last_used: u32,
}

impl HeapBuilder {
    /// Adds the cells of `unfoldings[position]`.
    pub(super) fn add(&mut self, unfoldings: &[Unfolding], position: usize, arguments: Vec<Value>) {
        let mut pending = vec![(&unfoldings[position], arguments)];
        while let Some((unfolding, mut values)) = pending.pop() {
            values.resize_with(unfolding.variables as usize, || {
                self.last_used += 1;
                Value(self.last_used)
            });
            let value = |term: Term| Value::under(&values, term);
            self.cells.extend(unfolding.cells.iter().map(|atom| Cell::of_atom(atom, value)));
            for call in unfolding.calls.iter().filter(|call| unfoldings[call.unfolding].size > 0) {
                let arguments = call.arguments.iter().map(|&term| value(term)).collect();
                pending.push((&unfoldings[call.unfolding], arguments));
            }
        }
    }
}
