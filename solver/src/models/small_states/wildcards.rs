//! Finds the atoms that can read a cell at an address that no variable has.

use crate::logic::Variable;
use crate::logic::stated::{Formula, Problem, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many atoms of the goal have `_` as their source, if each of them matches one fixed class of cells and nothing
/// else can read such a cell. A call can, and so can a bound location that is no `_`.
pub(super) fn wildcard_sources(problem: &Problem, integers: &FxHashSet<Variable>) -> Option<u32> {
    let variables = problem.goal.terms().filter_map(Term::as_variable);
    let mut occurrences = FxHashMap::default();
    variables.for_each(|variable| *occurrences.entry(variable).or_insert(0) += 1);
    let (mut count, mut binders) = (0, FxHashMap::default());
    for formula in problem.goal.formulas() {
        let (bound, body) = match formula {
            Formula::Call(_) => return None,
            Formula::Exists(bound, body) => (bound, &**body),
            _ => continue,
        };
        let own_integers = bound.iter().filter(|variable| integers.contains(variable));
        binders.extend(own_integers.clone().map(|&variable| (variable, formula)));
        if own_integers.count() == bound.len() && !bound.is_empty() {
            continue;
        }
        let is_wildcard = |variable| occurrences.get(variable).is_none_or(|&count| count == 1);
        (body.operands().next().is_none() && bound.iter().all(is_wildcard)).then_some(())?;
        let source = body.as_cell().and_then(|cell| cell.source.as_variable());
        if source.is_some_and(|source| bound.contains(&source)) {
            let mut candidates = integers_in(body).filter_map(|variable| binders.get(&variable)).peekable();
            let is_fixed = candidates.peek().is_none()
                || candidates.any(|binder| describes_one_cell(binder, body, problem.free_variables));
            (is_fixed && count < u32::BITS).then_some(())?;
            count += 1;
        }
    }
    Some(count)
}

/// Whether the integers of an `exists` serve only to say what this atom's cell holds, in terms of the free variables,
/// as in `exists k. _ -> k * k > n * true`.
fn describes_one_cell(binder: &Formula, atom: &Formula, free_variables: u32) -> bool {
    let (mut pending, mut factors, mut local) = (vec![binder], Vec::new(), FxHashSet::<Variable>::default());
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::Star(parts) => pending.extend(parts),
            Formula::Exists(bound, body) => {
                local.extend(bound);
                pending.push(body);
            }
            _ => factors.push(formula),
        }
    }
    factors.into_iter().all(|factor| {
        let is_comparison = matches!(factor, Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..));
        if is_comparison || std::ptr::eq(factor, atom) {
            integers_in(factor).all(|variable| variable.0 < free_variables || local.contains(&variable))
        } else {
            !integers_in(factor).any(|variable| local.contains(&variable))
        }
    })
}

fn integers_in(formula: &Formula) -> impl Iterator<Item = Variable> {
    let terms = formula.descendants().flat_map(Formula::terms);
    terms.filter(|term| term.as_sum().is_some()).flat_map(Term::variables)
}
