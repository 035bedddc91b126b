//! A decision procedure for guarded separation logic with inductive definitions, after Matheja, Pagel and
//! Zuleger, *A Decision Procedure for Guarded Separation Logic*.
//!
//! Describe a [`Problem`] and [`decide`] it. A verdict is never a guess: outside the decidable fragment,
//! or past the [`Budget`], the answer says so. `examples/verifier.rs` shows a verifier doing this.

// The benchmarks compile the tests' generators too, and so those name this crate as its users do.
#[cfg(test)]
extern crate self as sid_solver;

mod bases;
mod blame;
mod budget;
mod concrete;
mod constraint;
mod decide;
mod explain;
mod formula;
mod graph;
mod heap;
mod logic;
mod memory;
mod model;
mod partition;
mod released;
mod search;
mod shape;
#[cfg(test)]
mod tests;
mod types;
mod validate;

pub use bases::{Dangling, Summary, summarise};
pub use budget::{Budget, Interrupted};
pub use decide::{Outcome, Undecided, decide};
pub use explain::{
    Cause, FailureCondition, ShownForest, ShownType, TypeGroup, aliasings, failure_condition, list_types,
    repair,
};
pub use logic::{
    Call, Formula, Goal, PointsTo, Predicate, PredicateId, Problem, Record, Rule, Sort, Sorts, SymbolicHeap,
    Term, Variable,
};
pub use memory::share_memory;
pub use model::{Aliasing, Cell, MODEL_CELL_LIMIT, Model, Value};
pub use released::causes;
pub use shape::{ConnectivityFault, ProgressFault, ProgressFaultKind, Shape, shapes};
pub use types::{PredicateTypes, TypeRequest, TypeSource, Uncached};
