//! The greatest common divisor of large numbers, by Lehmer's method (Knuth, TAOCP 4.5.2, Algorithm L).
//!
//! No budget can interrupt it, and `num-bigint` goes bit by bit, which takes seconds on the longest numerals.

use num_bigint::BigInt;

/// So many leading bits leave room in an `i128` for the cofactors.
const LEADING_BITS: u64 = 124;

/// Not negative.
pub(super) fn gcd(left: &BigInt, right: &BigInt) -> BigInt {
    let (left, right) = (left.magnitude(), right.magnitude());
    let (mut high, mut low) = (BigInt::from(left.max(right).clone()), BigInt::from(left.min(right).clone()));
    while low != BigInt::ZERO {
        let shift = high.bits().saturating_sub(LEADING_BITS);
        let leading = |number: &BigInt| i128::try_from(number >> shift).expect("the leading bits fit");
        (high, low) = match cofactors(leading(&high), leading(&low)) {
            Some([first, second]) => {
                (&high * first[0] + &low * first[1], &high * second[0] + &low * second[1])
            }
            None => {
                let remainder = high % &low;
                (low, remainder)
            }
        };
    }
    high
}

/// Runs Euclid's algorithm on the leading bits, for as long as the other bits cannot change a quotient. Gives the
/// last two remainders as multiples of the two numbers, or `None` if it could take no step.
fn cofactors(mut high: i128, mut low: i128) -> Option<[[i128; 2]; 2]> {
    let (mut first, mut second) = ([1, 0], [0, 1]);
    while let Some(quotient) = (high + first[0]).checked_div(low + second[0])
        && (high + first[1]).checked_div(low + second[1]) == Some(quotient)
    {
        (first, second) = (second, [0, 1].map(|side| first[side] - quotient * second[side]));
        (high, low) = (low, high - quotient * low);
    }
    (first[1] != 0).then_some([first, second])
}

#[cfg(test)]
mod tests {
    use num_bigint::{BigInt, Sign};
    use num_integer::Integer;

    #[test]
    fn it_agrees_with_the_binary_algorithm() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut number = || {
            let sign = if random.bool() { Sign::Plus } else { Sign::Minus };
            let word =
                |random: &mut fastrand::Rng| [0, u32::MAX, random.u32(..), random.u32(..)][random.usize(..4)];
            BigInt::new(sign, (0..random.usize(..14)).map(|_| word(&mut random)).collect())
        };
        for _ in 0..2_000 {
            let common = number() + 1;
            let (left, right): (BigInt, BigInt) = (number() * &common, number() * &common);
            assert_eq!(super::gcd(&left, &right), left.gcd(&right), "{left} and {right}");
        }
    }
}
