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
use rules::Rules;

/// `Ok` only if the claim is true.
///
/// The lemmas of a group are proved together, by induction. The *leading call* of a lemma is the first operand of the
/// first operand, and so on, of the `*` and `/\` on its left side. The *height* of a call is that of its lowest
/// derivation by the rules. A lemma may assume all of its group on heaps of fewer cells, and on heaps of no more cells
/// where their leading call has a lesser height than its own. Neither can fall for ever.
pub fn check(claim: &Claim, certificate: &Certificate) -> Result<(), Refusal> {
    let mut bodies = claim.predicates.iter().flat_map(|predicate| &predicate.rules);
    require(bodies.all(Formula::is_monotone), Refusal::NoLeastFixedPoint)?;
    let mut lemmas: Vec<&Entailment> = Vec::new();
    for group in &certificate.groups {
        let proved = lemmas.len();
        lemmas.extend(group.iter().map(|lemma| &lemma.statement));
        let rules = Rules { predicates: &claim.predicates, lemmas: &lemmas, proved };
        group.iter().try_for_each(|lemma| rules.entails(&lemma.statement, &lemma.proof))?;
    }
    let rules = Rules { predicates: &claim.predicates, lemmas: &lemmas, proved: lemmas.len() };
    rules.entails(&claim.entailment, &certificate.proof)
}

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}
