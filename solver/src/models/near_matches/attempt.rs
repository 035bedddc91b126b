//! One attempt to match a formula, as far as it has come.

use super::found::{MismatchKind, RuleAtom, TracedValue};
use crate::logic::arithmetic::{Piece, Sum};
use crate::logic::stated::{Formula, Location};
use crate::logic::{PredicateId, Record, Variable};
use std::rc::Rc;

/// A position in [`Attempt::slots`]. It stands for `nil`, a variable of the goal or of an unfolded rule, or a sum.
pub(crate) type Slot = usize;

#[derive(Clone)]
pub(crate) enum Binding {
    Open,
    SameAs(Slot),
    Known(TracedValue),
}

/// An atom as it is written.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    /// The part of the right side that it is, or that it was unfolded from.
    pub formula: &'a Formula,
    pub in_rule: Option<(PredicateId, usize, RuleAtom)>,
}

/// Something that is yet to be matched.
pub(crate) struct Task<'a> {
    pub demand: Demand<'a>,
    pub site: Site<'a>,
    /// The tasks of one unfolding of a rule share this number. The goal's is 0.
    pub unfolding: usize,
}

pub(crate) enum Demand<'a> {
    Equal(Slot, Slot),
    Unequal(Slot, Slot),
    Integers(Comparison),
    Cell { source: Slot, fields: Vec<Slot>, record: Record },
    Call { predicate: PredicateId, arguments: Vec<Slot>, depth: usize },
    OneOf(&'a [Formula]),
    AllOf(Vec<&'a Formula>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    AtMost,
}

/// Of integers.
pub(crate) struct Comparison {
    pub(super) relation: Relation,
    /// As it is written, with the slot of each variable.
    pub(super) left: Sum,
    pub(super) right: Operand,
    pub(super) slots: Vec<(Variable, Slot)>,
}

pub(super) enum Operand {
    Written(Sum),
    /// That of the field or the argument in which the left side stands.
    Slot(Slot),
}

/// A `/\` whose operands are matched one after another, each from the same cells.
#[derive(Clone)]
pub(crate) struct Conjunction<'a> {
    /// The next is the last.
    pub waiting: Vec<&'a Formula>,
    pub taken_before: Vec<bool>,
    /// What is taken after the operands so far; `None` during the first.
    pub taken_after: Option<Vec<bool>>,
    /// What stands beside the conjunction.
    pub agenda: Vec<Rc<Task<'a>>>,
}

/// Something false that an attempt passes over.
pub(crate) struct Flaw<'a> {
    pub kind: MismatchKind,
    pub address: Option<Location>,
    pub site: Option<Site<'a>>,
    /// Where the address is that of this unfolding's cell, which may be taken later.
    pub unfolding: Option<usize>,
}

/// One application of a rule.
#[derive(Clone, Copy)]
pub(crate) struct Unfolding {
    pub rule: (PredicateId, usize),
    /// The first that it took.
    pub cell: Option<Location>,
}

/// How unlikely it is that a flaw is the user's mistake. Any two about locations weigh more than any one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weight {
    /// Only the first weighs, so that no number of them hides the match that has the right shape.
    Integers = 7,
    /// All else matches, and two values happen to be equal.
    Disequality = 8,
    Field = 9,
    Leftover = 10,
    Missing = 12,
    Record = 13,
    /// A base case can be forced on any call, so this says little.
    Equality = 14,
    /// A cell at `nil`, or at no address at all.
    Impossible = 15,
    /// The rule is for another kind of cell, and its predicate has one for this kind. That one comes closer,
    /// whatever is wrong in it.
    OtherRule = 60,
}

#[derive(Clone, Default)]
pub(crate) struct Attempt<'a> {
    pub slots: Vec<Binding>,
    /// By position in the heap.
    pub taken: Vec<bool>,
    /// Whether a `true` covers the cells that nothing takes.
    pub has_true: bool,
    /// The most recent are first, so that a structure is followed to its end before the next one.
    pub agenda: Vec<Rc<Task<'a>>>,
    /// The innermost is last.
    pub conjunctions: Vec<Conjunction<'a>>,
    pub flaws: Vec<Rc<Flaw<'a>>>,
    pub weight: u32,
    /// The one of number 1 is first.
    pub unfoldings: Vec<Unfolding>,
    /// Comparisons of integers whose variables were still open.
    pub postponed: Vec<Rc<Task<'a>>>,
    /// Once it has ended, values for the open slots that meet those comparisons.
    pub solutions: Piece,
    /// Where the heap's integers are open, the slot for each position in the heap and field that was read.
    pub open_fields: Vec<((usize, usize), Slot)>,
    /// That of the [`OpenArgument`](super::OpenArgument).
    pub open_argument: Option<Slot>,
}

