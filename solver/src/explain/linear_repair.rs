//! One linear comparison that makes an entailment valid.
//!
//! A *form* is a sum of free variables with no constant. Each form is compared with a number, and the solver is
//! asked about the result, unless a counterexample that it gave before meets the comparison. Since a tighter bound on
//! the form only removes models, halving finds the weakest one that suffices.

use super::{Variants, with_comparisons};
use crate::limits::Budgeted;
use crate::logic::arithmetic::{Integer, Sum};
use crate::logic::stated::{Formula, Goal, Problem, Term, Value, Verdict};
use itertools::Itertools;

const STEPS: u64 = 8_000_000;
/// For each question to the solver.
const QUESTION_STEPS: u64 = 400_000;
const MOST_VARIABLES: usize = 10;
const MOST_SUMMANDS: usize = 3;
const MOST_WRITTEN_SUMS: usize = 12;
/// Far from overflow, however the bounds are halved.
const LARGEST_NUMERAL: i64 = 1 << 40;

pub(super) struct LinearRepair {
    pub comparison: Formula,
    /// Whether a call of the left side can then only be empty, so that little is left of the claim.
    pub empties_a_call: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtMost,
    Unequal,
    Equal,
}

/// `form` in this relation to `number`.
#[derive(Clone, Copy)]
struct Comparison<'f> {
    form: &'f Sum,
    relation: Relation,
    number: i64,
}

/// It is proved to suffice, and to leave the left side a model.
pub(super) fn linear_repair(variants: &mut Variants) -> Budgeted<Option<LinearRepair>> {
    let (problem, budget) = (variants.original, variants.budget);
    if problem.integers.is_empty() {
        return Ok(None);
    }
    let mut search = Search { variants, counterexamples: Vec::new(), best: None };
    budget.attempt(STEPS, || search.run(&forms(problem), &numerals(problem)))?;
    Ok(search.best)
}

struct Search<'a, 'v> {
    variants: &'v mut Variants<'a>,
    /// Their stacks.
    counterexamples: Vec<Vec<Value>>,
    best: Option<LinearRepair>,
}

impl Search<'_, '_> {
    fn run(&mut self, forms: &[Sum], numerals: &[i64]) -> Budgeted<()> {
        if self.is_valid_with(Vec::new())? {
            return Ok(());
        }
        let empty_calls = self.variants.awkwardness(&[])?.empty_calls;
        let reach = 2 + 2 * numerals.iter().max().unwrap_or(&0);
        for alike in forms.chunk_by(|form, next| form.summands().len() == next.summands().len()) {
            for relation in [Relation::AtMost, Relation::Unequal, Relation::Equal] {
                // The opposite of a form gives the same equations.
                let is_new = |form: &&Sum| relation == Relation::AtMost || starts_positive(form);
                for form in alike.iter().filter(is_new) {
                    let found = match relation {
                        Relation::AtMost => self.weakest_bound(form, reach)?,
                        _ => self.equation(form, relation, numerals)?,
                    };
                    if let Some(comparison) = found
                        && self.accept(comparison.formula(), empty_calls)?
                    {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    fn weakest_bound<'f>(&mut self, form: &'f Sum, reach: i64) -> Budgeted<Option<Comparison<'f>>> {
        let at_most = |number| Comparison { form, relation: Relation::AtMost, number };
        let (mut enough, mut too_weak) = (-reach, reach + 1);
        if !self.suffices(at_most(enough))? {
            return Ok(None);
        }
        while enough + 1 < too_weak {
            let middle = enough.midpoint(too_weak);
            *(if self.suffices(at_most(middle))? { &mut enough } else { &mut too_weak }) = middle;
        }
        Ok(Some(at_most(enough)))
    }

    fn equation<'f>(
        &mut self,
        form: &'f Sum,
        relation: Relation,
        numerals: &[i64],
    ) -> Budgeted<Option<Comparison<'f>>> {
        for &number in numerals {
            let comparison = Comparison { form, relation, number };
            if self.suffices(comparison)? && self.has_model_with(comparison.formula())? {
                return Ok(Some(comparison));
            }
        }
        Ok(None)
    }

    /// Whether the search ends with this comparison, which suffices. So many calls are empty without it.
    fn accept(&mut self, comparison: Formula, empty_calls: usize) -> Budgeted<bool> {
        if !self.has_model_with(comparison.clone())? {
            return Ok(false);
        }
        let left = with_comparisons(&self.variants.left, vec![comparison.clone()]);
        let written = std::mem::replace(&mut self.variants.left, left);
        let awkwardness = self.variants.awkwardness(&[]);
        self.variants.left = written;
        let empties_a_call = awkwardness?.empty_calls > empty_calls;
        if self.best.is_none() || !empties_a_call {
            self.best = Some(LinearRepair { comparison, empties_a_call });
        }
        Ok(!empties_a_call)
    }

    fn suffices(&mut self, comparison: Comparison) -> Budgeted<bool> {
        self.variants.budget.spend(1 + self.counterexamples.len())?;
        Ok(!self.counterexamples.iter().any(|stack| comparison.holds_on(stack))
            && self.is_valid_with(vec![comparison.formula()])?)
    }

    fn is_valid_with(&mut self, comparisons: Vec<Formula>) -> Budgeted<bool> {
        let Some(right) = self.variants.original.goal.right() else { return Ok(false) };
        let left = with_comparisons(&self.variants.left, comparisons);
        let verdict = self.ask(Goal::Entailment(left, right.clone()))?;
        self.counterexamples.extend(verdict.as_ref().and_then(Verdict::model).map(|it| it.stack.clone()));
        Ok(verdict == Some(Verdict::Valid))
    }

    fn has_model_with(&mut self, comparison: Formula) -> Budgeted<bool> {
        let left = with_comparisons(&self.variants.left, vec![comparison]);
        Ok(self.ask(Goal::Satisfiability(left))?.is_some_and(|verdict| verdict.witness().is_some()))
    }

    fn ask(&mut self, goal: Goal) -> Budgeted<Option<Verdict>> {
        let budget = self.variants.budget;
        budget.attempt(QUESTION_STEPS, || self.variants.decide_goal(goal))
    }
}

impl Comparison<'_> {
    fn holds_on(self, stack: &[Value]) -> bool {
        let value = self.form.value(|it| stack[it.0 as usize].as_integer().cloned().unwrap_or_default());
        match self.relation {
            Relation::AtMost => value <= self.number.into(),
            Relation::Unequal => value != self.number.into(),
            Relation::Equal => value == self.number.into(),
        }
    }

