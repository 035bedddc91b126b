//! Examples of a predicate: a few models that show its rules at work.

use std::time::Duration;

use sid_solver::api::{self, Error, Model, PredicateId};

use super::{Effort, Picture};
use crate::solving::snapshot::Predicate;

/// How many examples a lens shows.
pub const DEFAULT_EXAMPLE_COUNT: usize = 6;

/// For the one model that a description shows in passing.
const GLANCE_LIMIT: Duration = Duration::from_secs(1);

/// A model of a predicate, whose stack is the parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    pub model: Model,
    pub picture: Picture,
}

/// `None` if the predicate has an error.
pub(super) fn search(
    predicate: Predicate,
    count: usize,
    effort: &Effort,
) -> Option<Result<api::Examples, Error>> {
    let (definitions, _) = predicate.closure()?;
    Some(api::examples(&definitions, PredicateId(0), count, &effort.budget()))
}

/// The first example that has a cell.
pub(super) fn model_with_cells(predicate: Predicate, effort: &Effort) -> Option<Model> {
    let found = search(predicate, DEFAULT_EXAMPLE_COUNT, &effort.at_most(GLANCE_LIMIT))?.ok()?;
    found.models.into_iter().find(|model| !model.heap.is_empty())
}
