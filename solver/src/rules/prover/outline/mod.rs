//! A proof as a person would tell it: its lemmas, its cases, and one step for each rule or lemma that is applied.

mod formulas;
mod restating;
mod telling;

use crate::logic::stated::{Call, Formula, Term};
use crate::logic::{PredicateId, Record, Variable};
pub(super) use telling::outline;

/// What a proof says, with the bookkeeping of the kernel left out.
///
/// Equalities are substituted as soon as they are known.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// Each needs only those before it, and those of its own group.
    pub lemmas: Vec<OutlinedLemma>,
    /// The proof of the goal. An induction is one step of [`ProofStep::Cases`].
    pub steps: Vec<ProofStep>,
    /// Where the goal itself is proved by induction, its group.
    pub group: Option<usize>,
    /// By variable of the formulas here. The first are the free variables of the problem.
    pub origins: Vec<Origin>,
}

/// `left |= right`, with its proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutlinedLemma {
    /// What is assumed.
    pub left: Formula,
    /// It also assumes that these calls of the left side have no cell at these addresses.
    pub absences: Vec<(Call, Term)>,
    /// What follows.
    pub right: Formula,
    /// Its proof.
    pub steps: Vec<ProofStep>,
    /// The lemmas of one group are proved by one induction. `None` if this one needs none.
    pub group: Option<usize>,
}

/// What a variable may be named after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// This free or bound variable of the problem's goal.
    Goal(Variable),
    /// This existential of the rule at this position.
    Rule(PredicateId, usize, Variable),
    /// The parameter at this position.
    Parameter(PredicateId, usize),
    /// The field at this position.
    Field(Record, usize),
    /// Nothing.
    Unnamed,
}

/// One sentence of a proof, or one with cases below it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum ProofStep {
    /// The cases of a call or of a `\/`; or with no subject, those of a comparison.
    Cases { subject: Option<Formula>, cases: Vec<ProofCase> },
    /// The pieces `from` give `to`. That also needs what the `sides` show.
    Infer { by: Warrant, from: Formula, to: Formula, sides: Vec<SideProof> },
    /// What is known is what was to be shown, with these values for its existentials.
    Conclude { goal: Formula, witnesses: Vec<(Variable, Term)>, sides: Vec<SideProof> },
    /// What is known has no model.
    Absurd(Absurdity),
    /// Of a conjunction, only this operand is needed.
    Keep(Formula),
    /// Shows a wand, by adding its left side; or one operand of a conjunction, which has no `added`.
    Show { goal: Formula, added: Option<Formula>, steps: Vec<ProofStep> },
}

/// One case of [`ProofStep::Cases`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProofCase {
    /// What takes the place of the subject.
    pub assumption: Formula,
    /// Where the subject is a call, its predicate and the position of this rule.
    pub rule: Option<(PredicateId, usize)>,
    /// What follows from it.
    pub steps: Vec<ProofStep>,
}

/// What an inference is by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warrant {
    /// The rule at this position.
    Rule(PredicateId, usize),
    /// The lemma at this position.
    Lemma(usize),
    /// The goal, as the hypothesis of its own induction.
    Goal,
    /// A wand among the pieces.
    Wand,
}

/// Shows a condition that is not given as it stands, from its opposite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SideProof {
    /// What is shown.
    pub condition: SideCondition,
    /// They all end in an absurdity.
    pub steps: Vec<ProofStep>,
}

/// What a rule or a lemma needs beside its cells and calls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SideCondition {
    /// The two differ.
    Unequal(Term, Term),
    /// The call has no cell at this address.
    Absent(Call, Term),
}

/// Why nothing is a model. The terms are those of the cells and comparisons before they were found to be equal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Absurdity {
    /// The two are equal, and are known to differ.
    Unequal(Term, Term),
    /// This address of a cell is `nil`.
    Nil(Term),
    /// These addresses of separate cells are equal.
    Twice(Term, Term),
    /// The first is the address of a cell, in a part of the heap that has none at the second. But they are equal.
    Absent(Term, Term),
}
