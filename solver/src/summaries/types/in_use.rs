//! The types that one problem has asked for. The paper has no counterpart.

use super::computed::PredicateTypes;
use super::request::{TypeRequest, TypeSource};
use crate::limits::{Budget, Budgeted};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::Arc;

/// The solver's only record of computed types. It lasts for one problem; to keep types longer is the job of
/// the [`TypeSource`].
///
/// The source cannot stand in for it. Strategies are cut off and started again, and each start asks for the
/// same types, which [`Uncached`](crate::Uncached) would compute anew. And steps decide which strategy answers,
/// so they must not depend on what the source happens to hold: a request is charged its full steps the first
/// time that the problem makes it, and none after that.
pub(crate) struct TypesInUse<'a> {
    source: &'a dyn TypeSource,
    charged: RefCell<FxHashMap<TypeRequest, Arc<PredicateTypes>>>,
}

impl<'a> TypesInUse<'a> {
    pub(crate) fn new(source: &'a dyn TypeSource) -> TypesInUse<'a> {
        TypesInUse { source, charged: RefCell::default() }
    }

    pub(super) fn get(&self, request: TypeRequest, budget: &Budget) -> Budgeted<Arc<PredicateTypes>> {
        if let Some(known) = self.charged.borrow().get(&request) {
            return Ok(known.clone());
        }
        let started = budget.spent();
        let types = self.source.types(&request, budget)?;
        budget.settle(started.saturating_add(types.steps))?;
        self.charged.borrow_mut().insert(request, types.clone());
        Ok(types)
    }
}
