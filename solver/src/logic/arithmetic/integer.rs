//! Integers of any size, which cost no allocation while they fit a word.

use num_bigint::BigInt;
use num_integer::Integer as _;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Debug, Display, Formatter};
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

/// An integer of any size. Make one with `from` or `parse`, and compute on references: `&a + &b`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Digits);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Digits {
    Small(i64),
    /// Never one that fits `Small`.
    Large(Box<BigInt>),
}

/// The text is not a decimal numeral, with or without a sign.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidNumeral;

impl Integer {
    pub(crate) const ZERO: Integer = Integer(Digits::Small(0));
    pub(crate) const ONE: Integer = Integer(Digits::Small(1));
    pub(crate) const MINUS_ONE: Integer = Integer(Digits::Small(-1));

    /// The same number, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        if let Digits::Small(small) = self.0 { Some(small) } else { None }
    }

    /// Whether it is below zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        *self < Integer::ZERO
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        self.to_i64() == Some(0)
    }

    /// Whether it is 1 or -1.
    #[inline]
    pub(crate) fn is_unit(&self) -> bool {
        matches!(self.0, Digits::Small(1 | -1))
    }

    /// Zero while it fits a word. Work on larger numbers is charged by this.
    #[inline]
    pub(super) fn extra_words(&self) -> usize {
        if let Digits::Large(large) = &self.0 { large.bits() as usize / 64 + 1 } else { 0 }
    }

    #[inline]
    pub(crate) fn abs(&self) -> Integer {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// Rounds down. `divisor` is not zero.
    #[inline]
    pub(crate) fn div_floor(&self, divisor: &Integer) -> Integer {
        let small =
            |left: i64, right: i64| left.checked_div(right).map(|_| num_integer::div_floor(left, right));
        self.combined(divisor, small, |left, right| left.div_floor(right))
    }

    /// What [`Integer::div_floor`] leaves.
    #[inline]
    pub(crate) fn mod_floor(&self, divisor: &Integer) -> Integer {
        let small =
            |left: i64, right: i64| left.checked_rem(right).map(|_| num_integer::mod_floor(left, right));
        self.combined(divisor, small, |left, right| left.mod_floor(right))
    }

    /// Not negative.
    #[inline]
    pub(crate) fn gcd(&self, other: &Integer) -> Integer {
        let small = |left: i64, right: i64| left.unsigned_abs().gcd(&right.unsigned_abs()).try_into().ok();
        self.combined(other, small, super::gcd::gcd)
    }

    #[inline(always)]
    fn combined(
        &self,
        other: &Integer,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        large: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Integer {
        if let (&Digits::Small(left), &Digits::Small(right)) = (&self.0, &other.0)
            && let Some(result) = small(left, right)
        {
            return result.into();
        }
        self.combined_as_large(other, large)
    }

    #[cold]
    fn combined_as_large(&self, other: &Integer, large: fn(&BigInt, &BigInt) -> BigInt) -> Integer {
        Integer::of_large(large(&self.to_large(), &other.to_large()))
    }

    fn of_large(large: BigInt) -> Integer {
        Integer(i64::try_from(&large).map_or_else(|_| Digits::Large(Box::new(large)), Digits::Small))
    }

    #[cold]
    fn to_large(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Digits::Small(small) => Cow::Owned((*small).into()),
            Digits::Large(large) => Cow::Borrowed(large),
        }
    }
}

impl Default for Integer {
    fn default() -> Integer {
        Integer::ZERO
    }
}

impl From<i64> for Integer {
    #[inline]
    fn from(small: i64) -> Integer {
        Integer(Digits::Small(small))
    }
}

impl FromStr for Integer {
    type Err = InvalidNumeral;

    fn from_str(text: &str) -> Result<Integer, InvalidNumeral> {
        // `BigInt` would also take `1_000`.
        let large = text.parse().ok().filter(|_| !text.contains('_'));
        large.map(Integer::of_large).ok_or(InvalidNumeral)
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        match (&self.0, &other.0) {
            (Digits::Small(left), Digits::Small(right)) => left.cmp(right),
            _ => self.to_large().cmp(&other.to_large()),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for &Integer {
    type Output = Integer;

    #[inline]
    fn add(self, other: &Integer) -> Integer {
        self.combined(other, i64::checked_add, |left, right| left + right)
    }
}

impl Sub for &Integer {
    type Output = Integer;

    #[inline]
    fn sub(self, other: &Integer) -> Integer {
        self.combined(other, i64::checked_sub, |left, right| left - right)
    }
}

impl Mul for &Integer {
    type Output = Integer;

    #[inline]
    fn mul(self, other: &Integer) -> Integer {
        self.combined(other, i64::checked_mul, |left, right| left * right)
    }
}

impl Neg for &Integer {
    type Output = Integer;

    #[inline]
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Display for Integer {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match &self.0 {
            Digits::Small(small) => Display::fmt(small, formatter),
            Digits::Large(large) => Display::fmt(large, formatter),
        }
    }
}

impl Debug for Integer {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        Display::fmt(self, formatter)
    }
}

impl Display for InvalidNumeral {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        formatter.write_str("this is no decimal numeral")
    }
}

impl std::error::Error for InvalidNumeral {}
