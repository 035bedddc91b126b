//! Linear constraints that can be negated without a split into cases.

use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Integer, Relation, Sum};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Condition {
    Holds(Atom),
    /// Never of a bound, whose negation is a bound too.
    Fails(Atom),
}

/// `point` has the value of each variable.
pub(super) fn holds_at(atom: &Atom, point: &[Integer]) -> bool {
    let value = atom.sum().value(|variable| point[variable.0 as usize].clone());
    match atom.relation() {
        Relation::Zero => value.is_zero(),
        Relation::NonNegative => !value.is_negative(),
        Relation::MultipleOf(modulus) => value.mod_floor(modulus).is_zero(),
    }
}

impl Condition {
    pub(super) fn failure_of(atom: Atom) -> Condition {
        match atom.relation() {
            Relation::NonNegative => Condition::Holds(Atom::less(atom.sum(), &Sum::default())),
            _ => Condition::Fails(atom),
        }
    }

    pub(super) fn atom(&self) -> &Atom {
        let (Condition::Holds(atom) | Condition::Fails(atom)) = self;
        atom
    }

    pub(super) fn negated(self) -> Condition {
        match self {
            Condition::Holds(atom) => Condition::failure_of(atom),
            Condition::Fails(atom) => Condition::Holds(atom),
        }
    }

    /// Its truth, if it has no variable.
    pub(super) fn as_constant(&self) -> Option<bool> {
        Some(self.atom().as_constant()? == matches!(self, Condition::Holds(_)))
    }

    pub(super) fn is_met_at(&self, point: &[Integer]) -> bool {
        holds_at(self.atom(), point) == matches!(self, Condition::Holds(_))
    }

    pub(super) fn has_variable_from(&self, first: Variable) -> bool {
        self.atom().sum().variables().any(|variable| variable >= first)
    }

    pub(super) fn substituted(&self, value: impl FnMut(Variable) -> Sum) -> Condition {
        match self {
            Condition::Holds(atom) => Condition::Holds(atom.substituted(value)),
            Condition::Fails(atom) => Condition::failure_of(atom.substituted(value)),
        }
    }

    /// A variable from `first` on, and the sum that this condition says it is.
    pub(super) fn as_definition(&self, first: Variable) -> Option<(Variable, Sum)> {
        let Condition::Holds(atom) = self else { return None };
        let (variable, unit) = (atom.sum().summands())
            .find(|(variable, factor)| *variable >= first && factor.is_unit())
            .filter(|_| *atom.relation() == Relation::Zero)?;
        Some((variable, Sum::from(variable).plus_multiple(&-unit, atom.sum())))
    }

    /// An atom that implies it, and holds at this point, where it is met.
    pub(super) fn narrowed_to(self, point: &[Integer]) -> Atom {
        let atom = match self {
            Condition::Holds(atom) => return atom,
            Condition::Fails(atom) => atom,
        };
        let (sum, zero) = (atom.sum(), Sum::default());
        let value = sum.value(|variable| point[variable.0 as usize].clone());
        match atom.relation() {
            Relation::MultipleOf(_) => Atom::new(atom.relation().clone(), sum.clone().plus(&-&value)),
            _ if value.is_negative() => Atom::less(sum, &zero),
            _ => Atom::less(&zero, sum),
        }
    }
}
