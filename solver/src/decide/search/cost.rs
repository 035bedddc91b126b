//! What the strategies' work costs, in the steps of a [`Budget`](crate::Budget).
//!
//! The figures are rough, but they decide which strategy answers first: changing one may change a model.

/// Copying one predicate of the problem.
pub(super) const COPY_PREDICATE: usize = 8;
/// Finding the root of one predicate.
pub(super) const FIND_ROOT: usize = 16;
/// Copying or scanning one term of a symbolic heap.
pub(super) const TERM: usize = 2;
/// Giving one atom to a region or to its frame.
pub(super) const PLACE_ATOM: usize = 4;

/// Choosing the next atom to pair, beside a step for each that is left.
pub(super) const PAIR_ATOM: usize = 4;
/// Putting arguments into the body of a rule.
pub(super) const INSTANTIATE_RULE: usize = 16;
/// Setting up one case of a simulation, beside a step for each variable.
pub(super) const CASE: usize = 8;
/// Seeing whether an option has as many cells and calls as the case.
pub(super) const OPTION: usize = 2;
/// Looking up a pair of calls in a simulation.
pub(super) const ASSUME_PAIR: usize = 16;

/// Seeing whether a rule fits the size of the model that is sought.
pub(super) const WEIGH_RULE: usize = 2;
/// Describing a concrete state by a symbolic heap, beside a step for each disequality.
pub(super) const DESCRIBE_STATE: usize = 32;

/// Adding what one type says to a constraint.
pub(super) const APPLY_TYPE: usize = 3;
/// Seeing whether a call of a frame has fewer than two types left.
pub(super) const WEIGH_CALL: usize = 8;

/// Putting a rule's body in the place of a call.
pub(super) const fn unfold_rule(calls: usize) -> usize {
    6 + 2 * calls
}

/// Writing out a concrete state.
pub(super) const fn build_model(cells: usize, variables: u32) -> usize {
    24 + 4 * cells + variables as usize / 4
}

/// Starting to generate a symbolic heap, which copies the aliasing.
pub(super) const fn start_generating(variables: u32) -> usize {
    16 + variables as usize / 8
}

/// Taking the reading of one operand into that of an "and" or an "or".
pub(super) const fn combine_reading(obligations: usize) -> usize {
    2 + obligations
}

/// Looking for a set of types, or for an answer, among those already computed.
pub(super) const LOOK_UP_SET: usize = 3;

/// Writing down an aliasing that decides each pair of so many names.
pub(super) const fn complete_aliasing(variables: u32, names: usize) -> usize {
    32 + variables as usize / 8 + names * names
}

/// Seeing which of so many types are disjoint from one.
pub(super) const fn scan_types(types: usize) -> usize {
    1 + types / 16
}

/// Building a type of so many chunks, and entering it into a set.
pub(super) const fn collect_type(chunks: usize) -> usize {
    3 + chunks
}
