//! Proves a long entailment part by part: `A |= C` and `B |= D` give `A * B |= C * D`.
//!
//! The converse fails, so a part that is not valid decides nothing by itself. Its counterexample only
//! suggests where the search of the whole should look first. Short cuts that the paper does not have.

use super::entailment::Entailment;
use super::simulation::Pair;
use super::{Context, Finding, fold, matching, refute};
use crate::limits::Budgeted;
use crate::logic::formula::Disjunct;
use crate::logic::heap::OrderedMap;
use crate::logic::{Call, SymbolicHeap, Term};
use rustc_hash::FxHashMap;

/// Pairs each call with one over the same variables, choosing the right side's existentials to fit.
pub(super) fn prove_call_by_call(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
    let mut verdicts = FxHashMap::<Pair, bool>::default();
    let mut entails = |left: &Call, right: &Call| {
        let covers = |all: &Call, some: &Call| {
            some.arguments.iter().all(|term| *term == Term::Nil || all.arguments.contains(term))
        };
        if !covers(left, right) || !covers(right, left) {
            return Ok(false);
        }
        let pair = Pair::new(left, right);
        if let Some(&known) = verdicts.get(&pair) {
            return Ok(known);
        }
        let right = vec![Disjunct::of_heap(SymbolicHeap::of_call(pair.right.clone()))];
        let single = Entailment { left: SymbolicHeap::of_call(pair.left.clone()), right };
        let finding = refute::decide(&single, Context { variables: pair.variables, ..context })?;
        Ok(*verdicts.entry(pair).or_insert(finding.is_proof()))
    };
    matching::prove(entailment, &mut entails, context)
}

/// Splits the entailment into components that share no variable, and cancels the calls that both sides have.
pub(super) fn decide_by_components(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
    let [right] = &entailment.right[..] else { return Ok(Finding::INCONCLUSIVE) };
    let parts = components(&entailment.left, right, context.variables);
    let is_whole = parts.len() == 1;
    for part in parts {
        if let Some(rest) = without_common_calls(&part)
            && decide_part(&rest, context)?.is_proof()
        {
            continue;
        }
        if is_whole {
            return Ok(Finding::INCONCLUSIVE);
        }
        if !decide_part(&part, context)?.is_proof() {
            // The search varies the last calls first.
            let mut reordered = entailment.clone();
            reordered.left.calls.sort_by_key(|call| part.left.calls.contains(call));
            return refute::decide(&reordered, context);
        }
    }
    Ok(Finding::NoModel)
}

fn decide_part(part: &Entailment, context: Context) -> Budgeted<Finding> {
    if part.left.calls.len() > fold::SHORT {
        let folded = fold::decide(part, fold::Sides::Left, context)?;
        if !folded.is_inconclusive() {
            return Ok(folded);
        }
    }
    refute::decide(part, context)
}

fn without_common_calls(entailment: &Entailment) -> Option<Entailment> {
    let mut rest = entailment.clone();
    rest.right[0].heap.calls.retain(|call| {
        let twin = rest.left.calls.iter().position(|other| other == call);
        twin.map(|position| rest.left.calls.remove(position)).is_none()
    });
    (rest.left.calls.len() < entailment.left.calls.len()).then_some(rest)
}

fn components(left: &SymbolicHeap, right: &Disjunct, variables: u32) -> Vec<Entailment> {
    let sides = [SymbolicHeap { equalities: Vec::new(), ..left.clone() }, right.heap.clone()];
    let atoms: Vec<(usize, SymbolicHeap)> =
        (0..).zip(sides).flat_map(|(side, heap)| atoms(heap).map(move |atom| (side, atom))).collect();
    let slots =
        |atom: &SymbolicHeap| atom.terms().map(Term::slot).filter(|&slot| slot != 0).collect::<Vec<_>>();
    let mut linked = petgraph::unionfind::UnionFind::<usize>::new(variables as usize + 1);
    for (_, atom) in &atoms {
        for pair in slots(atom).windows(2) {
            linked.union(pair[0], pair[1]);
        }
    }
    let mut groups = OrderedMap::<usize, [SymbolicHeap; 2]>::default();
    for (side, atom) in atoms {
        groups.entry(slots(&atom).first().map_or(0, |&slot| linked.find(slot))).or_default()[side]
            .append(atom);
    }
    let part = |[left, heap]: [SymbolicHeap; 2]| {
        Entailment::new(&left, [&Disjunct { existentials: right.existentials.clone(), heap }], variables)
    };
    groups.into_values().map(part).collect()
}

fn atoms(heap: SymbolicHeap) -> impl Iterator<Item = SymbolicHeap> {
    let (SymbolicHeap { equalities, disequalities, .. }, spatial) = heap.into_atoms();
    let equality = |pair| SymbolicHeap { equalities: vec![pair], ..SymbolicHeap::default() };
    let disequality = |pair| SymbolicHeap { disequalities: vec![pair], ..SymbolicHeap::default() };
    spatial
        .into_iter()
        .chain(equalities.into_iter().map(equality))
        .chain(disequalities.into_iter().map(disequality))
}
