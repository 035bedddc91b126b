//! Frames and missing parts.
//!
//! Subtracting one side from the other only suggests them. Each suggestion is then put to the solver, so the
//! subtraction is free to guess.

mod integer_terms;
mod segments;
mod sides;
mod subtraction;

use super::repair::fewest_comparisons;
use super::{Literal, Variants, aliasing_of, with_literals};
use crate::limits::{Budget, Budgeted};
use crate::logic::stated::{Error, Formula, Goal, Problem, Verdict};
use crate::logic::{Predicate, SymbolicHeap};
use crate::summaries::types::TypeSource;
use itertools::Itertools;
use sides::{Sides, comparisons, small_parts};
use subtraction::{Sought, suggestions};

/// For each question to the solver.
const STEPS: u64 = 1_000_000;
/// For all questions about suggestions together.
const TOTAL_STEPS: u64 = 20_000_000;
const MOST_ALTERNATIVES: usize = 4;

/// What is left over: a formula `F` for which `left |= right * F` is proved. It is `Formula::Emp` if the
/// entailment is valid as it is. `None` if a bounded search finds none, or the left side has no known model.
///
/// `F` speaks of the problem's free variables, and binds numbers that the problem does not use.
pub fn frame(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Option<Formula>, Error> {
    infer(problem, types, budget, Inference::frame)
}

/// What is missing: a formula `M` for which `left * M |= right` is proved, and `left * M` has a model. It is
/// `Formula::Emp` if the entailment is valid as it is. `None` if a bounded search finds none.
///
/// A call is preferred to the comparisons that would make it empty: `a -> b |= list(a)` misses `list(b)`
/// rather than `b = nil`. Variables are numbered as for [`frame`].
pub fn missing(problem: &Problem, types: &dyn TypeSource, budget: &Budget) -> Result<Option<Formula>, Error> {
    infer(problem, types, budget, Inference::missing)
}

fn infer<'a>(
    problem: &'a Problem,
    types: &'a dyn TypeSource,
    budget: &'a Budget,
    search: fn(&mut Inference<'a>) -> Budgeted<Option<Formula>>,
) -> Result<Option<Formula>, Error> {
    let mut variants = Variants::new(problem, types, budget)?;
    let Goal::Entailment(left, right) = &problem.goal else { return Ok(None) };
    if !variants.has_satisfiable_left(&[])? {
        return Ok(None);
    }
    if variants.decide(&[])? == Verdict::Valid {
        return Ok(Some(Formula::Emp));
    }
    let sides = Sides::of(left, right, problem);
    let mut inference = Inference { variants, left, right, sides };
    Ok(budget.attempt(TOTAL_STEPS, || search(&mut inference))?.flatten())
}

struct Inference<'a> {
    variants: Variants<'a>,
    left: &'a Formula,
    right: &'a Formula,
    sides: Sides,
}

