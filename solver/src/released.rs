//! The closed items at the crate's root, as thin views of [`crate::api`].
//!
//! Those that speak of locations alone (terms, rules, models) are the very structs that the engine works on.

pub use crate::logic::erased_model::{Aliasing, Cell, Model, Value};
pub use crate::logic::treewidth::shapes;
pub use crate::logic::{Call, PointsTo, Predicate, Rule, SymbolicHeap, Term};
pub use crate::summaries::bases::{Dangling, Summary, summarise};

use crate::api::{self, Budget, Interrupted, PredicateId, Sort, TypeSource, Variable};
use crate::decide::Question;
use crate::limits::deeper;
use crate::logic::erasure::each;
use crate::summaries::types::TypesInUse;
use std::sync::Arc;

/// The closed form of [`api::Formula`]. Comparisons hold only on the empty heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// The heap is empty.
    Emp,
    /// `x = y`.
    Equal(Term, Term),
    /// `x != y`.
    Unequal(Term, Term),
    /// `x -> (y, z)`.
    PointsTo(PointsTo),
    /// `p(x, y)`.
    Call(Call),
    /// `A * B`.
    Star(Vec<Formula>),
    /// `A /\ B`.
    And(Vec<Formula>),
    /// `A \/ B`.
    Or(Vec<Formula>),
    /// `~A`.
    Not(Box<Formula>),
    /// `A -* B`.
    Wand(Box<Formula>, Box<Formula>),
    /// `A -o B`.
    Septraction(Box<Formula>, Box<Formula>),
    /// Each quantifier of a problem binds numbers of its own, above those of the free variables.
    Exists(Vec<Variable>, Box<Formula>),
}

/// The closed form of [`api::Goal`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// Look for a model.
    Satisfiability(Formula),
    /// Look for a model of the left side that is no model of the right side.
    Entailment(Formula, Formula),
}

/// The closed form of [`api::Problem`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    /// By [`PredicateId`].
    pub predicates: Vec<Predicate>,
    /// The variables below this number are free.
    pub free_variables: u32,
    /// What is asked.
    pub goal: Goal,
    /// Present where locations have more than one sort, and models must keep them apart.
    pub sorts: Option<Sorts>,
}

/// The closed form of [`api::Sorts`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sorts {
    /// By free variable.
    pub variables: Vec<Sort>,
    /// By record: the sort of its address, then those of its fields.
    pub records: Vec<(Sort, Vec<Sort>)>,
}

/// The closed form of [`api::Verdict`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// `valid` or `unsat`.
    NoModel,
    /// `invalid` or `sat`, with a replayed model.
    Model(Model),
    /// `invalid` or `sat`, where the model has [`api::MODEL_CELL_LIMIT`] cells or more, or is not built.
    HugeModel(Aliasing),
    /// No answer.
    Unknown(Undecided),
}

/// The closed form of [`api::Reason`]: why more time would not help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undecided {
    /// The problem reaches definitions outside the fragment, and this is one of them.
    OutsideFragment(Option<PredicateId>),
    /// The goal has an `exists` that the procedure could not treat.
    Quantifier,
    /// A negation, a wand or a septraction has no guard.
    Unguarded,
    /// A call has the wrong arity, or a number is out of range. [`api::Problem::validate`] says which.
    Malformed,
    /// The checker rejected the solver's model, which is a bug in one of them.
    ReplayFailed,
}

/// The closed form of [`api::Cause`].
#[derive(Clone, Debug, PartialEq, Eq)]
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

/// [`api::FailureCondition`], with closed causes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureCondition {
    /// Every model of the left side is a counterexample.
    Always,
    /// Every model of the left side with all of these causes is a counterexample.
    When(Vec<Cause>),
    /// Every counterexample has all of these causes.
    OnlyWhen(Vec<Cause>),
}

/// The closed form of [`api::TypeGroup`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeGroup {
    /// Of the parameters.
    pub aliasing: Aliasing,
    /// The types under that aliasing.
    pub types: Vec<ShownType>,
}

