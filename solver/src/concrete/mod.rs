//! The checker: the satisfaction relation on concrete states, which has the last word on every model.
//!
//! It reads the goal and the rules as the caller stated them, and imports nothing of the search: no rewritten
//! formulas, no types, no aliasing constraints. The search has an [evaluator](crate::evaluator) of its own, so
//! that a fault in either is met by the other. Keep it so, even where the two look alike.
//!
//! Boolean connectives are evaluated here. `*` and `exists` need a search, which is in [`split`], and calls
//! need a fixed point, which is in [`calls`].

mod calls;
mod split;
#[cfg(test)]
mod tests;
mod unknowns;

use crate::budget::{Budget, Budgeted, deeper};
use crate::footprint::Footprint;
use crate::stated::{Formula, Location, Model, Predicate, Problem};
use calls::Tables;
use rustc_hash::FxHashMap;
use unknowns::Unknowns;

/// Ordered so that "and" is the minimum, and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    /// It turns on a wand or a septraction, which speak of infinitely many heaps.
    Unsettled,
    True,
}

/// Whether a subformula is read as it stands, or under a negation.
#[derive(Clone, Copy, PartialEq)]
enum Polarity {
    Plain,
    Negated,
}

/// Whether `model` is what the problem asks for: a model of its formula, or a counterexample to its entailment.
/// The problem must be well-formed.
pub(crate) fn check(problem: &Problem, model: &Model, budget: &Budget) -> Budgeted<Truth> {
    let cells: FxHashMap<Location, usize> = model.heap.iter().map(|cell| cell.address).zip(0..).collect();
    let is_heap = cells.len() == model.heap.len() && !cells.contains_key(&Location::NIL);
    if !is_heap || model.stack.len() != problem.free_variables as usize {
        return Ok(Truth::False);
    }
    let mut checker = ModelChecker {
        predicates: &problem.predicates,
        model,
        cells,
        unknowns: Unknowns::new(problem, model),
        tables: Tables::new(budget),
        has_given_up: false,
        budget,
    };
    let right = problem.goal.right().map(|right| (right, Polarity::Negated));
    let sides = std::iter::once((problem.goal.left(), Polarity::Plain)).chain(right);
    let truth = checker.all_hold(sides, &Footprint::full(model.heap.len()))?;
    Ok(if checker.has_given_up { Truth::Unsettled } else { truth })
}

struct ModelChecker<'a> {
    predicates: &'a [Predicate],
    model: &'a Model,
    /// The position in the model's heap, by address.
    cells: FxHashMap<Location, usize>,
    unknowns: Unknowns,
    tables: Tables<'a>,
    /// Set where an operand of `*` has no guard, so that any set of cells might be its share.
    has_given_up: bool,
    budget: &'a Budget,
}

impl<'a> ModelChecker<'a> {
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
            Formula::Wand(..) | Formula::Septraction(..) => Ok(Truth::Unsettled),
            Formula::Acyclic | Formula::Reach(..) | Formula::GarbageFree(_) => Ok(Truth::Unsettled),
            Formula::Emp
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

impl Truth {
    fn negated(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Unsettled => Truth::Unsettled,
            Truth::True => Truth::False,
        }
    }
}

impl Polarity {
    fn flipped(self) -> Polarity {
        if self == Polarity::Plain { Polarity::Negated } else { Polarity::Plain }
    }
}
