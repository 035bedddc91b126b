//! Formulas and definitions: numbered, with no names and no text.

use crate::logic::arithmetic::Sum;
use crate::logic::{PredicateId, Record, Sort, Variable};

/// What a field, an argument or a side of a comparison can be.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Term {
    /// The location that is never allocated.
    Nil,
    /// A parameter, or a free or bound variable, whose value is a location.
    Variable(Variable),
    /// An integer. A variable whose value is one stands only in such terms.
    Integer(Box<Sum>),
}

/// `source -> fields`: a heap of exactly one cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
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
#[non_exhaustive]
pub struct Call {
    /// What is called.
    pub predicate: PredicateId,
    /// One for each parameter.
    pub arguments: Vec<Term>,
}

/// Atoms joined by `*`. The default has none, and is `emp`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SymbolicHeap {
    /// The atoms `x -> (y, z)`.
    pub cells: Vec<PointsTo>,
    /// The atoms `p(x, y)`.
    pub calls: Vec<Call>,
    /// The atoms `x = y`.
    pub equalities: Vec<(Term, Term)>,
    /// The atoms `x != y`.
    pub disequalities: Vec<(Term, Term)>,
    /// The atoms `m <= n`.
    pub bounds: Vec<(Term, Term)>,
}

/// One way to satisfy a predicate.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Rule {
    /// How many variables follow the parameters.
    pub existentials: u32,
    /// What must hold, for some values of those variables.
    pub body: SymbolicHeap,
}

/// An inductive predicate: the least one that is closed under its rules.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Predicate {
    /// The parameters are the variables below this number.
    pub arity: u32,
    /// With none, the predicate has no model.
    pub rules: Vec<Rule>,
    /// The parameters that are integers, in ascending order.
    pub integers: Vec<Variable>,
}

/// A formula of separation logic. Comparisons hold only on the empty heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formula {
    /// The heap is empty.
    Emp,
    /// `x = y`.
    Equal(Term, Term),
    /// `x != y`.
    Unequal(Term, Term),
    /// `x -> (y, z)`.
    PointsTo(PointsTo),
    /// `p(x, y)`.
    Call(Call),
    /// `A * B`: the heap splits into a part for each operand.
    Star(Vec<Formula>),
    /// `A /\ B`.
    And(Vec<Formula>),
    /// `A \/ B`.
    Or(Vec<Formula>),
    /// `~A`.
    Not(Box<Formula>),
    /// `A -* B`: every extension of the heap by a model of `A` satisfies `B`.
    Wand(Box<Formula>, Box<Formula>),
    /// `A -o B`: some extension of the heap by a model of `A` satisfies `B`.
    Septraction(Box<Formula>, Box<Formula>),
    /// Each quantifier of a problem binds numbers of its own, above those of the free variables.
    Exists(Vec<Variable>, Box<Formula>),
    /// Holds on every heap.
    True,
    /// Holds on no heap.
    False,
    /// No chain of one or more fields leads from a cell back to it.
    Acyclic,
    /// The two are equal, or a chain of fields leads from the first to the second.
    Reach(Term, Term),
    /// Every cell is one of these, or a chain of fields leads to it from one of them.
    GarbageFree(Vec<Term>),
    /// `m <= n`, of two integers. `m < n` is `m + 1 <= n`.
    AtMost(Term, Term),
}

/// What is asked of the solver.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// Whether the formula has a model.
    Satisfiability(Formula),
    /// Whether every model of the left side is a model of the right side.
    Entailment(Formula, Formula),
}

/// One formula of a [`Goal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    /// Also the only formula of [`Goal::Satisfiability`].
    Left,
    /// What an entailment concludes.
    Right,
}

/// Where a subformula stands in a [`Goal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The formula that it is a part of.
    pub side: Side,
    /// Its index in that formula's [`Formula::descendants`].
    pub index: usize,
}

/// A question with everything that its answer depends on, so equal problems have equal answers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Problem {
    /// By [`PredicateId`].
    pub predicates: Vec<Predicate>,
    /// The variables below this number are free.
    pub free_variables: u32,
    /// What is asked.
    pub goal: Goal,
    /// Present where locations have more than one sort, and models must keep them apart.
    pub sorts: Option<Sorts>,
    /// Present where a heap holds only these kinds of cell, as in SMT-LIB. Otherwise `true` also holds of
    /// cells that no atom could describe. With `sorts`, its records are the kinds, and this is not read.
    pub cell_kinds: Option<Vec<CellKind>>,
    /// The free variables that are integers, in ascending order. Their entries in `sorts` are not read.
    pub integers: Vec<Variable>,
}

/// A record, and a number of fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct CellKind {
    /// The default for a plain tuple.
    pub record: Record,
    /// How many fields each such cell has.
    pub width: usize,
}

