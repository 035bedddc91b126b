//! All that a caller needs: how to state a [`Problem`], [`decide`] it, and read the [`Verdict`].
//!
//! The types here are open. The logic may gain connectives, terms and values, so build them with their
//! constructors, and give a `match` a last arm. The items of the same names at the crate's root are closed,
//! and are views of these.
//!
//! | To learn | Call |
//! |---|---|
//! | Whether an entailment holds, or a formula has a model | [`decide`] |
//! | Why it holds, with a proof that the [`kernel`] has checked; or else what gave the verdict | [`prove`], [`procedure`] |
//! | Whether a model is one, by the independent checker | [`check_model`] |
//! | Whether a problem is well-formed, and guarded | [`Problem::validate`], [`Goal::guardedness`] |
//! | Why an entailment fails, and what mends it | [`failure_condition`], [`aliasings`], [`aliasing_condition`], [`repair`] |
//! | Whether a changed entailment is mended | [`is_plainly_valid`], [`empty_calls`] |
//! | What is left over, and what is missing | [`frame`], [`missing`] |
//! | Which cell of a counterexample is wrong | [`mismatch`], [`telling_counterexample`] |
//! | Whether predicates meet the three conditions | [`shapes`], [`summarise`] |
//! | What a predicate's models look like | [`examples`] |
//! | What always holds of a predicate's integers, and which lemmas prove a claim | [`invariant`], [`lemmas`] |
//! | A predicate's types | [`list_types`] |

pub use sid_kernel as kernel;

pub use crate::check::satisfaction::check_model;
pub use crate::decide::decide;
pub use crate::decide::induction::{Lemma, invariant, lemmas};
pub use crate::explain::definitions::{Dangling, Summary, shapes, summarise};
pub use crate::explain::procedure;
pub use crate::explain::{
    Cause, Examples, FailureCondition, Mismatch, MismatchKind, RuleAtom, ShownForest, ShownType, TracedValue,
    TypeGroup, UnmatchedRule, ValueOrigin, aliasing_condition, aliasing_formula, aliasings, empty_calls,
    examples, failure_condition, frame, is_plainly_vacuous, is_plainly_valid, list_types, mismatch, missing,
    repair, telling_counterexample,
};
pub use crate::limits::{Budget, Interrupted, set_clock, share_memory};
pub use crate::logic::arithmetic::{Integer, InvalidNumeral, Sum};
pub use crate::logic::erased_model::MODEL_CELL_LIMIT;
pub use crate::logic::stated::{
    Aliasing, Call, Cell, CellKind, Error, Fault, FaultSite, Formula, Goal, Guardedness, Location, Malformed,
    Model, PointsTo, Position, Predicate, Problem, Reason, RecordSorts, Rule, Side, Sorts, SymbolicHeap,
    Term, Unproved, Value, Verdict, Witness,
};
pub use crate::logic::treewidth::{ConnectivityFault, ProgressFault, ProgressFaultKind, Shape};
pub use crate::logic::{PredicateId, Record, Sort, Variable};
pub use crate::rules::prover::{
    Absurdity, Origin, Outline, OutlinedLemma, Proof, ProofCase, ProofStep, SideCondition, SideProof,
    Unchecked, Warrant, prove,
};
pub use crate::summaries::types::{PredicateTypes, TypeRequest, TypeSource, Uncached};
