//! Symbolic heaps with their integers set apart, so that the types can work on the locations alone.
//!
//! Locations and integers are numbered separately. The integer arguments of a call, and the integer fields of a
//! cell, are its *slots*. A call keeps only its other arguments, while a cell has `nil` in those fields.

use crate::logic::arithmetic::{Atom, Piece, Sum};
use crate::logic::mark::Mark;
use crate::logic::{PredicateId, SymbolicHeap, Term, Variable};
use rustc_hash::FxHashMap;

/// Integer parameters are numbered from 0, and a body's own integers from here.
pub(crate) const FIRST_LOCAL: u32 = 1 << 26;
/// Integers that belong to no body are numbered from here.
pub(crate) const FIRST_FRESH: u32 = 1 << 29;

/// A cell or a call with no more terms than this costs about as much as any other atom.
const NARROW: usize = 8;

pub(crate) type Slots = Vec<Sum>;

/// The body of a rule. A side of a goal is one too, with the free variables as parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Body {
    pub heap: SymbolicHeap,
    /// By cell.
    pub cell_slots: Vec<Slots>,
    /// By call.
    pub call_slots: Vec<Slots>,
    pub constraint: Piece,
    /// How many of its variables are locations, the parameters among them.
    pub locations: u32,
    /// How many integers of its own it has.
    pub locals: u32,
}

/// How many parameters there are of each sort.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Arity {
    pub locations: u32,
    pub integers: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Definition {
    pub arity: Arity,
    pub rules: Vec<Body>,
}

/// A disjunct of a right side.
#[derive(Clone)]
pub(crate) struct Wanted {
    pub body: Body,
    /// Whether it is followed by `* true`.
    pub allows_more: bool,
}

/// A problem's predicates, and then their marked copies.
#[derive(Clone, Default)]
pub(crate) struct Definitions {
    all: Vec<Definition>,
    marked: FxHashMap<PredicateId, PredicateId>,
}

pub(crate) fn is_parameter(variable: Variable) -> bool {
    variable.0 < FIRST_LOCAL
}

/// The integer variables with these numbers.
pub(crate) fn slots_of(numbers: std::ops::Range<u32>) -> Slots {
    numbers.map(|number| Variable(number).into()).collect()
}

impl Body {
    /// Adds a rule's atoms, for these arguments. Its own variables become new ones.
    pub(crate) fn add_instance(&mut self, rule: &Body, arguments: &[Term], slots: &[Sum]) {
        let (arity, first_location, first_local) = (arguments.len() as u32, self.locations, self.locals);
        self.heap.append(rule.heap.map(|term| match term {
            Term::Variable(Variable(number)) if number >= arity => {
                Term::variable(first_location + number - arity)
            }
            Term::Variable(Variable(number)) => arguments[number as usize],
            Term::Nil => Term::Nil,
        }));
        let value = |variable: Variable| match slots.get(variable.0 as usize) {
            Some(slot) => slot.clone(),
            None => Variable(variable.0 + first_local).into(),
        };
        let instance = |slots: &Slots| slots.iter().map(|slot| slot.substituted(value)).collect::<Slots>();
        self.cell_slots.extend(rule.cell_slots.iter().map(instance));
        self.call_slots.extend(rule.call_slots.iter().map(instance));
        self.constraint.extend(rule.constraint.atoms().iter().map(|atom| atom.substituted(value)));
        self.locations += rule.locations - arity;
        self.locals += rule.locals;
    }

    /// With a rule in the place of one call. The rule's calls come last.
    pub(crate) fn unfolded(&self, position: usize, rule: &Body) -> Body {
        let mut body = self.clone();
        let (call, slots) = (body.heap.calls.remove(position), body.call_slots.remove(position));
        body.add_instance(rule, &call.arguments, &slots);
        body
    }

    pub(crate) fn new_local(&mut self) -> Variable {
        self.locals += 1;
        Variable(FIRST_LOCAL + self.locals - 1)
    }

    /// Roughly the steps that it takes to copy it.
    pub(crate) fn cost(&self) -> usize {
        let (heap, atoms) = (&self.heap, self.constraint.atoms());
        let widths =
            heap.cells.iter().map(|cell| cell.fields.len()).chain(self.call_slots.iter().map(Vec::len));
        let slots = self.cell_slots.iter().chain(&self.call_slots).flatten();
        8 + 4 * (heap.cells.len() + heap.calls.len() + atoms.len())
            + widths.map(|width| width.saturating_sub(NARROW)).sum::<usize>()
            + slots.chain(atoms.iter().map(Atom::sum)).map(Sum::excess).sum::<usize>()
    }

    pub(crate) fn bytes(&self) -> usize {
        64 * self.cost()
    }
}

impl Definitions {
    pub(crate) fn new(all: Vec<Definition>) -> Definitions {
        Definitions { all, marked: FxHashMap::default() }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &Definition> {
        self.all.iter()
    }

    pub(crate) fn callees(&self, id: PredicateId) -> impl Iterator<Item = PredicateId> {
        self[id].rules.iter().flat_map(|rule| &rule.heap.calls).map(|call| call.predicate)
    }

    /// The predicate of the problem that this one is, or is a marked copy of.
    pub(crate) fn original(&self, id: PredicateId) -> PredicateId {
        let unmarked = self.marked.iter().find(|(_, marked)| **marked == id);
        unmarked.map_or(id, |(&unmarked, _)| self.original(unmarked))
    }

    /// The copy of the predicate with a [`Mark::Address`].
    pub(crate) fn marked(&mut self, id: PredicateId) -> PredicateId {
        let mut pending = Vec::new();
        let marked = self.reserve_marked(id, &mut pending);
        while let Some(unmarked) = pending.pop() {
            let Definition { arity, rules } = self[unmarked].clone();
            let mut copies = Vec::new();
            for rule in rules {
                let heaps = Mark::Address
                    .bodies(&rule.heap, arity.locations, |id| self.reserve_marked(id, &mut pending));
                copies.extend(heaps.into_iter().map(|heap| Body {
                    heap,
                    locations: rule.locations + 1,
                    ..rule.clone()
                }));
            }
            let arity = Arity { locations: arity.locations + 1, ..arity };
            self.all[self.marked[&unmarked].index()] = Definition { arity, rules: copies };
        }
        marked
    }

    fn reserve_marked(&mut self, id: PredicateId, pending: &mut Vec<PredicateId>) -> PredicateId {
        *self.marked.entry(id).or_insert_with(|| {
            pending.push(id);
            self.all.push(Definition::default());
            PredicateId(self.all.len() as u32 - 1)
        })
    }
}

impl std::ops::Index<PredicateId> for Definitions {
    type Output = Definition;

    fn index(&self, id: PredicateId) -> &Definition {
        &self.all[id.index()]
    }
}
