//! The unit in which types are computed, and which a host may keep from one problem to the next.

use super::fixed_point;
use super::forget::Chunks;
use super::observers::Observers;
use super::store::{Interned, Names};
use crate::budget::{Budget, Interrupted};
use crate::constraint::Constraint;
use crate::logic::{PointsTo, Predicate, Term};
use crate::model::{Cell, Value};
use std::sync::Arc;

/// Where the solver gets a predicate's types, so that a host can keep them between problems.
pub trait TypeSource {
    /// Must return what `request.compute(budget)` returns, now or at an earlier call that succeeded.
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted>;
}

/// Computes types each time that they are asked for.
pub struct Uncached;

impl TypeSource for Uncached {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        request.compute(budget).map(Arc::new)
    }
}

/// A predicate and its observers, by content. Cheap to clone; `Send + Sync`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeRequest {
    pub(super) observers: Arc<Observers>,
    /// The predicate, then all that it calls.
    pub(super) generators: Arc<[Predicate]>,
    pub(super) precision: Precision,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Precision {
    /// Keep only the types with the fewest forests. Enough for an observer with no negation and no wand,
    /// since whatever it derives from those it derives from the others.
    pub only_weakest: bool,
    /// How far the caps outside the fragment are raised.
    pub slack: usize,
}

impl Precision {
    pub(crate) fn weakest(slack: usize) -> Precision {
        Precision { only_weakest: true, slack }
    }

    pub(crate) fn exact(slack: usize) -> Precision {
        Precision { only_weakest: false, slack }
    }
}

impl TypeRequest {
    /// Never calls back into a `TypeSource`. Cheap checks make no request at all.
    pub fn compute(&self, budget: &Budget) -> Result<PredicateTypes, Interrupted> {
        fixed_point::compute(self, budget)
    }
}

/// The answer to a [`TypeRequest`].
#[derive(Debug, PartialEq, Eq)]
pub struct PredicateTypes {
    /// By generator, fewest cells first.
    pub(super) types: Vec<Vec<Type>>,
    pub(super) interned: Interned,
    pub(super) unfoldings: Vec<Unfolding>,
    pub(super) is_lossy: bool,
    /// What it took to compute.
    pub(super) steps: u64,
}

/// A type in most general form: with only the aliasing that the rules force. Its names are the parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Type {
    pub outline: Outline,
    /// In order. A disequality with `nil` has it first.
    pub disequalities: Vec<(Term, Term)>,
    /// In the order of their names.
    pub chunks: Chunks,
    /// A smallest heap of this type, in [`PredicateTypes::unfoldings`].
    pub unfolding: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Outline {
    /// By parameter.
    pub classes: Names,
    pub allocated: Names,
}

/// A rule with the aliasing of its variables substituted, and an unfolding for each of its calls.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Unfolding {
    pub size: u64,
    pub variables: u32,
    pub cells: Vec<PointsTo>,
    pub calls: Vec<(usize, Vec<Term>)>,
}

pub(super) fn argument(arguments: &[Term], parameter: Term) -> Term {
    parameter.slot().checked_sub(1).map_or(Term::Nil, |index| arguments[index])
}

impl Type {
    /// The terms that a call of this type makes equal.
    pub(super) fn equalities(&self, arguments: &[Term]) -> impl Iterator<Item = (Term, Term)> {
        let classes = self.outline.classes.iter().map(|&class| argument(arguments, class));
        arguments.iter().copied().zip(classes).filter(|(term, class)| term != class)
    }

    pub(super) fn disequalities(&self, arguments: &[Term]) -> impl Iterator<Item = (Term, Term)> {
        self.disequalities
            .iter()
            .map(|&(left, right)| (argument(arguments, left), argument(arguments, right)))
    }

    pub(super) fn allocated(&self, arguments: &[Term]) -> impl Iterator<Item = Term> {
        self.outline.allocated.iter().map(|&name| argument(arguments, name))
    }

    pub(super) fn apply(&self, arguments: &[Term], constraint: &mut Constraint) -> bool {
        self.equalities(arguments).all(|(left, right)| constraint.equate(left, right))
            && self.allocated(arguments).all(|name| constraint.allocate(name))
            && self.disequalities(arguments).all(|(left, right)| constraint.distinguish(left, right))
    }
}

impl PredicateTypes {
    /// Adds the cells of an unfolding. Its unnamed locations get values above `last_used`.
    pub(super) fn build(
        &self,
        unfolding: usize,
        arguments: Vec<Value>,
        last_used: &mut u32,
        heap: &mut Vec<Cell>,
    ) {
        let mut pending = vec![(unfolding, arguments)];
        while let Some((unfolding, mut values)) = pending.pop() {
            let unfolding = &self.unfoldings[unfolding];
            values.resize_with(unfolding.variables as usize, || {
                *last_used += 1;
                Value(*last_used)
            });
            let value = |term: Term| Value::under(&values, term);
            heap.extend(unfolding.cells.iter().map(|atom| Cell::of_atom(atom, value)));
            for (callee, arguments) in
                unfolding.calls.iter().filter(|(callee, _)| self.unfoldings[*callee].size > 0)
            {
                pending.push((*callee, arguments.iter().map(|&term| value(term)).collect()));
            }
        }
    }
}
