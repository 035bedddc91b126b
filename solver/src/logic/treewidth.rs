//! Progress and connectivity, the two syntactic conditions of bounded treewidth (Section 3.4 of the paper),
//! read up to each rule's own equalities.

use crate::logic::constraint::Constraint;
use crate::logic::graph::closure;
use crate::logic::graph::{components, extract};
use crate::logic::heap::OrderedSet;
use crate::logic::{Predicate, PredicateId, SymbolicHeap, Term, Variable};
use std::collections::VecDeque;

/// Progress and connectivity of one predicate; the rules and atoms are given by position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The parameter at which its rules allocate their cell, or else the one at which they call a predicate
    /// that has a root. `None` if there is no such parameter.
    pub root: Option<Variable>,
    /// Empty exactly when the predicate makes progress.
    pub progress_faults: Vec<ProgressFault>,
    /// Empty exactly when the predicate is connected.
    pub connectivity_faults: Vec<ConnectivityFault>,
}

/// A rule that does not have exactly one cell, at the predicate's root.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ProgressFault {
    /// The rule's position in its predicate.
    pub rule: usize,
    /// What the rule has instead.
    pub kind: ProgressFaultKind,
    /// Whether the solver's own rewriting mends it: a hint, not a warning.
    pub repaired: bool,
}

/// How a rule fails to make progress. Cells are given by their position in the rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ProgressFaultKind {
    /// The rule allocates nothing itself.
    NoCell,
    /// This cell is the first beside the root's.
    ExtraCell(usize),
    /// This cell's source is not the root parameter.
    NotFromRoot(usize),
}

/// A call whose root is no field of its rule's cells.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConnectivityFault {
    /// The rule's position in its predicate.
    pub rule: usize,
    /// The call's position in the rule.
    pub call: usize,
    /// Whether the solver's own rewriting mends it: a hint, not a warning.
    pub repaired: bool,
}

impl Shape {
    pub(crate) fn is_beyond_repair(&self) -> bool {
        self.progress_faults.iter().any(|fault| !fault.repaired)
            || self.connectivity_faults.iter().any(|fault| !fault.repaired)
    }
}

/// The shapes of a strongly connected component, in linear time. In its rules, `PredicateId(i)` is
/// `component[i]`, and past those `PredicateId(component.len() + j)` is `callees[j]`.
pub fn shapes(component: &[Predicate], callees: &[&Shape]) -> Vec<Shape> {
    let bodies: Vec<Vec<Body>> = component.iter().map(bodies_of).collect();
    let mut roots: Vec<Option<Variable>> =
        component.iter().zip(&bodies).map(|(predicate, bodies)| root_by_cells(predicate, bodies)).collect();
    roots.extend(callees.iter().map(|shape| shape.root));
    let allocates: Vec<bool> =
        bodies.iter().map(|bodies| bodies.iter().any(|body| !body.heap.cells.is_empty())).collect();
    // A root is handed up from callee to caller, in whatever order the two are written.
    let mut pending: VecDeque<usize> = (0..component.len()).filter(|&index| !allocates[index]).collect();
    let mut callers = vec![OrderedSet::default(); roots.len()];
    for &caller in &pending {
        for call in component[caller].calls() {
            if let Some(callers) = callers.get_mut(call.predicate.index()) {
                callers.insert(caller);
            }
        }
    }
    while let Some(index) = pending.pop_front() {
        if roots[index].is_none() {
            roots[index] = root_by_calls(&component[index], &bodies[index], &roots);
            pending.extend(callers[index].iter().filter(|_| roots[index].is_some()));
        }
    }
    let callees = Callees { roots: &roots, allocates: &allocates, outer: callees };
    bodies.iter().zip(&roots).map(|(bodies, &root)| callees.shape(bodies, root)).collect()
}

/// By predicate. Those that `roots` do not reach have the default shape.
pub(crate) fn reachable_shapes(
    predicates: &[Predicate],
    roots: impl IntoIterator<Item = PredicateId>,
) -> Vec<Shape> {
    let mut known = vec![Shape::default(); predicates.len()];
    for members in components(predicates, roots) {
        let (copies, callees) = extract(predicates, &members);
        let found = shapes(&copies, &callees.iter().map(|id| &known[id.index()]).collect::<Vec<_>>());
        members.into_iter().zip(found).for_each(|(id, shape)| known[id.index()] = shape);
    }
    known
}

/// A rule's body with its equalities substituted.
struct Body {
    heap: SymbolicHeap,
    classes: Constraint,
}

fn bodies_of(predicate: &Predicate) -> Vec<Body> {
    let body = |heap: &SymbolicHeap| {
        let mut classes = Constraint::new(predicate.arity.max(heap.variable_bound()));
        for &(left, right) in &heap.equalities {
            classes.equate(left, right);
        }
        Body { heap: heap.map(|term| classes.find(term)), classes }
    };
    predicate.rules.iter().map(|rule| body(&rule.body)).collect()
}

impl Body {
    fn cell_at(&self, parameter: Variable) -> Option<usize> {
        let source = self.classes.find(Term::Variable(parameter));
        self.heap.cells.iter().position(|cell| cell.source == source)
    }

