//! The values of variables during a check. A bound variable stays open until a cell or an equality fixes it,
//! which spares a search through all locations.

use crate::stated::{Formula, Location, Model, Problem, SymbolicHeap, Term, Value};
use smallvec::SmallVec;

/// A location, or an unknown by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum TermValue {
    Known(Location),
    Open(u32),
}

/// Open unknowns, by number.
pub(super) type Interface = SmallVec<[u32; 4]>;

/// The goal's variables, then those of the rule at hand.
pub(super) struct Unknowns {
    /// One that is bound to itself is open.
    bindings: Vec<TermValue>,
    /// Those that have been bound, latest last.
    bound: Vec<u32>,
    /// Disequalities that had an open side when they were met.
    apart: Vec<(TermValue, TermValue)>,
    last_in_model: Location,
}

/// A moment that [`Unknowns::restore`] goes back to.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    bindings: usize,
    bound: usize,
    apart: usize,
}

/// What a match asks of an [`Interface`]. Here `Open(i)` is the interface's member `i`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Demands {
    values: SmallVec<[TermValue; 4]>,
    apart: Vec<(TermValue, TermValue)>,
}

impl TermValue {
    pub(super) fn of(value: &Value) -> TermValue {
        let Value::Location(location) = value else { unreachable!("no problem with integers comes here") };
        TermValue::Known(*location)
    }

    pub(super) fn location(self) -> Option<Location> {
        if let TermValue::Known(location) = self { Some(location) } else { None }
    }
}

impl Unknowns {
    pub(super) fn new(problem: &Problem, model: &Model) -> Unknowns {
        let formulas = problem.goal.sides().flat_map(|(_, side)| side.descendants());
        let quantified = formulas.flat_map(|formula| match formula {
            Formula::Exists(bound, _) => &bound[..],
            _ => &[],
        });
        let variables = quantified.map(|variable| variable.0 + 1).max().unwrap_or(0);
        let open = (problem.free_variables..variables).map(TermValue::Open);
        Unknowns::with_bindings(model.stack.iter().map(TermValue::of).chain(open).collect(), model)
    }

    /// For another state, with variables that have these [locations](Unknowns::locations).
    pub(super) fn with_locations(locations: &[Option<Location>], model: &Model) -> Unknowns {
        let binding = |(number, location): (u32, &Option<_>)| {
            location.map_or(TermValue::Open(number), TermValue::Known)
        };
        Unknowns::with_bindings((0..).zip(locations).map(binding).collect(), model)
    }

    fn with_bindings(bindings: Vec<TermValue>, model: &Model) -> Unknowns {
        let values = model.heap.iter().flat_map(|cell| &cell.fields).chain(&model.stack);
        let locations =
            values.filter_map(Value::as_location).chain(model.heap.iter().map(|cell| cell.address));
        Unknowns {
            bindings,
            bound: Vec::new(),
            apart: Vec::new(),
            last_in_model: locations.max().unwrap_or(Location::NIL),
        }
    }

    /// By unknown; none for one that is open.
    pub(super) fn locations(&self) -> Vec<Option<Location>> {
        self.bindings.iter().map(|&binding| self.resolve(binding).location()).collect()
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

    /// The value of a term whose variables are numbered from the unknown `first` on.
    pub(super) fn of_term(&self, term: &Term, first: u32) -> TermValue {
        match term {
            Term::Nil => TermValue::Known(Location::NIL),
            Term::Integer(_) => unreachable!("no problem with integers comes here"),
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
        self.equate(self.of_term(left, first), self.of_term(right, first))
    }

    pub(super) fn distinguish_terms(&mut self, left: &Term, right: &Term, first: u32) -> bool {
        self.distinguish(self.of_term(left, first), self.of_term(right, first))
    }

    /// Returns whether the comparisons of a rule's body can hold.
    pub(super) fn meet_comparisons(&mut self, body: &SymbolicHeap, first: u32) -> bool {
        body.equalities.iter().all(|(left, right)| self.equate_terms(left, right, first))
            && body.disequalities.iter().all(|(left, right)| self.distinguish_terms(left, right, first))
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
        Moment { bindings: self.bindings.len(), bound: self.bound.len(), apart: self.apart.len() }
    }

    pub(super) fn restore(&mut self, moment: Moment) {
        for number in self.bound.drain(moment.bound..) {
            self.bindings[number as usize] = TermValue::Open(number);
        }
        self.bindings.truncate(moment.bindings);
        self.apart.truncate(moment.apart);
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
