//! Operations on symbolic heaps that every part of the solver needs.

use crate::logic::{Call, PointsTo, Predicate, Rule, SymbolicHeap, Term, Variable};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) type OrderedSet<T> = IndexSet<T, FxBuildHasher>;
pub(crate) type OrderedMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;

impl Term {
    /// The position in a table whose first entry is `nil`.
    #[inline]
    pub(crate) fn slot(self) -> usize {
        match self {
            Term::Nil => 0,
            Term::Variable(Variable(number)) => number as usize + 1,
        }
    }

    #[inline]
    pub(crate) fn at_slot(slot: usize) -> Term {
        if slot == 0 { Term::Nil } else { Term::variable(slot as u32 - 1) }
    }

    pub(crate) fn shifted(self, by: u32) -> Term {
        match self {
            Term::Nil => Term::Nil,
            Term::Variable(Variable(number)) => Term::variable(number + by),
        }
    }
}

pub(crate) fn variables(count: u32) -> impl Iterator<Item = Term> + Clone {
    (0..count).map(Term::variable)
}

pub(crate) fn ordered<T: Ord>(first: T, second: T) -> (T, T) {
    if first <= second { (first, second) } else { (second, first) }
}

/// Numbers variables in the order in which they are met.
#[derive(Default)]
pub(crate) struct Renumbering(OrderedSet<Term>);

impl Renumbering {
    pub(crate) fn number(&mut self, term: Term) -> Term {
        if term == Term::Nil { term } else { Term::variable(self.0.insert_full(term).0 as u32) }
    }

    pub(crate) fn get(&self, term: Term) -> Option<Term> {
        if term == Term::Nil { Some(term) } else { Some(Term::variable(self.0.get_index_of(&term)? as u32)) }
    }

    pub(crate) fn count(&self) -> u32 {
        self.0.len() as u32
    }

    pub(crate) fn originals(&self) -> Vec<Term> {
        self.0.iter().copied().collect()
    }
}

impl PointsTo {
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> + Clone {
        std::iter::once(self.source).chain(self.fields.iter().copied())
    }

    pub(crate) fn map(&self, mut rename: impl FnMut(Term) -> Term) -> PointsTo {
        let source = rename(self.source);
        PointsTo { source, fields: self.fields.iter().copied().map(rename).collect(), record: self.record }
    }
}

impl Call {
    pub(crate) fn map(&self, rename: impl FnMut(Term) -> Term) -> Call {
        Call { predicate: self.predicate, arguments: self.arguments.iter().copied().map(rename).collect() }
    }
}

impl SymbolicHeap {
    pub(crate) fn of_call(call: Call) -> SymbolicHeap {
        SymbolicHeap { calls: vec![call], ..SymbolicHeap::default() }
    }

    pub(crate) fn is_pure(&self) -> bool {
        self.cells.is_empty() && self.calls.is_empty()
    }

    pub(crate) fn spatial_terms(&self) -> impl Iterator<Item = Term> {
        let arguments = self.calls.iter().flat_map(|call| call.arguments.iter().copied());
        self.cells.iter().flat_map(PointsTo::terms).chain(arguments)
    }

    /// Every occurrence of a term.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        let compared = self.equalities.iter().chain(&self.disequalities);
        self.spatial_terms().chain(compared.flat_map(|&(left, right)| [left, right]))
    }

    /// The number of variables that a table for this heap must have room for.
    pub(crate) fn variable_bound(&self) -> u32 {
        self.terms().map(Term::slot).max().unwrap_or(0) as u32
    }

    pub(crate) fn map(&self, mut rename: impl FnMut(Term) -> Term) -> SymbolicHeap {
        SymbolicHeap {
            cells: self.cells.iter().map(|cell| cell.map(&mut rename)).collect(),
            calls: self.calls.iter().map(|call| call.map(&mut rename)).collect(),
            equalities: self.equalities.iter().map(|&(a, b)| (rename(a), rename(b))).collect(),
            disequalities: self.disequalities.iter().map(|&(a, b)| (rename(a), rename(b))).collect(),
        }
    }

    /// The comparisons together, and each spatial atom by itself.
    pub(crate) fn into_atoms(mut self) -> (SymbolicHeap, Vec<SymbolicHeap>) {
        let cells =
            self.cells.drain(..).map(|cell| SymbolicHeap { cells: vec![cell], ..SymbolicHeap::default() });
        let atoms = cells.chain(self.calls.drain(..).map(SymbolicHeap::of_call)).collect();
        (self, atoms)
    }

    pub(crate) fn append(&mut self, other: SymbolicHeap) {
        self.cells.extend(other.cells);
        self.calls.extend(other.calls);
        self.equalities.extend(other.equalities);
        self.disequalities.extend(other.disequalities);
    }
}

impl Rule {
    /// The body for these arguments, with the existentials numbered from `first_fresh` on.
    pub(crate) fn instantiate(&self, arguments: &[Term], first_fresh: u32) -> SymbolicHeap {
        self.body.map(|term| match term {
            Term::Nil => Term::Nil,
            Term::Variable(Variable(number)) => match arguments.get(number as usize) {
                Some(&argument) => argument,
                None => Term::variable(first_fresh + number - arguments.len() as u32),
            },
        })
    }
}

impl Predicate {
    /// The predicate with a rule for each body, in which all but the distinct `parameters` are existential.
    pub(crate) fn abstracting<'a>(
        parameters: &[Term],
        bodies: impl IntoIterator<Item = &'a SymbolicHeap>,
    ) -> Predicate {
        let arity = parameters.len() as u32;
        let rule = |body: &SymbolicHeap| {
            let mut numbers = Renumbering(parameters.iter().copied().collect());
            let body = body.map(|term| numbers.number(term));
            Rule { existentials: numbers.count() - arity, body }
        };
        Predicate { arity, rules: bodies.into_iter().map(rule).collect() }
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = &Call> {
        self.rules.iter().flat_map(|rule| &rule.body.calls)
    }
}
