//! Rewrites a formula into simpler ones, of which some has a model exactly when it does.
//!
//! `A |= B /\ C` falls into two tasks, and `A |= B -* C` becomes `A * B |= C`, so that many checks with
//! wands need no more than an entailment between symbolic heaps. Each step follows from the semantics
//! (Section 3.3 of the paper), for any definitions.

use super::entailment::Entailment;
use super::{Context, Finding};
use crate::limits::{Budgeted, deeper};
use crate::logic::erased_model::Model;
use crate::logic::formula::{Disjunct, Node};
use crate::logic::heap::OrderedSet;
use crate::logic::{SymbolicHeap, Term};

/// Look for a heap that is the `*` of `parts` and satisfies all of `tests`.
#[derive(Clone, Default)]
pub(super) struct Task {
    /// Guards. The first one's share of the heap is the model; the others are extensions of it. Where there are
    /// several, none has a septraction, so that the evaluator can tell which share is whose.
    pub parts: Vec<Node>,
    pub tests: Vec<Node>,
    /// Where the guard is one symbolic heap. Its right side has only the tests that negate a positive formula.
    pub entailment: Option<Entailment>,
}

/// What a task looks like, which chooses its strategies.
#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    /// One symbolic heap, with no tests.
    SymbolicHeap,
    /// A symbolic heap of this size, and tests that each negate a positive formula.
    Entailment { calls: usize, cells: usize },
    /// A symbolic heap with other tests, which a concrete state can be seen to pass.
    ConfirmableTests,
    /// A symbolic heap with a test that no concrete state can be seen to pass, such as a wand.
    UnconfirmableTests,
    /// The guard is more than a symbolic heap.
    CompoundGuard,
}

/// Past this, a disjunction stays in its task.
const TASK_LIMIT: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Disjunctions {
    Split,
    Keep,
}

/// `formula` must be guarded.
pub(super) fn tasks(formula: &Node, variables: u32) -> Vec<Task> {
    tasks_up_to(TASK_LIMIT, formula, variables)
}

/// The formula as one task, with all its disjunctions.
pub(super) fn whole_task(formula: &Node, variables: u32) -> Task {
    tasks_up_to(0, formula, variables).pop().expect("only splitting changes the number of tasks")
}

fn tasks_up_to(limit: usize, formula: &Node, variables: u32) -> Vec<Task> {
    let mut formula = formula.clone();
    free_existentials(&mut formula);
    let (mut done, mut pending) = (Vec::new(), vec![Task { tests: vec![formula], ..Task::default() }]);
    while let Some(mut task) = pending.pop() {
        let has_room = done.len() + pending.len() < limit;
        match task.rewrite(if has_room { Disjunctions::Split } else { Disjunctions::Keep }) {
            Some(branches) => pending.extend(branches.into_iter().rev()),
            None => {
                debug_assert!(!task.parts.is_empty(), "with no guard, a task would speak of `emp` alone");
                task.entailment = task.heap().map(|heap| task.entailment_from(&heap, variables));
                done.push(task);
            }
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
    fn rewrite(&mut self, disjunctions: Disjunctions) -> Option<Vec<Task>> {
        let may_branch = disjunctions == Disjunctions::Split;
        while let Some(position) = self.tests.iter().position(|node| matches!(node, Node::And(_))) {
            if let Node::And(conjuncts) = self.tests.remove(position) {
                self.tests.splice(position..position, conjuncts);
            }
        }
        if may_branch && let Some(position) = self.tests.iter().position(|node| matches!(node, Node::Or(_))) {
            let Node::Or(options) = std::mem::replace(&mut self.tests[position], Node::And(Vec::new()))
            else {
                return None;
            };
            let branch = |option: Node| {
                let mut branch = self.clone();
                branch.tests[position] = option;
                branch
            };
            return Some(options.into_iter().map(branch).collect());
        }
        let guard = if self.parts.is_empty() {
            let positive = self.tests.iter().position(|node| matches!(node, Node::Heaps(_)));
            // With no call in the guard, no fixed point is needed.
            let is_finite = |node: &Node| matches!(node, Node::Heaps(_)) && node.callees().next().is_none();
            let position = self
                .tests
                .iter()
                .position(is_finite)
                .or(positive)
                .or_else(|| self.tests.iter().position(Node::is_guard))?;
            self.tests.remove(position)
        } else if let [Node::Septraction(given, _)] = &self.tests[..]
            && !self.parts.iter().chain([&**given]).any(Node::has_septraction)
            && let Some(Node::Septraction(given, whole)) = self.tests.pop()
        {
            self.tests.push(*whole);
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
            tests: self.tests.clone(),
            entailment: None,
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

    pub(super) fn form(&self) -> Form {
        match &self.entailment {
            None => Form::CompoundGuard,
            Some(_) if self.tests.is_empty() => Form::SymbolicHeap,
            Some(Entailment { left, .. }) if self.tests.iter().all(|test| excluded(test).is_some()) => {
                Form::Entailment { calls: left.calls.len(), cells: left.cells.len() }
            }
            Some(_) if self.is_confirmable() => Form::ConfirmableTests,
            Some(_) => Form::UnconfirmableTests,
        }
    }

    /// With only the negated positive tests: if this is valid, the task has no model.
    pub(super) fn entailment_from(&self, left: &SymbolicHeap, variables: u32) -> Entailment {
        Entailment::new(left, self.tests.iter().filter_map(excluded).flatten(), variables)
    }

    /// The positive tests that are one symbolic heap, each of which could serve as the guard too.
    pub(super) fn other_guards(&self) -> impl Iterator<Item = &SymbolicHeap> {
        self.tests.iter().filter_map(|test| match test {
            Node::Heaps(disjuncts) if disjuncts.len() == 1 => Some(&disjuncts[0].heap),
            _ => None,
        })
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.parts.iter().chain(&self.tests)
    }

    /// The free variables that occur.
    pub(super) fn names(&self) -> OrderedSet<Term> {
        self.nodes().flat_map(Node::disjuncts).flat_map(Disjunct::free_variables).collect()
    }

    /// Whether a model can be told from concrete states alone.
    pub(super) fn is_confirmable(&self) -> bool {
        self.tests.iter().all(super::extension::may_confirm)
    }

    /// Turns a model of the task into one of the formula that it came from: the first part's share.
    pub(super) fn without_extensions(&self, mut model: Model, context: Context) -> Budgeted<Finding> {
        if self.parts.len() > 1 {
            let mut evaluator = context.evaluator(&model);
            let whole = evaluator.whole_heap();
            let is_rejected = evaluator.all_hold(&self.tests, &whole)? == Some(false);
            let Some(share) = evaluator.first_share(&self.parts, &whole)?.filter(|_| !is_rejected) else {
                return Ok(Finding::REPLAY_FAILED);
            };
            drop(evaluator);
            let mut positions = 0..;
            model.heap.retain(|_| positions.next().is_some_and(|position| share.contains(position)));
        }
        Ok(Finding::candidate(model))
    }
}

/// The positive formula that a test negates, if that is all it does.
fn excluded(test: &Node) -> Option<&[Disjunct]> {
    let Node::Not(inner) = test else { return None };
    let Node::Heaps(disjuncts) = &**inner else { return None };
    Some(disjuncts)
}
