//! A *way* is one derivation of a forest, or of a right side, from the cells of a body and a forest of each of its
//! calls. This is what it asks of the integers.

use crate::logic::Variable;
use crate::logic::arithmetic::{Atom, Piece, Sum};
use crate::logic::body::{FIRST_FRESH, FIRST_LOCAL, Slots, is_parameter};
use std::ops::Range;
use std::rc::Rc;

/// A forest, by its number in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ForestIndex(pub(super) u32);

#[derive(Clone)]
pub(crate) struct Way {
    pub(super) parts: Rc<[Rc<Part>]>,
    /// Each hole that is filled, with the head that fills it.
    pub(super) links: Vec<(Tag, Tag)>,
    /// The heads and then the holes of the forest that it derives.
    pub(super) result: Vec<Tag>,
}

/// The integers of a rule, a target or a callee's forest, in one way.
pub(super) struct Part {
    pub constraint: Piece,
    /// For each head and hole.
    pub slots: Vec<Slots>,
    pub used: Option<Use>,
}

/// That a way takes a forest of one of the calls.
#[derive(Clone)]
pub(crate) struct Use {
    pub call: usize,
    pub forest: ForestIndex,
    /// The fresh variables that are the forest's slots.
    pub slots: Range<u32>,
}

/// A head or a hole of a way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Tag {
    pub part: u32,
    /// In [`Part::slots`].
    pub position: u32,
}

/// How many fresh variables have been given out.
#[derive(Clone, Copy, Default)]
pub(super) struct Fresh(u32);

impl Fresh {
    pub(super) fn take(&mut self, count: u32) -> Range<u32> {
        self.0 += count;
        FIRST_FRESH + self.0 - count..FIRST_FRESH + self.0
    }

    /// A renaming that makes so many integers of a body fresh, and keeps its parameters.
    pub(super) fn for_locals(&mut self, count: u32) -> impl Fn(Variable) -> Variable + use<> {
        let first = self.take(count).start;
        move |variable| {
            if is_parameter(variable) { variable } else { Variable(variable.0 - FIRST_LOCAL + first) }
        }
    }

    /// A renaming that makes the parameters fresh too.
    pub(super) fn for_all(&mut self, parameters: u32, locals: u32) -> impl Fn(Variable) -> Variable + use<> {
        let (first, local) = (self.take(parameters).start, self.for_locals(locals));
        move |variable| if is_parameter(variable) { Variable(variable.0 + first) } else { local(variable) }
    }
}

impl Part {
    pub(super) fn new(constraint: &Piece, slots: &[Slots], name: impl Fn(Variable) -> Variable) -> Part {
        let renamed = |slots: &Slots| slots.iter().map(|slot| slot.renamed(&name)).collect();
        Part { constraint: constraint.renamed(&name), slots: slots.iter().map(renamed).collect(), used: None }
    }
}

impl Way {
    /// On the body's integers, on fresh ones, and on the result's slots, which are numbered from `first_slot`.
    pub(crate) fn constraint(&self, first_slot: u32) -> Piece {
        let slots = |tag: &Tag| &self.parts[tag.part as usize].slots[tag.position as usize];
        let mut piece: Piece = self.parts.iter().flat_map(|part| part.constraint.atoms()).cloned().collect();
        let linked = self.links.iter().flat_map(|(hole, head)| slots(hole).iter().zip(slots(head)));
        piece.extend(linked.map(|(wanted, offered)| Atom::equal(wanted, offered)));
        let results = (first_slot..).zip(self.result.iter().flat_map(slots));
        piece.extend(results.map(|(number, slot)| Atom::equal(&Sum::from(Variable(number)), slot)));
        piece
    }

    pub(crate) fn uses(&self) -> impl Iterator<Item = &Use> {
        self.parts.iter().filter_map(|part| part.used.as_ref())
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Way>() + size_of::<Tag>() * (self.parts.len() + 2 * self.links.len() + self.result.len())
    }
}
