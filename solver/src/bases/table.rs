//! The bases of one predicate, packed: a counter of twenty bits has a million.

use super::index::Index;
use crate::constraint::Constraint;
use crate::heap::variables;
use crate::logic::Term;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// What an unfolding forces on the parameters: equalities, disequalities and allocations.
///
/// One word for each parameter, then two slots for each disequality, in order.
/// A parameter's word is the slot of its class, above two flags that only the class's own word has.
#[derive(Clone, Copy)]
pub(super) struct Base<'a> {
    parameters: &'a [u32],
    disequalities: &'a [u32],
}

const NOT_NIL: u32 = 1;
const ALLOCATED: u32 = 2;
const FLAG_BITS: u32 = 2;

impl<'a> Base<'a> {
    /// What `constraint` says of the first `arity` variables, written into `words`.
    pub(super) fn project(constraint: &Constraint, arity: u32, words: &'a mut Vec<u32>) -> Base<'a> {
        words.clear();
        words.extend(variables(arity).map(|parameter| {
            let class = constraint.find(parameter);
            let flags = u32::from(constraint.is_not_nil(class)) * NOT_NIL
                + u32::from(constraint.is_allocated(class)) * ALLOCATED;
            (class.slot() as u32) << FLAG_BITS | if class == parameter { flags } else { 0 }
        }));
        let is_kept = |&(low, high): &(Term, Term)| {
            high.slot() <= arity as usize && !(constraint.is_allocated(low) && constraint.is_allocated(high))
        };
        let mut pairs: Vec<(Term, Term)> = constraint.disequalities().filter(is_kept).collect();
        pairs.sort_unstable();
        pairs.dedup();
        words.extend(pairs.into_iter().flat_map(|(low, high)| [low.slot() as u32, high.slot() as u32]));
        let (parameters, disequalities) = words.split_at(arity as usize);
        Base { parameters, disequalities }
    }

    /// Adds what the base says of these arguments; `false` if that is inconsistent.
    #[inline]
    pub(super) fn apply(self, arguments: &[Term], constraint: &mut Constraint) -> bool {
        debug_assert_eq!(arguments.len(), self.parameters.len());
        let argument = |slot: u32| if slot == 0 { Term::Nil } else { arguments[slot as usize - 1] };
        (1..).zip(self.parameters).zip(arguments).all(|((slot, &word), &term)| {
            if word >> FLAG_BITS != slot {
                constraint.equate(term, argument(word >> FLAG_BITS))
            } else if word & ALLOCATED != 0 {
                constraint.allocate(term)
            } else {
                word & NOT_NIL == 0 || constraint.distinguish(term, Term::Nil)
            }
        }) && self.pairs().all(|pair| constraint.distinguish(argument(pair[0]), argument(pair[1])))
    }

    /// Whether the parameter is `nil`, where the base says.
    pub(super) fn is_nil(self, parameter: usize) -> Option<bool> {
        match self.class_word(parameter) {
            None => Some(true),
            Some(word) => (word & NOT_NIL != 0).then_some(false),
        }
    }

    pub(super) fn allocates(self, parameter: usize) -> bool {
        self.class_word(parameter).is_some_and(|word| word & ALLOCATED != 0)
    }

    fn class_word(self, parameter: usize) -> Option<u32> {
        let class = (self.parameters[parameter] >> FLAG_BITS).checked_sub(1)?;
        Some(self.parameters[class as usize])
    }

    fn pairs(self) -> impl Iterator<Item = &'a [u32]> {
        self.disequalities.chunks_exact(2)
    }

    /// With the same equalities and allocations and fewer disequalities, a base is consistent wherever
    /// the other is, and leaves the same variables dangling.
    fn subsumes(self, other: Base) -> bool {
        let is_weaker = |(&own, &theirs): (&u32, &u32)| own == theirs || own | NOT_NIL == theirs;
        let mut others = other.pairs();
        self.parameters.iter().zip(other.parameters).all(is_weaker)
            && self.pairs().all(|pair| others.any(|candidate| candidate == pair))
    }

    /// Equal for bases of which one may subsume the other.
    fn bucket(self) -> u64 {
        let mix = |hash: u64, &word: &u32| FxBuildHasher.hash_one((hash, word | NOT_NIL));
        self.parameters.iter().fold(0, mix)
    }
}

/// How a base was first, and most cheaply, derived.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub cells: u64,
    pub rule: u32,
}

