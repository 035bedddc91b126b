//! What is known of predicates by themselves, one strongly connected component at a time.

mod closure;
mod establishment;
mod integers;
mod questions;

use crate::limits::Budget;
use crate::logic::erasure::{each, erased_predicates};
use crate::logic::stated::{
    Aliasing, Error, Formula, Goal, Model, Predicate, Problem, SymbolicHeap, validate_definitions,
};
use crate::logic::treewidth;
use crate::logic::treewidth::Shape;
use crate::logic::{PredicateId, Variable};
use crate::summaries::bases;
use closure::{Component, Member};
use integers::IntegerFacts;
use std::sync::Arc;

/// What the unfoldings of a predicate say about its parameters. Cheap to clone; `Send + Sync`.
/// Summaries are equal only if they come from one call of [`summarise`].
#[derive(Clone)]
pub struct Summary {
    member: Member,
    pub(crate) bases: Arc<bases::Summary>,
    /// Present if it has an integer, or reaches one.
    integers: Option<Arc<IntegerFacts>>,
}

/// An existential that some model of its rule leaves dangling. It is a location.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dangling {
    /// The rule's position in its predicate.
    pub rule: usize,
    /// As that rule numbers it.
    pub variable: Variable,
    /// Such an unfolding, with no call and no comparison of integers, in the rule's variables and new ones above
    /// them. Without integers it is a smallest one. `None` if large.
    pub unfolding: Option<SymbolicHeap>,
}

/// Progress and connectivity for a strongly connected component, in linear time. In its rules,
/// `PredicateId(i)` is `component[i]`, and past those `PredicateId(component.len() + j)` is `callees[j]`.
pub fn shapes(component: &[Predicate], callees: &[&Shape]) -> Vec<Shape> {
    let mut erased = erased_predicates(component);
    // An integer is erased to `nil`, which would connect a call at `nil`.
    let stated = component.iter().flat_map(|it| &it.rules).flat_map(|rule| &rule.body.cells);
    let cells = erased.iter_mut().flat_map(|it| &mut it.rules).flat_map(|rule| &mut rule.body.cells);
    for (cell, stated) in cells.zip(stated) {
        let mut fields = stated.fields.iter();
        cell.fields.retain(|_| fields.next().is_some_and(|field| field.as_sum().is_none()));
    }
    treewidth::shapes(&erased, callees)
}

/// Satisfiability and establishment for a strongly connected component, numbered as for [`shapes`].
pub fn summarise(
    component: &[Predicate],
    callees: &[Summary],
    budget: &Budget,
) -> Result<Vec<Summary>, Error> {
    let arities: Vec<u32> = callees.iter().map(|callee| callee.predicate().arity).collect();
    validate_definitions(component, &arities)?;
    let rules = Arc::new(Component::new(component, callees.iter().map(|it| it.member.clone()).collect()));
    let closure: Option<Arc<[Predicate]>> =
        rules.has_integers.then(|| rules.closure()).flatten().map(Arc::from);
    if let Some(closure) = &closure {
        Problem::new(closure.to_vec(), 0, Goal::Satisfiability(Formula::Emp)).validate()?;
    }
    let callees: Vec<_> = callees.iter().map(|callee| callee.bases.clone()).collect();
    let summary = |(position, bases): (usize, Arc<bases::Summary>)| {
        let own = (PredicateId(position as u32), &component[position]);
        let facts = || IntegerFacts::of(closure.clone(), own, &bases, budget);
        let integers = rules.has_integers.then(facts).transpose()?.map(Arc::new);
        Ok(Summary { member: Member { component: rules.clone(), position }, bases, integers })
    };
    bases::summarise(&erased_predicates(component), &callees, budget)?
        .into_iter()
        .enumerate()
        .map(summary)
        .collect()
}

impl Summary {
    /// Whether some call of the predicate has a model. With integers, also where [that is undecided](Self::satisfiability).
    pub fn is_satisfiable(&self) -> bool {
        self.satisfiability() != Some(false)
    }

    /// Whether some call of the predicate has a model; `None` where integers leave that undecided.
    pub fn satisfiability(&self) -> Option<bool> {
        self.integers.as_ref().map_or(Some(self.bases.is_satisfiable()), |facts| facts.is_satisfiable)
    }

    /// The rules whose bodies have no model. With integers, those of which a bounded search proves it.
    pub fn dead_rules(&self) -> &[usize] {
        self.integers.as_ref().map_or(self.bases.dead_rules(), |facts| &facts.dead_rules)
    }

    /// Whether the predicate's own rules are established. With integers, also where [that is undecided](Self::establishment).
    pub fn is_established(&self) -> bool {
        self.establishment() != Some(false)
    }

    /// Whether the predicate's own rules are established; `None` where integers leave that undecided.
    pub fn establishment(&self) -> Option<bool> {
        let Some(facts) = &self.integers else { return Some(self.bases.dangling().is_empty()) };
        let is_established = facts.establishment.dangling.is_empty();
        (!is_established || facts.establishment.doubtful.is_empty()).then_some(is_established)
    }

    /// Empty exactly when [`Summary::is_established`].
    pub fn dangling(&self) -> Vec<Dangling> {
        let stated = |dangling: &bases::Dangling| Dangling {
            rule: dangling.rule,
            variable: dangling.variable,
            unfolding: dangling.unfolding.as_ref().map(SymbolicHeap::from),
        };
        match &self.integers {
            Some(facts) => facts.establishment.dangling.clone(),
            None => self.bases.dangling().iter().map(stated).collect(),
        }
    }

    /// The existentials that dangle unless integers rule it out, which is undecided. They have no unfolding.
    pub fn perhaps_dangling(&self) -> &[Dangling] {
        self.integers.as_ref().map_or(&[], |facts| &facts.establishment.doubtful)
    }

    /// The parameters that every model allocates; `None` where there are too many cases to tell.
    pub fn always_allocated(&self) -> Option<Vec<Variable>> {
        match &self.integers {
            Some(facts) => facts.always_allocated(&self.bases),
            None => self.bases.always_allocated(),
        }
    }

    /// The aliasing constraints of the parameters that have a model; `None` past 8 parameters, or where
    /// there are too many cases to tell.
    pub fn aliasings(&self) -> Option<Vec<Aliasing>> {
        match &self.integers {
            Some(facts) => facts.aliasings(&self.bases),
            None => self.bases.aliasings().map(|aliasings| each(&aliasings)),
        }
    }

    /// The smallest model that was found, with the parameters as its stack; `None` if there is none, or it is large.
    pub fn smallest_model(&self) -> Option<Model> {
        match &self.integers {
            Some(facts) => facts.model.clone(),
            None => self.bases.smallest_model().as_ref().map(Model::from),
        }
    }

    /// Whether it is proved that no model has fewer cells than [`Summary::smallest_model`].
    pub fn is_model_smallest(&self) -> bool {
        self.integers.as_ref().map_or(self.bases.fewest_cells().is_some(), |facts| facts.is_model_smallest)
    }

    fn predicate(&self) -> &Predicate {
        &self.member.component.predicates[self.member.position]
    }
}

impl PartialEq for Summary {
    fn eq(&self, other: &Summary) -> bool {
        self.bases == other.bases
    }
}

impl Eq for Summary {}

impl std::fmt::Debug for Summary {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Summary");
        fields.field("satisfiability", &self.satisfiability()).field("dead_rules", &self.dead_rules());
        fields.field("dangling", &self.dangling()).finish_non_exhaustive()
    }
}
