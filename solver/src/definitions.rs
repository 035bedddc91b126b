//! What is known of predicates by themselves, one strongly connected component at a time.

use crate::budget::Budget;
use crate::erasure::{each, erased_predicates};
use crate::logic::Variable;
use crate::shape::Shape;
use crate::stated::{Aliasing, Error, Model, Predicate, SymbolicHeap, validate_definitions};
use crate::{bases, shape};
use std::sync::Arc;

/// What the unfoldings of a predicate say about its parameters. Cheap to clone; `Send + Sync`.
/// Summaries are equal only if they come from one call of [`summarise`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    arity: u32,
    pub(crate) bases: Arc<bases::Summary>,
}

/// An existential that some model of its rule leaves dangling.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dangling {
    /// The rule's position in its predicate.
    pub rule: usize,
    /// As that rule numbers it.
    pub variable: Variable,
    /// A smallest such unfolding, with no call, in the rule's variables and new ones above them. `None` if large.
    pub unfolding: Option<SymbolicHeap>,
}

/// Progress and connectivity for a strongly connected component, in linear time. In its rules,
/// `PredicateId(i)` is `component[i]`, and past those `PredicateId(component.len() + j)` is `callees[j]`.
pub fn shapes(component: &[Predicate], callees: &[&Shape]) -> Vec<Shape> {
    shape::shapes(&erased_predicates(component), callees)
}

/// Satisfiability and establishment for a strongly connected component, numbered as for [`shapes`].
pub fn summarise(
    component: &[Predicate],
    callees: &[Summary],
    budget: &Budget,
) -> Result<Vec<Summary>, Error> {
    let (arities, callees): (Vec<_>, Vec<_>) =
        callees.iter().map(|callee| (callee.arity, callee.bases.clone())).unzip();
    validate_definitions(component, &arities)?;
    let found = bases::summarise(&erased_predicates(component), &callees, budget)?;
    Ok(component
        .iter()
        .zip(found)
        .map(|(predicate, bases)| Summary { arity: predicate.arity, bases })
        .collect())
}

impl Summary {
    /// Whether some call of the predicate has a model.
    pub fn is_satisfiable(&self) -> bool {
        self.bases.is_satisfiable()
    }

    /// The rules whose bodies have no model.
    pub fn dead_rules(&self) -> &[usize] {
        self.bases.dead_rules()
    }

    /// Whether the predicate's own rules are established.
    pub fn is_established(&self) -> bool {
        self.bases.dangling().is_empty()
    }

    /// Empty exactly when the predicate's own rules are established.
    pub fn dangling(&self) -> Vec<Dangling> {
        let stated = |dangling: &bases::Dangling| Dangling {
            rule: dangling.rule,
            variable: dangling.variable,
            unfolding: dangling.unfolding.as_ref().map(SymbolicHeap::from),
        };
        self.bases.dangling().iter().map(stated).collect()
    }

    /// The parameters that every model allocates; `None` where there are too many cases to tell.
    pub fn always_allocated(&self) -> Option<Vec<Variable>> {
        self.bases.always_allocated()
    }

    /// The aliasing constraints of the parameters that have a model; `None` past 8 parameters, or where
    /// there are too many cases to tell.
    pub fn aliasings(&self) -> Option<Vec<Aliasing>> {
        self.bases.aliasings().map(|aliasings| each(&aliasings))
    }

    /// A model whose stack is the parameters; `None` if there is none, or it is large. It has the fewest
    /// cells, unless the predicate has too many cases to tell.
    pub fn smallest_model(&self) -> Option<Model> {
        self.bases.smallest_model().as_ref().map(Model::from)
    }
}
