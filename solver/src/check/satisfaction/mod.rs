//! The checker: the satisfaction relation on concrete states, which has the last word on every model.
//!
//! It reads the goal and the rules as the caller stated them, and imports nothing of the search: no rewritten
//! formulas, no types, no aliasing constraints. The search has an [evaluator](crate::models::screening) of its own, so
//! that a fault in either is met by the other. Keep it so, even where the two look alike.
//!
//! Boolean connectives are evaluated here. `*` and `exists` need a search, which is in [`split`], and calls
//! need a fixed point, which is in [`calls`]. The rest is in [`shapes`] and [`wands`]. Integers are solved for in
//! [`numbers`] and [`extent`], with the [arithmetic](crate::logic::arithmetic), which is all that it shares with the methods.

mod calls;
mod extent;
#[cfg(test)]
mod integer_tests;
mod kinds;
mod numbers;
mod shapes;
mod sketch;
mod split;
#[cfg(test)]
mod tests;
mod unknowns;
mod view;
mod wands;

use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::footprint::Footprint;
use crate::logic::stated::{Error, Formula, IntegerFields, Location, Model, Polarity, Problem};
use calls::Tables;
use kinds::is_of_possible_kind;
use rustc_hash::FxHashMap;
use unknowns::Unknowns;

/// Ordered so that "and" is the minimum, and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    /// It turns on a wand or a septraction that the extensions tried do not settle, or on rules that
    /// count without end and take no cell.
    Unsettled,
    True,
}

/// The largest [`ModelChecker::extension_size`] that is tried.
const LARGEST_EXTENSION: u32 = 2;

/// Whether `model` is a model of the problem's formula, or a counterexample to its entailment, by a checker that shares
/// nothing with the search. `None` where that turns on a wand that it cannot settle, or on rules that take no cell.
pub fn check_model(problem: &Problem, model: &Model, budget: &Budget) -> Result<Option<bool>, Error> {
    problem.validate()?;
    let truth = check(problem, model, budget)?;
    Ok((truth != Truth::Unsettled).then_some(truth == Truth::True))
}

/// Whether `model` is what the problem asks for: a model of its formula, or a counterexample to its entailment.
/// The problem must be well-formed. Wands and unguarded operands of `*` can take exponentially many steps.
pub(crate) fn check(problem: &Problem, model: &Model, budget: &Budget) -> Budgeted<Truth> {
    let integer_fields = problem.has_integers().then(|| IntegerFields::of(problem));
    let mut checker = ModelChecker::new(problem, model, Unknowns::new(problem, model), budget);
    checker.integer_fields = integer_fields.as_ref();
    let is_heap = checker.cells.len() == model.heap.len()
        && !checker.cells.contains_key(&Location::NIL)
        && model.heap.iter().all(|cell| is_of_possible_kind(cell, problem))
        && checker.integer_fields.is_none_or(|fields| model.heap.iter().all(|cell| fields.fit(cell)));
    let integers = (0..).zip(&model.stack).filter(|(_, value)| value.as_integer().is_some());
    let is_stack = model.stack.len() == problem.free_variables as usize
        && integers.map(|(number, _)| Variable(number)).eq(problem.integers.iter().copied());
    if !is_heap || !is_stack {
        return Ok(Truth::False);
    }
    let right = problem.goal.right().map(|right| (right, Polarity::Negated));
    let sides = std::iter::once((problem.goal.left(), Polarity::Plain)).chain(right);
    // First with no extension, so that a dear wand cannot use up the steps where the rest is plainly false.
    for size in std::iter::once(None).chain((0..=LARGEST_EXTENSION).map(Some)) {
        checker.extension_size = size;
        let truth = checker.all_hold(sides.clone(), &Footprint::full(model.heap.len()))?;
        if truth != Truth::Unsettled {
            return Ok(truth);
        }
    }
    Ok(Truth::Unsettled)
}

