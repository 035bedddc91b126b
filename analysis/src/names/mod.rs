//! What each name stands for, in a file with its imports.
//!
//! The `resolution` goes from names to definitions, a `program` states them as problems for the solver, and a `vocabulary`
//! goes back from the solver's numbers to names.
//!
//! May import: `basics`, `items`.

pub(crate) mod program;
pub(crate) mod resolution;
pub(crate) mod vocabulary;
