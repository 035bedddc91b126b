//! Guesses the value of a wanted `exists`. Any guess is sound.

use super::formulas::{Formulas, Id, Node, Relation, Term};
use super::sequent::Sequent;
use crate::limits::{Budget, Budgeted};
use crate::logic::heap::OrderedMap;

const MOST_GUESSES: usize = 8;

/// Values for the variable of the quantifier around `body`: first those with which its atoms are most like
/// given ones. With `all` unset, only the best.
pub(super) fn witnesses(
    formulas: &mut Formulas,
    sequent: &Sequent,
    body: Id,
    all: bool,
    budget: &Budget,
) -> Budgeted<Vec<Term>> {
    let unknown = Term::Free(sequent.first_fresh(formulas));
    let body = formulas.opened(body, unknown);
    let (wanted, given) = (formulas.descendants([body]), formulas.descendants(sequent.given.iter().copied()));
    let terms = formulas.free_variables(sequent.formulas()).into_iter().rev().chain([Term::Nil]);
    let mut scores: OrderedMap<Term, usize> = terms.map(|term| (term, 0)).collect();
    let mut credit = |term: Term, points| _ = scores.entry(term).and_modify(|score| *score += points);
    for id in wanted {
        let Node::Atom(relation, terms) = &formulas[id] else { continue };
        let Some(position) = terms.iter().position(|&term| term == unknown) else { continue };
        budget.spend(given.len())?;
        if *relation == Relation::Equal {
            credit(terms[1 - position], terms.len());
        }
        for &other in &given {
            if let Node::Atom(other_relation, others) = &formulas[other]
                && other_relation == relation
                && others.len() == terms.len()
            {
                let known = terms
                    .iter()
                    .zip(others)
                    .filter(|(term, _)| !matches!(term, Term::Bound(_)) && **term != unknown);
                if known.clone().all(|(term, other)| term == other) {
                    credit(others[position], 1 + 2 * known.count());
                }
            }
        }
    }
    scores.sort_by(|_, one, _, other| other.cmp(one));
    let best = scores[0];
    Ok(scores
        .into_iter()
        .filter(|&(_, score)| all || score == best)
        .map(|(term, _)| term)
        .take(MOST_GUESSES)
        .collect())
}