/// The closed form of [`api::ShownType`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownType {
    /// The parameters that are cells of the heap.
    pub allocated: Vec<Variable>,
    /// The heap is the `*` of its chunks, and each chunk satisfies all of its forests.
    pub chunks: Vec<Vec<ShownForest>>,
    /// A smallest heap of this type.
    pub example: Option<Model>,
}

/// The closed form of [`api::ShownForest`]: `exists existentials. forall universals. formula`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownForest {
    /// Numbered from the predicate's arity on.
    pub existentials: Vec<Variable>,
    /// Numbered from the predicate's arity on.
    pub universals: Vec<Variable>,
    /// A `Star` of calls, cells and wands.
    pub formula: Formula,
}

/// The error of a conversion to a closed type that has no way to say what the open one says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inexpressible;

/// [`api::decide`], where a malformed problem is [`Undecided::Malformed`].
pub fn decide(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Outcome, Interrupted> {
    let stated = api::Problem::from(problem);
    if stated.validate().is_err() {
        return Ok(Outcome::Unknown(Undecided::Malformed));
    }
    let question =
        Question { problem: &stated, erased: &problem.predicates, requests: &TypesInUse::new(types), budget };
    Ok((&question.decision()?.verdict).into())
}

/// [`api::aliasings`], with `None` for a malformed problem.
pub fn aliasings(
    problem: &Problem,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<Vec<Aliasing>>, Interrupted> {
    Ok(nothing_if_malformed(api::aliasings(&problem.into(), types, budget))?.map(|found| each(&found)))
}

/// [`api::repair`], with `None` for a malformed problem.
pub fn repair(
    problem: &Problem,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<Vec<Formula>>, Interrupted> {
    let atoms = nothing_if_malformed(api::repair(&problem.into(), types, budget))?;
    Ok(atoms.and_then(|atoms| each_closed(&atoms).ok()))
}

/// [`api::failure_condition`], with `None` for a malformed problem.
pub fn failure_condition(
    problem: &Problem,
    model: &Model,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<FailureCondition>, Interrupted> {
    let found = nothing_if_malformed(api::failure_condition(&problem.into(), &model.into(), types, budget))?;
    Ok(found.and_then(|condition| match condition {
        api::FailureCondition::Always => Some(FailureCondition::Always),
        api::FailureCondition::When(causes) => each_closed(&causes).ok().map(FailureCondition::When),
        api::FailureCondition::OnlyWhen(causes) => each_closed(&causes).ok().map(FailureCondition::OnlyWhen),
    }))
}

/// The causes of [`api::FailureCondition::When`], which suffice for the entailment to fail. Empty if there are none.
pub fn causes(
    problem: &Problem,
    model: &Model,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Vec<Cause>, Interrupted> {
    Ok(match nothing_if_malformed(api::failure_condition(&problem.into(), &model.into(), types, budget))? {
        Some(api::FailureCondition::When(causes)) => each_closed(&causes).unwrap_or_default(),
        _ => Vec::new(),
    })
}

/// [`api::list_types`], with no group for malformed predicates.
pub fn list_types(
    predicates: &[Predicate],
    predicate: PredicateId,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Vec<TypeGroup>, Interrupted> {
    let forest = |forest: api::ShownForest| {
        let formula = Formula::try_from(&forest.formula).ok()?;
        Some(ShownForest { existentials: forest.existentials, universals: forest.universals, formula })
    };
    let shown = |shown: api::ShownType| ShownType {
        allocated: shown.allocated,
        chunks: shown
            .chunks
            .into_iter()
            .map(|chunk| chunk.into_iter().filter_map(forest).collect())
            .collect(),
        example: shown.example.as_ref().map(Model::from),
    };
    let group = |group: api::TypeGroup| TypeGroup {
        aliasing: (&group.aliasing).into(),
        types: group.types.into_iter().map(shown).collect(),
    };
    let groups = nothing_if_malformed(api::list_types(&each(predicates), predicate, types, budget))?;
    Ok(groups.into_iter().map(group).collect())
}

fn nothing_if_malformed<T: Default>(result: Result<T, api::Error>) -> Result<T, Interrupted> {
    result.or_else(|error| match error {
        api::Error::Malformed(_) => Ok(T::default()),
        api::Error::Interrupted(interrupted) => Err(interrupted),
        api::Error::HasIntegers => unreachable!("the closed types state no integer"),
    })
}

fn each_closed<'a, T, U: TryFrom<&'a T>>(items: &'a [T]) -> Result<Vec<U>, U::Error> {
    items.iter().map(U::try_from).collect()
}

impl From<&Formula> for api::Formula {
    fn from(formula: &Formula) -> Self {
        let boxed = |operand: &Formula| Box::new(Self::from(operand));
        match formula {
            Formula::Emp => Self::Emp,
            Formula::Equal(left, right) => Self::Equal((*left).into(), (*right).into()),
            Formula::Unequal(left, right) => Self::Unequal((*left).into(), (*right).into()),
            Formula::PointsTo(cell) => Self::PointsTo(cell.into()),
            Formula::Call(call) => Self::Call(call.into()),
            Formula::Star(parts) => deeper(|| Self::Star(each(parts))),
            Formula::And(parts) => deeper(|| Self::And(each(parts))),
            Formula::Or(parts) => deeper(|| Self::Or(each(parts))),
            Formula::Not(inner) => deeper(|| Self::Not(boxed(inner))),
            Formula::Wand(given, whole) => deeper(|| Self::Wand(boxed(given), boxed(whole))),
            Formula::Septraction(given, whole) => deeper(|| Self::Septraction(boxed(given), boxed(whole))),
            Formula::Exists(bound, body) => deeper(|| Self::Exists(bound.clone(), boxed(body))),
        }
    }
}

impl From<&Problem> for api::Problem {
    fn from(problem: &Problem) -> Self {
        let goal = match &problem.goal {
            Goal::Satisfiability(formula) => api::Goal::Satisfiability(formula.into()),
            Goal::Entailment(left, right) => api::Goal::Entailment(left.into(), right.into()),
        };
        let record = |(address, fields): &(Sort, Vec<Sort>)| api::RecordSorts::new(*address, fields.clone());
        let sorts = |sorts: &Sorts| {
            api::Sorts::new(sorts.variables.clone(), sorts.records.iter().map(record).collect())
        };
        Self {
            predicates: each(&problem.predicates),
            free_variables: problem.free_variables,
            goal,
            sorts: problem.sorts.as_ref().map(sorts),
            cell_kinds: None,
            integers: Vec::new(),
        }
    }
}

impl From<&Cause> for api::Cause {
    fn from(cause: &Cause) -> Self {
        match cause {
            Cause::Equal(left, right) => Self::Equal((*left).into(), (*right).into()),
            Cause::Unequal(left, right) => Self::Unequal((*left).into(), (*right).into()),
            Cause::Inside { variable, call } => Self::Inside { variable: *variable, call: call.into() },
        }
    }
}

impl TryFrom<&api::Formula> for Formula {
    type Error = Inexpressible;

    fn try_from(formula: &api::Formula) -> Result<Self, Inexpressible> {
        let boxed = |operand: &api::Formula| deeper(|| Self::try_from(operand)).map(Box::new);
        let all = |parts: &[api::Formula]| deeper(|| each_closed(parts));
        Ok(match formula {
            _ if formula.terms().any(|term| term.as_sum().is_some()) => return Err(Inexpressible),
            api::Formula::Emp => Self::Emp,
            api::Formula::Equal(left, right) => Self::Equal(left.erased(), right.erased()),
            api::Formula::Unequal(left, right) => Self::Unequal(left.erased(), right.erased()),
            api::Formula::PointsTo(cell) => Self::PointsTo(cell.erased()),
            api::Formula::Call(call) => Self::Call(call.erased()),
            api::Formula::Star(parts) => Self::Star(all(parts)?),
            api::Formula::And(parts) => Self::And(all(parts)?),
            api::Formula::Or(parts) => Self::Or(all(parts)?),
            api::Formula::Not(inner) => Self::Not(boxed(inner)?),
            api::Formula::Wand(given, whole) => Self::Wand(boxed(given)?, boxed(whole)?),
            api::Formula::Septraction(given, whole) => Self::Septraction(boxed(given)?, boxed(whole)?),
            api::Formula::Exists(bound, body) => Self::Exists(bound.clone(), boxed(body)?),
            api::Formula::False => Self::Unequal(Term::Nil, Term::Nil),
            api::Formula::True
            | api::Formula::AtMost(..)
            | api::Formula::Acyclic
            | api::Formula::Reach(..)
            | api::Formula::GarbageFree(_) => {
                return Err(Inexpressible);
            }
        })
    }
}

impl TryFrom<&api::Predicate> for Predicate {
    type Error = Inexpressible;

    fn try_from(predicate: &api::Predicate) -> Result<Self, Inexpressible> {
        if predicate.has_integers() { Err(Inexpressible) } else { Ok(predicate.erased()) }
    }
}

impl TryFrom<&api::Problem> for Problem {
    type Error = Inexpressible;

    fn try_from(problem: &api::Problem) -> Result<Self, Inexpressible> {
        if problem.has_integers() {
            return Err(Inexpressible);
        }
        let goal = match &problem.goal {
            api::Goal::Satisfiability(formula) => Goal::Satisfiability(formula.try_into()?),
            api::Goal::Entailment(left, right) => Goal::Entailment(left.try_into()?, right.try_into()?),
        };
        let sorts = problem.sorts.as_ref().map(|sorts| Sorts {
            variables: sorts.variables.clone(),
            records: sorts.records.iter().map(|record| (record.address, record.fields.clone())).collect(),
        });
        Ok(Self {
            predicates: each_closed(&problem.predicates)?,
            free_variables: problem.free_variables,
            goal,
            sorts,
        })
    }
}

impl TryFrom<&api::Cause> for Cause {
    type Error = Inexpressible;

    fn try_from(cause: &api::Cause) -> Result<Self, Inexpressible> {
        Ok(match cause {
            api::Cause::Equal(left, right) => Self::Equal(left.erased(), right.erased()),
            api::Cause::Unequal(left, right) => Self::Unequal(left.erased(), right.erased()),
            api::Cause::Inside { variable, call } => {
                Self::Inside { variable: *variable, call: call.erased() }
            }
        })
    }
}

impl From<&api::Verdict> for Outcome {
    fn from(verdict: &api::Verdict) -> Self {
        use api::{Reason, Verdict, Witness};
        match verdict {
            Verdict::Valid | Verdict::Unsatisfiable => Outcome::NoModel,
            Verdict::Invalid(witness) | Verdict::Satisfiable(witness) => match witness {
                Witness::Model(model) => Outcome::Model(model.into()),
                Witness::Huge(aliasing) | Witness::Unbuilt(aliasing) => Outcome::HugeModel(aliasing.into()),
            },
            Verdict::Unknown(reason) => Outcome::Unknown(match *reason {
                Reason::OutsideFragment(culprit) => Undecided::OutsideFragment(Some(culprit)),
                Reason::Integers(_) => Undecided::OutsideFragment(None),
                Reason::Quantifier => Undecided::Quantifier,
                Reason::Unguarded => Undecided::Unguarded,
                Reason::ReplayFailed => Undecided::ReplayFailed,
            }),
        }
    }
}

impl From<&api::Model> for Model {
    fn from(model: &api::Model) -> Self {
        model.erased()
    }
}

impl From<&api::Aliasing> for Aliasing {
    fn from(aliasing: &api::Aliasing) -> Self {
        aliasing.erased()
    }
}

impl From<api::Summary> for Arc<Summary> {
    fn from(summary: api::Summary) -> Self {
        summary.bases
    }
}

#[cfg(test)]
impl<'a> crate::logic::formula::Prepared<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self::of(&problem.into(), &problem.predicates)
    }
}

impl std::fmt::Display for Inexpressible {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("the closed form cannot express this")
    }
}

impl std::error::Error for Inexpressible {}
