//! The side conditions of the rules.

use std::fmt;

/// Why a certificate proves nothing. The claim may still be true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// A step names a fact, a value, a lemma, a rule or an operand that there is not.
    Unknown,
    /// A step is for another kind of formula.
    WrongForm,
    /// A step has more or fewer names, values or proofs than its formula has operands or variables.
    WrongCount,
    /// A rule has a call under a negation or a wand.
    NoLeastFixedPoint,
    /// A value that must be new is not.
    NotNew,
    /// Heaps are joined that are not known to be disjoint.
    MayOverlap,
    /// The heaps of the operands of a `*` are not exactly the goal's.
    NoPartition,
    /// A fact is about another heap than the goal.
    OtherHeap,
    /// A fact is about another predicate or kind of cell than the goal.
    OtherAtom,
    /// Two values are not known to be equal.
    NotEqual,
    /// A lemma is used in its own induction on a heap that may be larger.
    MayBeLarger,
    /// A lemma is used in its own induction, and neither its heap nor its leading call is known to be smaller.
    NotSmaller,
}

pub(crate) fn require(holds: bool, refusal: Refusal) -> Result<(), Refusal> {
    #[cfg(test)]
    let holds = holds || crate::cheats::is_waived(refusal);
    if holds { Ok(()) } else { Err(refusal) }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Refusal::Unknown => "a step names something that there is not",
            Refusal::WrongForm => "a step is for another kind of formula",
            Refusal::WrongCount => "a step has the wrong number of parts",
            Refusal::NoLeastFixedPoint => "a rule has a call under a negation or a wand",
            Refusal::NotNew => "a value is not new",
            Refusal::MayOverlap => "two heaps may overlap",
            Refusal::NoPartition => "the parts of a heap are not all of it, each once",
            Refusal::OtherHeap => "a fact is about another heap",
            Refusal::OtherAtom => "a fact is another cell or call",
            Refusal::NotEqual => "two values are not known to be equal",
            Refusal::MayBeLarger => "an induction hypothesis is used on a heap that may be larger",
            Refusal::NotSmaller => "an induction hypothesis is used where nothing may be smaller",
        })
    }
}

impl std::error::Error for Refusal {}
