//! Orders the operands of `/\` and `*`, so that sets of types stay small and an empty one is met early.
//!
//! Both are commutative, so the formula keeps its meaning. Of several guards, the first one generates.

use crate::decide::search::task::Task;
use crate::limits::deeper;
use crate::logic::formula::Node;

/// A guess at how many more types a call has than a cell, once every name may lie inside it.
const TYPES_OF_CALL: u64 = 32;
/// That of a formula which is no guard.
const UNBOUNDED: u64 = u64::MAX;

/// A task with the same heaps, in which any conjunct may have become the guard.
pub(super) fn lightest_first(task: &Task) -> Task {
    let guard = match &task.parts[..] {
        [only] => only.clone(),
        parts => Node::Star(parts.to_vec()),
    };
    let mut formula = Node::And(std::iter::once(guard).chain(task.tests.iter().cloned()).collect());
    order(&mut formula);
    Task { parts: vec![formula], ..Task::default() }
}

/// Returns a guess at the number of the formula's types.
fn order(node: &mut Node) -> u64 {
    deeper(|| match node {
        Node::Heaps(disjuncts) => disjuncts
            .iter()
            .map(|disjunct| TYPES_OF_CALL.saturating_pow(disjunct.heap.calls.len() as u32))
            .fold(0, u64::saturating_add),
        Node::Or(parts) => parts.iter_mut().map(order).fold(0, u64::saturating_add),
        Node::Star(parts) => sort(parts).into_iter().fold(1, u64::saturating_mul),
        Node::And(parts) => sort(parts).first().copied().unwrap_or(UNBOUNDED),
        Node::Not(_) | Node::Septraction(..) | Node::Exists(..) => {
            for child in node.children_mut() {
                order(child);
            }
            UNBOUNDED
        }
    })
}

/// Returns the guesses, in the new order.
fn sort(parts: &mut Vec<Node>) -> Vec<u64> {
    let mut weighed: Vec<(u64, Node)> = parts.drain(..).map(|mut part| (order(&mut part), part)).collect();
    weighed.sort_by_key(|&(weight, _)| weight);
    let weights;
    (weights, *parts) = weighed.into_iter().unzip();
    weights
}
