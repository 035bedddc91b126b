//! Looks for a model of a guarded formula.
//!
//! The paper decides this by computing the formula's types (Section 9.2), which is [`exact`]. That is the
//! dearest way, so it shares the time with short cuts, and with [`refute`], its special case for an
//! entailment between symbolic heaps.
//!
//! - A *task* is one of the simpler formulas into which [`task`] rewrites the given one: a *guard*, which
//!   generates heaps, and *tests*, which each of those heaps must pass.
//! - A *strategy* is one way to settle a task. It returns a [`Finding`], and its module's header argues
//!   why that is sound.
//!
//! [`strategy`] says which strategies a task gets, for how many steps, and is the one place to enter a new one.
//! [`rounds`] has them [take turns](crate::limits::Schedule).

mod call_by_call;
mod cost;
mod entailment;
mod enumerate;
mod exact;
mod extension;
mod finding;
mod fold;
mod identity;
mod matching;
mod refute;
mod regions;
mod rounds;
mod satisfiability;
mod simulation;
mod small;
mod strategy;
mod task;
mod weakened;

pub(crate) use extension::{confirms, may_confirm};
pub(crate) use finding::{Finding, Found, Obstacle};
pub(crate) use rounds::solve;
#[cfg(test)]
pub(crate) use strategy::solve_by_each_strategy;

use crate::limits::Budget;
use crate::logic::Predicate;
use crate::logic::erased_model::Model;
use crate::models::screening::Evaluator;
use crate::summaries::types::TypesInUse;

/// What every strategy needs.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub predicates: &'a [Predicate],
    /// Free and bound.
    pub variables: u32,
    pub requests: &'a TypesInUse<'a>,
    pub budget: &'a Budget,
}

impl<'a> Context<'a> {
    pub(crate) fn evaluator<'m>(&self, model: &'m Model) -> Evaluator<'m>
    where
        'a: 'm,
    {
        Evaluator::new(self.predicates, model, self.variables, self.budget)
    }
}
