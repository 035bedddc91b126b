//! The *marked copy* of a predicate has further parameters, which name one of its cells, or a place where it has none.
//!
//! A cell of an unfolding is a cell of its first rule, or lies in one of that rule's calls. So each rule gives the
//! copy one rule for each of these places. That is exact for any definitions.

use crate::logic::graph::reachable;
use crate::logic::stated::CellKind;
use crate::logic::{Call, Predicate, PredicateId, Rule, SymbolicHeap, Term};
use rustc_hash::FxHashMap;

/// What the further parameters are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mark {
    /// The address of a cell of any kind.
    Address,
    /// The address and the fields of a cell of this kind.
    Cell(CellKind),
    /// A location that is the address of no cell. That is so if it lies outside all cells and calls of the rule.
    Outside,
}

/// The marked copies that have been added to some predicates.
#[derive(Default)]
pub(crate) struct MarkedCopies(FxHashMap<(PredicateId, Mark), PredicateId>);

impl MarkedCopies {
    /// The copy of `original`. Adds it to `predicates`, with those that it calls, unless they are there.
    pub(crate) fn of(
        &mut self,
        original: PredicateId,
        mark: Mark,
        predicates: &mut Vec<Predicate>,
    ) -> PredicateId {
        if !self.0.contains_key(&(original, mark)) {
            let mut unmarked = reachable(predicates, [original]);
            unmarked.retain(|&id| !self.0.contains_key(&(id, mark)));
            let numbers = (predicates.len() as u32..).map(PredicateId);
            self.0.extend(unmarked.iter().map(|&id| (id, mark)).zip(numbers));
            for id in unmarked {
                let Predicate { arity, rules } = &predicates[id.index()];
                let copies = rules.iter().flat_map(|Rule { existentials, body }| {
                    let bodies = mark.bodies(body, *arity, |callee| self.0[&(callee, mark)]);
                    bodies.into_iter().map(|body| Rule { existentials: *existentials, body })
                });
                predicates.push(Predicate { arity: arity + mark.parameters(), rules: copies.collect() });
            }
        }
        self.0[&(original, mark)]
    }
}

impl Mark {
    fn parameters(self) -> u32 {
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
        let mut body = body
            .map(|term| if term < Term::variable(arity) { term } else { term.shifted(self.parameters()) });
        let mut pass_on = |call: &mut Call| {
            call.predicate = copy_of(call.predicate);
            call.arguments.extend(added.clone());
        };
        if self == Mark::Outside {
            body.disequalities.extend(body.cells.iter().map(|cell| (cell.source, Term::variable(arity))));
            body.calls.iter_mut().for_each(pass_on);
            return vec![body];
        }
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
            pass_on(&mut below.calls[position]);
            bodies.push(below);
        }
        bodies
    }
}
