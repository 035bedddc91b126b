//! Proofs, as data.
//!
//! A proof has *facts* and one *goal*. Each says that a formula holds on some heap. A step names a heap by facts:
//! it is the union of theirs, which must be known to be disjoint. Facts are never used up.

use crate::Entailment;

/// The name of a value. A proof starts with `nil` as 0, and with variable `i` of its entailment as `i + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

/// The name of a fact. A proof starts with the left side of its entailment as 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fact(pub u32);

/// Lemmas, and a proof of a claim from them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Certificate {
    /// Each group is one induction. Lemmas are numbered through all groups, from 0.
    pub groups: Vec<Vec<Lemma>>,
    /// Of the claim's entailment.
    pub proof: Proof,
}

/// An entailment with its proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lemma {
    /// It speaks of the claim's predicates.
    pub statement: Entailment,
    /// It may use earlier groups, and its own as [`Step::Use`] says.
    pub proof: Proof,
}

/// Shows the goal from the facts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// Each adds to what is known, or replaces the goal.
    pub steps: Vec<Step>,
    /// Closes the goal that is left.
    pub end: End,
}

/// `of` is the fact that a step starts from, and `into` names what it adds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Step {
    /// From `A /\ B`, each conjunct.
    Conjuncts { of: Fact, into: Vec<Fact> },
    /// From `exists x. A`, `A` for new values.
    Open { of: Fact, values: Vec<Value>, into: Fact },
    /// From `A * B`, each operand on a part of its own.
    Split { of: Fact, into: Vec<Fact> },
    /// From `a = b`, that the two may stand for each other.
    Equate { of: Fact },
    /// The right side of a lemma for these values on this heap, given a proof of its left side.
    ///
    /// Within the lemma's own group, the heap must be a part of that of the lemma being proved. It must also leave out
    /// the cell `beside`, or else `left` must give a call for the [leading](crate::check) one that came from unfolding
    /// the leading call of the lemma being proved.
    Use {
        lemma: usize,
        values: Vec<Value>,
        heap: Vec<Fact>,
        beside: Option<Fact>,
        left: Box<Proof>,
        into: Fact,
    },
    /// From `A -* B` and a proof of `A` on another heap, `B` on both together.
    Apply { of: Fact, heap: Vec<Fact>, given: Box<Proof>, into: Fact },
    /// Replaces the goal `A \/ B` by the operand at this position.
    Pick(usize),
    /// Replaces a goal that is a call by the rule at this position.
    Fold(usize),
    /// Replaces the goal `exists x. A` by `A` for these values.
    Witness(Vec<Value>),
    /// Replaces the goal `~A` by `false`, and assumes `A`.
    Assume { into: Fact },
    /// Replaces the goal `A -* B` by `B` on a larger heap, and assumes `A` of what is added.
    Extend { into: Fact },
}

/// The last step of a proof. Where it has cases, `into` names what each of them assumes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum End {
    /// The goal is this cell or call.
    By(Fact),
    /// The goal is `a = b`, of values that may stand for each other.
    Same,
    /// The goal is that an address is allocated, as this fact says of a part of its heap.
    Within(Fact),
    /// The goal is `A /\ B`, with a proof for each operand.
    Each(Vec<Proof>),
    /// The goal is `A * B`, with a heap and a proof for each operand.
    Share(Vec<(Vec<Fact>, Proof)>),
    /// A case for each operand of the fact `A \/ B`, or for each rule if the fact is a call.
    Cases { of: Fact, into: Fact, proofs: Vec<Proof> },
    /// A case for `a = b`, and one for its negation.
    Compare { values: [Value; 2], into: Fact, equal: Box<Proof>, unequal: Box<Proof> },
    /// The fact is `~A`, and this proves `A`.
    Contradict { of: Fact, proof: Box<Proof> },
    /// The fact allocates `nil`.
    Nil(Fact),
    /// The facts allocate one address, on disjoint heaps.
    Twice(Fact, Fact),
}

impl Value {
    /// The value of [`Term::Nil`](crate::Term::Nil).
    pub const NIL: Value = Value(0);
}

impl Certificate {
    /// The lemmas by groups, and the proof of the claim.
    pub fn new(groups: Vec<Vec<Lemma>>, proof: Proof) -> Certificate {
        Certificate { groups, proof }
    }
}

impl Lemma {
    /// An entailment with its proof.
    pub fn new(statement: Entailment, proof: Proof) -> Lemma {
        Lemma { statement, proof }
    }
}

impl Proof {
    /// These steps, and then this end.
    pub fn new(steps: Vec<Step>, end: End) -> Proof {
        Proof { steps, end }
    }
}
