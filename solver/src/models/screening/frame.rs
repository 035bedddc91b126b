//! One body in the course of being matched against a concrete heap: its unknowns, and what is left to match.

use crate::logic::erased_model::Value;
use crate::logic::footprint::Footprint;
use crate::logic::heap::ordered;
use crate::logic::{SymbolicHeap, Term};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Slot {
    Known(Value),
    Unknown(u32),
}

pub(super) type Slots = SmallVec<[Slot; 6]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Answer {
    /// By unknown of the question.
    pub bindings: Slots,
    pub disequalities: Vec<(Slot, Slot)>,
    pub cells: Footprint,
}

/// How the atoms of a body were matched, each by its position.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub rule: usize,
    pub cells: SmallVec<[usize; 2]>,
    pub calls: SmallVec<[AnswerId; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AnswerId {
    pub(super) table: usize,
    pub(super) row: usize,
}

#[derive(Clone, Copy)]
pub(super) enum BodyAtom {
    Cell(usize),
    Call(usize),
}

pub(super) struct Frame<'b> {
    pub body: &'b SymbolicHeap,
    /// By slot of the body's terms.
    terms: SmallVec<[Slot; 12]>,
    /// An unknown that is bound to itself is still open.
    bindings: Slots,
    pub trail: SmallVec<[u32; 8]>,
    pub disequalities: SmallVec<[(Slot, Slot); 4]>,
    pub unmatched: SmallVec<[BodyAtom; 4]>,
    pub unused: Footprint,
    pub proof: Proof,
    pub asker: Option<usize>,
}

impl<'b> Frame<'b> {
    pub(super) fn new(
        body: &'b SymbolicHeap,
        variables: impl IntoIterator<Item = Slot>,
        unknowns: u32,
        unused: Footprint,
    ) -> Option<Frame<'b>> {
        let (cells, calls) = (body.cells.len(), body.calls.len());
        let mut frame = Frame {
            body,
            terms: std::iter::once(Slot::Known(Value::NIL)).chain(variables).collect(),
            bindings: (0..unknowns).map(Slot::Unknown).collect(),
            trail: SmallVec::new(),
            disequalities: SmallVec::new(),
            unmatched: (0..calls)
                .rev()
                .map(BodyAtom::Call)
                .chain((0..cells).rev().map(BodyAtom::Cell))
                .collect(),
            unused,
            proof: Proof {
                rule: 0,
                cells: SmallVec::from_elem(0, cells),
                calls: SmallVec::from_elem(AnswerId::default(), calls),
            },
            asker: None,
        };
        for &(left, right) in &body.equalities {
            frame.unify(frame.slot(left), frame.slot(right)).then_some(())?;
        }
        for &(left, right) in &body.disequalities {
            match (frame.slot(left), frame.slot(right)) {
                (left, right) if left == right => return None,
                (Slot::Known(_), Slot::Known(_)) => {}
                open => frame.disequalities.push(open),
            }
        }
        Some(frame)
    }

    pub(super) fn slot(&self, term: Term) -> Slot {
        self.resolve(self.terms[term.slot()])
    }

    pub(super) fn resolve(&self, mut slot: Slot) -> Slot {
        while let Slot::Unknown(number) = slot
            && self.bindings[number as usize] != slot
        {
            slot = self.bindings[number as usize];
        }
        slot
    }

    /// Binds the later unknown, so that those of the question never resolve to a rule's own.
    pub(super) fn unify(&mut self, left: Slot, right: Slot) -> bool {
        match ordered(self.resolve(left), self.resolve(right)) {
            (low, high) if low == high => true,
            (low, Slot::Unknown(number)) => {
                self.bindings[number as usize] = low;
                self.trail.push(number);
                true
            }
            _ => false,
        }
    }

    pub(super) fn undo(&mut self, trail_length: usize) {
        for number in self.trail.drain(trail_length..) {
            self.bindings[number as usize] = Slot::Unknown(number);
        }
    }

    /// The position in `unmatched` of the atom that is likely to have the fewest matches.
    pub(super) fn best_known_atom(&self) -> Option<usize> {
        let is_known = |term: &Term| matches!(self.slot(*term), Slot::Known(_));
        let is_location = |term: &Term| matches!(self.slot(*term), Slot::Known(value) if value != Value::NIL);
        let mut best = None;
        for (position, &atom) in self.unmatched.iter().enumerate().rev() {
            let merit = match atom {
                BodyAtom::Cell(index) if is_known(&self.body.cells[index].source) => return Some(position),
                BodyAtom::Call(index) if self.body.calls[index].arguments.iter().all(is_known) => {
                    return Some(position);
                }
                BodyAtom::Cell(index) => {
                    1 + 2 * usize::from(self.body.cells[index].fields.iter().any(is_location))
                }
                BodyAtom::Call(index) => {
                    let arguments = &self.body.calls[index].arguments;
                    2 * usize::from(arguments.iter().any(is_known)) + 2 * usize::from(is_known(&arguments[0]))
                }
            };
            if best.is_none_or(|(highest, _)| merit > highest) {
                best = Some((merit, position));
            }
        }
        best.map(|(_, position)| position)
    }

    /// A disequality with one of the rule's own open unknowns is met by a value used nowhere else.
    pub(super) fn answer(&self, unknowns: u32, whole: &Footprint) -> Answer {
        let resolved =
            self.disequalities.iter().map(|&(left, right)| ordered(self.resolve(left), self.resolve(right)));
        let mut disequalities: Vec<(Slot, Slot)> = resolved
            .filter(|&(_, high)| matches!(high, Slot::Unknown(number) if number < unknowns))
            .collect();
        disequalities.sort_unstable();
        disequalities.dedup();
        let bindings = (0..unknowns).map(|number| self.resolve(Slot::Unknown(number))).collect();
        Answer { bindings, disequalities, cells: whole.without(&self.unused) }
    }
}
