//! What a derivation in progress has assumed: values for placeholders, which instantiate the paper's guarded
//! universals (Definition 7.29), and obligations on names.

use super::Wanted;
use crate::logic::Term;
use crate::logic::heap::ordered;
use crate::summaries::types::completeness::{Completeness, Loss};
use crate::summaries::types::condition::Condition;
use crate::summaries::types::place::{Place, PlaceKind};
use crate::summaries::types::state::{Obligation, TypedState};

/// A method that returns `bool` says whether the assumptions still hold together. After `false` they must be
/// undone.
pub(in crate::summaries::types) struct Assumptions<'a> {
    pub state: TypedState<'a>,
    pub wanted: Wanted,
    pub obligations: Vec<Obligation>,
    /// Never undone: a derivation that was given up stays lost.
    pub completeness: Completeness,
    /// By number of a placeholder or an unnamed location.
    places: Vec<Binding>,
    /// The numbers of the placeholders that are bound, oldest binding first.
    trail: Vec<usize>,
    waiting: Vec<Waiting>,
    /// Two names that the current step needs to be equal. The step goes on, in case it fails anyway.
    clash: Option<Obligation>,
}

#[derive(Clone, Copy)]
enum Binding {
    /// An open placeholder, or an unnamed location of the call with this number.
    Unbound {
        call: Option<usize>,
    },
    To(Place),
}

/// A condition on an open placeholder. If that stays open, a value used nowhere else meets the condition.
#[derive(Clone, Copy)]
struct Waiting {
    condition: Condition,
    call: Option<usize>,
}

/// The lengths to go back to.
#[derive(Clone, Copy)]
pub(in crate::summaries::types) struct Savepoint {
    places: usize,
    trail: usize,
    waiting: usize,
    obligations: usize,
}

impl<'a> Assumptions<'a> {
    pub(in crate::summaries::types) fn new(
        state: TypedState<'a>,
        wanted: Wanted,
        placeholders: u32,
    ) -> Assumptions<'a> {
        Assumptions {
            state,
            wanted,
            obligations: Vec::new(),
            completeness: Completeness::default(),
            places: vec![Binding::Unbound { call: None }; placeholders as usize],
            trail: Vec::new(),
            waiting: Vec::new(),
            clash: None,
        }
    }

    /// Makes room for the places of a rule, or of a forest within `call`, and returns their offset.
    pub(in crate::summaries::types) fn add_places(&mut self, count: u32, call: Option<usize>) -> u32 {
        let offset = self.places.len();
        self.places.resize(offset + count as usize, Binding::Unbound { call });
        offset as u32
    }

    pub(in crate::summaries::types) fn resolve(&self, mut place: Place) -> Place {
        while place.is_placeholder()
            && let Binding::To(bound) = self.places[place.number()]
        {
            place = bound;
        }
        place
    }

    pub(in crate::summaries::types) fn unify_all(
        &mut self,
        offered: &[Place],
        offset: u32,
        wanted: &[Place],
    ) -> bool {
        offered.iter().zip(wanted).all(|(offered, &wanted)| self.unify(offered.shifted(offset), wanted))
    }

    pub(in crate::summaries::types) fn unify(&mut self, left: Place, right: Place) -> bool {
        let (low, high) = ordered(self.resolve(left), self.resolve(right));
        if low != high && high.is_placeholder() {
            self.places[high.number()] = Binding::To(low);
            self.trail.push(high.number());
        }
        low == high || high.is_placeholder() || self.wanted == Wanted::Blockers && self.note_clash(low, high)
    }

    /// Whether some aliasing could make the two equal.
    fn note_clash(&mut self, low: Place, high: Place) -> bool {
        let names = low.as_name().zip(high.as_name());
        let names = names.filter(|&(low, high)| !self.state.constraint.are_distinct(low, high));
        self.clash = self.clash.or(names.map(|(low, high)| Obligation::Apart(low, high)));
        names.is_some()
    }

    pub(in crate::summaries::types) fn take_clash(&mut self) -> Option<Obligation> {
        self.clash.take()
    }

    /// Takes on a condition of a forest within `call`.
    pub(in crate::summaries::types) fn assume(&mut self, condition: Condition, call: Option<usize>) -> bool {
        match condition {
            Condition::Equal(left, right) => self.unify(left, right),
            Condition::Unequal(left, right) => self.distinguish(left, right),
            Condition::Outside(place) => self.keep_outside(self.resolve(place), call),
        }
    }

    pub(in crate::summaries::types) fn distinguish(&mut self, left: Place, right: Place) -> bool {
        let (low, high) = ordered(self.resolve(left), self.resolve(right));
        if low == high {
            return false;
        }
        match high.kind() {
            PlaceKind::Name(high) => low.as_name().is_some_and(|low| self.keep_apart(low, high)),
            PlaceKind::Inner => match self.places[high.number()] {
                Binding::Unbound { call } => self.keep_outside(low, call),
                Binding::To(_) => unreachable!("only placeholders are bound"),
            },
            PlaceKind::Dangling => self.give_up(),
            PlaceKind::Placeholder => self.wait(Condition::Unequal(low, high), None),
        }
    }

    fn keep_apart(&mut self, low: Term, high: Term) -> bool {
        self.state.constraint.are_distinct(low, high) || self.oblige(Obligation::Apart(low, high))
    }

    /// Assumes that `place`, which is resolved, is no other unnamed location of `call`.
    fn keep_outside(&mut self, place: Place, call: Option<usize>) -> bool {
        match place.kind() {
            // A written cell has no unnamed location.
            PlaceKind::Name(name) => call.is_none_or(|call| {
                self.state.is_outside(name, call) || self.oblige(Obligation::Outside(name, call))
            }),
            PlaceKind::Inner => true,
            PlaceKind::Dangling => self.give_up(),
            PlaceKind::Placeholder => self.wait(Condition::Outside(place), call),
        }
    }

    fn oblige(&mut self, obligation: Obligation) -> bool {
        if !self.obligations.contains(&obligation) {
            self.obligations.push(obligation);
        }
        self.wanted != Wanted::Closed
    }

    fn give_up(&mut self) -> bool {
        self.completeness.record(Loss::ConditionOnDangling);
        false
    }

    fn wait(&mut self, condition: Condition, call: Option<usize>) -> bool {
        self.waiting.push(Waiting { condition, call });
        true
    }

    /// Looks again at the conditions that waited for a placeholder that was bound since `start`.
    pub(in crate::summaries::types) fn wake(&mut self, start: Savepoint) -> bool {
        let is_older = |&number: &usize| number < start.places;
        if !self.trail[start.trail..].iter().any(is_older) {
            return true;
        }
        (0..start.waiting).all(|index| {
            let Waiting { condition, call } = self.waiting[index];
            let was_bound =
                |place: Place| place.is_placeholder() && self.trail[start.trail..].contains(&place.number());
            !condition.places().into_iter().any(was_bound) || self.assume(condition, call)
        })
    }

    pub(in crate::summaries::types) fn savepoint(&self) -> Savepoint {
        Savepoint {
            places: self.places.len(),
            trail: self.trail.len(),
            waiting: self.waiting.len(),
            obligations: self.obligations.len(),
        }
    }

    pub(in crate::summaries::types) fn undo(&mut self, start: Savepoint) {
        for number in self.trail.drain(start.trail..) {
            self.places[number] = Binding::Unbound { call: None };
        }
        self.clash = None;
        self.places.truncate(start.places);
        self.waiting.truncate(start.waiting);
        self.obligations.truncate(start.obligations);
    }
}
