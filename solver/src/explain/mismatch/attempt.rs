//! One attempt to match the right side, as far as it has come.

use super::found::{MismatchKind, RuleAtom, TracedValue};
use crate::logic::{PredicateId, Record};
use crate::stated::{Formula, Location};
use std::rc::Rc;

/// A position in [`Attempt::slots`]. It stands for `nil`, a variable of the goal, or one of an unfolded rule.
pub(super) type Slot = usize;

#[derive(Clone)]
pub(super) enum Binding {
    Open,
    SameAs(Slot),
    Known(TracedValue),
}

/// An atom as it is written.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    /// The part of the right side that it is, or that it was unfolded from.
    pub formula: &'a Formula,
    pub in_rule: Option<(PredicateId, usize, RuleAtom)>,
}

/// Something that is yet to be matched.
pub(super) struct Task<'a> {
    pub demand: Demand<'a>,
    pub site: Site<'a>,
    /// The tasks of one unfolding of a rule share this number. The goal's is 0.
    pub unfolding: usize,
}

pub(super) enum Demand<'a> {
    Equal(Slot, Slot),
    Unequal(Slot, Slot),
    Cell { source: Slot, fields: Vec<Slot>, record: Record },
    Call { predicate: PredicateId, arguments: Vec<Slot>, depth: usize },
    OneOf(&'a [Formula]),
    AllOf(Vec<&'a Formula>),
}

/// A `/\` whose operands are matched one after another, each from the same cells.
#[derive(Clone)]
pub(super) struct Conjunction<'a> {
    /// The next is the last.
    pub waiting: Vec<&'a Formula>,
    pub taken_before: Vec<bool>,
    /// What is taken after the operands so far; `None` during the first.
    pub taken_after: Option<Vec<bool>>,
    /// What stands beside the conjunction.
    pub agenda: Vec<Rc<Task<'a>>>,
}

/// Something false that an attempt passes over.
pub(super) struct Flaw<'a> {
    pub kind: MismatchKind,
    pub address: Option<Location>,
    pub site: Option<Site<'a>>,
}

/// How unlikely it is that a flaw is the user's mistake. Any two weigh more than any one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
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
}

#[derive(Clone, Default)]
pub(super) struct Attempt<'a> {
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
    pub unfoldings: usize,
}

impl<'a> Attempt<'a> {
    /// What a copy costs, in steps.
    pub(super) fn size(&self) -> usize {
        let suspended =
            self.conjunctions.iter().map(|it| it.agenda.len() + it.waiting.len() + self.taken.len());
        16 + self.slots.len()
            + self.agenda.len()
            + self.flaws.len()
            + self.taken.len() / 8
            + suspended.sum::<usize>()
    }

    pub(super) fn root(&self, mut slot: Slot) -> Slot {
        while let Binding::SameAs(other) = self.slots[slot] {
            slot = other;
        }
        slot
    }

    pub(super) fn value(&self, slot: Slot) -> Option<&TracedValue> {
        if let Binding::Known(value) = &self.slots[self.root(slot)] { Some(value) } else { None }
    }

    pub(super) fn bind(&mut self, open: Slot, binding: Binding) {
        let root = self.root(open);
        self.slots[root] = binding;
    }

    /// Takes the task that needs the least guessing.
    pub(super) fn next_task(&mut self) -> Option<Rc<Task<'a>>> {
        let is_known = |slot: &Slot| self.value(*slot).is_some();
        let guessing = |task: &Task| match &task.demand {
            Demand::Equal(..) => 0,
            Demand::Unequal(left, right) if is_known(left) && is_known(right) => 0,
            Demand::Cell { source, .. } if is_known(source) => 1,
            Demand::Call { arguments, .. } if arguments.iter().all(is_known) => 2,
            Demand::OneOf(_) | Demand::AllOf(_) => 3,
            Demand::Call { arguments, .. } if arguments.first().is_some_and(is_known) => 4,
            Demand::Cell { .. } => 5,
            Demand::Call { .. } => 6,
            Demand::Unequal(..) => 7,
        };
        let position = (0..self.agenda.len()).min_by_key(|&position| guessing(&self.agenda[position]))?;
        Some(self.agenda.remove(position))
    }

    /// One mistake in a rule shows at many cells, so a flaw of a cell weighs only the first time.
    pub(super) fn pass_over(&mut self, flaw: Flaw<'a>, weight: Weight) {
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
        self.weight += if is_repeated { 0 } else { weight as u32 };
        self.flaws.push(Rc::new(flaw));
    }

    /// Without its cell, the rest of a rule speaks of nothing.
    pub(super) fn abandon_rule_of(&mut self, task: &Task) {
        if task.site.in_rule.is_some() {
            self.agenda.retain(|other| other.unfolding != task.unfolding);
        }
    }
}
