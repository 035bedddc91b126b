//! The *marked copy* of a predicate has further parameters, which name one of its cells.
//!
//! A cell of an unfolding is a cell of its first rule, or lies in one of that rule's calls. So each rule gives the
//! copy one rule for each of these places. That is exact for any definitions.

use crate::logic::stated::CellKind;
use crate::logic::{PredicateId, SymbolicHeap, Term};

/// What the further parameters say of the cell.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    /// Its address. It may be of any kind.
    Address,
    /// Its address and its fields. It is of this kind.
    Cell(CellKind),
}

impl Mark {
    pub(crate) fn parameters(self) -> u32 {
        if let Mark::Cell(kind) = self { 1 + kind.width as u32 } else { 1 }
    }

    /// The bodies that the copy has for one body of a predicate with this arity. Cells and calls keep their positions.
    pub(crate) fn bodies(
        self,
        body: &SymbolicHeap,
        arity: u32,
        mut copy_of: impl FnMut(PredicateId) -> PredicateId,
    ) -> Vec<SymbolicHeap> {
        let added = (arity..arity + self.parameters()).map(Term::variable);
        let body = body
            .map(|term| if term < Term::variable(arity) { term } else { term.shifted(self.parameters()) });
        let mut bodies = Vec::new();
        for cell in &body.cells {
            if !matches!(self, Mark::Cell(kind) if kind != CellKind::new(cell.record, cell.fields.len())) {
                let mut here = body.clone();
                here.equalities.extend(added.clone().zip(cell.terms()));
                bodies.push(here);
            }
        }
        for position in 0..body.calls.len() {
            let mut below = body.clone();
            let call = &mut below.calls[position];
            call.predicate = copy_of(call.predicate);
            call.arguments.extend(added.clone());
            bodies.push(below);
        }
        bodies
    }
}