impl<'a> Attempt<'a> {
    /// What a copy costs, in steps.
    pub(crate) fn size(&self) -> usize {
        let suspended =
            self.conjunctions.iter().map(|it| it.agenda.len() + it.waiting.len() + self.taken.len());
        16 + self.slots.len()
            + self.agenda.len()
            + self.flaws.len()
            + self.postponed.len()
            + self.open_fields.len()
            + self.taken.len() / 8
            + suspended.sum::<usize>()
    }

    pub(super) fn new_slot(&mut self) -> Slot {
        self.slots.push(Binding::Open);
        self.slots.len() - 1
    }

    pub(crate) fn address_of(&self, flaw: &Flaw) -> Option<Location> {
        flaw.address.or_else(|| self.unfoldings[flaw.unfolding?.checked_sub(1)?].cell)
    }

    pub(crate) fn root(&self, mut slot: Slot) -> Slot {
        while let Binding::SameAs(other) = self.slots[slot] {
            slot = other;
        }
        slot
    }

    pub(crate) fn value(&self, slot: Slot) -> Option<&TracedValue> {
        if let Binding::Known(value) = &self.slots[self.root(slot)] { Some(value) } else { None }
    }

    pub(crate) fn bind(&mut self, open: Slot, binding: Binding) {
        let root = self.root(open);
        self.slots[root] = binding;
    }

    /// Takes the task that needs the least guessing.
    pub(crate) fn next_task(&mut self) -> Option<Rc<Task<'a>>> {
        let is_known = |slot: &Slot| self.value(*slot).is_some();
        let guessing = |task: &Task| match &task.demand {
            Demand::Equal(..) => 0,
            Demand::Unequal(left, right) if is_known(left) && is_known(right) => 0,
            Demand::Integers(comparison) if comparison.is_ready(self) => 0,
            Demand::Cell { source, .. } if is_known(source) => 1,
            Demand::Call { arguments, .. } if arguments.iter().all(is_known) => 2,
            Demand::OneOf(_) | Demand::AllOf(_) => 3,
            Demand::Call { arguments, .. } if arguments.first().is_some_and(is_known) => 4,
            Demand::Cell { .. } => 5,
            Demand::Call { .. } => 6,
            Demand::Unequal(..) | Demand::Integers(_) => 7,
        };
        let position = (0..self.agenda.len()).min_by_key(|&position| guessing(&self.agenda[position]))?;
        Some(self.agenda.remove(position))
    }

    /// One mistake in a rule shows at many cells, so a flaw of a cell weighs only the first time.
    pub(crate) fn pass_over(&mut self, flaw: Flaw<'a>, weight: Weight) {
        let in_rule = |flaw: &Flaw| flaw.site.and_then(|site| site.in_rule);
        let is_repeated = matches!(weight, Weight::Field | Weight::Missing | Weight::Record)
            && in_rule(&flaw).is_some()
            && self.flaws.iter().any(|earlier| {
                in_rule(earlier) == in_rule(&flaw)
                    && match (&earlier.kind, &flaw.kind) {
                        (MismatchKind::Field { field, .. }, MismatchKind::Field { field: other, .. }) => {
                            field == other
                        }
                        (kind, other) => kind.as_str() == other.as_str(),
                    }
            });
        let is_of_integers = |flaw: &Rc<Flaw>| matches!(flaw.kind, MismatchKind::IntegerComparison { .. });
        let is_repeated = is_repeated || weight == Weight::Integers && self.flaws.iter().any(is_of_integers);
        self.weight += if is_repeated { 0 } else { weight as u32 };
        self.flaws.push(Rc::new(flaw));
    }

    /// Without its cell, the rest of a rule speaks of nothing.
    pub(crate) fn abandon_rule_of(&mut self, task: &Task) {
        if task.site.in_rule.is_some() {
            self.agenda.retain(|other| other.unfolding != task.unfolding);
        }
    }
}
