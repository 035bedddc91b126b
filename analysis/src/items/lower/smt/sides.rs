//! Deals the assertions to the two sides of a check.

use rustc_hash::FxHashMap;
use sid_syntax::TextRange;

use super::expansion::{Expansion, falsehood, joined};
use super::graph::{Connective, Graph, Literal};
use crate::items::hir::{Expr, ExprKind, Term};

#[derive(Clone, Copy)]
pub(super) struct Assertion {
    pub formula: Literal,
    /// Whether it is written `(not B)`, which makes the check an entailment.
    pub is_denial: bool,
}

pub(super) struct Sides {
    pub left: Expr,
    pub right: Option<Expr>,
}

pub(super) fn of(assertions: &[Assertion], expansion: &mut Expansion, range: TextRange) -> Sides {
    let graph = expansion.graph;
    let is_spatial_denial = |assertion: &Assertion| assertion.is_denial && !graph.is_pure(assertion.formula);
    let has_guard = assertions.iter().any(|each| !is_spatial_denial(each) && graph.is_guard(each.formula));
    let (mut asserted, mut denied) = (Vec::new(), Vec::new());
    for assertion @ &Assertion { formula, .. } in assertions {
        if !is_spatial_denial(assertion) {
            asserted.push(formula);
        } else if has_guard && !is_mixed_disjunction(graph, !formula) {
            denied.push(!formula);
        } else {
            // `(not (=> A B))` assumes `A`.
            for part in expansion.conjuncts(&[formula], |part| !graph.is_pure(part)) {
                if part.is_negated && !graph.is_pure(part) && !graph.is_guard(part) {
                    denied.push(!part);
                } else {
                    asserted.push(part);
                }
            }
        }
    }
    let asserted = without_settled_disjuncts(asserted, expansion);
    let left = expansion.conjunction(&asserted, range);
    // Denying only pure formulas, which went to the left side, leaves `false` on the right.
    let right = assertions.iter().any(|assertion| assertion.is_denial).then(|| {
        let denied = denied.into_iter().map(|formula| expansion.formula(formula));
        joined(denied.collect(), ExprKind::Or, falsehood(), range)
    });
    Sides { left, right }
}

/// Whether it is an `or` of spatial formulas and pure ones.
fn is_mixed_disjunction(graph: &Graph, formula: Literal) -> bool {
    let Connective::Or(parts) = &graph.node(formula).connective else { return false };
    !formula.is_negated && !graph.is_pure(formula) && parts.iter().any(|&part| graph.admits_any_heap(part))
}

/// Verifiers assert `(=> b A)` and then assume `b`. That must be `A`, which is guarded, and not `~b * true \/ A`.
fn without_settled_disjuncts(asserted: Vec<Literal>, expansion: &mut Expansion) -> Vec<Literal> {
    let graph = expansion.graph;
    let conjuncts = expansion.conjuncts(&asserted, |_| true);
    if !conjuncts.iter().any(|&conjunct| is_mixed_disjunction(graph, conjunct)) {
        return asserted;
    }
    let compared = |literal: Literal| match graph.node(literal).connective {
        Connective::Equal(left, right) => Some((left, right)),
        _ => None,
    };
    let are_equal: FxHashMap<(Term, Term), bool> =
        conjuncts.iter().filter_map(|&conjunct| Some((compared(conjunct)?, !conjunct.is_negated))).collect();
    let truth = |literal: Literal| {
        graph.truth(literal).or_else(|| Some(*are_equal.get(&compared(literal)?)? != literal.is_negated))
    };
    let simplified = conjuncts.into_iter().filter_map(|conjunct| match &graph.node(conjunct).connective {
        Connective::Or(parts) if is_mixed_disjunction(graph, conjunct) => {
            let open = Vec::from_iter(parts.iter().copied().filter(|&part| truth(part) != Some(false)));
            match open[..] {
                _ if open.iter().any(|&part| truth(part) == Some(true)) => None,
                [only] => Some(only),
                _ => Some(conjunct),
            }
        }
        _ => Some(conjunct),
    });
    simplified.collect()
}
