//! Formulas and definitions as the solver takes them: numbered, with no names and no positions.

/// A variable, by number. In a rule the parameters come first; in a [`Problem`] the free variables do.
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
    Nil,
    Variable(Variable),
}

/// `source -> fields`: a heap of exactly one cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PointsTo {
    pub source: Term,
    pub fields: Vec<Term>,
    pub record: Record,
}

/// `predicate(arguments)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Call {
    pub predicate: PredicateId,
    pub arguments: Vec<Term>,
}

/// Atoms joined by `*`. With no atom it is `emp`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SymbolicHeap {
    pub cells: Vec<PointsTo>,
    pub calls: Vec<Call>,
    pub equalities: Vec<(Term, Term)>,
    pub disequalities: Vec<(Term, Term)>,
}

/// One way to satisfy a predicate.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rule {
    /// How many variables follow the parameters.
    pub existentials: u32,
    pub body: SymbolicHeap,
}

/// An inductive predicate, whose parameters are the variables below `arity`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Predicate {
    pub arity: u32,
    pub rules: Vec<Rule>,
}

/// A formula of guarded separation logic. Comparisons hold only on the empty heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Emp,
    Equal(Term, Term),
    Unequal(Term, Term),
    PointsTo(PointsTo),
    Call(Call),
    Star(Vec<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Not(Box<Formula>),
    Wand(Box<Formula>, Box<Formula>),
    Septraction(Box<Formula>, Box<Formula>),
    /// Each quantifier of a problem binds numbers of its own, above those of the free variables.
    Exists(Vec<Variable>, Box<Formula>),
}

/// What is asked of the solver.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// Look for a model.
    Satisfiability(Formula),
    /// Look for a model of the left side that is no model of the right side.
    Entailment(Formula, Formula),
}

/// A question with everything that its answer depends on, so equal problems have equal answers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    pub predicates: Vec<Predicate>,
    /// The variables below this number are free.
    pub free_variables: u32,
    pub goal: Goal,
    /// Present where locations have more than one sort, and models must keep them apart.
    pub sorts: Option<Sorts>,
}

/// A sort of locations. All sorts share `nil`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub u32);

/// The sorts of a well-sorted problem that has no wand and no septraction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sorts {
    /// By free variable.
    pub variables: Vec<Sort>,
    /// By record: the sort of its address, then those of its fields.
    pub records: Vec<(Sort, Vec<Sort>)>,
}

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