impl Inference<'_> {
    fn frame(&mut self) -> Budgeted<Option<Formula>> {
        // Such a right side names no cell, so none is left over: `acyclic * F` would only hide the cycle in `F`.
        if self.sides.right.is_empty() {
            return Ok(None);
        }
        let mut suggested = self.suggestions(Sought::Frame)?;
        for heap in &suggested {
            if let Some(frame) = self.proved_frame(std::slice::from_ref(heap))? {
                return Ok(Some(frame));
            }
        }
        // Each may be the frame for one case of the left side.
        suggested.truncate(MOST_ALTERNATIVES);
        if suggested.len() > 1
            && let Some(mut frame) = self.proved_frame(&suggested)?
        {
            for index in (0..suggested.len()).rev() {
                let fewer = [&suggested[..index], &suggested[index + 1..]].concat();
                if let Some(shorter) = self.proved_frame(&fewer)? {
                    (frame, suggested) = (shorter, fewer);
                }
            }
            return Ok(Some(frame));
        }
        for part in small_parts(&self.sides.left).into_iter().filter(|part| !suggested.contains(part)) {
            if let Some(frame) = self.proved_frame(&[part])? {
                return Ok(Some(frame));
            }
        }
        // No symbolic heap covers what a `true` on the left stands for.
        if self.left.descendants().any(|part| *part == Formula::True) {
            return self.proved(Formula::True);
        }
        Ok(None)
    }

    fn proved_frame(&mut self, alternatives: &[SymbolicHeap]) -> Budgeted<Option<Formula>> {
        self.proved(self.sides.formula(alternatives))
    }

    fn proved(&mut self, frame: Formula) -> Budgeted<Option<Formula>> {
        let right = Formula::Star(vec![self.right.clone(), frame.clone()]);
        let verdict = self.ask(Goal::Entailment(self.left.clone(), right))?;
        Ok((verdict == Some(Verdict::Valid)).then_some(frame))
    }

    fn missing(&mut self) -> Budgeted<Option<Formula>> {
        let suggested = self.suggestions(Sought::Missing)?;
        let best = suggested.first().filter(|best| !best.is_pure());
        if let Some(best) = best {
            if self.suffices(best)? {
                // Cells and calls add nothing if as few comparisons do without them.
                if !best.equalities.is_empty()
                    && let Some(pure) = self.with_comparisons(&SymbolicHeap::default())?
                    && comparisons(&pure).len() <= best.equalities.len()
                {
                    return Ok(Some(self.sides.formula(&[pure])));
                }
                return self.without_needless_comparisons(best.clone()).map(Some);
            }
            if let Some(mended) = self.with_comparisons(best)? {
                return self.without_needless_comparisons(mended).map(Some);
            }
        }
        if let Some(pure) = self.with_comparisons(&SymbolicHeap::default())? {
            return Ok(Some(self.sides.formula(&[pure])));
        }
        let others = suggested.iter().skip(usize::from(best.is_some())).cloned();
        for heap in others.chain(small_parts(&self.sides.right)).unique() {
            if self.suffices(&heap)? {
                return self.without_needless_comparisons(heap).map(Some);
            }
        }
        Ok(None)
    }

    fn suffices(&mut self, missing: &SymbolicHeap) -> Budgeted<bool> {
        let left = self.left_with(missing);
        Ok(self.ask(Goal::Satisfiability(left.clone()))?.as_ref().and_then(aliasing_of).is_some()
            && self.ask(Goal::Entailment(left, self.right.clone()))? == Some(Verdict::Valid)
            && !self.variants.empties_a_call_of(self.sides.formula(std::slice::from_ref(missing)))?)
    }

    /// `heap` and the fewest comparisons with which it suffices.
    fn with_comparisons(&mut self, heap: &SymbolicHeap) -> Budgeted<Option<SymbolicHeap>> {
        let left = self.left_with(heap);
        let written = std::mem::replace(&mut self.variants.left, left);
        let found = fewest_comparisons(&mut self.variants);
        self.variants.left = written;
        let Some(literals) = found? else { return Ok(None) };
        let mut heap = heap.clone();
        for Literal { is_equality, left, right } in literals {
            if is_equality { &mut heap.equalities } else { &mut heap.disequalities }.push((left, right));
        }
        Ok(self.suffices(&heap)?.then_some(heap))
    }

    fn without_needless_comparisons(&mut self, mut heap: SymbolicHeap) -> Budgeted<Formula> {
        for literal in comparisons(&heap).into_iter().rev() {
            let mut weaker = heap.clone();
            let pairs = if literal.is_equality { &mut weaker.equalities } else { &mut weaker.disequalities };
            pairs.retain(|&pair| pair != (literal.left, literal.right));
            if self.suffices(&weaker)? {
                heap = weaker;
            }
        }
        Ok(self.sides.formula(&[heap]))
    }

    fn left_with(&self, missing: &SymbolicHeap) -> Formula {
        if missing.is_pure() && missing.variable_bound() <= self.sides.free_variables {
            return with_literals(self.left, &comparisons(missing));
        }
        Formula::Star(vec![self.left.clone(), self.sides.formula(std::slice::from_ref(missing))])
    }

    fn suggestions(&self, sought: Sought) -> Budgeted<Vec<SymbolicHeap>> {
        let predicates: &[Predicate] = &self.variants.erased;
        suggestions(&self.sides, predicates, sought, self.variants.budget)
    }

    /// `None` if it takes too many steps.
    fn ask(&mut self, goal: Goal) -> Budgeted<Option<Verdict>> {
        let budget = self.variants.budget;
        budget.attempt(STEPS, || self.variants.decide_goal(goal))
    }
}
