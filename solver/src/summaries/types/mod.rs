//! The paper's types (Sections 7 to 9.1), in a factored form. The crate's tutorial follows one entailment
//! through them, and defines the words.
//!
//! The predicates that make heaps are *generators*, and those that are asked of them *observers*. A heap is
//! cut at every named location into chunks, and a chunk is known by its forests: the partial unfoldings of the
//! observers that cover it. The paper's type is the closure of that under modus ponens, never built here.
//!
//! A module imports only from its own row and those above it.
//!
//! | Job | Modules |
//! |---|---|
//! | Limits | [`completeness`], [`cost`] |
//! | Forests | [`place`], [`condition`], [`observer`], [`forest`] |
//! | Types | [`names`], [`chunk`], [`implication`], [`ty`], [`unfolding`], [`computed`] |
//! | Operations on types | [`store`] renames, [`forget`] forgets, [`instance`] extends |
//! | Types of predicates | [`fixed_point`], [`request`], [`in_use`], [`call_type`] |
//! | Targets | [`compile`], [`cases`], [`target`], [`state`], [`mod@derive`] |
//! | What the strategies call | [`engine`] |
//! | Types with their derivations, for integers | [`slotted`] |

mod call_type;
mod cases;
mod chunk;
mod compile;
mod completeness;
mod computed;
mod condition;
mod cost;
mod derive;
mod engine;
mod fixed_point;
mod forest;
mod forget;
mod implication;
mod in_use;
mod instance;
mod names;
mod observer;
mod place;
mod request;
pub(crate) mod slotted;
mod state;
mod store;
mod target;
mod ty;
mod unfolding;

pub(crate) use call_type::{CallType, CallTypeId, GeneralState};
pub(crate) use compile::ObserverOrigin;
pub(crate) use completeness::{Precision, Retention};
pub use computed::PredicateTypes;
pub(crate) use condition::Condition;
pub(crate) use derive::{Derivability, Wanted};
pub(crate) use engine::Engine;
pub(crate) use forest::Forest;
pub(crate) use in_use::TypesInUse;
pub(crate) use observer::ObserverCall;
pub(crate) use place::Place;
pub use request::{TypeRequest, TypeSource, Uncached};
pub(crate) use state::{Obligation, StateChunk, TypedState};
pub(crate) use target::Target;