/// The sorts of a well-sorted problem that has no wand and no septraction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sorts {
    /// By free variable.
    pub variables: Vec<Sort>,
    /// By [`Record`].
    pub records: Vec<RecordSorts>,
}

/// The sorts in one kind of cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RecordSorts {
    /// Of the cell's address.
    pub address: Sort,
    /// By field.
    pub fields: Vec<Sort>,
}

impl Term {
    /// The variable of this number.
    pub const fn variable(number: u32) -> Term {
        Term::Variable(Variable(number))
    }

    /// An integer: a numeral, a variable or a [`Sum`].
    pub fn integer(sum: impl Into<Sum>) -> Term {
        Term::Integer(Box::new(sum.into()))
    }

    /// The variable that this term is, if it is one whose value is a location.
    pub fn as_variable(&self) -> Option<Variable> {
        match self {
            Term::Nil | Term::Integer(_) => None,
            Term::Variable(variable) => Some(*variable),
        }
    }

    /// `None` for a location.
    pub fn as_sum(&self) -> Option<&Sum> {
        if let Term::Integer(sum) = self { Some(sum) } else { None }
    }

    /// The variables in it, of either sort.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.as_variable().into_iter().chain(self.as_sum().into_iter().flat_map(Sum::variables))
    }

    /// The term with other variables, each of the same sort.
    pub fn renamed(&self, mut name: impl FnMut(Variable) -> Variable) -> Term {
        match self {
            Term::Nil => Term::Nil,
            Term::Variable(variable) => Term::Variable(name(*variable)),
            Term::Integer(sum) => Term::integer(sum.renamed(name)),
        }
    }
}

impl PointsTo {
    /// A cell of the default record.
    pub fn new(source: Term, fields: impl Into<Vec<Term>>) -> PointsTo {
        PointsTo { source, fields: fields.into(), record: Record::default() }
    }

    /// The same cell, of another record.
    pub fn with_record(self, record: Record) -> PointsTo {
        PointsTo { record, ..self }
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.source).chain(&self.fields)
    }
}

impl Call {
    /// `predicate(arguments)`.
    pub fn new(predicate: PredicateId, arguments: impl Into<Vec<Term>>) -> Call {
        Call { predicate, arguments: arguments.into() }
    }
}

impl SymbolicHeap {
    /// `self * cell`.
    pub fn with_cell(mut self, cell: PointsTo) -> SymbolicHeap {
        self.cells.push(cell);
        self
    }

    /// `self * call`.
    pub fn with_call(mut self, call: Call) -> SymbolicHeap {
        self.calls.push(call);
        self
    }

    /// `self * left = right`.
    pub fn with_equality(mut self, left: Term, right: Term) -> SymbolicHeap {
        self.equalities.push((left, right));
        self
    }

    /// `self * left != right`.
    pub fn with_disequality(mut self, left: Term, right: Term) -> SymbolicHeap {
        self.disequalities.push((left, right));
        self
    }

    /// `self * left <= right`.
    pub fn with_bound(mut self, left: Term, right: Term) -> SymbolicHeap {
        self.bounds.push((left, right));
        self
    }

    /// The two sides of each comparison.
    pub(crate) fn compared(&self) -> impl Iterator<Item = &(Term, Term)> {
        self.equalities.iter().chain(&self.disequalities).chain(&self.bounds)
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        let compared = self.compared().flat_map(|(left, right)| [left, right]);
        let arguments = self.calls.iter().flat_map(|call| &call.arguments);
        self.cells.iter().flat_map(PointsTo::terms).chain(arguments).chain(compared)
    }

    pub(crate) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let in_cells =
            self.cells.iter_mut().flat_map(|cell| std::iter::once(&mut cell.source).chain(&mut cell.fields));
        let compared = self.equalities.iter_mut().chain(&mut self.disequalities).chain(&mut self.bounds);
        let arguments = self.calls.iter_mut().flat_map(|call| &mut call.arguments);
        in_cells.chain(arguments).chain(compared.flat_map(|(left, right)| [left, right]))
    }
}

impl Rule {
    /// A rule with so many variables beside the parameters.
    pub fn new(existentials: u32, body: SymbolicHeap) -> Rule {
        Rule { existentials, body }
    }
}

impl Predicate {
    /// A predicate with so many parameters.
    pub fn new(arity: u32, rules: impl Into<Vec<Rule>>) -> Predicate {
        Predicate { arity, rules: rules.into(), integers: Vec::new() }
    }

    /// The same predicate, in which these parameters are integers.
    pub fn with_integers(self, integers: Vec<Variable>) -> Predicate {
        Predicate { integers, ..self }
    }

    /// Each parameter as a term of its own sort.
    pub(crate) fn parameters(&self) -> Vec<Term> {
        let term = |it| if self.integers.contains(&it) { Term::integer(it) } else { Term::Variable(it) };
        (0..self.arity).map(Variable).map(term).collect()
    }

