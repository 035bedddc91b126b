//! What the work on bases costs, in the steps of a [`Budget`](crate::Budget).
//!
//! The figures are rough, but they decide which strategy answers first: changing one may change a model.

/// Seeing whether one base is consistent with a constraint.
pub(super) const TRY_BASE: usize = 2;

/// Making a rule ready for joins.
pub(super) const fn plan_rule(joins: usize) -> usize {
    32 + 8 * joins
}

/// Going through the rows that one join may take.
pub(super) const fn scan(rows: usize) -> usize {
    1 + rows
}

/// Offering a base to a table, which compares it with so many others.
pub(super) const fn insert(compared: usize) -> usize {
    4 + compared
}
