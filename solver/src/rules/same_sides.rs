//! Proves an entailment whose sides are built alike from the same atoms, with no regard to what the atoms mean.
//!
//! Each step is a rule of monotonicity, so it is sound for any atoms, and for those with integers too.

use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::stated::{Formula, Goal, Term};
use rustc_hash::FxHashMap;

/// Whether the goal is an entailment that holds for this reason.
pub(crate) fn proves(goal: &Goal, budget: &Budget) -> Budgeted<bool> {
    let Goal::Entailment(left, right) = goal else { return Ok(false) };
    Comparison { names: FxHashMap::default(), budget }.entails(left, right)
}

struct Comparison<'a> {
    /// For a bound variable, the one of the other side that is its witness. No two quantifiers bind one number.
    names: FxHashMap<Variable, Variable>,
    budget: &'a Budget,
}

impl Comparison<'_> {
    fn entails(&mut self, left: &Formula, right: &Formula) -> Budgeted<bool> {
        use Formula::{And, Exists, False, Not, Or, Septraction, Star, True, Wand};
        self.budget.spend(1)?;
        deeper(|| match (left, right) {
            (False, _) | (_, True) => Ok(true),
            (Or(cases), _) => {
                self.find(cases, false, |this, case| this.entails(case, right)).map(|it| it.is_none())
            }
            (_, And(parts)) => {
                self.find(parts, false, |this, part| this.entails(left, part)).map(|it| it.is_none())
            }
            (And(parts), _) if self.find(parts, true, |this, part| this.entails(part, right))?.is_some() => {
                Ok(true)
            }
            (_, Or(cases)) => {
                self.find(cases, true, |this, case| this.entails(left, case)).map(|it| it.is_some())
            }
            (Not(left), Not(right)) => self.entails(right, left),
            (Wand(given, whole), Wand(other_given, other_whole)) => {
                Ok(self.entails(other_given, given)? && self.entails(whole, other_whole)?)
            }
            (Septraction(given, whole), Septraction(other_given, other_whole)) => {
                Ok(self.entails(given, other_given)? && self.entails(whole, other_whole)?)
            }
            (Exists(known, left), Exists(sought, right)) if known.len() == sought.len() => {
                self.names.extend(sought.iter().copied().zip(known.iter().copied()));
                let holds = self.entails(left, right);
                self.names.retain(|variable, _| !sought.contains(variable));
                holds
            }
            (Star(_), _) | (_, Star(_)) => self.pairs_off(factors(left), factors(right)),
            _ => Ok(self.is_same_atom(left, right)),
        })
    }

    /// Each factor on the right takes the first on the left that entails it, and `true` takes all that are left.
    fn pairs_off(&mut self, mut left: Vec<&Formula>, right: Vec<&Formula>) -> Budgeted<bool> {
        for factor in right.iter().filter(|factor| ***factor != Formula::True) {
            match self.find(&left, true, |this, own| this.entails(own, factor))? {
                Some(position) => left.remove(position),
                None => return Ok(false),
            };
        }
        let is_pure =
            |it: &&Formula| matches!(it, Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..));
        Ok(right.contains(&&Formula::True) || left.iter().all(is_pure))
    }

    /// The position of the first item for which the test gives `wanted`.
    fn find<T>(
        &mut self,
        items: &[T],
        wanted: bool,
        test: impl Fn(&mut Self, &T) -> Budgeted<bool>,
    ) -> Budgeted<Option<usize>> {
        for (position, item) in items.iter().enumerate() {
            if test(self, item)? == wanted {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn is_same_atom(&self, left: &Formula, right: &Formula) -> bool {
        let is_alike = match (left, right) {
            (Formula::PointsTo(left), Formula::PointsTo(right)) => left.record == right.record,
            (Formula::Call(left), Formula::Call(right)) => left.predicate == right.predicate,
            _ => std::mem::discriminant(left) == std::mem::discriminant(right),
        };
        let named = |term: &Term| term.renamed(|variable| *self.names.get(&variable).unwrap_or(&variable));
        let is_atom = |formula: &Formula| formula.operands().next().is_none();
        is_alike && is_atom(left) && is_atom(right) && left.terms().map(named).eq(right.terms().map(named))
    }
}

fn factors(formula: &Formula) -> Vec<&Formula> {
    match formula {
        Formula::Star(parts) => parts.iter().flat_map(|part| deeper(|| factors(part))).collect(),
        Formula::Emp => Vec::new(),
        _ => vec![formula],
    }
}
