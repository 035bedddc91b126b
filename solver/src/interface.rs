//! The solver's entry points. Their bodies are placeholders until the engine lands.
#![allow(unused_variables)]

use crate::*;
use std::sync::{Arc, atomic::AtomicBool};
use std::time::Duration;

/// Models of this many cells or more are not built.
pub const MODEL_CELL_LIMIT: usize = 10_000;

/// What one piece of work may spend. The clock starts when it is made; it is `Send` but not `Sync`.
#[derive(Debug)]
pub struct Budget(std::cell::Cell<u32>);

impl Budget {
    pub fn new(time: Duration) -> Budget {
        Budget(0.into())
    }
    /// The work stops within about a millisecond of the flag being set.
    pub fn with_cancellation(self, flag: Arc<AtomicBool>) -> Budget {
        self
    }
}

/// Why work stopped early. None of these is a fact about the problem, so none may be cached as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interrupted {
    Time,
    Memory,
    Cancelled,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// `valid` or `unsat`.
    NoModel,
    /// `invalid` or `sat`, with a replayed model.
    Model(Model),
    /// `invalid` or `sat`, where the model has `MODEL_CELL_LIMIT` cells or more.
    HugeModel(Aliasing),
    Unknown(Undecided),
}

/// Why more time would not help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undecided {
    /// The problem reaches definitions outside the fragment; this is one of them, where one is to blame.
    OutsideFragment(Option<PredicateId>),
    /// An `exists` stands where the procedure cannot treat it.
    Quantifier,
    Unguarded,
    /// A call has the wrong arity, or a number is out of range.
    Malformed,
    /// The concrete checker rejected the solver's model, which is a bug in one of them.
    ReplayFailed,
}

/// Decides a problem. Needs no large stack of its caller.
pub fn decide(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Outcome, Interrupted> {
    Ok(Outcome::Unknown(Undecided::OutsideFragment(None)))
}

/// Where the solver gets a predicate's types, so that a host can keep them between problems.
pub trait TypeSource {
    /// Must return what `request.compute(budget)` returns.
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted>;
}

/// Computes types each time that they are asked for.
pub struct Uncached;

impl TypeSource for Uncached {
    fn types(&self, request: &TypeRequest, budget: &Budget) -> Result<Arc<PredicateTypes>, Interrupted> {
        request.compute(budget).map(Arc::new)
    }
}

/// A predicate and its observers, by content. Cheap to clone, hash and compare; `Send + Sync`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeRequest(());

impl TypeRequest {
    /// Never calls back into a `TypeSource`. Cheap checks make no request at all.
    pub fn compute(&self, budget: &Budget) -> Result<PredicateTypes, Interrupted> {
        Ok(PredicateTypes(()))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct PredicateTypes(());

/// One part of why a counterexample exists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Equal(Term, Term),
    Unequal(Term, Term),
    /// The variable is one of the cells of this call of the left side.
    Inside {
        variable: Variable,
        call: Call,
    },
}

/// The aliasing that matters in a counterexample of an entailment. Empty: the shape alone is at fault.
pub fn causes(
    problem: &Problem,
    model: &Model,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Vec<Cause>, Interrupted> {
    Ok(vec![])
}

/// Every aliasing constraint with a model or counterexample. `None` past 8 variables, or if one is undecided.
pub fn aliasings(
    problem: &Problem,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<Vec<Aliasing>>, Interrupted> {
    Ok(None)
}

/// The fewest `Formula::Equal` and `Formula::Unequal` atoms that, joined by `*` to the left side of an
/// invalid entailment, make it valid and leave that side satisfiable.
pub fn repair(
    problem: &Problem,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<Vec<Formula>>, Interrupted> {
    Ok(None)
}

/// The types of a predicate under one aliasing constraint of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeGroup {
    pub aliasing: Aliasing,
    pub types: Vec<ShownType>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownType {
    pub allocated: Vec<Variable>,
    /// The heap is the `*` of its chunks, and each chunk satisfies all of its forests.
    pub chunks: Vec<Vec<ShownForest>>,
    /// A smallest heap of this type.
    pub example: Option<Model>,
}

/// `exists existentials. forall universals. formula`, a `Star` of calls, wands and comparisons.
/// The quantified variables are numbered from the predicate's arity on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownForest {
    pub existentials: Vec<Variable>,
    pub universals: Vec<Variable>,
    pub formula: Formula,
}

/// The types of `predicate`, as observed by itself and by what it calls.
pub fn list_types(
    predicates: &[Predicate],
    predicate: PredicateId,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Vec<TypeGroup>, Interrupted> {
    Ok(vec![])
}

/// Progress and connectivity of one predicate; the rules and atoms are given by position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    pub root: Option<Variable>,
    /// Empty exactly when the predicate makes progress.
    pub progress_faults: Vec<ProgressFault>,
    /// Empty exactly when the predicate is connected.
    pub connectivity_faults: Vec<ConnectivityFault>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ProgressFault {
    pub rule: usize,
    pub kind: ProgressFaultKind,
    /// Whether the solver's own rewriting mends it: a hint, not a warning.
    pub repaired: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ProgressFaultKind {
    NoCell,
    /// This cell is the first beside the root's.
    ExtraCell(usize),
    /// This cell's source is not the root parameter.
    NotFromRoot(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConnectivityFault {
    pub rule: usize,
    pub call: usize,
    pub repaired: bool,
}

/// The shapes of a strongly connected component, in linear time. In its rules, `PredicateId(i)` is
/// `component[i]`, and past those `PredicateId(component.len() + j)` is `callees[j]`.
pub fn shapes(component: &[Predicate], callees: &[&Shape]) -> Vec<Shape> {
    vec![Shape::default(); component.len()]
}

/// What the unfoldings of a predicate say about its parameters. `Send + Sync`; equal summaries make
/// equal facts in their callers.
#[derive(Debug, PartialEq, Eq)]
pub struct Summary(());

/// An existential that some model of its rule leaves dangling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dangling {
    pub rule: usize,
    pub variable: Variable,
    /// A smallest such unfolding, with no call, in the rule's variables and new ones above them. `None` if large.
    pub unfolding: Option<SymbolicHeap>,
}

impl Summary {
    pub fn is_satisfiable(&self) -> bool {
        true
    }
    /// The rules whose bodies have no model.
    pub fn dead_rules(&self) -> &[usize] {
        &[]
    }
    /// Empty exactly when the predicate's own rules are established.
    pub fn dangling(&self) -> &[Dangling] {
        &[]
    }
    /// The parameters that every model allocates; `None` where there are too many cases to tell.
    pub fn always_allocated(&self) -> Option<Vec<Variable>> {
        None
    }
    /// The aliasing constraints of the parameters that have a model; `None` past 8 parameters.
    pub fn aliasings(&self) -> Option<Vec<Aliasing>> {
        None
    }
    /// A model with the fewest cells, whose stack is the parameters; `None` if there is none, or it is large.
    pub fn smallest_model(&self) -> Option<Model> {
        None
    }
}

/// Satisfiability and establishment for a strongly connected component, numbered as for [`shapes`].
pub fn summarise(
    component: &[Predicate],
    callees: &[Arc<Summary>],
    budget: &Budget,
) -> Result<Vec<Arc<Summary>>, Interrupted> {
    Ok(component.iter().map(|_| Arc::new(Summary(()))).collect())
}
