//! Splits what a goal seeks into cases, each a conjunction. So `A |= B /\ acyclic` falls into two.

use super::boolean::{Boolean, Literal};
use super::demand::{Demands, Fact, is_pure, is_test};
use super::program::is_guard;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{Formula, Goal, Term};
use itertools::Itertools;
use std::rc::Rc;

/// A conjunction, whose models are among those that the goal seeks.
pub(crate) struct Case {
    conjuncts: Vec<Literal<Rc<Formula>>>,
    /// The variables of each `exists` that was split, which the conjuncts share.
    opened: Vec<Variable>,
}

/// The goal has a model exactly when one of these has.
pub(crate) fn cases(goal: &Goal, budget: &Budget) -> Budgeted<Vec<Case>> {
    let mut splitter = Splitter { leaves: OrderedSet::default(), opened: OrderedSet::default(), budget };
    let mut sought = vec![splitter.split(goal.left(), true)?];
    if let Some(right) = goal.right() {
        sought.push(splitter.split(right, false)?.negated());
    }
    let Splitter { leaves, opened, .. } = splitter;
    let case = |literals: Vec<Literal<usize>>| {
        let conjuncts = literals
            .iter()
            .map(|it| Literal { leaf: leaves[it.leaf].clone(), holds: it.holds })
            .collect_vec();
        budget.spend(conjuncts.iter().map(|it| it.leaf.descendants().count()).sum())?;
        let terms = conjuncts.iter().flat_map(|it| it.leaf.descendants()).flat_map(Formula::terms);
        let opened = terms.filter_map(Term::as_variable).filter(|it| opened.contains(it)).unique().collect();
        Ok(Case { conjuncts, opened })
    };
    Boolean::All(sought).disjuncts(budget)?.into_iter().map(case).collect()
}

impl Case {
    pub(super) fn tests(&self) -> impl Iterator<Item = Literal<&Formula>> {
        self.conjuncts
            .iter()
            .map(|it| Literal { leaf: &*it.leaf, holds: it.holds })
            .filter(|it| is_test(it.leaf))
    }

    fn others(&self) -> impl Iterator<Item = &Literal<Rc<Formula>>> {
        self.conjuncts.iter().filter(|it| !is_test(&it.leaf))
    }

    /// The conjuncts whose models can be sketched, or else `true`.
    pub(crate) fn guards(&self) -> Vec<&Formula> {
        let guards = self.others().filter(|it| it.holds && is_guard(&it.leaf)).map(|it| &*it.leaf);
        guards.pad_using(1, |_| &Formula::True).collect()
    }

    /// Whether it is no more than tests and one guard.
    pub(crate) fn is_sketchable(&self) -> bool {
        self.others().at_most_one().is_ok_and(|only| only.is_none_or(|it| it.holds && is_guard(&it.leaf)))
    }

    pub(crate) fn has_shape(&self) -> bool {
        self.conjuncts.iter().any(|it| it.leaf.has_shape())
    }

    pub(crate) fn forbids_cycles(&self, budget: &Budget) -> Budgeted<bool> {
        let demands = Demands::of(self.tests(), budget)?;
        Ok(demands.alternatives.iter().all(|demand| demand.forbidden.contains(&Fact::Cycle)))
    }

    /// A goal that seeks the models of the conjuncts with no shape.
    pub(crate) fn without_shapes(&self) -> Goal {
        let side = |holds: bool, connective: fn(Vec<Formula>) -> Formula| {
            let kept = self.conjuncts.iter().filter(|it| it.holds == holds && !it.leaf.has_shape());
            Formula::joined(kept.map(|it| Formula::clone(&it.leaf)).collect(), connective)
        };
        let left = side(true, Formula::And).unwrap_or(Formula::True);
        let bound = |body| Goal::Satisfiability(Formula::Exists(self.opened.clone(), Box::new(body)));
        match side(false, Formula::Or) {
            None if self.opened.is_empty() => Goal::Satisfiability(left),
            Some(right) if self.opened.is_empty() => Goal::Entailment(left, right),
            None => bound(left),
            Some(right) => bound(Formula::And(vec![left, Formula::Not(Box::new(right))])),
        }
    }
}

impl Formula {
    pub(crate) fn has_shape(&self) -> bool {
        self.descendants().any(Formula::is_shape)
    }
}

struct Splitter<'a> {
    leaves: OrderedSet<Rc<Formula>>,
    opened: OrderedSet<Variable>,
    budget: &'a Budget,
}

impl Splitter<'_> {
    /// `is_sought` is false under an odd number of negations.
    fn split(&mut self, formula: &Formula, is_sought: bool) -> Budgeted<Boolean<usize>> {
        self.budget.spend(formula.descendants().count())?;
        let mut each = |parts: &[Formula]| -> Budgeted<Vec<_>> {
            parts.iter().map(|part| deeper(|| self.split(part, is_sought))).collect()
        };
        Ok(match formula {
            _ if is_test(formula) => self.leaf(formula.clone()),
            Formula::And(parts) => Boolean::All(each(parts)?),
            Formula::Or(parts) => Boolean::Any(each(parts)?),
            Formula::Not(inner) => deeper(|| self.split(inner, !is_sought))?.negated(),
            // Each quantifier has variables of its own, so it may move to the top.
            Formula::Exists(bound, body) if is_sought && body.has_shape() => {
                self.opened.extend(bound);
                deeper(|| self.split(body, is_sought))?
            }
            Formula::Star(parts) if formula.has_shape() => {
                let (pure, spatial): (Vec<_>, Vec<_>) = parts.iter().partition(|part| is_pure(part));
                let [only] = spatial[..] else { return Ok(self.leaf(formula.clone())) };
                let on_any_heap = Formula::Star(pure.into_iter().cloned().chain([Formula::True]).collect());
                Boolean::All(vec![self.leaf(on_any_heap), deeper(|| self.split(only, is_sought))?])
            }
            _ => self.leaf(formula.clone()),
        })
    }

    fn leaf(&mut self, formula: Formula) -> Boolean<usize> {
        Boolean::Leaf(self.leaves.insert_full(Rc::new(formula)).0)
    }
}
