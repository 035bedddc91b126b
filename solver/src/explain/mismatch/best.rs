//! The search for the best attempt: the one whose flaws weigh least, and then the one that covers most cells.

use super::shapes;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::stated::{Error, Formula, Location, Model, Problem};
use crate::models::near_matches::{
    Attempt, Flaw, Matcher, Mismatch, MismatchKind, OpenArgument, Step, UnmatchedRule, fixes_its_cells,
    is_opaque,
};
use itertools::Itertools;
use std::collections::BTreeMap;

const STEPS: u64 = 1_000_000;
/// Each costs a search of its own.
const MOST_CONJUNCTS: usize = 16;
const MOST_ARGUMENTS: usize = 4;

/// Where the best attempt to match the right side of an entailment on the counterexample `model` stops.
///
/// `None` where the failure turns on a negation, a wand, or a shape of only a part of the heap; where the right side
/// holds; and where a bounded search does not find the best attempt.
pub fn mismatch(problem: &Problem, model: &Model, budget: &Budget) -> Result<Option<Mismatch>, Error> {
    problem.validate()?;
    let Some(right) = problem.goal.right() else { return Ok(None) };
    if model.stack.len() != problem.free_variables as usize {
        return Ok(None);
    }
    let question = Question { problem, model, right, budget };
    if let Some(found) = question.best_flaw(right)? {
        return Ok(Some(found));
    }
    // That match has passed over the conjuncts that do not fix their cells.
    let others = conjuncts(right).into_iter().filter(|part| !fixes_its_cells(part));
    for part in others.take(MOST_CONJUNCTS) {
        if let Some((kind, address)) = shapes::flaw(part, model) {
            let atom = atom_position(part.operands().next().unwrap_or(part), right);
            return Ok(Some(Mismatch { kind, address: Some(address), atom, unfolding: None }));
        }
        if !std::ptr::eq(part, right)
            && let Some(found) = question.best_flaw(part)?
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// The parts that must each hold on the whole heap.
fn conjuncts(formula: &Formula) -> Vec<&Formula> {
    let is_on_empty_heap = |part: &&Formula| {
        matches!(part, Formula::Emp | Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..))
    };
    deeper(|| match formula {
        Formula::And(_) | Formula::Exists(..) => formula.operands().flat_map(conjuncts).collect(),
        Formula::Star(parts) => {
            let only = parts.iter().filter(|part| !is_on_empty_heap(part)).exactly_one();
            only.map_or_else(|_| vec![formula], conjuncts)
        }
        _ => vec![formula],
    })
}

struct Question<'a> {
    problem: &'a Problem,
    model: &'a Model,
    right: &'a Formula,
    budget: &'a Budget,
}

impl<'a> Question<'a> {
    fn best_flaw(&self, part: &'a Formula) -> Budgeted<Option<Mismatch>> {
        if is_opaque(part) {
            return Ok(None);
        }
        let Some(best) = self.best_attempt(&self.matcher(), part)? else { return Ok(None) };
        let Some(flaw) = best.flaws.first() else { return Ok(None) };
        let mut found = told(flaw, best.address_of(flaw), self.right);
        // An equation that fails at the end of a structure says less than the length that it has.
        if let MismatchKind::IntegerComparison { comparison: Formula::Equal(..), .. } = flaw.kind
            && let Some(site) = flaw.site
            && let Some(kind) = self.wrong_argument(site.formula, part)?
        {
            (found.kind, found.address) = (kind, None);
        }
        Ok(Some(found))
    }

    /// The last integer argument of the atom for which another value makes `part` match.
    fn wrong_argument(&self, atom: &'a Formula, part: &'a Formula) -> Budgeted<Option<MismatchKind>> {
        let Formula::Call(call) = atom else { return Ok(None) };
        let value = |variable: Variable| self.model.stack.get(variable.0 as usize)?.as_integer();
        let sums =
            call.arguments.iter().enumerate().filter_map(|(position, it)| Some((position, it.as_sum()?)));
        let known = sums.filter(|(_, sum)| sum.variables().all(|variable| value(variable).is_some()));
        for (position, sum) in known.rev().take(MOST_ARGUMENTS) {
            let matcher = self.matcher().with_open_argument(OpenArgument { call: atom, position });
            let flawless = self.best_attempt(&matcher, part)?.filter(|best| best.flaws.is_empty());
            let needed = flawless.and_then(|it| it.value(it.open_argument?)?.value.as_integer().cloned());
            if let Some(needed) = needed {
                let given = sum.value(|variable| value(variable).cloned().unwrap_or_default());
                return Ok(Some(MismatchKind::Argument { argument: position, given, needed }));
            }
        }
        Ok(None)
    }

    fn matcher(&self) -> Matcher<'a> {
        Matcher::new(&self.problem.predicates, self.model, self.budget)
    }

    fn best_attempt(&self, matcher: &Matcher<'a>, part: &'a Formula) -> Budgeted<Option<Attempt<'a>>> {
        let mut search = Search::default();
        let run = || search.run(matcher, matcher.start(part, self.right)?);
        let has_ended = self.budget.attempt(STEPS, run)?.is_some();
        Ok(search.best.filter(|best| has_ended || best.weight <= search.reached))
    }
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
    fn run(&mut self, matcher: &Matcher<'a>, first: Attempt<'a>) -> Budgeted<()> {
        self.add(first);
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

fn atom_position(atom: &Formula, right: &Formula) -> Option<usize> {
    right.descendants().filter(|part| part.operands().next().is_none()).position(|it| std::ptr::eq(it, atom))
}

fn told(flaw: &Flaw, address: Option<Location>, right: &Formula) -> Mismatch {
    let atom = flaw.site.and_then(|site| atom_position(site.formula, right));
    let unfolding = flaw.site.and_then(|site| {
        let (Formula::Call(call), (predicate, rule, atom)) = (site.formula, site.in_rule?) else {
            return None;
        };
        Some(UnmatchedRule { call: call.clone(), predicate, rule, atom })
    });
    Mismatch { kind: flaw.kind.clone(), address, atom, unfolding }
}
