//! Substitutes the equalities of a symbolic heap.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use sid_solver::api::{SymbolicHeap, Term, Variable};

/// Writes all the terms of a class as one: `nil`, or else the variable of the least `rank`.
/// A parameter that is replaced keeps an equality, so the heap means the same if parameters rank first.
pub(crate) fn substitute<R: Ord>(
    heap: &SymbolicHeap,
    rank: impl Fn(Variable) -> R,
    is_parameter: impl Fn(Variable) -> bool,
) -> SymbolicHeap {
    let best_first = |term: &&Term| term.as_variable().map(|variable| (rank(variable), variable));
    let equated = heap.equalities.iter().flat_map(|(left, right)| [left, right]);
    let terms = equated.unique().sorted_by_key(best_first).collect_vec();
    let positions: FxHashMap<&Term, usize> = terms.iter().copied().zip(0..).collect();
    let mut classes = UnionFind::new(terms.len());
    for (left, right) in &heap.equalities {
        classes.union(positions[left], positions[right]);
    }
    let (mut leaders, mut replacements) = (FxHashMap::default(), FxHashMap::default());
    for (&term, class) in terms.iter().zip(classes.into_labeling()) {
        replacements.insert(term, *leaders.entry(class).or_insert(term));
    }

    let mut result = heap.clone();
    let in_cells =
        result.cells.iter_mut().flat_map(|cell| std::iter::once(&mut cell.source).chain(&mut cell.fields));
    let in_calls = result.calls.iter_mut().flat_map(|call| &mut call.arguments);
    let compared = result.disequalities.iter_mut().flat_map(|(left, right)| [left, right]);
    for term in in_cells.chain(in_calls).chain(compared) {
        if let Some(&leader) = replacements.get(term) {
            term.clone_from(leader);
        }
    }
    let replaced = terms
        .into_iter()
        .filter(|&term| term.as_variable().is_some_and(&is_parameter) && replacements[term] != term);
    result.equalities = replaced.map(|term| (term.clone(), replacements[term].clone())).collect();
    result
}
