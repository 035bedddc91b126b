//! A predicate that stands for the `true` of `B * true`, on the heaps of a guard.
//!
//! ```text
//! below(x) <= emp
//! below(x) <= exists y, z. x -> (y, z) * below(y) * below(z)      for each kind of cell
//! ```
//!
//! The *remainder* is the `*` of `below(v)` for all variables `v` of the guard and of `B`, free or bound. It holds on
//! exactly the heaps in which every cell is reached from one of them: take a spanning forest.
//!
//! `B * remainder` entails `B * true`, so it may always be wanted in its place. The converse needs two things:
//!
//! 1. Every cell of the guard's heaps is reached from its variables, which is `guard |= remainder`.
//! 2. The predicates of `B` are established, so a pointer that leaves `B`'s share holds `nil` or a variable of `B`.
//!
//! Then take a path to a cell outside that share. Its last stretch outside the share starts at a variable.

use crate::bases::summarise;
use crate::budget::{Budget, Budgeted};
use crate::graph::{extract, reachable};
use crate::logic::{Predicate, PredicateId};
use crate::stated::{self, Call, CellKind, PointsTo, Rule, SymbolicHeap, Term};

/// The predicate `below`, which will have the number `own`.
pub(super) fn below(own: PredicateId, kinds: &[CellKind]) -> stated::Predicate {
    let rule = |kind: &CellKind| {
        let fields: Vec<Term> = (1..=kind.width as u32).map(Term::variable).collect();
        let cell = PointsTo::new(Term::variable(0), fields.clone()).with_record(kind.record);
        let calls = fields.into_iter().map(|field| Call::new(own, [field]));
        Rule::new(
            kind.width as u32,
            calls.fold(SymbolicHeap::default().with_cell(cell), SymbolicHeap::with_call),
        )
    };
    stated::Predicate::new(
        1,
        std::iter::once(Rule::default()).chain(kinds.iter().map(rule)).collect::<Vec<_>>(),
    )
}

/// The kinds of cell that these predicates can allocate, with repetitions.
pub(super) fn kinds_below(
    predicates: &[Predicate],
    roots: Vec<PredicateId>,
) -> impl Iterator<Item = CellKind> {
    let rules = reachable(predicates, roots).into_iter().flat_map(|id| &predicates[id.index()].rules);
    rules.flat_map(|rule| &rule.body.cells).map(|cell| CellKind::new(cell.record, cell.fields.len()))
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
