//! Rewrites a formula into simpler ones, of which some has a model exactly when it does.
//!
//! `A |= B /\ C` falls into two tasks, and `A |= B -* C` becomes `A * B |= C`, so that many checks with
//! wands need no more than an entailment between symbolic heaps.

use super::entailment::Entailment;
use crate::budget::deeper;
use crate::formula::{Disjunct, Node};
use crate::logic::SymbolicHeap;

/// Look for a heap that is the `*` of `parts` and satisfies all of `observers`.
#[derive(Clone, Default)]
pub(super) struct Task {
    /// Guards. The first one's share of the heap is the model; the others are extensions of it. Where there are
    /// several, none has a septraction, so that the concrete checker can tell which share is whose.
    pub parts: Vec<Node>,
    pub observers: Vec<Node>,
}

/// Past this, a disjunction stays in its task.
const TASK_LIMIT: usize = 64;

/// `formula` must be guarded.
pub(super) fn tasks(formula: &Node) -> Vec<Task> {
    let mut formula = formula.clone();
    free_existentials(&mut formula);
    let (mut done, mut pending) = (Vec::new(), vec![Task { parts: Vec::new(), observers: vec![formula] }]);
    while let Some(mut task) = pending.pop() {
        let may_branch = done.len() + pending.len() < TASK_LIMIT;
        match task.rewrite(may_branch) {
            Some(branches) => pending.extend(branches.into_iter().rev()),
            None => done.push(task),
        }
    }
    done
}

/// A quantifier under no negation asks for some value, just as a free variable does.
fn free_existentials(node: &mut Node) {
    while let Node::Exists(_, body) = node {
        *node = std::mem::replace(&mut **body, Node::Heaps(Vec::new()));
    }
    match node {
        Node::Heaps(disjuncts) => disjuncts.iter_mut().for_each(|disjunct| disjunct.existentials.clear()),
        Node::Not(_) => {}
        _ => node.children_mut().into_iter().for_each(|child| deeper(|| free_existentials(child))),
    }
}

impl Task {
    /// The tasks that replace this one, unless it is as simple as it gets.
    fn rewrite(&mut self, may_branch: bool) -> Option<Vec<Task>> {
        while let Some(position) = self.observers.iter().position(|node| matches!(node, Node::And(_))) {
            if let Node::And(conjuncts) = self.observers.remove(position) {
                self.observers.splice(position..position, conjuncts);
            }
        }
        if may_branch
            && let Some(position) = self.observers.iter().position(|node| matches!(node, Node::Or(_)))
        {
            let Node::Or(options) = std::mem::replace(&mut self.observers[position], Node::And(Vec::new()))
            else {
                return None;
            };
            let branch = |option: Node| {
                let mut branch = self.clone();
                branch.observers[position] = option;
                branch
            };
            return Some(options.into_iter().map(branch).collect());
        }
        let guard = if self.parts.is_empty() {
            let positive = self.observers.iter().position(|node| matches!(node, Node::Heaps(_)));
            let position = positive.or_else(|| self.observers.iter().position(Node::is_guard))?;
            self.observers.remove(position)
        } else if let [Node::Septraction(given, _)] = &self.observers[..]
            && !self.parts.iter().chain([&**given]).any(Node::has_septraction)
            && let Some(Node::Septraction(given, whole)) = self.observers.pop()
        {
            self.observers.push(*whole);
            *given
        } else {
            return None;
        };
        let options = match guard {
            Node::Heaps(disjuncts) if may_branch => {
                disjuncts.into_iter().map(|one| Node::Heaps(vec![one])).collect()
            }
            other => vec![other],
        };
        let with_part = |part: Node| Task {
            parts: [&self.parts[..], &[part]].concat(),
            observers: self.observers.clone(),
        };
        Some(options.into_iter().map(with_part).collect())
    }

    /// The `*` of the parts, if they are symbolic heaps.
    pub(super) fn heap(&self) -> Option<SymbolicHeap> {
        let mut heap = SymbolicHeap::default();
        for part in &self.parts {
            let Node::Heaps(disjuncts) = part else { return None };
            let [only] = &disjuncts[..] else { return None };
            heap.append(only.heap.clone());
        }
        Some(heap)
    }

    pub(super) fn is_entailment(&self) -> bool {
        self.observers.iter().all(|observer| excluded(observer).is_some())
    }

    /// With only the negated positive observers: if this is valid, the task has no model.
    pub(super) fn entailment(&self, left: &SymbolicHeap, variables: u32) -> Entailment {
        Entailment::new(left, self.observers.iter().filter_map(excluded).flatten(), variables)
    }

    /// The positive observers that are one symbolic heap, each of which could serve as the guard too.
    pub(super) fn other_guards(&self) -> impl Iterator<Item = &SymbolicHeap> {
        self.observers.iter().filter_map(|observer| match observer {
            Node::Heaps(disjuncts) if disjuncts.len() == 1 => Some(&disjuncts[0].heap),
            _ => None,
        })
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.parts.iter().chain(&self.observers)
    }

    /// Whether a model can be told from concrete states alone.
    pub(super) fn is_confirmable(&self) -> bool {
        self.observers.iter().all(super::extension::may_confirm)
    }
}

fn excluded(observer: &Node) -> Option<&[Disjunct]> {
    let Node::Not(inner) = observer else { return None };
    let Node::Heaps(disjuncts) = &**inner else { return None };
    Some(disjuncts)
}
