//! One run of the fixed point (Section 9.1) as a question, whose answer a host may keep between problems.

use super::completeness::Precision;
use super::computed::PredicateTypes;
use super::fixed_point;
use super::observer::Observers;
use crate::limits::{Budget, Interrupted};
use crate::logic::Predicate;
use std::sync::Arc;

/// Where the solver gets a predicate's types, so that a host can keep them between problems.
///
/// The source changes how long an answer takes, and never which answer it is.
pub trait TypeSource {
    /// Must return what `request.compute(budget)` returns, now or at an earlier call that succeeded.
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted>;
}

/// Computes types each time that they are asked for.
pub struct Uncached;

impl TypeSource for Uncached {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        request.compute(budget).map(Arc::new)
    }
}

/// A predicate and its observers, by content, so that it can be the key of a cache. Cheap to clone;
/// `Send + Sync`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeRequest {
    pub(super) observers: Arc<Observers>,
    /// The predicate, then all that it calls.
    pub(super) generators: Arc<[Predicate]>,
    pub(super) precision: Precision,
}

impl TypeRequest {
    /// Computes the types, unless the budget runs out first.
    ///
    /// Never calls back into a [`TypeSource`]. Cheap checks make no request at all.
    pub fn compute(&self, budget: &Budget) -> Result<PredicateTypes, Interrupted> {
        fixed_point::compute(&self.generators, self.observers.clone(), self.precision, budget)
    }
}
