//! The values of variables during a check. A bound variable stays open until a cell or an equality fixes it,
//! which spares a search through all locations.

use super::numbers::{Mark, Numbers};
use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Sum};
use crate::logic::stated::{Location, Model, Problem, SymbolicHeap, Term, Value};
use smallvec::SmallVec;

/// A location, or an unknown by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum TermValue {
    Known(Location),
    Open(u32),
}

/// What is open in a call or a formula.
#[derive(Clone, Default)]
pub(super) struct Interface {
    /// Unknowns, by number.
    pub locations: SmallVec<[u32; 4]>,
    pub integers: Vec<Sum>,
}

/// The goal's variables, then those of the rule at hand.
pub(super) struct Unknowns {
    /// One that is bound to itself is open.
    bindings: Vec<TermValue>,
    /// Those that have been bound, latest last.
    bound: Vec<u32>,
    /// Disequalities that had an open side when they were met.
    apart: Vec<(TermValue, TermValue)>,
    last_in_model: Location,
    pub numbers: Numbers,
}

/// A moment that [`Unknowns::restore`] goes back to.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    bindings: usize,
    bound: usize,
    apart: usize,
    pub numbers: Mark,
}

/// What a match asks of the locations of an [`Interface`]. Here `Open(i)` is the one at position `i`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Demands {
    values: SmallVec<[TermValue; 4]>,
    apart: Vec<(TermValue, TermValue)>,
}

impl TermValue {
    pub(super) fn location(self) -> Option<Location> {
        if let TermValue::Known(location) = self { Some(location) } else { None }
    }
}

impl Unknowns {
    pub(super) fn new(problem: &Problem, model: &Model) -> Unknowns {
        let open = (problem.free_variables..problem.variable_bound()).map(|_| None);
        Unknowns::with_values(model.stack.iter().map(Some).chain(open), model)
    }

