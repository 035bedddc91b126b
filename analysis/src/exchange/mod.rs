//! Speaks with other tools: answers an SMT-LIB `script` or `dialogue`, and can `convert` a file to another format.
//!
//! May import: `basics`, `items`, `names`, `queries`, `solving`.

pub(crate) mod convert;
pub(crate) mod dialogue;
pub(crate) mod script;
