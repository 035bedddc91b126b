//! A partial aliasing constraint, with the terms known to be allocated, that can be rolled back.
//!
//! The paper's aliasing constraints (Section 8.1) decide every pair of variables. This one includes `nil`,
//! and leaves a pair open until something decides it.
//!
//! Invariant: while every operation has returned `true`, the *most general* assignment, which gives each
//! class a value of its own, satisfies all that was added. After a `false`, only `rollback` may follow.

use crate::logic::heap::ordered;
use crate::logic::{SymbolicHeap, Term};

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    /// By slot. The least slot of a class represents it, so `nil` and parameters come before existentials.
    parents: Vec<u32>,
    flags: Vec<u8>,
    disequalities: Vec<(u32, u32)>,
    trail: Vec<Change>,
}

/// One entry of the trail, which a rollback undoes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Linked { child: u32, parent: u32 },
    Flagged { slot: u32, added: u8 },
    Separated(u32, u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Checkpoint(usize);

const NOT_NIL: u8 = 1;
const ALLOCATED: u8 = 2;
/// The class is named in `disequalities`; most are not, which spares a scan.
const SEPARATED: u8 = 4;

impl Constraint {
    pub(crate) fn new(variables: u32) -> Constraint {
        Constraint {
            parents: (0..=variables).collect(),
            flags: vec![0; variables as usize + 1],
            disequalities: Vec::new(),
            trail: Vec::new(),
        }
    }

    /// What the cells and comparisons of a heap say, if they agree.
    pub(crate) fn of_heap(heap: &SymbolicHeap, variables: u32) -> Option<Constraint> {
        let mut constraint = Constraint::new(variables);
        let agrees = constraint.add_heap(heap);
        debug_assert!(constraint.is_consistent());
        agrees.then_some(constraint)
    }

    pub(crate) fn add_heap(&mut self, heap: &SymbolicHeap) -> bool {
        heap.equalities.iter().all(|&(left, right)| self.equate(left, right))
            && heap.cells.iter().all(|cell| self.allocate(cell.source))
            && heap.disequalities.iter().all(|&(left, right)| self.distinguish(left, right))
    }

    /// The module's invariant, for debug assertions. Takes linear time.
    pub(crate) fn is_consistent(&self) -> bool {
        let is_sound = |(slot, (&parent, &flags)): (u32, (&u32, &u8))| {
            parent <= slot
                && flags & !self.flags[parent as usize] == 0
                && (flags & ALLOCATED == 0 || flags & NOT_NIL != 0)
        };
        let is_kept = |&(left, right): &(u32, u32)| match ordered(self.root(left), self.root(right)) {
            (0, other) => self.flags[other as usize] & NOT_NIL != 0,
            (low, high) => {
                low != high && self.flags[low as usize] & self.flags[high as usize] & SEPARATED != 0
            }
        };
        self.flags[0] & NOT_NIL == 0
            && (0..).zip(self.parents.iter().zip(&self.flags)).all(is_sound)
            && self.disequalities.iter().all(is_kept)
    }

    pub(crate) fn variables(&self) -> u32 {
        self.parents.len() as u32 - 1
    }

    /// Makes room for at least this many variables. A rollback leaves them there, unconstrained.
    pub(crate) fn reserve(&mut self, variables: u32) {
        self.parents.extend(self.parents.len() as u32..=variables);
        self.flags.resize(self.parents.len(), 0);
    }

    #[inline]
    pub(crate) fn find(&self, term: Term) -> Term {
        Term::at_slot(self.root(term.slot() as u32) as usize)
    }

    #[inline]
    pub(crate) fn is_allocated(&self, term: Term) -> bool {
        self.flags[self.root(term.slot() as u32) as usize] & ALLOCATED != 0
    }

    #[inline]
    pub(crate) fn is_not_nil(&self, term: Term) -> bool {
        self.flags[self.root(term.slot() as u32) as usize] & NOT_NIL != 0
    }

    /// `None` while that is open.
    #[inline]
    pub(crate) fn is_nil(&self, term: Term) -> Option<bool> {
        let root = self.root(term.slot() as u32);
        (root == 0 || self.flags[root as usize] & NOT_NIL != 0).then_some(root == 0)
    }

    pub(crate) fn are_distinct(&self, left: Term, right: Term) -> bool {
        let (low, high) = self.roots(left, right);
        low != high && self.roots_are_distinct(low, high)
    }

    /// Disequalities between classes other than `nil`'s, each with its least side first.
    pub(crate) fn disequalities(&self) -> impl Iterator<Item = (Term, Term)> {
        let class = |slot| Term::at_slot(self.root(slot) as usize);
        let pairs = self.disequalities.iter().map(move |&(left, right)| ordered(class(left), class(right)));
        pairs.filter(|&(low, _)| low != Term::Nil)
    }

    #[inline]
    pub(crate) fn equate(&mut self, left: Term, right: Term) -> bool {
        let (parent, child) = self.roots(left, right);
        if parent == child {
            return true;
        }
        if self.roots_are_distinct(parent, child) {
            return false;
        }
        self.parents[child as usize] = parent;
        self.trail.push(Change::Linked { child, parent });
        let inherited = self.flags[child as usize];
        self.flag(parent, inherited);
        if parent == 0 && inherited & SEPARATED != 0 {
            self.note_differences_from_nil();
        }
        true
    }

    #[inline]
    pub(crate) fn distinguish(&mut self, left: Term, right: Term) -> bool {
        let (low, high) = self.roots(left, right);
        if low == high {
            return false;
        }
        if low == 0 {
            self.flag(high, NOT_NIL);
        } else if !self.roots_are_distinct(low, high) {
            self.disequalities.push((low, high));
            self.trail.push(Change::Separated(low, high));
            self.flag(low, SEPARATED);
            self.flag(high, SEPARATED);
        }
        true
    }

    #[inline]
    pub(crate) fn allocate(&mut self, term: Term) -> bool {
        let root = self.root(term.slot() as u32);
        let is_free = root != 0 && self.flags[root as usize] & ALLOCATED == 0;
        if is_free {
            self.flag(root, ALLOCATED | NOT_NIL);
        }
        is_free
    }

    #[inline]
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.trail.len())
    }

    /// Equal changes from one checkpoint lead to equal constraints.
    pub(crate) fn changes_since(&self, checkpoint: Checkpoint) -> &[Change] {
        &self.trail[checkpoint.0..]
    }

    #[inline]
    pub(crate) fn rollback(&mut self, checkpoint: Checkpoint) {
        debug_assert!(checkpoint.0 <= self.trail.len(), "an earlier rollback has passed this checkpoint");
        while self.trail.len() > checkpoint.0 {
            match self.trail.pop() {
                Some(Change::Linked { child, .. }) => self.parents[child as usize] = child,
                Some(Change::Flagged { slot, added }) => self.flags[slot as usize] &= !added,
                Some(Change::Separated(..)) | None => drop(self.disequalities.pop()),
            }
        }
    }

    #[inline]
    fn root(&self, mut slot: u32) -> u32 {
        while self.parents[slot as usize] != slot {
            slot = self.parents[slot as usize];
        }
        slot
    }

    #[inline]
    fn roots(&self, left: Term, right: Term) -> (u32, u32) {
        ordered(self.root(left.slot() as u32), self.root(right.slot() as u32))
    }

    #[inline]
    fn roots_are_distinct(&self, low: u32, high: u32) -> bool {
        if low == 0 {
            return self.flags[high as usize] & NOT_NIL != 0;
        }
        let shared = self.flags[low as usize] & self.flags[high as usize];
        let is_this_pair =
            |&(left, right): &(u32, u32)| ordered(self.root(left), self.root(right)) == (low, high);
        shared & ALLOCATED != 0 || shared & SEPARATED != 0 && self.disequalities.iter().any(is_this_pair)
    }

    #[inline]
    fn flag(&mut self, slot: u32, flags: u8) {
        debug_assert_eq!(self.parents[slot as usize], slot, "flags are set on the representative");
        debug_assert!(
            slot != 0 || flags & (NOT_NIL | ALLOCATED) == 0,
            "`nil` is neither allocated nor non-nil"
        );
        let added = flags & !self.flags[slot as usize];
        if added != 0 {
            self.flags[slot as usize] |= added;
            self.trail.push(Change::Flagged { slot, added });
        }
    }

    fn note_differences_from_nil(&mut self) {
        for index in 0..self.disequalities.len() {
            let (left, right) = self.disequalities[index];
            if let (0, other) = ordered(self.root(left), self.root(right)) {
                self.flag(other, NOT_NIL);
            }
        }
    }
}
