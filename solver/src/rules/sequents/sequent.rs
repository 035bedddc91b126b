//! Sequents, and the rewritings of them that lose nothing.
//!
//! A negation changes sides. A given `exists` is opened with a new variable, also where it is a factor. A
//! comparison that is a factor of a given formula takes no cell, so it is a fact about the stack: an equality is
//! substituted everywhere, and a disequality is kept apart from the formulas, where every part of a proof can use it.

use super::formulas::{EMP, FALSE, Formulas, Id, Node, Relation, TRUE, Term, sorted_set};
use super::rewriting::Substitution;
use crate::limits::{Budget, Budgeted};
use crate::logic::heap::ordered;
use rustc_hash::FxHashSet;

/// So many groups in [`Sequent::apart`] cost less to copy than to sift.
const FEW_FACTS: usize = 12;

/// It *holds* if each state that satisfies all of `apart` and `given` satisfies one of `wanted`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sequent {
    /// The terms of each group differ from each other.
    pub apart: Vec<Vec<Term>>,
    pub given: Vec<Id>,
    pub wanted: Vec<Id>,
}

impl Sequent {
    /// `given |= wanted`, on the same stacks.
    pub(super) fn between(&self, given: Id, wanted: Id) -> Sequent {
        Sequent { apart: self.apart.clone(), given: vec![given], wanted: vec![wanted] }
    }

    pub(super) fn with_given(&self, index: usize, formula: Id) -> Sequent {
        let mut changed = self.clone();
        changed.given[index] = formula;
        changed
    }

    pub(super) fn with_wanted(&self, index: usize, formula: Id) -> Sequent {
        let mut changed = self.clone();
        changed.wanted[index] = formula;
        changed
    }

    pub(super) fn formulas(&self) -> impl Iterator<Item = Id> {
        self.given.iter().chain(&self.wanted).copied()
    }

    pub(super) fn size(&self) -> usize {
        self.given.len() + self.wanted.len() + self.apart.iter().map(Vec::len).sum::<usize>()
    }

    /// No variable of the sequent has this number, or a higher one.
    pub(super) fn first_fresh(&self, formulas: &Formulas) -> u32 {
        let in_facts = self.apart.iter().flatten().map(|term| term.free_bound());
        self.formulas().map(|id| formulas.outline(id).free_bound).chain(in_facts).max().unwrap_or(0)
    }

    pub(super) fn are_apart(&self, one: Term, other: Term) -> bool {
        let has = |group: &[Term], term| group.binary_search(&term).is_ok();
        one != other && self.apart.iter().any(|group| has(group, one) && has(group, other))
    }

    /// With no given `/\`, `exists` or `~`, and no wanted `\/` or `~`. It has the same counterexamples, but for
    /// the new variables from `first_fresh` on. `None` if it plainly holds.
    pub(super) fn flattened(
        mut self,
        formulas: &mut Formulas,
        mut first_fresh: u32,
        budget: &Budget,
    ) -> Budgeted<Option<Sequent>> {
        let (mut given, mut wanted) = (std::mem::take(&mut self.given), std::mem::take(&mut self.wanted));
        let mut assumed = FxHashSet::from_iter([TRUE]);
        let mut denied = FxHashSet::from_iter([FALSE]);
        loop {
            formulas.charge(budget)?;
            if let Some(id) = wanted.pop() {
                if assumed.contains(&id) {
                    return Ok(None);
                }
                if !denied.insert(id) {
                    continue;
                }
                let is_about_stack = formulas.stack_condition(id).is_some();
                match &formulas[id] {
                    Node::Or(parts) => wanted.extend(parts),
                    Node::Not(inner) => given.push(*inner),
                    _ if is_about_stack => given.push(formulas.not(id)),
                    _ => self.wanted.push(id),
                }
            } else if let Some(id) = given.pop() {
                if denied.contains(&id) {
                    return Ok(None);
                }
                if !assumed.insert(id) {
                    continue;
                }
                match &formulas[id] {
                    Node::And(parts) => given.extend(parts),
                    Node::Not(inner) => wanted.push(*inner),
                    _ => match with_quantifiers_opened(formulas, id, &mut first_fresh) {
                        opened if opened == id => self.given.push(id),
                        opened => given.push(opened),
                    },
                }
            } else {
                return Ok(Some(Sequent {
                    given: sorted_set(self.given),
                    wanted: sorted_set(self.wanted),
                    ..self
                }));
            }
        }
    }

