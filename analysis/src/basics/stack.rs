//! Formulas may be nested more deeply than a stack allows.

/// Runs one level of a recursion over a formula, on a new stack segment if this one is nearly full.
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 1024 * 1024, work)
}