    /// The fields of the cells that can be reached from `start`.
    fn fields_below(&self, start: usize) -> OrderedSet<Term> {
        let by_source: rustc_hash::FxHashMap<Term, &[Term]> =
            self.heap.cells.iter().map(|cell| (cell.source, &cell.fields[..])).collect();
        let fields = |term| by_source.get(&term).copied().unwrap_or_default().iter().copied();
        closure(self.heap.cells[start].fields.iter().copied(), fields)
    }
}

/// The parameter that most rules allocate; among equals, the one that reaches most, then the first.
fn root_by_cells(predicate: &Predicate, bodies: &[Body]) -> Option<Variable> {
    let merit = |parameter: Variable| {
        let cells = bodies.iter().filter_map(|body| Some((body, body.cell_at(parameter)?)));
        let reached = |(body, cell): (&Body, usize)| {
            let below = body.fields_below(cell);
            let others = body.heap.cells.iter().enumerate().filter(|&(index, _)| index != cell);
            others.filter(|(_, other)| below.contains(&other.source)).count()
        };
        (cells.clone().count(), cells.map(reached).sum::<usize>())
    };
    let candidates = (0..predicate.arity).rev().map(|number| (merit(Variable(number)), Variable(number)));
    candidates.filter(|(merit, _)| merit.0 > 0).max_by_key(|&(merit, _)| merit).map(|(_, root)| root)
}

/// A predicate with no cell of its own takes the root of what it calls.
fn root_by_calls(predicate: &Predicate, bodies: &[Body], roots: &[Option<Variable>]) -> Option<Variable> {
    bodies.iter().find_map(|body| {
        body.heap.calls.iter().find_map(|call| {
            let root = roots.get(call.predicate.index()).copied()??;
            match *call.arguments.get(root.0 as usize)? {
                Term::Variable(variable) if variable.0 < predicate.arity => Some(variable),
                _ => None,
            }
        })
    })
}

/// What is known of the predicates that a component's rules may call.
struct Callees<'a> {
    roots: &'a [Option<Variable>],
    /// By member of the component: whether some rule has a cell.
    allocates: &'a [bool],
    /// Those outside the component.
    outer: &'a [&'a Shape],
}

impl Callees<'_> {
    fn shape(&self, bodies: &[Body], root: Option<Variable>) -> Shape {
        let mut shape = Shape { root, ..Shape::default() };
        for (rule, body) in bodies.iter().enumerate() {
            if body.heap.cells.is_empty() {
                self.add_faults_without_cell(rule, body, &mut shape);
            } else {
                self.add_faults_with_cells(rule, body, &mut shape);
            }
        }
        shape
    }

    fn add_faults_with_cells(&self, rule: usize, body: &Body, shape: &mut Shape) {
        let cells = &body.heap.cells;
        let root_cell = shape.root.and_then(|root| body.cell_at(root));
        let below = body.fields_below(root_cell.unwrap_or(0));
        match root_cell {
            None => {
                let kind = ProgressFaultKind::NotFromRoot(0);
                shape.progress_faults.push(ProgressFault { rule, kind, repaired: false });
            }
            Some(root_cell) if cells.len() > 1 => {
                let kind = ProgressFaultKind::ExtraCell(usize::from(root_cell == 0));
                let repaired =
                    (0..cells.len()).all(|cell| cell == root_cell || below.contains(&cells[cell].source));
                shape.progress_faults.push(ProgressFault { rule, kind, repaired });
            }
            Some(_) => {}
        }
        let fields: OrderedSet<Term> = cells.iter().flat_map(|cell| cell.fields.iter().copied()).collect();
        for call in 0..body.heap.calls.len() {
            if !self.root_of(body, call).is_some_and(|root| fields.contains(&root)) {
                shape.connectivity_faults.push(ConnectivityFault {
                    rule,
                    call,
                    repaired: self.is_pure(body, call),
                });
            }
        }
    }

    /// Normalisation drops a rule that has no call, and unfolds the one call at the root.
    fn add_faults_without_cell(&self, rule: usize, body: &Body, shape: &mut Shape) {
        let calls = 0..body.heap.calls.len();
        let root = shape.root.map(|root| body.classes.find(Term::Variable(root)));
        let leading = calls.clone().find(|&call| root.is_some() && self.root_of(body, call) == root);
        let is_repaired = |call: usize| Some(call) == leading || self.is_pure(body, call);
        let repaired = calls.clone().all(is_repaired);
        shape.progress_faults.push(ProgressFault { rule, kind: ProgressFaultKind::NoCell, repaired });
        let faults = calls.map(|call| ConnectivityFault { rule, call, repaired: is_repaired(call) });
        shape.connectivity_faults.extend(faults);
    }

    fn root_of(&self, body: &Body, call: usize) -> Option<Term> {
        let call = &body.heap.calls[call];
        call.arguments.get(self.roots.get(call.predicate.index()).copied()??.0 as usize).copied()
    }

    /// Whether the callee only compares its arguments, so that normalisation puts the comparisons in its place.
    fn is_pure(&self, body: &Body, call: usize) -> bool {
        let callee = body.heap.calls[call].predicate.index().checked_sub(self.allocates.len());
        callee.and_then(|index| self.outer.get(index)).is_some_and(|shape| {
            let mut faults = shape.progress_faults.iter();
            shape.root.is_none()
                && faults.all(|fault| fault.kind == ProgressFaultKind::NoCell && fault.repaired)
        })
    }
}
