//! The search for the best attempt: the one whose flaws weigh least, and then the one that covers most cells.

use super::attempt::{Attempt, Flaw};
use super::found::{Mismatch, UnmatchedRule};
use super::matcher::{Matcher, Step, is_opaque};
use crate::budget::{Budget, Budgeted};
use crate::stated::{Error, Formula, Model, Problem};
use std::collections::BTreeMap;

const STEPS: u64 = 1_000_000;

/// Where the best attempt to match the right side of an entailment on the counterexample `model` stops.
///
/// `None` where the failure turns on a negation or a wand, where the right side holds, and where a bounded search
/// does not find the best attempt.
pub fn mismatch(problem: &Problem, model: &Model, budget: &Budget) -> Result<Option<Mismatch>, Error> {
    problem.validate()?;
    let Some(right) = problem.goal.right().filter(|right| !is_opaque(right)) else { return Ok(None) };
    if model.stack.len() != problem.free_variables as usize {
        return Ok(None);
    }
    let mut search = Search::default();
    let matcher = Matcher::new(&problem.predicates, model, budget);
    let has_ended = budget.attempt(STEPS, || search.run(&matcher, right))?.is_some();
    let best = search.best.filter(|best| has_ended || best.weight <= search.reached);
    Ok(best.and_then(|best| Some(told(best.flaws.first()?, right))))
}

#[derive(Default)]
struct Search<'a> {
    /// By weight. Of equal ones the latest goes on first.
    waiting: BTreeMap<u32, Vec<Attempt<'a>>>,
    /// No attempt that is lighter than this is left.
    reached: u32,
    best: Option<Attempt<'a>>,
}

impl<'a> Search<'a> {
    fn run(&mut self, matcher: &Matcher<'a>, right: &'a Formula) -> Budgeted<()> {
        self.add(matcher.start(right)?);
        while let Some(mut lightest) = self.waiting.first_entry() {
            let Some(attempt) = lightest.get_mut().pop() else {
                lightest.remove();
                continue;
            };
            self.reached = attempt.weight;
            if self.best.as_ref().is_some_and(|best| best.weight < attempt.weight || best.weight == 0) {
                break;
            }
            match matcher.step(attempt)? {
                Step::Advanced(attempt) => self.add(attempt),
                Step::Branched(attempts) => attempts.into_iter().rev().for_each(|attempt| self.add(attempt)),
                Step::Ended(attempt) => {
                    if self.best.as_ref().is_none_or(|best| rank(&attempt) < rank(best)) {
                        self.best = Some(attempt);
                    }
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, attempt: Attempt<'a>) {
        self.waiting.entry(attempt.weight).or_default().push(attempt);
    }
}

/// Lower is better.
fn rank(attempt: &Attempt) -> impl Ord {
    let uncovered = attempt.taken.iter().filter(|is_taken| !**is_taken).count();
    (attempt.weight, uncovered, attempt.flaws.len())
}

fn told(flaw: &Flaw, right: &Formula) -> Mismatch {
    let mut atoms = right.descendants().filter(|part| part.operands().next().is_none());
    let atom = flaw.site.and_then(|site| atoms.position(|atom| std::ptr::eq(atom, site.formula)));
    let unfolding = flaw.site.and_then(|site| {
        let (Formula::Call(call), (predicate, rule, atom)) = (site.formula, site.in_rule?) else {
            return None;
        };
        Some(UnmatchedRule { call: call.clone(), predicate, rule, atom })
    });
    Mismatch { kind: flaw.kind.clone(), address: flaw.address, atom, unfolding }
}
