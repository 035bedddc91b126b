//! The call graph of a system of inductive definitions. Nothing here recurses, so chains may be long.

use crate::limits::Budgeted;
use crate::logic::heap::OrderedSet;
use crate::logic::{Predicate, PredicateId};
use petgraph::graph::{DiGraph, NodeIndex};
use std::convert::Infallible;
use std::hash::Hash;

/// The roots and all that they call, in the order of discovery.
pub(crate) fn reachable(
    predicates: &[Predicate],
    roots: impl IntoIterator<Item = PredicateId>,
) -> OrderedSet<PredicateId> {
    closure(roots, |id| predicates[id.index()].calls().map(|call| call.predicate))
}

/// The same in any graph.
pub(crate) fn closure<N: Copy + Eq + Hash, S: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    successors: impl Fn(N) -> S,
) -> OrderedSet<N> {
    let (mut found, mut next) = (OrderedSet::from_iter(roots), 0);
    while let Some(&node) = found.get_index(next) {
        found.extend(successors(node));
        next += 1;
    }
    found
}

/// The strongly connected components that the roots reach, callees first.
pub(crate) fn components(
    predicates: &[Predicate],
    roots: impl IntoIterator<Item = PredicateId>,
) -> Vec<Vec<PredicateId>> {
    let callees =
        |id: PredicateId| Ok::<_, Infallible>(predicates[id.index()].calls().map(|call| call.predicate));
    let Ok(components) = components_by(roots, callees);
    components
}

/// The same in any graph. To leave a node out, give it neither as a root nor as a successor.
pub(crate) fn components_below<N: Copy + Eq + Hash>(
    roots: impl IntoIterator<Item = N>,
    successors: impl FnMut(N) -> Budgeted<Vec<N>>,
) -> Budgeted<Vec<Vec<N>>> {
    components_by(roots, successors)
}

fn components_by<N: Copy + Eq + Hash, S: IntoIterator<Item = N>, E>(
    roots: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(N) -> Result<S, E>,
) -> Result<Vec<Vec<N>>, E> {
    let (mut nodes, mut edges, mut next) = (OrderedSet::from_iter(roots), Vec::new(), 0);
    while let Some(&node) = nodes.get_index(next) {
        edges.extend(successors(node)?.into_iter().map(|successor| (next, nodes.insert_full(successor).0)));
        next += 1;
    }
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes.len(), edges.len());
    let indices: Vec<NodeIndex> = nodes.iter().map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (indices[from], indices[to])));
    let members = |component: Vec<NodeIndex>| component.into_iter().map(|node| nodes[node.index()]).collect();
    Ok(petgraph::algo::kosaraju_scc(&graph).into_iter().map(members).collect())
}

/// A copy of `members` whose calls are renumbered: the members first, then their other callees, which
/// are returned as well.
pub(crate) fn extract(
    predicates: &[Predicate],
    members: &[PredicateId],
) -> (Vec<Predicate>, Vec<PredicateId>) {
    let mut numbers: OrderedSet<PredicateId> = members.iter().copied().collect();
    let mut copies: Vec<Predicate> = members.iter().map(|id| predicates[id.index()].clone()).collect();
    for call in copies.iter_mut().flat_map(|copy| &mut copy.rules).flat_map(|rule| &mut rule.body.calls) {
        call.predicate = PredicateId(numbers.insert_full(call.predicate).0 as u32);
    }
    (copies, numbers.into_iter().skip(members.len()).collect())
}

/// For each of `roots` and what they call, by number: a lower bound on the cells of its models, or
/// `u64::MAX` if it has no finite unfolding.
pub(crate) fn fewest_cells(
    predicates: &[Predicate],
    roots: impl IntoIterator<Item = PredicateId>,
) -> Vec<u64> {
    let mut fewest = vec![u64::MAX; predicates.len()];
    for component in components(predicates, roots) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in component.iter().rev() {
                for rule in &predicates[id.index()].rules {
                    let callees = rule.body.calls.iter().map(|call| fewest[call.predicate.index()]);
                    if callees.clone().all(|cells| cells != u64::MAX) {
                        let cells = callees.fold(rule.body.cells.len() as u64, u64::saturating_add);
                        let cells = cells.min(u64::MAX - 1);
                        changed |= cells < fewest[id.index()];
                        fewest[id.index()] = fewest[id.index()].min(cells);
                    }
                }
            }
        }
    }
    fewest
}