/// What came of offering a base to a table.
pub(super) struct Insertion {
    /// The new row, unless the base was subsumed.
    pub added: Option<u32>,
    /// How many rows it was compared with.
    pub compared: usize,
}

#[derive(Debug)]
struct Row {
    origin: Origin,
    words: std::ops::Range<u32>,
    choices: std::ops::Range<u32>,
    next_in_bucket: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Table {
    arity: usize,
    rows: Vec<Row>,
    words: Vec<u32>,
    /// For each row and each call of its rule, the row of the callee, seven bits to a byte.
    choices: Vec<u8>,
    buckets: FxHashMap<u64, u32>,
    /// The rows that joins use, fewest cells first. The others wait their turn, or are subsumed.
    pub accepted: Vec<u32>,
    pub index: Index,
}

impl Table {
    pub(super) fn new(arity: u32) -> Table {
        Table { arity: arity as usize, ..Table::default() }
    }

    pub(super) fn len(&self) -> u32 {
        self.rows.len() as u32
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.len() * (size_of::<Row>() + 32)
            + self.words.len() * 4
            + self.choices.len()
            + self.index.bytes()
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.words.clear();
        self.choices.clear();
        self.buckets.clear();
    }

    #[inline]
    pub(super) fn base(&self, row: u32) -> Base<'_> {
        let range = &self.rows[row as usize].words;
        let (parameters, disequalities) =
            self.words[range.start as usize..range.end as usize].split_at(self.arity);
        Base { parameters, disequalities }
    }

    #[inline]
    pub(super) fn origin(&self, row: u32) -> Origin {
        self.rows[row as usize].origin
    }

    pub(super) fn choices(&self, row: u32) -> impl Iterator<Item = u32> {
        let range = &self.rows[row as usize].choices;
        let numbers =
            self.choices[range.start as usize..range.end as usize].split_inclusive(|byte| byte & 0x80 == 0);
        numbers.map(|bytes| bytes.iter().rev().fold(0, |number, byte| number << 7 | u32::from(byte & 0x7f)))
    }

    /// Adds a row, unless one with no more cells subsumes it.
    pub(super) fn insert(
        &mut self,
        base: Base,
        origin: Origin,
        choices: impl IntoIterator<Item = u32>,
    ) -> Insertion {
        debug_assert!(base.pairs().is_sorted(), "`subsumes` walks two lists of pairs in step");
        let bucket = base.bucket();
        let first = self.buckets.get(&bucket).copied();
        let mut compared = 0;
        for row in self.chain(first) {
            compared += 1;
            if self.origin(row).cells <= origin.cells && self.base(row).subsumes(base) {
                return Insertion { added: None, compared };
            }
        }
        let (words_start, choices_start) = (self.words.len() as u32, self.choices.len() as u32);
        self.words.extend(base.parameters.iter().chain(base.disequalities));
        for mut choice in choices {
            while choice >= 0x80 {
                self.choices.push(choice as u8 | 0x80);
                choice >>= 7;
            }
            self.choices.push(choice as u8);
        }
        self.buckets.insert(bucket, self.len());
        let (words, choices) =
            (words_start..self.words.len() as u32, choices_start..self.choices.len() as u32);
        self.rows.push(Row { origin, words, choices, next_in_bucket: first });
        Insertion { added: Some(self.len() - 1), compared }
    }

    /// Lets joins use a row, unless a later one has made it needless.
    pub(super) fn accept(&mut self, row: u32) -> bool {
        let (base, cells) = (self.base(row), self.origin(row).cells);
        let mut later =
            self.chain(self.buckets.get(&base.bucket()).copied()).take_while(|&other| other != row);
        if later.any(|other| self.origin(other).cells <= cells && self.base(other).subsumes(base)) {
            return false;
        }
        drop(later);
        debug_assert!(self.accepted.last().is_none_or(|&last| self.origin(last).cells <= cells));
        self.accepted.push(row);
        let mut index = std::mem::take(&mut self.index);
        let is_nil = |position: usize, parameter| self.base(self.accepted[position]).is_nil(parameter);
        index.catch_up(self.arity, self.accepted.len(), is_nil);
        self.index = index;
        true
    }

    fn chain(&self, first: Option<u32>) -> impl Iterator<Item = u32> {
        std::iter::successors(first, |&row| self.rows[row as usize].next_in_bucket)
    }
}
