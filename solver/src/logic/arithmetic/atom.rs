//! One constraint on a sum, in a normal form.

use super::integer::Integer;
use super::sum::Sum;
use crate::logic::Variable;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Relation {
    Zero,
    NonNegative,
    /// Of a positive number. Projection needs these.
    MultipleOf(Integer),
}

/// Its coefficients have no common factor that could be divided out, and an equation starts with a positive one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom {
    relation: Relation,
    sum: Sum,
}

impl Atom {
    pub(crate) fn new(mut relation: Relation, mut sum: Sum) -> Atom {
        let mut divisor = Integer::ZERO;
        if let Relation::MultipleOf(modulus) = &relation {
            sum.summands.iter_mut().for_each(|(_, factor)| *factor = factor.mod_floor(modulus));
            sum.summands.retain(|(_, factor)| !factor.is_zero());
            sum.constant = sum.constant.mod_floor(modulus);
            divisor = modulus.clone();
        }
        if sum.summands.is_empty() {
            let is_bound = relation == Relation::NonNegative;
            return Atom::when(if is_bound { !sum.constant.is_negative() } else { sum.constant.is_zero() });
        }
        if !sum.summands.iter().any(|(_, factor)| factor.is_unit()) {
            let divisor = sum.summands.iter().fold(divisor, |divisor, (_, factor)| divisor.gcd(factor));
            if relation != Relation::NonNegative && !sum.constant.mod_floor(&divisor).is_zero() {
                return Atom::when(false);
            }
            sum.summands.iter_mut().for_each(|(_, factor)| *factor = factor.div_floor(&divisor));
            sum.constant = sum.constant.div_floor(&divisor);
            if let Relation::MultipleOf(modulus) = &mut relation {
                *modulus = modulus.div_floor(&divisor);
            }
        }
        if relation == Relation::Zero && sum.starts_negative() {
            sum = sum.negated();
        }
        Atom { relation, sum }
    }

    /// The atom that is always, or never, true.
    pub(crate) fn when(holds: bool) -> Atom {
        Atom { relation: Relation::NonNegative, sum: Sum::from(if holds { 0 } else { -1 }) }
    }

    pub(crate) fn equal(left: &Sum, right: &Sum) -> Atom {
        Atom::new(Relation::Zero, left - right)
    }

    pub(crate) fn at_most(left: &Sum, right: &Sum) -> Atom {
        Atom::new(Relation::NonNegative, right - left)
    }

    pub(crate) fn less(left: &Sum, right: &Sum) -> Atom {
        Atom::new(Relation::NonNegative, (right - left).plus(&Integer::MINUS_ONE))
    }

    pub(crate) fn relation(&self) -> &Relation {
        &self.relation
    }

    pub(crate) fn sum(&self) -> &Sum {
        &self.sum
    }

    /// Its truth, if it has no variable.
    #[inline]
    pub(crate) fn as_constant(&self) -> Option<bool> {
        self.sum.summands.is_empty().then(|| self.sum.constant.is_zero())
    }

    pub(crate) fn renamed(&self, name: impl FnMut(Variable) -> Variable) -> Atom {
        let (relation, sum) = (self.relation.clone(), self.sum.renamed(name));
        if sum.summands.len() < self.sum.summands.len() {
            return Atom::new(relation, sum);
        }
        // The coefficients are as they were, so they still have no common factor.
        let is_reversed = relation == Relation::Zero && sum.starts_negative();
        Atom { relation, sum: if is_reversed { sum.negated() } else { sum } }
    }

    pub(crate) fn substituted(&self, value: impl FnMut(Variable) -> Sum) -> Atom {
        Atom::new(self.relation.clone(), self.sum.substituted(value))
    }

    /// Atoms that exclude each other, of which one holds exactly when this one does not. A large modulus has many.
    pub(crate) fn negations(&self) -> impl Iterator<Item = Atom> {
        let below = || Atom::less(&self.sum, &Sum::default());
        let (bounds, modulus) = match &self.relation {
            Relation::Zero => ([Some(below()), Some(Atom::less(&Sum::default(), &self.sum))], &Integer::ONE),
            Relation::NonNegative => ([Some(below()), None], &Integer::ONE),
            Relation::MultipleOf(modulus) => ([None, None], modulus),
        };
        let remainders = (1..).map(Integer::from).take_while(move |remainder| remainder < modulus);
        let shifted = |remainder| Atom::new(self.relation.clone(), self.sum.clone().plus(&remainder));
        bounds.into_iter().flatten().chain(remainders.map(shifted))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Atom>() + size_of::<(Variable, Integer)>() * self.sum.excess()
    }

    /// Roughly the steps that it takes to make it.
    #[inline]
    pub(super) fn cost(&self) -> usize {
        let in_modulus =
            if let Relation::MultipleOf(modulus) = &self.relation { modulus.extra_words() } else { 0 };
        let words = self.sum.extra_words() + in_modulus;
        2 + self.sum.summands.len() + words * (8 + words)
    }
}
