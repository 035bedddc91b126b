//! Turns `A /\ (x -> v * true)` into a positive formula, for a positive `A`.
//!
//! The cell lies in one factor of a `*`. A cell of `A` is that cell if all their terms are equal, and a call
//! holds it if its [marked copy](super::library) does.

use super::formulas::{FALSE, Formulas, Id, Node, Relation, Term};
use super::library::Library;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::stated::CellKind;

pub(super) struct Marking<'a> {
    pub formulas: &'a mut Formulas,
    pub library: &'a mut Library,
    pub kind: CellKind,
    /// The cell's address and fields. None is bound.
    pub terms: &'a [Term],
    pub budget: &'a Budget,
}

impl Marking<'_> {
    pub(super) fn marked(&mut self, positive: Id) -> Budgeted<Id> {
        self.formulas.charge(self.budget)?;
        let node = self.formulas[positive].clone();
        let parts: Vec<Id> =
            node.operands().map(|part| deeper(|| self.marked(part))).collect::<Budgeted<_>>()?;
        Ok(match node {
            Node::Atom(Relation::Cell(record), own) if CellKind::new(record, own.len() - 1) == self.kind => {
                let pairs = own.into_iter().zip(self.terms);
                let equal: Vec<Id> =
                    pairs.map(|(own, &term)| self.formulas.atom(Relation::Equal, vec![own, term])).collect();
                self.formulas.star(equal.into_iter().chain([positive]))
            }
            Node::Atom(Relation::Call(predicate), arguments) => {
                let copy = self.library.marked(predicate, self.kind);
                self.formulas.atom(Relation::Call(copy), [&arguments, self.terms].concat())
            }
            Node::Star(factors) => {
                let mut places = Vec::new();
                for (position, part) in parts.into_iter().enumerate().filter(|&(_, part)| part != FALSE) {
                    self.formulas.charge(self.budget)?;
                    places.push(self.formulas.with_factor(&factors, position, part));
                }
                self.formulas.or(places)
            }
            Node::Or(_) => self.formulas.or(parts),
            Node::Exists(_) => self.formulas.exists(parts[0]),
            Node::Emp | Node::False | Node::Atom(..) => FALSE,
            Node::True | Node::And(_) | Node::Not(_) | Node::Wand(..) => {
                unreachable!("{node:?} is not positive")
            }
        })
    }
}
