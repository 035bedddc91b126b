//! Linear terms.

use super::integer::Integer;
use crate::logic::Variable;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::{Add, Sub};

pub(super) type Summands = SmallVec<[(Variable, Integer); 3]>;

/// A sum with no more variables than this costs about as much as any other term.
const SHORT: usize = 8;

/// A constant plus multiples of integer variables. Sums that are equal for all values are equal. The default is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sum {
    /// By ascending variable, and with no coefficient 0.
    pub(super) summands: Summands,
    pub(super) constant: Integer,
}

impl Sum {
    /// The variables that it has, in ascending order, each with its coefficient.
    pub fn summands(&self) -> impl ExactSizeIterator<Item = (Variable, &Integer)> + Clone {
        self.summands.iter().map(|(variable, coefficient)| (*variable, coefficient))
    }

    /// Its value when all variables are 0.
    pub fn constant(&self) -> &Integer {
        &self.constant
    }

    /// The variables that it has, in ascending order.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + Clone {
        self.summands.iter().map(|(variable, _)| *variable)
    }

    /// The variable that this sum is, if it is one.
    pub fn as_variable(&self) -> Option<Variable> {
        match &self.summands[..] {
            [(variable, one)] if *one == Integer::ONE && self.constant.is_zero() => Some(*variable),
            _ => None,
        }
    }

    /// `factor` times this sum.
    pub fn times(&self, factor: &Integer) -> Sum {
        Sum::default().plus_multiple(factor, self)
    }

    /// The sum with another in the place of each variable.
    pub fn substituted(&self, mut value: impl FnMut(Variable) -> Sum) -> Sum {
        let mut sum = Sum::from(self.constant.clone());
        for (variable, factor) in self.summands() {
            let Sum { summands, constant } = value(variable);
            sum.summands.extend(summands.iter().map(|(variable, own)| (*variable, factor * own)));
            sum.constant = &sum.constant + &(factor * &constant);
        }
        sum.gathered()
    }

    /// Its value, given those of its variables.
    pub fn value(&self, mut value: impl FnMut(Variable) -> Integer) -> Integer {
        let add = |sum: Integer, (variable, factor)| &sum + &(factor * &value(variable));
        self.summands().fold(self.constant.clone(), add)
    }

    /// Two variables may get one name.
    pub(crate) fn renamed(&self, mut name: impl FnMut(Variable) -> Variable) -> Sum {
        let mut sum = self.clone();
        sum.summands.iter_mut().for_each(|(variable, _)| *variable = name(*variable));
        sum.gathered()
    }

    /// The sum of these multiples, of which none is 0 times a variable.
    pub(crate) fn of_multiples(multiples: impl IntoIterator<Item = (Variable, Integer)>) -> Sum {
        Sum { summands: multiples.into_iter().collect(), constant: Integer::ZERO }.gathered()
    }

    /// Puts the summands in order, with one for each variable.
    fn gathered(mut self) -> Sum {
        if !self.summands.is_sorted_by(|left, right| left.0 < right.0) {
            self.summands.sort_unstable_by_key(|(variable, _)| *variable);
            self.summands.dedup_by(|later, kept| {
                let is_same = later.0 == kept.0;
                if is_same {
                    kept.1 = &kept.1 + &later.1;
                }
                is_same
            });
            self.summands.retain(|(_, coefficient)| !coefficient.is_zero());
        }
        self
    }

    /// `None` stands for 0.
    #[inline]
    pub(crate) fn coefficient(&self, variable: Variable) -> Option<&Integer> {
        let position = self.summands.binary_search_by_key(&variable, |(other, _)| *other).ok()?;
        Some(&self.summands[position].1)
    }

    /// The words of its numbers that do not fit one.
    #[inline]
    pub(super) fn extra_words(&self) -> usize {
        self.summands.iter().map(|(_, factor)| factor.extra_words()).sum::<usize>()
            + self.constant.extra_words()
    }

    /// The steps that it takes to copy it, beyond those for any short sum of small numbers.
    #[inline]
    pub(crate) fn excess(&self) -> usize {
        self.summands.len().saturating_sub(SHORT) + self.extra_words()
    }

    pub(crate) fn plus(mut self, constant: &Integer) -> Sum {
        self.constant = &self.constant + constant;
        self
    }

    /// `self + factor * other`.
    pub(crate) fn plus_multiple(&self, factor: &Integer, other: &Sum) -> Sum {
        let (mut summands, mut own) = (Summands::new(), self.summands.iter().peekable());
        for (variable, coefficient) in &other.summands {
            let mut total = factor * coefficient;
            while let Some(earlier) = own.next_if(|(earlier, _)| earlier <= variable) {
                match earlier.0.cmp(variable) {
                    Ordering::Equal => total = &total + &earlier.1,
                    _ => summands.push(earlier.clone()),
                }
            }
            if !total.is_zero() {
                summands.push((*variable, total));
            }
        }
        summands.extend(own.cloned());
        Sum { summands, constant: &self.constant + &(factor * &other.constant) }
    }

    pub(crate) fn negated(mut self) -> Sum {
        self.summands.iter_mut().for_each(|(_, coefficient)| *coefficient = -&*coefficient);
        self.constant = -&self.constant;
        self
    }

    /// Whether its first coefficient is negative.
    #[inline]
    pub(super) fn starts_negative(&self) -> bool {
        self.summands.first().is_some_and(|(_, coefficient)| coefficient.is_negative())
    }
}

impl From<Integer> for Sum {
    fn from(constant: Integer) -> Sum {
        Sum { summands: Summands::new(), constant }
    }
}

impl From<i64> for Sum {
    fn from(constant: i64) -> Sum {
        Integer::from(constant).into()
    }
}

impl From<Variable> for Sum {
    fn from(variable: Variable) -> Sum {
        Sum { summands: smallvec::smallvec![(variable, Integer::ONE)], constant: Integer::ZERO }
    }
}

impl Add for &Sum {
    type Output = Sum;

    fn add(self, other: &Sum) -> Sum {
        self.plus_multiple(&Integer::ONE, other)
    }
}

impl Sub for &Sum {
    type Output = Sum;

    fn sub(self, other: &Sum) -> Sum {
        self.plus_multiple(&Integer::MINUS_ONE, other)
    }
}
