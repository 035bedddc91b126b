//! The numbers that name things, and the terms, heaps and rules that the engine works on: locations alone.

/// A variable, by number. In a rule the parameters come first; in a problem the free variables do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// A predicate, by its position in the list of definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(pub u32);

/// A kind of cell. Cells of different records never match; untyped input uses the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Record(pub u32);

/// What a field, an argument or a side of a comparison can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    /// The location that is never allocated.
    Nil,
    /// A parameter, or a free or bound variable.
    Variable(Variable),
}

/// `source -> fields`: a heap of exactly one cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PointsTo {
    /// The cell's address.
    pub source: Term,
    /// What the cell holds.
    pub fields: Vec<Term>,
    /// The kind of cell.
    pub record: Record,
}

/// `predicate(arguments)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Call {
    /// What is called.
    pub predicate: PredicateId,
    /// One for each parameter.
    pub arguments: Vec<Term>,
}

/// Atoms joined by `*`. With no atom it is `emp`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SymbolicHeap {
    /// The atoms `x -> (y, z)`.
    pub cells: Vec<PointsTo>,
    /// The atoms `p(x, y)`.
    pub calls: Vec<Call>,
    /// The atoms `x = y`.
    pub equalities: Vec<(Term, Term)>,
    /// The atoms `x != y`.
    pub disequalities: Vec<(Term, Term)>,
}

/// One way to satisfy a predicate.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rule {
    /// How many variables follow the parameters.
    pub existentials: u32,
    /// What must hold, for some values of those variables.
    pub body: SymbolicHeap,
}

/// An inductive predicate, whose parameters are the variables below `arity`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Predicate {
    /// How many parameters it has.
    pub arity: u32,
    /// With none, the predicate has no model.
    pub rules: Vec<Rule>,
}

/// A sort of locations. All sorts share `nil`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub u32);

impl Term {
    /// The variable of this number.
    pub const fn variable(number: u32) -> Term {
        Term::Variable(Variable(number))
    }
}

impl PredicateId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}
