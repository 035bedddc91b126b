//! The bases of one predicate, packed: a counter of twenty bits has a million.

use super::index::Index;
use super::nilness::Nilness;
use crate::logic::Term;
use crate::logic::constraint::Constraint;
use crate::logic::heap::variables;
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::Hasher;
use std::sync::{Mutex, PoisonError};

/// Below this many rows a scan is as fast as an index.
const SMALLEST_INDEXED_TABLE: usize = 64;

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

    /// The terms that the base makes equal, for these arguments.
    #[inline]
    pub(super) fn equalities(self, arguments: &[Term]) -> impl Iterator<Item = (Term, Term)> {
        let class =
            |word: u32| (word >> FLAG_BITS).checked_sub(1).map_or(Term::Nil, |at| arguments[at as usize]);
        arguments.iter().zip(self.parameters).map(move |(&term, &word)| (term, class(word)))
    }

    fn nilness(self) -> Nilness {
        Nilness::new((0..self.parameters.len()).map(|parameter| match self.class_word(parameter) {
            None => Some(true),
            Some(word) => (word & NOT_NIL != 0).then_some(false),
        }))
    }

    fn says_only_nilness(self) -> bool {
        let is_plain = |(slot, &word): (u32, &u32)| word == 0 || word & !NOT_NIL == slot << FLAG_BITS;
        self.parameters.len() <= Nilness::POSITIONS
            && self.disequalities.is_empty()
            && (1..).zip(self.parameters).all(is_plain)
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
        let mut hasher = FxHasher::default();
        self.parameters.iter().for_each(|word| hasher.write_u32(word | NOT_NIL));
        hasher.finish()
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

/// A row that joins use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accepted {
    pub row: u32,
    pub nilness: Nilness,
    /// The base has no other equality or disequality, and allocates nothing.
    pub says_only_nilness: bool,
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
    pub accepted: Vec<Accepted>,
    index: Mutex<Index>,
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
            + self.accepted.len() * (size_of::<Accepted>() + Index::BYTES_FOR_ROW)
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

    pub(super) fn choices(&self, row: u32) -> Vec<u32> {
        let bytes = self.packed_choices(row);
        let (mut choices, mut choice, mut shift) = (Vec::with_capacity(bytes.len()), 0, 0);
        for &byte in bytes {
            choice |= u32::from(byte & 0x7f) << shift;
            shift += 7;
            if byte & 0x80 == 0 {
                choices.push(choice);
                (choice, shift) = (0, 0);
            }
        }
        choices
    }

    fn packed_choices(&self, row: u32) -> &[u8] {
        let range = &self.rows[row as usize].choices;
        &self.choices[range.start as usize..range.end as usize]
    }

    /// Adds a row, unless one with no more cells subsumes it.
    pub(super) fn insert(&mut self, base: Base, origin: Origin, choices: &[u32]) -> Insertion {
        self.insert_with(base, origin, |bytes| {
            for mut choice in choices.iter().copied() {
                while choice >= 0x80 {
                    bytes.push(choice as u8 | 0x80);
                    choice >>= 7;
                }
                bytes.push(choice as u8);
            }
        })
    }

    /// As [`Table::insert`], for a row of another table.
    pub(super) fn insert_from(&mut self, other: &Table, row: u32) -> Insertion {
        self.insert_with(other.base(row), other.origin(row), |bytes| {
            bytes.extend_from_slice(other.packed_choices(row));
        })
    }

    fn insert_with(
        &mut self,
        base: Base,
        origin: Origin,
        pack_choices: impl FnOnce(&mut Vec<u8>),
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
        self.words.extend_from_slice(base.parameters);
        self.words.extend_from_slice(base.disequalities);
        pack_choices(&mut self.choices);
        self.buckets.insert(bucket, self.len());
        let (words, choices) =
            (words_start..self.words.len() as u32, choices_start..self.choices.len() as u32);
        self.rows.push(Row { origin, words, choices, next_in_bucket: first });
        Insertion { added: Some(self.len() - 1), compared }
    }

    /// Lets joins use a row, unless a later one has made it needless.
    pub(super) fn accept(&mut self, row: u32) -> bool {
        let (base, cells) = (self.base(row), self.origin(row).cells);
        let is_last = row + 1 == self.len();
        let first = if is_last { None } else { self.buckets.get(&base.bucket()).copied() };
        let subsumes = |other: u32| self.origin(other).cells <= cells && self.base(other).subsumes(base);
        if self.chain(first).take_while(|&other| other != row).any(subsumes) {
            return false;
        }
        debug_assert!(self.accepted.last().is_none_or(|last| self.origin(last.row).cells <= cells));
        let accepted = Accepted { row, nilness: base.nilness(), says_only_nilness: base.says_only_nilness() };
        self.accepted.push(accepted);
        true
    }

    /// The accepted rows that agree with `known`, if the table is large and that narrows it at all.
    #[inline]
    pub(super) fn narrowed(&self, known: Nilness) -> Option<Vec<Accepted>> {
        (self.accepted.len() >= SMALLEST_INDEXED_TABLE && known != Nilness::default()).then(|| {
            let mut index = self.index.lock().unwrap_or_else(PoisonError::into_inner);
            let nilness = |position: usize| self.accepted[position].nilness;
            let positions = index.matching(known, self.arity, self.accepted.len(), nilness);
            positions.into_iter().map(|position| self.accepted[position as usize]).collect()
        })
    }

    fn chain(&self, first: Option<u32>) -> impl Iterator<Item = u32> {
        std::iter::successors(first, |&row| self.rows[row as usize].next_in_bucket)
    }
}
