//! Shortens a long left side: the atoms around a variable that the right side never names become a predicate.
//!
//! Its types forget the variable at once, so the product of the calls' types is never formed. The
//! predicate means the atoms under `exists`, which changes nothing on the left of an entailment whose right
//! side lacks the variable. So this is the paper's forgetting (Section 8.4), done early.

use super::entailment::Entailment;
use super::{Context, Finding, Found, cost, refute};
use crate::limits::{Budget, Budgeted};
use crate::logic::erased_model::{Model, Value};
use crate::logic::formula::{Disjunct, as_call};
use crate::logic::heap::{OrderedMap, OrderedSet, variables};
use crate::logic::{Predicate, SymbolicHeap, Term, Variable};
use rustc_hash::FxHashSet;

/// A side with no more calls than this is searched as it is.
pub(super) const SHORT: usize = 3;
/// Types grow quickly with the number of parameters.
const WIDEST_PART: usize = 12;

/// Inconclusive if there is nothing to fold.
pub(super) fn decide(entailment: &Entailment, context: Context) -> Budgeted<Finding> {
    let mut predicates = context.predicates.to_vec();
    context.budget.spend(cost::COPY_PREDICATE * predicates.len())?;
    let right = entailment.right.clone();
    let observed: FxHashSet<Term> = right.iter().flat_map(Disjunct::free_variables).collect();
    let left = SymbolicHeap { equalities: Vec::new(), ..entailment.left.clone() };
    let left = fold(left, &|term| !observed.contains(&term), &mut predicates, context.budget)?;
    if predicates.len() == context.predicates.len() {
        return Ok(Finding::INCONCLUSIVE);
    }
    let kept: FxHashSet<Term> = left.terms().chain(observed).collect();
    let forgotten =
        (0..context.variables).map(Variable).filter(|&variable| !kept.contains(&Term::Variable(variable)));
    let unfolded = Disjunct { existentials: forgotten.collect(), heap: entailment.left.clone() };
    let mut confirm = |model: Model| match entailment.counterexample(model, context)? {
        Some(model) => with_witnesses(model, &unfolded, context),
        None => Ok(None),
    };
    let folded = Context { predicates: &predicates, ..context };
    let found =
        refute::decide_with(&Entailment { left, right }, &SymbolicHeap::default(), &mut confirm, folded)?;
    Ok(if matches!(found, Finding::NoModel(()) | Finding::Model(Found::Candidate(_))) {
        found
    } else {
        Finding::INCONCLUSIVE
    })
}

/// Gives the forgotten variables values under which the left side holds.
fn with_witnesses(mut model: Model, left: &Disjunct, context: Context) -> Budgeted<Option<Model>> {
    let mut evaluator = context.evaluator(&model);
    let Some(solution) = evaluator.solve(left, &evaluator.whole_heap())? else { return Ok(None) };
    drop(evaluator);
    let unused = model.last_location() + 1;
    for (variable, witness) in left.existentials.iter().zip(solution.witnesses) {
        model.stack[variable.0 as usize] = witness.unwrap_or_else(|class| Value(unused + class));
    }
    Ok(Some(model))
}

fn fold(
    mut heap: SymbolicHeap,
    may_forget: &dyn Fn(Term) -> bool,
    predicates: &mut Vec<Predicate>,
    budget: &Budget,
) -> Budgeted<SymbolicHeap> {
    while heap.calls.len() > SHORT {
        budget.spend(cost::TERM * heap.terms().count())?;
        let Some(name) = narrowest(&heap, may_forget) else { break };
        let part = SymbolicHeap {
            cells: heap.cells.extract_if(.., |cell| cell.terms().any(|term| term == name)).collect(),
            calls: heap.calls.extract_if(.., |call| call.arguments.contains(&name)).collect(),
            equalities: Vec::new(),
            disequalities: heap
                .disequalities
                .extract_if(.., |&mut (left, right)| left == name || right == name)
                .collect(),
        };
        let shared: FxHashSet<Term> = heap.terms().collect();
        let is_local = |term: Term| may_forget(term) && !shared.contains(&term);
        let existentials = variables(part.variable_bound()).zip(0..).filter(|&(term, _)| is_local(term));
        let existentials = existentials.map(|(_, number)| Variable(number)).collect();
        heap.append(as_call(&[Disjunct { existentials, heap: part }], predicates).heap);
    }
    Ok(heap)
}

/// The variable that links two spatial atoms and has the fewest neighbours.
fn narrowest(heap: &SymbolicHeap, may_forget: &dyn Fn(Term) -> bool) -> Option<Term> {
    let cells = heap.cells.iter().map(|cell| (1, cell.terms().collect()));
    let calls = heap.calls.iter().map(|call| (1, call.arguments.iter().copied().collect()));
    let comparisons =
        heap.disequalities.iter().map(|&(left, right)| (0, [left, right].into_iter().collect()));
    let mut around = OrderedMap::<Term, (usize, OrderedSet<Term>)>::default();
    for atom in cells.chain(calls).chain(comparisons) {
        let (weight, terms): (usize, OrderedSet<Term>) = atom;
        for &term in terms.iter().filter(|&&term| term != Term::Nil && may_forget(term)) {
            let (atoms, neighbours) = around.entry(term).or_default();
            *atoms += weight;
            neighbours.extend(&terms);
        }
    }
    let linking =
        around.into_iter().filter(|(_, (atoms, neighbours))| *atoms > 1 && neighbours.len() <= WIDEST_PART);
    linking.min_by_key(|(_, (_, neighbours))| neighbours.len()).map(|(term, _)| term)
}