struct ModelChecker<'a> {
    problem: &'a Problem,
    model: &'a Model,
    /// The position in the model's heap, by address.
    cells: FxHashMap<Location, usize>,
    /// Present where the problem has integers.
    integer_fields: Option<&'a IntegerFields>,
    unknowns: Unknowns,
    tables: Tables<'a>,
    /// Where a wand has infinitely many extensions, how many recursive calls are unfolded and arbitrary cells are
    /// added for one. With `None`, every wand is unsettled.
    extension_size: Option<u32>,
    budget: &'a Budget,
}

impl<'a> ModelChecker<'a> {
    fn new(problem: &'a Problem, model: &'a Model, unknowns: Unknowns, budget: &'a Budget) -> Self {
        let cells = model.heap.iter().map(|cell| cell.address).zip(0..).collect();
        ModelChecker {
            problem,
            model,
            cells,
            integer_fields: None,
            unknowns,
            tables: Tables::new(budget),
            extension_size: None,
            budget,
        }
    }

    fn positions(&self, cells: &Footprint) -> impl Iterator<Item = usize> {
        (0..self.model.heap.len()).filter(|&position| cells.contains(position))
    }

    /// Whether the formula holds on exactly these cells. Its free variables must all have values.
    fn holds(&mut self, formula: &'a Formula, polarity: Polarity, cells: &Footprint) -> Budgeted<Truth> {
        self.budget.spend(1)?;
        let each = |polarity| formula.operands().map(move |operand| (operand, polarity));
        let truth = deeper(|| match formula {
            Formula::And(_) => self.all_hold(each(Polarity::Plain), cells),
            Formula::Or(_) => Ok(self.all_hold(each(Polarity::Negated), cells)?.negated()),
            Formula::Not(inner) => self.holds(inner, Polarity::Negated, cells),
            Formula::True => Ok(Truth::True),
            Formula::False => Ok(Truth::False),
            Formula::Wand(given, whole) => {
                Ok(self.extends(formula, given, (whole, Polarity::Negated), cells)?.negated())
            }
            Formula::Septraction(given, whole) => {
                self.extends(formula, given, (whole, Polarity::Plain), cells)
            }
            Formula::Acyclic => self.is_acyclic(cells).map(Truth::from),
            Formula::Reach(from, to) => self.reaches(from, to, cells).map(Truth::from),
            Formula::GarbageFree(roots) => self.is_garbage_free(roots, cells).map(Truth::from),
            Formula::Emp
            | Formula::AtMost(..)
            | Formula::Equal(..)
            | Formula::Unequal(..)
            | Formula::PointsTo(_)
            | Formula::Call(_)
            | Formula::Star(_)
            | Formula::Exists(..) => self.covers(formula, cells),
        })?;
        Ok(if polarity == Polarity::Plain { truth } else { truth.negated() })
    }

    fn all_hold(
        &mut self,
        formulas: impl Iterator<Item = (&'a Formula, Polarity)>,
        cells: &Footprint,
    ) -> Budgeted<Truth> {
        let mut truth = Truth::True;
        for (formula, polarity) in formulas {
            truth = truth.min(self.holds(formula, polarity, cells)?);
            if truth == Truth::False {
                break;
            }
        }
        Ok(truth)
    }
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Truth {
        if holds { Truth::True } else { Truth::False }
    }
}

impl Truth {
    fn or(self, other: impl FnOnce() -> Budgeted<Truth>) -> Budgeted<Truth> {
        Ok(if self == Truth::True { self } else { self.max(other()?) })
    }

    fn any<T>(
        options: impl IntoIterator<Item = T>,
        mut test: impl FnMut(T) -> Budgeted<Truth>,
    ) -> Budgeted<Truth> {
        options.into_iter().try_fold(Truth::False, |truth, option| truth.or(|| test(option)))
    }

    fn negated(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Unsettled => Truth::Unsettled,
            Truth::True => Truth::False,
        }
    }
}
