//! What an editor tells its user beyond a verdict.
//!
//! May import: `limits`, `logic`, `check`, `summaries`, `models`, `rules`, `decide`.

mod aliasing_formula;
mod aliasings;
mod cause;
mod causes;
pub(crate) mod definitions;
mod examples;
mod inference;
mod inside;
mod linear_repair;
mod merges;
mod mismatch;
mod preference;
mod procedure;
mod repair;
mod shown;
mod trials;
mod vacuity;
mod written;

pub use aliasing_formula::{aliasing_condition, aliasing_formula};
pub use aliasings::aliasings;
pub use cause::Cause;
pub use causes::{FailureCondition, failure_condition};
pub(crate) use examples::smallest_with_integers;
pub use examples::{Examples, examples};
pub use inference::{frame, missing};
pub use mismatch::{
    Mismatch, MismatchKind, RuleAtom, TracedValue, UnmatchedRule, ValueOrigin, mismatch,
    telling_counterexample,
};
pub use procedure::procedure;
pub use repair::repair;
pub use shown::{ShownType, TypeGroup, list_types};
pub use trials::{empty_calls, is_plainly_valid};
pub use vacuity::is_plainly_vacuous;
pub use written::ShownForest;

use crate::decide::decide_valid;
use crate::limits::{Budget, Budgeted};
use crate::logic::erased_model::Aliasing;
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{Formula, Goal, Malformed, Problem, Verdict};
use crate::logic::{Predicate, Term};
use crate::summaries::types::{TypeSource, TypesInUse};

/// An equality or a disequality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Literal {
    is_equality: bool,
    left: Term,
    right: Term,
}

impl Literal {
    fn formula(self) -> Formula {
        if self.is_equality {
            Formula::Equal(self.left.into(), self.right.into())
        } else {
            Formula::Unequal(self.left.into(), self.right.into())
        }
    }

    fn holds_in(self, aliasing: &Aliasing) -> bool {
        let are_equal =
            aliasing.0.iter().any(|class| class.contains(&self.left) && class.contains(&self.right));
        are_equal == self.is_equality
    }

    fn is_well_sorted(self, problem: &Problem) -> bool {
        let sort = |term: Term| problem.sorts.as_ref()?.variables.get(term.slot().checked_sub(1)?);
        !self.has_integer(problem) && (self.right == Term::Nil || sort(self.left) == sort(self.right))
    }

    /// Such a literal means nothing, as an integer is in no aliasing.
    fn has_integer(self, problem: &Problem) -> bool {
        problem.integers.iter().any(|&integer| [self.left, self.right].contains(&Term::Variable(integer)))
    }

    fn negated(self) -> Literal {
        Literal { is_equality: !self.is_equality, ..self }
    }

    /// The comparisons of the free variables and `nil` that are true under `aliasing`, those with `nil` last.
    fn all_true_in(aliasing: &Aliasing, free_variables: u32) -> Vec<Literal> {
        use itertools::Itertools;
        // An integer is in no class.
        let named =
            aliasing.0.iter().flatten().filter(|term| (1..=free_variables as usize).contains(&term.slot()));
        let variables = named.copied().sorted_unstable();
        let pairs =
            variables.clone().tuple_combinations().chain(variables.map(|variable| (variable, Term::Nil)));
        let equalities = pairs.map(|(left, right)| Literal { is_equality: true, left, right });
        equalities
            .map(|literal| if literal.holds_in(aliasing) { literal } else { literal.negated() })
            .collect()
    }
}

/// Decides variants of one problem that have more comparisons on the left, and shares types among them.
struct Variants<'a> {
    original: &'a Problem,
    /// The left side that comparisons are added to.
    left: Formula,
    /// The variant at hand.
    scratch: Problem,
    /// The predicates of `scratch`.
    erased: Vec<Predicate>,
    requests: TypesInUse<'a>,
    budget: &'a Budget,
}

impl<'a> Variants<'a> {
    fn new(
        original: &'a Problem,
        types: &'a dyn TypeSource,
        budget: &'a Budget,
    ) -> Result<Variants<'a>, Malformed> {
        original.validate()?;
        let erased = erased_predicates(&original.predicates);
        let left = original.goal.left().clone();
        Ok(Variants {
            original,
            left,
            scratch: original.clone(),
            erased,
            requests: TypesInUse::new(types),
            budget,
        })
    }

    fn decide(&mut self, literals: &[Literal]) -> Budgeted<Verdict> {
        let left = self.left_with(literals);
        self.decide_goal(match &self.original.goal {
            Goal::Satisfiability(_) => Goal::Satisfiability(left),
            Goal::Entailment(_, right) => Goal::Entailment(left, right.clone()),
        })
    }

    fn has_satisfiable_left(&mut self, literals: &[Literal]) -> Budgeted<bool> {
        Ok(aliasing_of(&self.decide_goal(Goal::Satisfiability(self.left_with(literals)))?).is_some())
    }

    fn left_with(&self, literals: &[Literal]) -> Formula {
        with_literals(&self.left, literals)
    }

    fn decide_goal(&mut self, goal: Goal) -> Budgeted<Verdict> {
        self.budget.spend(100)?;
        self.scratch.goal = goal;
        debug_assert_eq!(self.original.has_integers().then(|| self.scratch.validate().err()).flatten(), None);
        decide_valid(&self.scratch, &self.erased, &self.requests, self.budget)
    }
}

fn with_literals(formula: &Formula, literals: &[Literal]) -> Formula {
    with_comparisons(formula, literals.iter().map(|literal| literal.formula()).collect())
}

/// `formula * comparisons`. They go into the guard, where the rewriting of wands still sees through them.
fn with_comparisons(formula: &Formula, comparisons: Vec<Formula>) -> Formula {
    if comparisons.is_empty() {
        return formula.clone();
    }
    let is_atom_or_star =
        |part: &Formula| matches!(part, Formula::Star(_) | Formula::Call(_) | Formula::PointsTo(_));
    if let Formula::And(parts) = formula
        && let Some(guard) = parts.iter().position(is_atom_or_star)
    {
        let mut parts = parts.clone();
        parts[guard] = with_comparisons(&parts[guard], comparisons);
        return Formula::And(parts);
    }
    Formula::Star(std::iter::once(formula.clone()).chain(comparisons).collect())
}

fn aliasing_of(verdict: &Verdict) -> Option<Aliasing> {
    Some(verdict.witness()?.aliasing().erased())
}