    /// For a state, with variables that have these [values](Unknowns::values).
    pub(super) fn with_values<'v>(
        values: impl Iterator<Item = Option<&'v Value>>,
        model: &Model,
    ) -> Unknowns {
        let mut numbers = Numbers::default();
        let binding = |(number, value): (u32, Option<&Value>)| match value {
            None => TermValue::Open(number),
            Some(Value::Location(location)) => TermValue::Known(*location),
            Some(Value::Integer(integer)) => {
                numbers.bind(Variable(number), integer.clone().into());
                TermValue::Open(number)
            }
        };
        let bindings = (0..).zip(values).map(binding).collect();
        let values = model.heap.iter().flat_map(|cell| &cell.fields).chain(&model.stack);
        let locations =
            values.filter_map(Value::as_location).chain(model.heap.iter().map(|cell| cell.address));
        Unknowns {
            bindings,
            bound: Vec::new(),
            apart: Vec::new(),
            last_in_model: locations.max().unwrap_or(Location::NIL),
            numbers,
        }
    }

    /// By unknown; none for one that is open.
    pub(super) fn values(&self) -> Vec<Option<Value>> {
        let value = |number| {
            let location = self.resolve(TermValue::Open(number)).location().map(Value::Location);
            self.numbers.known(Variable(number)).map(Value::Integer).or(location)
        };
        (0..self.count()).map(value).collect()
    }

    /// The number that the next unknown will have.
    pub(super) fn count(&self) -> u32 {
        self.bindings.len() as u32
    }

    pub(super) fn add(&mut self, binding: TermValue) {
        self.bindings.push(binding);
    }

    pub(super) fn add_open(&mut self, count: u32) {
        self.bindings.extend((self.count()..self.count() + count).map(TermValue::Open));
    }

    /// One more unknown, with the term's value.
    pub(super) fn add_term(&mut self, term: &Term, first: u32) {
        if let Some(sum) = self.sum_of(term, first) {
            self.numbers.bind(Variable(self.count()), sum);
        }
        self.add(self.of_term(term, first));
    }

    /// The value of an integer term, in open unknowns.
    pub(super) fn sum_of(&self, term: &Term, first: u32) -> Option<Sum> {
        Some(term.as_sum()?.substituted(|variable| self.numbers.value(Variable(first + variable.0))))
    }

    /// The location of a term whose variables are numbered from the unknown `first` on. An integer leads nowhere,
    /// like `nil`.
    pub(super) fn of_term(&self, term: &Term, first: u32) -> TermValue {
        match term {
            Term::Nil | Term::Integer(_) => TermValue::Known(Location::NIL),
            Term::Variable(variable) => self.resolve(TermValue::Open(first + variable.0)),
        }
    }

    pub(super) fn resolve(&self, mut binding: TermValue) -> TermValue {
        while let TermValue::Open(number) = binding
            && self.bindings[number as usize] != binding
        {
            binding = self.bindings[number as usize];
        }
        binding
    }

    /// Returns whether the two can be equal.
    pub(super) fn equate(&mut self, left: TermValue, right: TermValue) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left != right {
            let TermValue::Open(number) = left.max(right) else { return false };
            self.bindings[number as usize] = left.min(right);
            self.bound.push(number);
        }
        true
    }

    /// Returns whether the two can differ.
    pub(super) fn distinguish(&mut self, left: TermValue, right: TermValue) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if matches!(left.max(right), TermValue::Open(_)) {
            self.apart.push((left, right));
        }
        left != right
    }

    pub(super) fn equate_terms(&mut self, left: &Term, right: &Term, first: u32) -> bool {
        match self.comparison(Atom::equal, left, right, first) {
            Some(atom) => self.numbers.require(&atom),
            None => self.equate(self.of_term(left, first), self.of_term(right, first)),
        }
    }

    /// Returns whether the term can have this value.
    pub(super) fn equate_value(&mut self, term: &Term, value: &Value, first: u32) -> bool {
        match (self.sum_of(term, first), value) {
            (None, Value::Location(location)) => {
                self.equate(self.of_term(term, first), TermValue::Known(*location))
            }
            (Some(sum), Value::Integer(integer)) => {
                self.numbers.require(&Atom::equal(&sum, &integer.clone().into()))
            }
            _ => false,
        }
    }

    /// Returns whether the first integer can be at most the second.
    pub(super) fn order_terms(&mut self, left: &Term, right: &Term, first: u32) -> bool {
        self.comparison(Atom::at_most, left, right, first).is_some_and(|atom| self.numbers.require(&atom))
    }

    /// `None` for locations.
    fn comparison(
        &self,
        compare: fn(&Sum, &Sum) -> Atom,
        left: &Term,
        right: &Term,
        first: u32,
    ) -> Option<Atom> {
        Some(compare(&self.sum_of(left, first)?, &self.sum_of(right, first)?))
    }

    pub(super) fn distinguish_terms(&mut self, left: &Term, right: &Term, first: u32) -> bool {
        match self.comparison(Atom::equal, left, right, first) {
            Some(atom) => self.numbers.forbid(&atom),
            None => self.distinguish(self.of_term(left, first), self.of_term(right, first)),
        }
    }

    /// Returns whether the comparisons of a rule's body can hold.
    pub(super) fn meet_comparisons(&mut self, body: &SymbolicHeap, first: u32) -> bool {
        body.equalities.iter().all(|(left, right)| self.equate_terms(left, right, first))
            && body.disequalities.iter().all(|(left, right)| self.distinguish_terms(left, right, first))
            && body.bounds.iter().all(|(left, right)| self.order_terms(left, right, first))
    }

    /// The disequalities that have been met since then, as they stand now.
    pub(super) fn apart_since(&self, start: Moment) -> impl ExactSizeIterator<Item = (TermValue, TermValue)> {
        self.apart[start.apart..].iter().map(|&(left, right)| (self.resolve(left), self.resolve(right)))
    }

    /// All locations in use, and one more, which stands for all the others.
    pub(super) fn candidates(&self) -> impl Iterator<Item = TermValue> + use<> {
        let compared = self.apart.iter().flat_map(|(left, right)| [left, right]);
        let in_use = self.bindings.iter().chain(compared).filter_map(|binding| binding.location());
        let last = in_use.fold(self.last_in_model, Location::max);
        (0..=last.0 + 1).map(|number| TermValue::Known(Location(number)))
    }

    pub(super) fn now(&self) -> Moment {
        Moment {
            bindings: self.bindings.len(),
            bound: self.bound.len(),
            apart: self.apart.len(),
            numbers: self.numbers.now(),
        }
    }

    pub(super) fn restore(&mut self, moment: Moment) {
        for number in self.bound.drain(moment.bound..) {
            self.bindings[number as usize] = TermValue::Open(number);
        }
        self.bindings.truncate(moment.bindings);
        self.apart.truncate(moment.apart);
        self.numbers.restore(moment.numbers);
    }

    /// What has been asked of `interface` since `start`. A disequality with any other open unknown is
    /// dropped, since a location that is used nowhere else meets it.
    pub(super) fn demands(&self, interface: &[u32], start: Moment) -> Demands {
        let members = || interface.iter().map(|&number| self.resolve(TermValue::Open(number)));
        let exported = |binding: TermValue| match binding {
            TermValue::Known(_) => Some(binding),
            TermValue::Open(_) => {
                members().position(|member| member == binding).map(|index| TermValue::Open(index as u32))
            }
        };
        let pairs = self.apart_since(start).filter_map(|(left, right)| exported(left).zip(exported(right)));
        let mut apart: Vec<_> = pairs.map(|(left, right)| (left.min(right), left.max(right))).collect();
        apart.retain(|(_, greater)| matches!(greater, TermValue::Open(_)));
        apart.sort_unstable();
        apart.dedup();
        Demands { values: members().filter_map(exported).collect(), apart }
    }

    /// Returns whether `interface` can meet the demands.
    pub(super) fn meet(&mut self, demands: &Demands, interface: &[u32]) -> bool {
        let imported = |binding: TermValue| match binding {
            TermValue::Known(_) => binding,
            TermValue::Open(index) => TermValue::Open(interface[index as usize]),
        };
        interface
            .iter()
            .zip(&demands.values)
            .all(|(&number, &value)| self.equate(TermValue::Open(number), imported(value)))
            && demands.apart.iter().all(|&(left, right)| self.distinguish(imported(left), imported(right)))
    }
}
