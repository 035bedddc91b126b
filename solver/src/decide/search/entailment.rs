//! An entailment between symbolic heaps, with the equalities of both sides substituted.
//!
//! It is the guarded formula `left /\ ~right` of the paper's Section 4.1, and is valid if that has no model.

use super::Context;
use crate::limits::Budgeted;
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::Model;
use crate::logic::formula::Disjunct;
use crate::logic::{SymbolicHeap, Term};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone)]
pub(super) struct Entailment {
    /// Its equalities only give values to variables that no other atom names.
    pub left: SymbolicHeap,
    /// No equality names an existential.
    pub right: Vec<Disjunct>,
}

impl Entailment {
    pub(super) fn new<'a>(
        left: &SymbolicHeap,
        right: impl IntoIterator<Item = &'a Disjunct>,
        variables: u32,
    ) -> Self {
        let mut classes = Constraint::new(variables);
        for &(first, second) in &left.equalities {
            classes.equate(first, second);
        }
        let class = |term: Term| classes.find(term);
        Entailment {
            left: SymbolicHeap { equalities: left.equalities.clone(), ..left.map(class) },
            right: right
                .into_iter()
                .map(|disjunct| solved(&disjunct.existentials, disjunct.heap.map(class)))
                .collect(),
        }
    }

    /// What the cells and comparisons of the left side say; `None` if they contradict each other.
    pub(super) fn known(&self, context: Context) -> Option<Constraint> {
        Constraint::of_heap(&self.left, context.variables)
    }

    /// Gives back a model of the left side if no disjunct holds in it.
    pub(super) fn counterexample(&self, model: Model, context: Context) -> Budgeted<Option<Model>> {
        let mut evaluator = context.evaluator(&model);
        let whole = evaluator.whole_heap();
        for disjunct in &self.right {
            if evaluator.solve(disjunct, &whole)?.is_some() {
                return Ok(None);
            }
        }
        drop(evaluator);
        Ok(Some(model))
    }
}

/// Eliminates the existentials that an equality defines, and those that nothing names.
pub(super) fn solved(existentials: &[crate::logic::Variable], mut heap: SymbolicHeap) -> Disjunct {
    let bound: FxHashSet<Term> = existentials.iter().copied().map(Term::Variable).collect();
    let is_bound = |term: Term| bound.contains(&term);
    let mut definitions = FxHashMap::<Term, Term>::default();
    let resolve = |definitions: &FxHashMap<Term, Term>, term: Term| {
        std::iter::successors(Some(term), |term| definitions.get(term).copied()).last().unwrap_or(term)
    };
    heap.equalities.retain(|&(left, right)| {
        match (resolve(&definitions, left), resolve(&definitions, right)) {
            (left, right) if left == right => None,
            (left, right) if is_bound(left) => definitions.insert(left, right),
            (left, right) if is_bound(right) => definitions.insert(right, left),
            _ => return true,
        };
        false
    });
    if !definitions.is_empty() {
        heap = heap.map(|term| resolve(&definitions, term));
    }
    debug_assert!(heap.equalities.iter().all(|&(left, right)| !is_bound(left) && !is_bound(right)));
    let named: FxHashSet<Term> = heap.terms().filter(|&term| is_bound(term)).collect();
    let is_named = |variable: &_| named.contains(&Term::Variable(*variable));
    Disjunct { existentials: existentials.iter().copied().filter(is_named).collect(), heap }
}
