//! Observers: the predicates that forests are made of, in the form that the paper assumes (Section 3.4).
//!
//! Every rule has exactly one cell, and the ways to hold on the empty heap are set aside. This is the data
//! alone; [`compile`](super::compile) makes it from the user's rules.

use super::place::{Place, Places};
use crate::logic::Record;
use std::collections::BTreeSet;

/// A position in [`Observers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObserverId(pub u32);

impl ObserverId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A call of an observer: the head of a tree, a hole, or a part of a target.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct ObserverCall {
    pub predicate: ObserverId,
    pub arguments: Places,
}

impl Clone for ObserverCall {
    /// The derived clone would copy the arguments one by one.
    fn clone(&self) -> ObserverCall {
        ObserverCall { predicate: self.predicate, arguments: Places::from_slice(&self.arguments) }
    }
}

impl ObserverCall {
    pub(super) fn map(&self, rename: impl FnMut(Place) -> Place) -> ObserverCall {
        let arguments = self.arguments.iter().copied().map(rename).collect();
        ObserverCall { predicate: self.predicate, arguments }
    }
}

/// All that the types of a generator depend on, with nothing of the problem's own numbering.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Observers {
    pub(super) predicates: Vec<Observer>,
}

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Observer {
    pub rules: Vec<CellRule>,
    pub empty_rules: Vec<EmptyRule>,
    /// The argument that is the cell's source in every rule.
    pub root: Option<usize>,
    /// For each rule that calls this observer, what its cell touches; for each target, what it names.
    pub touched_by_callers: BTreeSet<Touched>,
    /// For each rule of this observer, what its cell touches.
    pub touched_by_rules: BTreeSet<Touched>,
}

/// By argument of a call: whether some cell has it as its source or a field.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Touched(pub Vec<bool>);

/// `head <= cell * calls * disequalities`, where no call is empty. Its variables are placeholders.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellRule {
    pub head: Places,
    /// The source, then the fields.
    pub cell: Places,
    pub record: Record,
    pub calls: Vec<ObserverCall>,
    pub disequalities: Vec<(Place, Place)>,
    pub placeholders: u32,
}

/// `head <= disequalities`. Its variables are placeholders, and all occur in the head.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct EmptyRule {
    pub head: Places,
    pub disequalities: Vec<(Place, Place)>,
}

impl Observers {
    pub(super) fn get(&self, id: ObserverId) -> &Observer {
        &self.predicates[id.index()]
    }

    pub(crate) fn rules(&self, id: ObserverId) -> &[CellRule] {
        &self.get(id).rules
    }

    /// The argument that the call allocates first, if all rules agree on one.
    pub(super) fn root_of(&self, call: &ObserverCall) -> Option<Place> {
        self.get(call.predicate).root.map(|position| call.arguments[position])
    }

    /// Whether the parent of this head must be a cell of the chunk: any other would touch an unnamed location.
    pub(super) fn has_parent_inside(&self, head: &ObserverCall) -> bool {
        always_touches_unnamed(head, &self.get(head.predicate).touched_by_callers)
    }

    /// Whether, for the same reason, only a cell of the chunk can fill this hole.
    pub(super) fn is_filled_inside(&self, hole: &ObserverCall) -> bool {
        always_touches_unnamed(hole, &self.get(hole.predicate).touched_by_rules)
    }
}

fn always_touches_unnamed(call: &ObserverCall, cells: &BTreeSet<Touched>) -> bool {
    let touches_unnamed = |touched: &Touched| {
        touched.0.iter().zip(&call.arguments).any(|(&is_touched, place)| is_touched && place.is_unnamed())
    };
    call.arguments.iter().any(|place| place.is_unnamed()) && cells.iter().all(touches_unnamed)
}