    /// Whether a parameter, or a term of its own rules, is an integer.
    pub fn has_integers(&self) -> bool {
        let mut terms = self.rules.iter().flat_map(|rule| rule.body.terms());
        !self.integers.is_empty() || terms.any(|term| term.as_sum().is_some())
    }
}

impl Formula {
    /// The formulas directly below this one, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Formula> {
        let (first, rest): (Option<&Formula>, &[Formula]) = match self {
            Formula::Emp
            | Formula::Equal(..)
            | Formula::Unequal(..)
            | Formula::AtMost(..)
            | Formula::PointsTo(_)
            | Formula::Call(_)
            | Formula::True
            | Formula::False
            | Formula::Acyclic
            | Formula::Reach(..)
            | Formula::GarbageFree(_) => (None, &[]),
            Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => (None, parts),
            Formula::Not(inner) | Formula::Exists(_, inner) => (Some(inner), &[]),
            Formula::Wand(given, whole) | Formula::Septraction(given, whole) => {
                (Some(given), std::slice::from_ref(whole))
            }
        };
        first.into_iter().chain(rest)
    }

    pub(crate) fn operands_mut(&mut self) -> impl Iterator<Item = &mut Formula> {
        let (first, rest): (Option<&mut Formula>, &mut [Formula]) = match self {
            Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => (None, parts),
            Formula::Not(inner) | Formula::Exists(_, inner) => (Some(inner), &mut []),
            Formula::Wand(given, whole) | Formula::Septraction(given, whole) => {
                (Some(given), std::slice::from_mut(whole))
            }
            _ => (None, &mut []),
        };
        first.into_iter().chain(rest)
    }

    /// The terms of an atom; none for any other formula.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, rest): (Option<&Term>, &[Term]) = match self {
            Formula::Equal(left, right)
            | Formula::Unequal(left, right)
            | Formula::AtMost(left, right)
            | Formula::Reach(left, right) => (Some(left), std::slice::from_ref(right)),
            Formula::PointsTo(cell) => (Some(&cell.source), &cell.fields),
            Formula::Call(call) => (None, &call.arguments),
            Formula::GarbageFree(roots) => (None, roots),
            _ => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// This formula and all below it, each before its operands.
    pub fn descendants(&self) -> impl Iterator<Item = &Formula> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().rev());
            Some(next)
        })
    }
}

impl Goal {
    /// The left side of an entailment, or the formula whose satisfiability is asked.
    pub fn left(&self) -> &Formula {
        let (Goal::Satisfiability(left) | Goal::Entailment(left, _)) = self;
        left
    }

    /// The right side of an entailment.
    pub fn right(&self) -> Option<&Formula> {
        match self {
            Goal::Satisfiability(_) => None,
            Goal::Entailment(_, right) => Some(right),
        }
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = (Side, &Formula)> {
        std::iter::once((Side::Left, self.left())).chain(self.right().map(|right| (Side::Right, right)))
    }
}

impl Problem {
    /// A problem with one sort of locations.
    pub fn new(predicates: impl Into<Vec<Predicate>>, free_variables: u32, goal: Goal) -> Problem {
        Problem {
            predicates: predicates.into(),
            free_variables,
            goal,
            sorts: None,
            cell_kinds: None,
            integers: Vec::new(),
        }
    }

    /// The same problem, in which these free variables are integers.
    pub fn with_integers(self, integers: Vec<Variable>) -> Problem {
        Problem { integers, ..self }
    }

    /// Whether a variable or a term anywhere in it is an integer.
    pub fn has_integers(&self) -> bool {
        !self.integers.is_empty()
            || self.goal.terms().any(|term| term.as_sum().is_some())
            || self.predicates.iter().any(Predicate::has_integers)
    }

    /// The same problem, with several sorts of locations.
    pub fn with_sorts(self, sorts: Sorts) -> Problem {
        Problem { sorts: Some(sorts), ..self }
    }

    /// The same problem, on heaps that hold only these kinds of cell.
    pub fn with_cell_kinds(self, kinds: Vec<CellKind>) -> Problem {
        Problem { cell_kinds: Some(kinds), ..self }
    }
}

impl CellKind {
    /// The cells of this record that have so many fields.
    pub fn new(record: Record, width: usize) -> CellKind {
        CellKind { record, width }
    }
}

impl Sorts {
    /// The sorts by free variable, and by record.
    pub fn new(variables: Vec<Sort>, records: Vec<RecordSorts>) -> Sorts {
        Sorts { variables, records }
    }
}

impl RecordSorts {
    /// The sort of the address, and those of the fields.
    pub fn new(address: Sort, fields: Vec<Sort>) -> RecordSorts {
        RecordSorts { address, fields }
    }
}
