//! Which of two equally long lists of comparisons a reader would rather see.

use super::{Literal, Variants, with_literals};
use crate::limits::{Budgeted, deeper};
use crate::logic::stated::{Call, Formula, Goal, Rule, Verdict};
use crate::logic::{PredicateId, Term};

/// The less, the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Awkwardness {
    /// The calls of the left side that can only be empty. Such a case says little about the claim.
    pub empty_calls: usize,
    comparisons_without_nil: usize,
}

impl Variants<'_> {
    pub(super) fn awkwardness(&mut self, literals: &[Literal]) -> Budgeted<Awkwardness> {
        let mut empty_calls = 0;
        for position in 0..calls(&mut self.left).len() {
            empty_calls += usize::from(self.is_empty(position, literals)?);
        }
        let comparisons_without_nil = literals.iter().filter(|literal| literal.right != Term::Nil).count();
        Ok(Awkwardness { empty_calls, comparisons_without_nil })
    }

    /// Whether a call of `added` can only be empty beside the left side, and so is a comparison in disguise.
    pub(super) fn empties_a_call_of(&mut self, added: Formula) -> Budgeted<bool> {
        let first = calls(&mut self.left).len();
        let both = Formula::Star(vec![self.left.clone(), added]);
        let written = std::mem::replace(&mut self.left, both);
        let mut answers = (first..calls(&mut self.left).len()).map(|position| self.is_empty(position, &[]));
        let answer = answers.find(|answer| *answer != Ok(false)).unwrap_or(Ok(false));
        self.left = written;
        answer
    }

    /// Asks for a model in which the call at this position uses a rule that has a cell or a call.
    pub(super) fn is_empty(&mut self, position: usize, literals: &[Literal]) -> Budgeted<bool> {
        let mut left = self.left.clone();
        let call = calls(&mut left).swap_remove(position);
        let mut copy = self.scratch.predicates[call.predicate.index()].clone();
        let is_pure = |rule: &Rule| rule.body.cells.is_empty() && rule.body.calls.is_empty();
        if !copy.rules.iter().any(is_pure) {
            return Ok(false);
        }
        copy.rules.retain(|rule| !is_pure(rule));
        call.predicate = PredicateId(self.erased.len() as u32);
        self.erased.push(copy.erased());
        self.scratch.predicates.push(copy);
        let verdict = self.decide_goal(Goal::Satisfiability(with_literals(&left, literals)));
        self.scratch.predicates.pop();
        self.erased.pop();
        Ok(verdict? == Verdict::Unsatisfiable)
    }
}

/// The calls that every model of the formula has.
pub(super) fn calls(formula: &mut Formula) -> Vec<&mut Call> {
    deeper(|| match formula {
        Formula::Call(call) => vec![call],
        Formula::Star(parts) | Formula::And(parts) => parts.iter_mut().flat_map(calls).collect(),
        Formula::Exists(_, body) => calls(body),
        _ => Vec::new(),
    })
}
