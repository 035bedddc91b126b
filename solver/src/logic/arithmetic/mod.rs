//! Exact linear arithmetic over the integers: the Omega test (Pugh, 1991).
//!
//! A [`Piece`] is a conjunction of [`Atom`]s, and a [`Region`] a union of pieces. Emptiness, difference, bounds and
//! sample points all rest on one routine, the exact projection in [`omega`]. Numbers have any size, so nothing
//! overflows.
//!
//! It is our own since no crate fits: `isl-rs` and `z3` wrap libraries in C and C++, and sid builds with Rust alone;
//! `microlp` optimises, and does not project; and `oxiz` is a whole SMT solver, where we need many small projections.

mod atom;
mod gcd;
mod integer;
mod omega;
mod piece;
mod region;
mod sample;
mod sum;
#[cfg(test)]
mod tests;

pub(crate) use atom::{Atom, Relation};
pub use integer::{Integer, InvalidNumeral};
pub(crate) use piece::Piece;
pub(crate) use region::Region;
pub(crate) use sample::Point;
pub use sum::Sum;
