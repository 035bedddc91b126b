//! Proves a long entailment one atom of the right side at a time.
//!
//! The *region* of such an atom is what the left side has below its root, as far as the roots of the others.
//! If each region entails its atom wherever the rest of the left side can stand beside it, the whole is
//! valid. The rest lends its allocations, which a plain cancellation would lose, and its types are never
//! multiplied with the region's. Any partition would be sound; roots only make this one likely to work.
//! A short cut that the paper does not have.

use super::entailment::Entailment;
use super::{Context, Finding, Found, cost, refute};
use crate::limits::Budgeted;
use crate::logic::erased_model::Model;
use crate::logic::formula::Disjunct;
use crate::logic::treewidth::reachable_shapes;
use crate::logic::{Call, SymbolicHeap, Term};
use rustc_hash::FxHashMap;

pub(super) fn decide(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
    let [Disjunct { existentials, heap: right }] = &entailment.right[..] else {
        return Ok(Finding::INCONCLUSIVE);
    };
    if !existentials.is_empty() || right.cells.len() + right.calls.len() < 2 {
        return Ok(Finding::INCONCLUSIVE);
    }
    let callees = entailment.left.calls.iter().chain(&right.calls).map(|call| call.predicate);
    context.budget.spend(cost::FIND_ROOT * context.predicates.len())?;
    let shapes = reachable_shapes(context.predicates, callees);
    let root_of_call = |call: &Call| Some(call.arguments[shapes[call.predicate.index()].root?.0 as usize]);
    let root = |atom: &SymbolicHeap| {
        atom.cells.first().map(|cell| cell.source).or_else(|| root_of_call(atom.calls.first()?))
    };
    let (comparisons, offered) = entailment.left.clone().into_atoms();
    let (wanted_comparisons, mut wanted) = right.clone().into_atoms();
    let Some(owners) = owners(&offered, &wanted, root) else { return Ok(Finding::INCONCLUSIVE) };
    wanted.push(wanted_comparisons);
    for (number, goal) in wanted.into_iter().enumerate() {
        let (mut region, mut frame) = (SymbolicHeap::default(), comparisons.clone());
        context.budget.spend(cost::PLACE_ATOM * offered.len())?;
        for (atom, &owner) in offered.iter().zip(&owners) {
            if owner == number { &mut region } else { &mut frame }.append(atom.clone());
        }
        if region == goal {
            continue;
        }
        let part = Entailment { left: region, right: vec![Disjunct::of_heap(goal)] };
        let mut confirm = |model: Model| entailment.counterexample(model, context);
        match refute::decide_with(&part, &frame, &mut confirm, context)? {
            Finding::NoModel(()) => {}
            found @ Finding::Model(Found::Candidate(_)) => return Ok(found),
            _ => return Ok(Finding::INCONCLUSIVE),
        }
    }
    Ok(Finding::NoModel(()))
}

/// For each offered atom, the wanted one in whose region it lies; `None` if some lies in none.
fn owners(
    offered: &[SymbolicHeap],
    wanted: &[SymbolicHeap],
    root: impl Fn(&SymbolicHeap) -> Option<Term>,
) -> Option<Vec<usize>> {
    let mut unclaimed = FxHashMap::<Term, Vec<usize>>::default();
    for (position, atom) in offered.iter().enumerate() {
        unclaimed.entry(root(atom)?).or_default().push(position);
    }
    let mut owners = vec![None; offered.len()];
    // Breadth first, so that every wanted atom has claimed its own root before any goes deeper.
    let mut pending: std::collections::VecDeque<(usize, Term)> =
        wanted.iter().enumerate().filter_map(|(number, atom)| Some((number, root(atom)?))).collect();
    while let Some((number, term)) = pending.pop_front() {
        for position in unclaimed.remove(&term).unwrap_or_default() {
            owners[position] = Some(number);
            let is_boundary = |term: &Term| wanted[number].terms().any(|own| own == *term);
            pending.extend(
                offered[position].terms().filter(|term| !is_boundary(term)).map(|term| (number, term)),
            );
        }
    }
    owners.into_iter().collect()
}