    /// Flattened, and with no comparison among the given factors. `None` if it plainly holds.
    pub(super) fn simplified(
        mut self,
        formulas: &mut Formulas,
        budget: &Budget,
    ) -> Budgeted<Option<Sequent>> {
        loop {
            budget.spend(8 + 2 * self.size())?;
            let first_fresh = self.first_fresh(formulas);
            let Some(flat) = self.flattened(formulas, first_fresh, budget)? else { return Ok(None) };
            self = flat;
            let before: Vec<Id> = self.formulas().collect();
            let equalities = self.take_facts(formulas);
            self.substitute(&unifier(&equalities), formulas);
            self.apart.iter_mut().for_each(|group| group.sort_unstable());
            if self.apart.iter().any(|group| group.windows(2).any(|pair| pair[0] == pair[1])) {
                return Ok(None);
            }
            if self.apart.len() > FEW_FACTS {
                self.forget_absent_variables(formulas);
            }
            self.apart = sorted_set(std::mem::take(&mut self.apart));
            for index in 0..self.wanted.len() {
                self.wanted[index] =
                    self.without_settled_comparisons(self.wanted[index], formulas, budget)?;
            }
            if self.formulas().eq(before) {
                return Ok(Some(self));
            }
        }
    }

    /// Otherwise each part of a large goal would pay for the facts about all the others.
    fn forget_absent_variables(&mut self, formulas: &mut Formulas) {
        let present = formulas.free_variables(self.formulas());
        self.apart.retain_mut(|group| {
            group.retain(|term| *term == Term::Nil || present.binary_search(term).is_ok());
            group.len() > 1
        });
    }

    /// Moves the given disequalities, and those that the cells imply, to `apart`. Returns the equalities.
    fn take_facts(&mut self, formulas: &mut Formulas) -> Vec<(Term, Term)> {
        let mut equalities = Vec::new();
        for given in &mut self.given {
            let (mut factors, mut addresses) = (formulas.factors(*given), vec![Term::Nil]);
            factors.retain(|&factor| {
                match &formulas[factor] {
                    Node::Atom(Relation::Equal, terms) => equalities.push((terms[0], terms[1])),
                    Node::Atom(Relation::Unequal, terms) => self.apart.push(terms.clone()),
                    Node::Atom(Relation::Cell(_), terms) => addresses.push(terms[0]),
                    _ => {}
                }
                !matches!(formulas[factor], Node::Atom(Relation::Equal | Relation::Unequal, _))
            });
            self.apart.extend((addresses.len() > 1).then_some(addresses));
            *given = formulas.star(factors);
        }
        equalities
    }

    fn substitute(&mut self, substitution: &Substitution, formulas: &mut Formulas) {
        formulas.substitute(&mut self.given, substitution);
        formulas.substitute(&mut self.wanted, substitution);
        for term in self.apart.iter_mut().flatten() {
            *term = *substitution.get(term).unwrap_or(term);
        }
    }

    fn without_settled_comparisons(&self, id: Id, formulas: &mut Formulas, budget: &Budget) -> Budgeted<Id> {
        let mut factors = formulas.factors(id);
        for factor in &mut factors {
            if let Node::Atom(relation @ (Relation::Equal | Relation::Unequal), terms) = &formulas[*factor] {
                budget.spend(self.apart.len() / 4)?;
                if self.are_apart(terms[0], terms[1]) {
                    *factor = if *relation == Relation::Unequal { EMP } else { FALSE };
                }
            }
        }
        Ok(formulas.star(factors))
    }
}

/// Opens the outermost quantifier of each factor.
fn with_quantifiers_opened(formulas: &mut Formulas, id: Id, first_fresh: &mut u32) -> Id {
    let mut factors = formulas.factors(id);
    for factor in &mut factors {
        if let Node::Exists(body) = formulas[*factor] {
            *factor = formulas.opened(body, Term::Free(*first_fresh));
            *first_fresh += 1;
        }
    }
    formulas.star(factors)
}

/// Sends each variable to the least term that it equals.
fn unifier(equalities: &[(Term, Term)]) -> Substitution {
    fn least(links: &mut Substitution, mut term: Term) -> Term {
        while let Some(&parent) = links.get(&term) {
            let above = *links.get(&parent).unwrap_or(&parent);
            links.insert(term, above);
            term = above;
        }
        term
    }
    let mut links = Substitution::default();
    for &(one, other) in equalities {
        let (low, high) = ordered(least(&mut links, one), least(&mut links, other));
        links.extend((low != high).then_some((high, low)));
    }
    let variables: Vec<Term> = links.keys().copied().collect();
    variables.into_iter().map(|variable| (variable, least(&mut links, variable))).collect()
}
