//! Enumerates complete aliasing constraints (Section 8.1 of the paper), with `nil` among the terms.

use crate::logic::erased_model::Value;

/// Nine terms have 21,147 partitions, and ten have 115,975.
pub(crate) const ALIASING_VARIABLE_LIMIT: u32 = 8;

/// One stack for each partition of this many variables and `nil`, the least aliased first.
pub(crate) fn partitions(variables: u32) -> Vec<Vec<Value>> {
    (0..variables)
        .fold(vec![Vec::new()], |stacks, _| stacks.iter().flat_map(|stack| extensions(stack)).collect())
}

/// The ways to give one more variable a value: a new one, or one in use.
pub(crate) fn extensions(stack: &[Value]) -> impl Iterator<Item = Vec<Value>> {
    let unused = stack.iter().map(|value| value.0).max().unwrap_or(0) + 1;
    (0..=unused).rev().map(move |value| [stack, &[Value(value)]].concat())
}
