//! Where a subformula stands in a goal: what it does with a heap there, and which of its variables are `_`.

use super::problem::{Formula, Goal, Term};
use crate::logic::Variable;
use rustc_hash::FxHashMap;

/// Whether a subformula is read as it stands, or under a negation.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Polarity {
    Plain,
    Negated,
}

/// What a subformula does with a heap.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// It generates a part of every model.
    Guard,
    /// It generates the heap that a wand or a septraction adds, which is never shown.
    Extension,
    Test,
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub role: Role,
    /// It is plain if more models of the subformula give the goal more models or counterexamples.
    pub polarity: Polarity,
    /// How many negations and wands stand above it.
    depth: usize,
}

/// The bound variables of a goal that occur once, each with the depth of its quantifier.
pub(crate) struct Wildcards(FxHashMap<Variable, usize>);

impl Polarity {
    pub(crate) fn flipped(self) -> Polarity {
        if self == Polarity::Plain { Polarity::Negated } else { Polarity::Plain }
    }
}

impl Goal {
    /// The subformulas of both sides, each before its operands.
    pub(crate) fn places(&self) -> impl Iterator<Item = (&Formula, Place)> {
        let top = |role, polarity| Place { role, polarity, depth: 0 };
        let mut pending =
            Vec::from_iter(self.right().map(|right| (right, top(Role::Test, Polarity::Negated))));
        pending.push((self.left(), top(Role::Guard, Polarity::Plain)));
        std::iter::from_fn(move || {
            let ((formula, place), first) = (pending.pop()?, pending.len());
            pending.extend(
                formula.operands().zip(0..).map(|(it, position)| (it, place.below(formula, position))),
            );
            pending[first..].reverse();
            Some((formula, place))
        })
    }
}

impl Place {
    /// That of an operand of the formula that stands here.
    fn below(self, formula: &Formula, position: usize) -> Place {
        let role = match formula {
            Formula::Star(_) | Formula::Exists(..) => self.role,
            // Two conjuncts that both named a field would compare its value.
            Formula::And(_) if position == 0 => self.role,
            Formula::Or(_) if self.role == Role::Extension => self.role,
            Formula::Wand(..) | Formula::Septraction(..) if position == 0 => Role::Extension,
            _ => Role::Test,
        };
        let flips = matches!(formula, Formula::Not(_) | Formula::Wand(..)) && position == 0;
        let polarity = if flips { self.polarity.flipped() } else { self.polarity };
        Place { role, polarity, depth: self.depth + usize::from(formula.needs_guard()) }
    }
}

impl Wildcards {
    pub(crate) fn of(goal: &Goal) -> Wildcards {
        let counts = occurrences(goal.terms());
        let bound = goal.places().flat_map(|(it, place)| it.bound().iter().map(move |&it| (it, place.depth)));
        Wildcards(bound.filter(|(variable, _)| counts.get(variable) == Some(&1)).collect())
    }

    /// Whether the variable stands for `_` in an atom at this place: its quantifier can be moved down to the atom.
    pub(crate) fn has(&self, variable: Variable, place: Place) -> bool {
        self.0.get(&variable) == Some(&place.depth)
    }
}

/// How often each variable occurs.
pub(crate) fn occurrences<'t>(terms: impl Iterator<Item = &'t Term>) -> FxHashMap<Variable, usize> {
    let mut counts = FxHashMap::default();
    terms.flat_map(Term::variables).for_each(|variable| *counts.entry(variable).or_default() += 1);
    counts
}
