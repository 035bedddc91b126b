//! Under which aliasing an entailment fails.
//!
//! A counterexample only suggests causes. Each is then put to the solver: causes suffice if the two sides have
//! no common model where they hold, and a cause is necessary if the entailment is valid where it does not.

use super::cause::Cause;
use super::inside::restrict;
use super::merges::needed_merges;
use super::{Literal, Variants, aliasing_of, with_literals};
use crate::limits::{Budget, Budgeted};
use crate::logic::erased_model::Aliasing;
use crate::logic::mark::Mark;
use crate::logic::stated::{Call, Error, Formula, Goal, Model, Problem, Term, Verdict};
use crate::logic::{self, Variable};
use crate::summaries::types::TypeSource;
use itertools::Itertools;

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

/// For each of the searches.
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
    if let Some(Some(mut literals)) = budget.attempt(STEPS, || prover.sufficient_among(&comparisons))? {
        if literals.is_empty() {
            return Ok(Some(FailureCondition::Always));
        }
        budget.attempt(STEPS, || prover.improve(&mut literals, &comparisons))?;
        return Ok(Some(FailureCondition::When(literals.into_iter().map(Literal::cause).collect())));
    }
    let guesses = merges.into_iter().chain(comparisons.into_iter().map(Literal::cause));
    let necessary = budget.attempt(STEPS, || prover.first_necessary(guesses))?.flatten();
    Ok(necessary.map(|cause| FailureCondition::OnlyWhen(vec![cause])))
}

/// The well-sorted comparisons that are true in the model: equalities first, and of each kind those with `nil`.
fn comparisons_in(model: &Model, problem: &Problem) -> Vec<Literal> {
    if problem.free_variables > MOST_COMPARED_VARIABLES {
        return Vec::new();
    }
    let mut literals = Literal::all_true_in(&model.aliasing().erased(), problem.free_variables);
    literals.retain(|literal| literal.is_well_sorted(problem));
    literals.sort_by_key(|literal| (!literal.is_equality, literal.right != logic::Term::Nil));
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
    fn sufficient_among(&mut self, comparisons: &[Literal]) -> Budgeted<Option<Vec<Literal>>> {
        let mut chosen = Vec::new();
        loop {
            let verdict = self.common_model_with(&chosen)?;
            if verdict == Verdict::Unsatisfiable {
                break;
            }
            let Some(common) = aliasing_of(&verdict) else { return Ok(None) };
            match comparisons.iter().find(|literal| !literal.holds_in(&common)) {
                Some(&literal) => chosen.push(literal),
                None => return Ok(None),
            }
        }
        self.drop_needless(&mut chosen)?;
        Ok((chosen.len() <= MOST_COMPARISONS).then_some(chosen))
    }

    /// The last is known to be needed.
    fn drop_needless(&mut self, chosen: &mut Vec<Literal>) -> Budgeted<()> {
        for index in (0..chosen.len().saturating_sub(1)).rev() {
            let fewer = [&chosen[..index], &chosen[index + 1..]].concat();
            if self.common_model_with(&fewer)? == Verdict::Unsatisfiable {
                *chosen = fewer;
            }
        }
        Ok(())
    }

    /// Exchanges comparisons for less awkward ones. `chosen` suffices whenever this stops.
    fn improve(&mut self, chosen: &mut Vec<Literal>, comparisons: &[Literal]) -> Budgeted<()> {
        if chosen.iter().all(|literal| !literal.is_equality && literal.right == logic::Term::Nil) {
            return Ok(());
        }
        let mut common_models: Vec<Aliasing> = Vec::new();
        for (index, &other) in (0..chosen.len()).rev().cartesian_product(comparisons) {
            if index >= chosen.len() || chosen.contains(&other) {
                continue;
            }
            let mut changed = [&chosen[..index], &chosen[index + 1..], &[other]].concat();
            if common_models.iter().any(|common| changed.iter().all(|literal| literal.holds_in(common))) {
                continue;
            }
            let verdict = self.common_model_with(&changed)?;
            common_models.extend(aliasing_of(&verdict));
            if verdict == Verdict::Unsatisfiable
                && self.variants.awkwardness(&changed)? < self.variants.awkwardness(chosen)?
            {
                self.drop_needless(&mut changed)?;
                *chosen = changed;
            }
        }
        Ok(())
    }

    fn common_model_with(&mut self, literals: &[Literal]) -> Budgeted<Verdict> {
        let both = Formula::And(vec![with_literals(self.left, literals), self.right.clone()]);
        self.variants.decide_goal(Goal::Satisfiability(both))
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
        Some(with_literals(&self.restricted_left(&insiders, Mark::Address)?, &literals))
    }

    fn left_without(&mut self, cause: &Cause) -> Option<Formula> {
        match cause.clone() {
            Cause::Equal(left, right) => self.left_with(&[Cause::Unequal(left, right)]),
            Cause::Unequal(left, right) => self.left_with(&[Cause::Equal(left, right)]),
            Cause::Inside { variable, call } => self.restricted_left(&[(variable, &call)], Mark::Outside),
        }
    }

    fn restricted_left(&mut self, places: &[(Variable, &Call)], mark: Mark) -> Option<Formula> {
        let Variants { original, scratch, erased, .. } = &mut self.variants;
        let written = original.predicates.len();
        erased.truncate(written);
        let restricted = restrict(self.left, places, mark, erased);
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
