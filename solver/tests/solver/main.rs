//! Holds the solver against a brute-force semantics, and against problems with known answers.

mod brute_force;
mod build;
mod print;
mod properties;
mod random;
