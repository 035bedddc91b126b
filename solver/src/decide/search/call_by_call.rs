//! Proves a long entailment call by call: `A |= C` and `B |= D` give `A * B |= C * D`.
//!
//! The converse fails, so a failure shows nothing. A short cut that the paper does not have.

use super::entailment::Entailment;
use super::simulation::Pair;
use super::{Context, Finding, matching, refute};
use crate::limits::Budgeted;
use crate::logic::formula::Disjunct;
use crate::logic::{Call, SymbolicHeap, Term};
use rustc_hash::FxHashMap;

/// Pairs each call with one over the same variables, choosing the right side's existentials to fit.
pub(super) fn prove(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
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
