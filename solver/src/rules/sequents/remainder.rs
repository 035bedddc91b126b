//! A predicate that stands for the `true` of `B * true`, on the heaps of a guard.
//!
//! ```text
//! below(x) <= emp
//! below(x) <= exists y, z. x -> (y, z) * below(y) * below(z)      for each kind of cell
//! ```
//!
//! It follows only the *links*: the fields through which some rule of the guard goes on. The *remainder* is the `*`
//! of `below(v)` for all variables `v` of the guard and of `B`, free or bound. It holds on exactly the heaps in which
//! links lead to every cell from one of them: take a spanning forest.
//!
//! `B * remainder` entails `B * true`, so it may always be wanted in its place. The converse needs two things:
//!
//! 1. Links lead to every cell of the guard's heaps from its variables, which is `guard |= remainder`.
//! 2. The predicates of `B` are established, so a pointer that leaves `B`'s share holds `nil` or a variable of `B`.
//!
//! Then take a path to a cell outside that share. Its last stretch outside the share starts at a variable.

use super::formulas::{Formulas, Id, Node, Relation};
use crate::limits::{Budget, Budgeted};
use crate::logic::graph::{extract, reachable};
use crate::logic::stated::{self, Call, CellKind, PointsTo, Rule, SymbolicHeap, Term};
use crate::logic::{self, Predicate, PredicateId};
use crate::summaries::bases::summarise;
use std::collections::{BTreeMap, BTreeSet};

/// For each kind of cell in a guard's heaps, the positions of its links.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Links(BTreeMap<CellKind, BTreeSet<usize>>);

impl Links {
    pub(super) fn of(guard: Id, formulas: &mut Formulas, predicates: &[Predicate]) -> Links {
        let mut links = Links::default();
        for id in formulas.descendants([guard]) {
            if let Node::Atom(Relation::Cell(record), terms) = &formulas[id] {
                links.0.entry(CellKind::new(*record, terms.len() - 1)).or_default();
            }
        }
        for id in reachable(predicates, formulas.callees([guard])) {
            predicates[id.index()].rules.iter().for_each(|rule| links.add_those_of(&rule.body));
        }
        links
    }

    fn add_those_of(&mut self, body: &logic::SymbolicHeap) {
        let arguments = body.calls.iter().flat_map(|call| call.arguments.iter().copied());
        let equated = body.equalities.iter().flat_map(|&(one, other)| [one, other]);
        let onward: BTreeSet<logic::Term> =
            body.cells.iter().map(|cell| cell.source).chain(arguments).chain(equated).collect();
        for cell in &body.cells {
            let is_link = |&position: &usize| {
                let field = cell.fields[position];
                field != logic::Term::Nil && field != cell.source && onward.contains(&field)
            };
            let links = self.0.entry(CellKind::new(cell.record, cell.fields.len())).or_default();
            links.extend((0..cell.fields.len()).filter(is_link));
        }
    }

    /// The predicate `below`, which will have the number `own`.
    pub(super) fn below(&self, own: PredicateId) -> stated::Predicate {
        let rule = |(kind, links): (&CellKind, &BTreeSet<usize>)| {
            let fields: Vec<Term> = (1..=kind.width as u32).map(Term::variable).collect();
            let calls = links.iter().map(|&link| Call::new(own, [fields[link].clone()]));
            let cell = PointsTo::new(Term::variable(0), fields.clone()).with_record(kind.record);
            Rule::new(
                kind.width as u32,
                calls.fold(SymbolicHeap::default().with_cell(cell), SymbolicHeap::with_call),
            )
        };
        stated::Predicate::new(
            1,
            std::iter::once(Rule::default()).chain(self.0.iter().map(rule)).collect::<Vec<_>>(),
        )
    }
}

/// Whether these predicates are established, and all that they call.
pub(super) fn are_established(
    predicates: &[Predicate],
    roots: Vec<PredicateId>,
    budget: &Budget,
) -> Budgeted<bool> {
    let members: Vec<PredicateId> = reachable(predicates, roots).into_iter().collect();
    Ok(members.is_empty()
        || summarise(&extract(predicates, &members).0, &[], budget)?
            .iter()
            .all(|one| one.dangling().is_empty()))
}
