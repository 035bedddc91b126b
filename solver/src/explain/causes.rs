//! Under which aliasing an entailment fails.
//!
//! A counterexample only suggests causes. Each is then put to the solver: causes suffice if the two sides have
//! no common model where they hold, and a cause is necessary if the entailment is valid where it does not.

use super::cause::Cause;
use super::inside::{Whereabouts, restrict};
use super::merges::needed_merges;
use super::{Literal, Variants, aliasing_of, with_literals};
use crate::budget::{Budget, Budgeted};
use crate::logic::{self, Variable};
use crate::stated::{Call, Error, Formula, Goal, Model, Problem, Term, Verdict};
use crate::types::TypeSource;

/// What is proved about the counterexamples of an entailment. No list is empty.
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

/// For each of the four searches.
const STEPS: u64 = 200_000;
const MOST_COMPARED_VARIABLES: u32 = 12;
/// More than these describe the counterexample rather than explain it.
const MOST_COMPARISONS: usize = 3;

/// A condition that the counterexample `model` meets: a sufficient one, or else a necessary one.
/// `None` if a bounded search proves neither.
pub fn failure_condition(
    problem: &Problem,
    model: &Model,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<FailureCondition>, Error> {
    let variants = Variants::new(problem, types, budget)?;
    let Goal::Entailment(left, right) = &problem.goal else { return Ok(None) };
    if model.stack.len() != problem.free_variables as usize {
        return Ok(None);
    }
    let mut prover = Prover { variants, left, right };
    let merges = budget
        .attempt(STEPS, || needed_merges(problem, &prover.variants.erased, &model.erased(), budget))?
        .unwrap_or_default();
    if !merges.is_empty() && budget.attempt(STEPS, || prover.suffice_and_matter(&merges))? == Some(true) {
        return Ok(Some(FailureCondition::When(merges)));
    }
    let comparisons = comparisons_in(model, problem);
    if let Some(Some(causes)) = budget.attempt(STEPS, || prover.sufficient_among(&comparisons))? {
        return Ok(Some(if causes.is_empty() {
            FailureCondition::Always
        } else {
            FailureCondition::When(causes)
        }));
    }
    let guesses = merges.into_iter().chain(comparisons.into_iter().map(Literal::cause));
    let necessary = budget.attempt(STEPS, || prover.first_necessary(guesses))?.flatten();
    Ok(necessary.map(|cause| FailureCondition::OnlyWhen(vec![cause])))
}

/// The well-sorted comparisons that are true in the model, equalities first.
fn comparisons_in(model: &Model, problem: &Problem) -> Vec<Literal> {
    if problem.free_variables > MOST_COMPARED_VARIABLES {
        return Vec::new();
    }
    let sort = |term: logic::Term| problem.sorts.as_ref()?.variables.get(term.slot().checked_sub(1)?);
    let mut literals = Literal::all_true_in(&model.aliasing().erased(), problem.free_variables);
    literals.retain(|literal| literal.right == logic::Term::Nil || sort(literal.left) == sort(literal.right));
    literals.sort_by_key(|literal| !literal.is_equality);
    literals
}

struct Prover<'a> {
    variants: Variants<'a>,
    left: &'a Formula,
    right: &'a Formula,
}

impl Prover<'_> {
    /// Where the two sides have no common model at all, anything suffices, and blaming it would mislead.
    fn suffice_and_matter(&mut self, causes: &[Cause]) -> Budgeted<bool> {
        Ok(self.suffice(causes)? && !self.suffice(&[])?)
    }

    fn suffice(&mut self, causes: &[Cause]) -> Budgeted<bool> {
        Ok(self.common_model(causes)? == Some(Verdict::Unsatisfiable))
    }

    /// Rules out one common model after another, then drops the comparisons that later ones made needless.
    fn sufficient_among(&mut self, comparisons: &[Literal]) -> Budgeted<Option<Vec<Cause>>> {
        let mut causes = Vec::new();
        while let Some(verdict) = self.common_model(&causes)?.filter(|found| *found != Verdict::Unsatisfiable)
        {
            let Some(common) = aliasing_of(&verdict) else { return Ok(None) };
            match comparisons.iter().find(|literal| !literal.holds_in(&common)) {
                Some(literal) => causes.push(literal.cause()),
                None => return Ok(None),
            }
        }
        for index in (0..causes.len().saturating_sub(1)).rev() {
            if self.suffice(&[&causes[..index], &causes[index + 1..]].concat())? {
                causes.remove(index);
            }
        }
        Ok((causes.len() <= MOST_COMPARISONS).then_some(causes))
    }

    /// What the left side forces by itself is necessary too, but explains nothing.
    fn first_necessary(&mut self, guesses: impl Iterator<Item = Cause>) -> Budgeted<Option<Cause>> {
        for cause in guesses {
            let Some(left) = self.left_without(&cause) else { continue };
            if self.variants.decide_goal(Goal::Entailment(left.clone(), self.right.clone()))?
                == Verdict::Valid
                && aliasing_of(&self.variants.decide_goal(Goal::Satisfiability(left))?).is_some()
            {
                return Ok(Some(cause));
            }
        }
        Ok(None)
    }

    /// Seeks a model of both sides that has the causes. `None` where no formula says that.
    fn common_model(&mut self, causes: &[Cause]) -> Budgeted<Option<Verdict>> {
        let Some(left) = self.left_with(causes) else { return Ok(None) };
        let both = Formula::And(vec![left, self.right.clone()]);
        self.variants.decide_goal(Goal::Satisfiability(both)).map(Some)
    }

    fn left_with(&mut self, causes: &[Cause]) -> Option<Formula> {
        let (mut literals, mut insiders) = (Vec::new(), Vec::new());
        for cause in causes {
            let equality = |left: &Term, right: &Term| Literal {
                is_equality: true,
                left: left.erased(),
                right: right.erased(),
            };
            match cause {
                Cause::Equal(left, right) => literals.push(equality(left, right)),
                Cause::Unequal(left, right) => literals.push(equality(left, right).negated()),
                Cause::Inside { variable, call } => insiders.push((*variable, call)),
            }
        }
        Some(with_literals(&self.restricted_left(&insiders, Whereabouts::Inside)?, &literals))
    }

    fn left_without(&mut self, cause: &Cause) -> Option<Formula> {
        match cause.clone() {
            Cause::Equal(left, right) => self.left_with(&[Cause::Unequal(left, right)]),
            Cause::Unequal(left, right) => self.left_with(&[Cause::Equal(left, right)]),
            Cause::Inside { variable, call } => {
                self.restricted_left(&[(variable, &call)], Whereabouts::Outside)
            }
        }
    }

    fn restricted_left(&mut self, places: &[(Variable, &Call)], side: Whereabouts) -> Option<Formula> {
        let Variants { original, scratch, erased, .. } = &mut self.variants;
        let written = original.predicates.len();
        erased.truncate(written);
        let restricted = restrict(self.left, places, side, erased);
        scratch.predicates.splice(written.., erased[written..].iter().map(Into::into));
        restricted
    }
}

impl Literal {
    fn cause(self) -> Cause {
        if self.is_equality {
            Cause::Equal(self.left.into(), self.right.into())
        } else {
            Cause::Unequal(self.left.into(), self.right.into())
        }
    }
}
