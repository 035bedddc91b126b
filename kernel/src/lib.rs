//! Checks proofs of entailments in separation logic with inductive definitions.
//!
//! This is all that a checked verdict trusts, beside the translation that states its [`Claim`]. It searches for
//! nothing: a [`Certificate`] names every step, and [`check`] follows it or refuses it.
//!
//! | To read | File |
//! |---|---|
//! | What a claim means | `claim.rs` |
//! | The steps of a proof | `certificate.rs` |
//! | What is known at a point of a proof | `context.rs` |
//! | The rules, each with the reason why it is sound | `rules.rs` |
//! | Their side conditions | `refusal.rs`, and a cheat against each in `cheats.rs` |
#![warn(missing_docs)]

mod certificate;
#[cfg(test)]
mod cheats;
mod claim;
mod context;
mod refusal;
mod rules;

pub use certificate::{Certificate, End, Fact, Lemma, Proof, Step, Value};
pub use claim::{Claim, Entailment, Formula, Predicate, Term};
pub use refusal::Refusal;

use refusal::require;
use rules::{Induction, Rules};

/// `Ok` only if the claim is true.
///
/// The lemmas of a group are proved together, by induction on the number of cells. Suppose that they all hold on
/// heaps of fewer than `n` cells. Then the first one holds on heaps of `n` cells, and each later one does, given those
/// before it. [`Step::Use`] allows just these assumptions.
pub fn check(claim: &Claim, certificate: &Certificate) -> Result<(), Refusal> {
    let mut bodies = claim.predicates.iter().flat_map(|predicate| &predicate.rules);
    require(bodies.all(Formula::is_monotone), Refusal::NoLeastFixedPoint)?;
    let mut lemmas: Vec<&Entailment> = Vec::new();
    for group in &certificate.groups {
        let first = lemmas.len();
        lemmas.extend(group.iter().map(|lemma| &lemma.statement));
        for (current, lemma) in (first..).zip(group) {
            let induction = Some(Induction { first, current });
            Rules { predicates: &claim.predicates, lemmas: &lemmas, induction }
                .entails(&lemma.statement, &lemma.proof)?;
        }
    }
    Rules { predicates: &claim.predicates, lemmas: &lemmas, induction: None }
        .entails(&claim.entailment, &certificate.proof)
}

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}
