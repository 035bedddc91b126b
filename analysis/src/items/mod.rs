//! From the text of one file to its items. No other file is read, and no predicate is looked up.
//!
//! A `passage` is a run of items, a `document` is a text as a row of passages, and a `source` is a document with a path
//! and imports. All formats, SMT-LIB too, `lower` to the same `hir`.
//!
//! May import: `basics`.

pub(crate) mod damage;
pub(crate) mod document;
pub(crate) mod hir;
pub(crate) mod lower;
pub(crate) mod outline;
pub(crate) mod passage;
pub(crate) mod source;
pub(crate) mod whole_heap;
