//! Says why an entailment fails. Diagnostics, hovers, explanations and marks all take their words from here.

mod place;
mod sentence;

use sid_solver::api::{Cause, FailureCondition, Mismatch, MismatchKind};

use self::sentence::Sentence;
use crate::items::hir;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::Check;
use crate::solving::solutions::{Direction, Judgement};

/// An entailment with a counterexample, and what is known of it.
pub(crate) struct Failure<'a> {
    check: Check<'a>,
    judgement: &'a Judgement,
    names: Vocabulary,
}

impl<'a> Failure<'a> {
    pub(crate) fn new(check: Check<'a>, judgement: &'a Judgement) -> Failure<'a> {
        let unfolding = judgement.mismatch.as_ref().and_then(|mismatch| mismatch.unfolding.as_ref());
        let names = check.vocabulary_with(unfolding.map(|unfolding| unfolding.predicate));
        Failure { check, judgement, names }
    }

    /// What follows "invalid": the direction and the condition, each with a leading space, where there is one.
    pub(crate) fn circumstances(&self) -> String {
        let direction = match self.judgement.failing_direction {
            None => "",
            Some(Direction::LeftToRight) => " from left to right",
            Some(Direction::RightToLeft) => " from right to left",
        };
        direction.to_owned() + &self.names.failure_clause(self.telling_condition())
    }

    /// What is wrong with the heap, as a clause.
    pub(crate) fn sentence(&self) -> Option<String> {
        self.mismatch_sentence()?.in_full()
    }

    /// What follows "invalid" where there is room for a few words.
    pub(crate) fn briefly(&self) -> String {
        let sentence = self.mismatch_sentence().filter(|_| self.telling_condition().is_none());
        match sentence.and_then(|sentence| sentence.briefly()) {
            Some(words) => format!("{}: {words}", self.circumstances()),
            None => self.circumstances(),
        }
    }

    /// That variables differ is what a reader assumes, so beside a mismatch it would only distract. So would
    /// an aliasing that merely follows from wrong numbers.
    pub(crate) fn telling_condition(&self) -> Option<&'a FailureCondition> {
        let is_of_numbers = self.mismatch().is_some_and(|mismatch| {
            matches!(mismatch.kind, MismatchKind::IntegerComparison { .. } | MismatchKind::Argument { .. })
        });
        self.judgement.failure_condition.as_ref().filter(|condition| match condition {
            FailureCondition::OnlyWhen(_) if is_of_numbers => false,
            FailureCondition::When(causes) | FailureCondition::OnlyWhen(causes) => {
                self.mismatch().is_none() || !causes.iter().all(|cause| matches!(cause, Cause::Unequal(..)))
            }
            _ => false,
        })
    }

    /// The side that is assumed, and the side that does not follow from it.
    pub(crate) fn side_names(&self) -> [&'static str; 2] {
        self.in_failing_direction("the left side", "the right side")
    }

    fn sides(&self) -> Option<[&'a hir::Expr; 2]> {
        let check = self.check.syntax();
        Some(self.in_failing_direction(&check.left, check.right.as_ref()?))
    }

    fn in_failing_direction<T>(&self, left: T, right: T) -> [T; 2] {
        if self.judgement.failing_direction == Some(Direction::RightToLeft) {
            [right, left]
        } else {
            [left, right]
        }
    }

    fn mismatch(&self) -> Option<&'a Mismatch> {
        self.judgement.mismatch.as_ref()
    }

    fn mismatch_sentence(&self) -> Option<Sentence<'_>> {
        Some(Sentence {
            mismatch: self.mismatch()?,
            model: self.judgement.verdict.model()?,
            check: self.check,
            names: &self.names,
            rule_names: self.rule_names(),
            concluded: self.sides()?[1],
            side: self.side_names()[1],
            unconstrained: self.unconstrained_variables(),
        })
    }

    fn rule_names(&self) -> Option<Vocabulary> {
        let unfolding = self.mismatch()?.unfolding.as_ref()?;
        let predicate = self.check.reached_predicate(unfolding.predicate)?;
        let (item, disjunct) = predicate.solver_rules().nth(unfolding.rule)?;
        Some(predicate.rule_names(item, disjunct))
    }

    /// The free variables of which the side that is assumed says nothing.
    fn unconstrained_variables(&self) -> Vec<bool> {
        let hir::Item { variables, sums, .. } = self.check.item().item();
        let mut is_unconstrained = vec![true; variables.len()];
        let assumed = self.sides().into_iter().flat_map(|[assumed, _]| assumed.descendants());
        for variable in assumed.flat_map(hir::Expr::terms).flat_map(|term| term.variables(sums)) {
            is_unconstrained[variable.0 as usize] = false;
        }
        let free = variables.iter().zip(is_unconstrained).filter(|(it, _)| it.role == hir::Role::Free);
        free.map(|(_, is_unconstrained)| is_unconstrained).collect()
    }
}
