//! Formulas, and what they mean.
//!
//! There is one sort of values, and `nil` is one of them. A *heap* has finitely many cells. No two of them have one
//! address, and none has the address `nil`.

/// A value, as a formula names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Term {
    /// The address that no cell has.
    Nil,
    /// A parameter, or the variable of the nearest `Exists` that binds this number.
    Variable(u32),
}

/// A property of a heap, given values for the variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formula {
    /// The two are equal. This says nothing of the heap.
    Equal(Term, Term),
    /// Some cell has this address.
    Allocated(Term),
    /// The heap is this one cell.
    Cell {
        /// Cells of different kinds differ.
        kind: u32,
        /// The address, and then the fields.
        terms: Vec<Term>,
    },
    /// The predicate holds.
    Call {
        /// A position in [`Claim::predicates`].
        predicate: usize,
        /// The arguments.
        terms: Vec<Term>,
    },
    /// The operand does not hold.
    Not(Box<Formula>),
    /// All hold. With none, this is `true`.
    And(Vec<Formula>),
    /// One holds. With none, this is `false`.
    Or(Vec<Formula>),
    /// The heap splits into a part for each. With none, this is `emp`.
    Star(Vec<Formula>),
    /// Every disjoint heap on which the first holds extends this one to a heap on which the second does.
    Wand(Box<Formula>, Box<Formula>),
    /// The operand holds for some values of these variables.
    Exists(Vec<u32>, Box<Formula>),
}

/// The predicates of a claim are the least ones that hold wherever one of their rules does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predicate {
    /// The variables below this number are the parameters.
    pub arity: u32,
    /// No call in them may stand under a negation or a wand.
    pub rules: Vec<Formula>,
}

/// For all values and on every heap: if the left side holds, so does the right side.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Entailment {
    /// The variables below this number are free.
    pub variables: u32,
    /// What is assumed.
    pub left: Formula,
    /// What follows.
    pub right: Formula,
}

/// What is to be proved, with all that its meaning depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// By their numbers in calls.
    pub predicates: Vec<Predicate>,
    /// That a formula has no model is that it entails `false`.
    pub entailment: Entailment,
}

impl Formula {
    /// Whether it can only turn true as predicates grow. Rules of this kind have a least fixed point.
    pub(crate) fn is_monotone(&self) -> bool {
        crate::deeper(|| match self {
            Formula::Equal(..) | Formula::Allocated(_) | Formula::Cell { .. } | Formula::Call { .. } => true,
            Formula::Not(inner) => matches!(**inner, Formula::Equal(..)),
            Formula::And(parts) | Formula::Or(parts) | Formula::Star(parts) => {
                parts.iter().all(Formula::is_monotone)
            }
            Formula::Wand(..) => false,
            Formula::Exists(_, body) => body.is_monotone(),
        })
    }
}

impl Predicate {
    /// A predicate with so many parameters.
    pub fn new(arity: u32, rules: Vec<Formula>) -> Predicate {
        Predicate { arity, rules }
    }
}

impl Entailment {
    /// `left |= right`, with so many free variables.
    pub fn new(variables: u32, left: Formula, right: Formula) -> Entailment {
        Entailment { variables, left, right }
    }
}

impl Claim {
    /// That the entailment holds of these predicates.
    pub fn new(predicates: Vec<Predicate>, entailment: Entailment) -> Claim {
        Claim { predicates, entailment }
    }
}
