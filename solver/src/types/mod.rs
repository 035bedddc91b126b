//! The types of Matheja, Pagel and Zuleger, in a factored form.
//!
//! The left side of an entailment *generates* heaps and the right side *observes* them. A heap is cut at
//! every named location into chunks, and a chunk is known by its forests: the partial unfoldings of the
//! observers that cover it. The paper's type is the closure of that under modus ponens, never built here.

mod cases;
mod clause;
mod condition;
mod derive;
mod engine;
mod fixed_point;
mod forest;
mod forget;
mod instance;
mod normalise;
mod observers;
mod place;
mod request;
mod size;
mod store;

pub(crate) use condition::Condition;
pub(crate) use derive::{Derivability, Obligation, StateChunk, Target, TypedState, Wanted};
pub(crate) use engine::{CallType, CallTypeId, Engine, GeneralState, TypesInUse};
pub(crate) use forest::{Forest, ObserverCall};
pub(crate) use observers::ObserverOrigin;
pub(crate) use place::Place;
pub(crate) use request::Precision;
pub use request::{PredicateTypes, TypeRequest, TypeSource, Uncached};
