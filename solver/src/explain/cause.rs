//! The terms in which a failed entailment is explained.

use crate::logic::Variable;
use crate::logic::stated::{Call, Term};

/// One part of why a counterexample exists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The two are equal.
    Equal(Term, Term),
    /// The two differ.
    Unequal(Term, Term),
    /// The variable is one of the cells of this call of the left side.
    Inside {
        /// A free variable.
        variable: Variable,
        /// As the left side has it.
        call: Call,
    },
}
