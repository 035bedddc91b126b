//! Substitutes the equalities of a symbolic heap.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use sid_solver::{Call, PointsTo, SymbolicHeap, Term, Variable};

/// Writes all the terms of a class as one: `nil`, or else the variable of the least `rank`.
/// A parameter that is replaced keeps an equality, so the heap means the same if parameters rank first.
pub(crate) fn substitute<R: Ord>(
    heap: &SymbolicHeap,
    rank: impl Fn(Variable) -> R,
    is_parameter: impl Fn(Variable) -> bool,
) -> SymbolicHeap {
    let best_first = |term: &Term| match *term {
        Term::Nil => None,
        Term::Variable(variable) => Some((rank(variable), variable)),
    };
    let equated = heap.equalities.iter().flat_map(|&(left, right)| [left, right]);
    let terms = equated.unique().sorted_by_key(best_first).collect_vec();
    let positions: FxHashMap<Term, usize> = terms.iter().copied().zip(0..).collect();
    let mut classes = UnionFind::new(terms.len());
    for (left, right) in &heap.equalities {
        classes.union(positions[left], positions[right]);
    }
    let (mut leaders, mut replacements) = (FxHashMap::default(), FxHashMap::default());
    for (&term, class) in terms.iter().zip(classes.into_labeling()) {
        replacements.insert(term, *leaders.entry(class).or_insert(term));
    }

    let replace = |term: &Term| *replacements.get(term).unwrap_or(term);
    let cell = |cell: &PointsTo| PointsTo {
        source: replace(&cell.source),
        fields: cell.fields.iter().map(replace).collect(),
        record: cell.record,
    };
    let call = |call: &Call| Call {
        predicate: call.predicate,
        arguments: call.arguments.iter().map(replace).collect(),
    };
    let is_replaced_parameter =
        |term: &&Term| matches!(**term, Term::Variable(it) if is_parameter(it)) && replace(term) != **term;
    SymbolicHeap {
        cells: heap.cells.iter().map(cell).collect(),
        calls: heap.calls.iter().map(call).collect(),
        equalities: terms.iter().filter(is_replaced_parameter).map(|term| (*term, replace(term))).collect(),
        disequalities: heap
            .disequalities
            .iter()
            .map(|(left, right)| (replace(left), replace(right)))
            .collect(),
    }
}
