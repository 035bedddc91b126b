//! Holds the solver against a brute-force semantics, and against problems with known answers.
//!
//! The random problems are seeded. `SID_CASES=20000` runs that many of each kind instead of the default.

mod brute_force;
pub(crate) mod build;
mod certificates;
mod conditions;
mod earned;
mod explanations;
mod families;
mod framed;
mod known_answers;
mod memory;
pub(crate) mod oracle;
pub(crate) mod print;
mod promise;
mod proofs;
mod random;
pub(crate) mod read;
mod rewritten;
mod shapes;
mod sorts;
mod states_with_integers;
mod strategies;
mod tally;
mod verdicts;
mod without_integers;

pub(crate) fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("SID_CASES").map_or(default, |cases| cases.parse().unwrap())
}
