//! The ways to look for a model, and the order in which they are tried.

mod entailment;
mod exact;
mod extension;
mod finding;
mod fold;
mod guarded;
mod matching;
mod parts;
mod reading;
mod refute;
mod regions;
mod schedule;
mod simulation;
mod small;
mod strategy;
mod task;

pub(crate) use extension::{confirms, may_confirm};
pub(crate) use finding::{Finding, Obstacle};
pub(crate) use schedule::solve;
#[cfg(test)]
pub(crate) use schedule::solve_by_each_strategy;

use crate::budget::Budget;
use crate::concrete::Checker;
use crate::logic::Predicate;
use crate::model::Model;
use crate::types::TypesInUse;

/// What every search needs.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub predicates: &'a [Predicate],
    /// Free and bound.
    pub variables: u32,
    pub requests: &'a TypesInUse<'a>,
    pub budget: &'a Budget,
}

impl<'a> Context<'a> {
    pub(crate) fn checker<'m>(&self, model: &'m Model) -> Checker<'m>
    where
        'a: 'm,
    {
        Checker::new(self.predicates, model, self.variables, self.budget)
    }
}