    /// With no minus, unless a numeral stands alone.
    fn formula(self) -> Formula {
        let positive = self.form.summands().filter(|(_, factor)| !factor.is_negative());
        let mut left =
            positive.fold(Sum::default(), |sum, (it, factor)| sum.plus_multiple(factor, &it.into()));
        let mut right = &left - self.form;
        let is_bare = |side: &Sum| side.summands().len() == 0;
        if is_bare(&left) || self.number < 0 && !is_bare(&right) {
            left = left.plus(&Integer::from(-self.number));
        } else {
            right = right.plus(&self.number.into());
        }
        let (left, right) = (Term::integer(left), Term::integer(right));
        match self.relation {
            Relation::AtMost => Formula::AtMost(left, right),
            Relation::Unequal => Formula::Unequal(left, right),
            Relation::Equal => Formula::Equal(left, right),
        }
    }
}

/// Those with fewer variables first, and of these the differences of the goal's own terms.
fn forms(problem: &Problem) -> Vec<Sum> {
    let is_free = |sum: &&Sum| sum.variables().all(|variable| variable.0 < problem.free_variables);
    let written = goal_sums(problem).filter(is_free).map(|sum| sum - &sum.constant().clone().into());
    let written = written.unique().take(MOST_WRITTEN_SUMS).collect_vec();
    let differences = written.iter().cartesian_product(&written).map(|(first, second)| first - second);
    let variables = &problem.integers[..problem.integers.len().min(MOST_VARIABLES)];
    let signed =
        (1..=MOST_SUMMANDS).flat_map(|count| variables.iter().combinations(count)).flat_map(|chosen| {
            let summands = chosen.into_iter().map(|&it| [Sum::from(it), Sum::from(it).negated()]);
            summands
                .multi_cartesian_product()
                .map(|parts| parts.iter().fold(Sum::default(), |sum, it| &sum + it))
        });
    let all = differences.chain(signed).filter(|form| form.summands().len() > 0);
    all.unique().sorted_by_key(|form| form.summands().len()).collect()
}

/// The problem's own and those next to 0, with their opposites. The smallest come first.
fn numerals(problem: &Problem) -> Vec<i64> {
    let sums = problem.terms().filter_map(Term::as_sum);
    let written = sums.filter_map(|sum| sum.constant().abs().to_i64()).filter(|&it| it <= LARGEST_NUMERAL);
    written.chain(0..=2).sorted_unstable().dedup().flat_map(|it| [it, -it]).dedup().collect()
}

fn goal_sums(problem: &Problem) -> impl Iterator<Item = &Sum> {
    problem.goal.terms().filter_map(Term::as_sum)
}

fn starts_positive(form: &Sum) -> bool {
    form.summands().next().is_some_and(|(_, factor)| !factor.is_negative())
}
