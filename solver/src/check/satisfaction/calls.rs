//! The meaning of calls: the least fixed point of the rules, on the model's heap.
//!
//! Each call that is asked about gets a table of the shares on which it holds. A table is filled from the rules
//! and the other tables, again whenever one that it read has grown. So recursion with no cell terminates.
//!
//! Integers could make the tables endless. A call that keeps coming with other integers, as on a cycle, is asked with
//! them left open. Rules that count and take no cell are *cut* at a limit, after which a failed match proves nothing.

use super::numbers::as_constant;
use super::unknowns::{Demands, Interface, TermValue};
use super::{ModelChecker, Truth};
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::arithmetic::{Integer, Piece, Sum};
use crate::logic::footprint::Footprint;
use crate::logic::heap::{OrderedMap, OrderedSet};
use crate::logic::stated::Call;
use crate::logic::{PredicateId, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// One way in which a formula holds on some of the cells.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Share {
    pub cells: Footprint,
    pub demands: Demands,
    /// Its variables are positions among the interface's integers.
    pub integers: Piece,
    pub truth: Truth,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct TableId(usize);

pub(super) struct Tables<'a> {
    tables: OrderedMap<CallPattern, ShareTable>,
    /// The newest is filled first, so that those that read it are seldom filled again.
    outdated: BinaryHeap<TableId>,
    /// By call with no integer known, how many tables it has with some.
    variants: FxHashMap<CallPattern, usize>,
    /// How many shares of a table have these cells, and ask something of integers.
    alike: FxHashMap<(TableId, Footprint), usize>,
    is_cut: bool,
    memory: Reservation<'a>,
}

/// A call whose open arguments are numbered from 0, in order of appearance.
#[derive(Clone, PartialEq, Eq, Hash)]
struct CallPattern {
    predicate: PredicateId,
    arguments: SmallVec<[TermValue; 6]>,
    open: u32,
    /// By integer parameter; none for one that is open.
    integers: Vec<Option<Integer>>,
}

#[derive(Default)]
struct ShareTable {
    shares: OrderedSet<Rc<Share>>,
    readers: SmallVec<[TableId; 2]>,
    is_outdated: bool,
}

/// Roughly what a table or a share takes, but for its cells.
const ENTRY_BYTES: usize = 256;
/// Of one call, before its integers are left open.
const FEW_VARIANTS: usize = 4;
/// Where the tables are cut.
const MOST_VARIANTS: usize = 2000;
const MOST_ALIKE: usize = 40;

/// The rule that makes a call.
#[derive(Clone, Copy)]
pub(super) struct Asker {
    /// It will be filled again if the call's table grows.
    pub table: TableId,
    pub has_cell: bool,
}

impl<'a> Tables<'a> {
    pub(super) fn new(budget: &'a Budget) -> Tables<'a> {
        Tables {
            tables: OrderedMap::default(),
            outdated: BinaryHeap::new(),
            variants: FxHashMap::default(),
            alike: FxHashMap::default(),
            is_cut: false,
            memory: budget.reservation(),
        }
    }

    /// Whether some table may lack a share.
    pub(super) fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// The pattern whose table answers for this one; `None` if it is cut.
    fn limited(&mut self, pattern: CallPattern, asker: Option<Asker>) -> Option<CallPattern> {
        if pattern.integers.iter().all(Option::is_none) || self.tables.contains_key(&pattern) {
            return Some(pattern);
        }
        let general = CallPattern { integers: vec![None; pattern.integers.len()], ..pattern.clone() };
        let variants = self.variants.entry(general.clone()).or_default();
        match asker {
            Some(Asker { has_cell: true, .. }) if *variants >= FEW_VARIANTS => Some(general),
            Some(_) if *variants >= MOST_VARIANTS => {
                self.is_cut = true;
                None
            }
            _ => {
                *variants += 1;
                Some(pattern)
            }
        }
    }

    pub(super) fn share(&self, table: TableId, row: usize) -> Option<Rc<Share>> {
        self.tables[table.0].shares.get_index(row).cloned()
    }

    fn table_of(&mut self, pattern: CallPattern) -> Budgeted<TableId> {
        let count = self.tables.len();
        let entry = self.tables.entry(pattern);
        let table = TableId(entry.index());
        entry.or_default();
        if table.0 == count {
            self.memory.grow(ENTRY_BYTES)?;
            self.outdate(table);
        }
        Ok(table)
    }

    fn outdate(&mut self, table: TableId) {
        if !std::mem::replace(&mut self.tables[table.0].is_outdated, true) {
            self.outdated.push(table);
        }
    }

    fn add(&mut self, table: TableId, share: Share) -> Budgeted<()> {
        let bytes = ENTRY_BYTES + 8 * share.cells.words();
        if !self.tables[table.0].shares.contains(&share) {
            if !share.integers.atoms().is_empty() {
                self.memory.grow(share.integers.bytes() + 8 * share.cells.words())?;
                let alike = self.alike.entry((table, share.cells.clone())).or_default();
                *alike += 1;
                if *alike > MOST_ALIKE {
                    self.is_cut = true;
                    return Ok(());
                }
            }
            self.tables[table.0].shares.insert(Rc::new(share));
            self.tables[table.0].readers.clone().into_iter().for_each(|reader| self.outdate(reader));
            self.memory.grow(bytes)?;
        }
        Ok(())
    }
}

impl ModelChecker<'_> {
    /// The table of a call, and the open unknowns that its shares speak of. It is complete unless there is an
    /// `asker`, and `None` if it is cut.
    pub(super) fn ask(
        &mut self,
        call: &Call,
        first_variable: u32,
        asker: Option<Asker>,
    ) -> Budgeted<Option<(TableId, Interface)>> {
        let mut interface = SmallVec::<[u32; 4]>::new();
        let mut renumbered = |binding: TermValue| {
            let TermValue::Open(number) = binding else { return binding };
            if !interface.contains(&number) {
                interface.push(number);
            }
            TermValue::Open(interface.iter().take_while(|&&member| member != number).count() as u32)
        };
        let arguments = call
            .arguments
            .iter()
            .map(|term| renumbered(self.unknowns.of_term(term, first_variable)))
            .collect();
        let mut sums: Vec<Sum> =
            call.arguments.iter().filter_map(|term| self.unknowns.sum_of(term, first_variable)).collect();
        self.budget.spend(2 * sums.len())?;
        let integers = sums.iter().map(as_constant).collect();
        let pattern =
            CallPattern { predicate: call.predicate, arguments, open: interface.len() as u32, integers };
        let Some(pattern) = self.tables.limited(pattern, asker) else { return Ok(None) };
        let mut known = pattern.integers.iter();
        sums.retain(|_| known.next() == Some(&None));
        let table = self.tables.table_of(pattern)?;
        match asker {
            Some(Asker { table: asker, .. }) => {
                let readers = &mut self.tables.tables[table.0].readers;
                if !readers.contains(&asker) {
                    readers.push(asker);
                }
            }
            None => {
                while let Some(outdated) = self.tables.outdated.pop() {
                    self.fill(outdated)?;
                }
            }
        }
        Ok(Some((table, Interface { locations: interface, integers: sums })))
    }

    fn fill(&mut self, table: TableId) -> Budgeted<()> {
        self.tables.tables[table.0].is_outdated = false;
        let pattern = self.tables.tables.keys()[table.0].clone();
        let (before, first_open) = (self.unknowns.now(), self.unknowns.count());
        let first_variable = first_open + pattern.open;
        let predicate = &self.problem.predicates[pattern.predicate.index()];
        for rule in &predicate.rules {
            self.budget.spend(8)?;
            self.unknowns.add_open(pattern.open);
            for &argument in &pattern.arguments {
                self.unknowns.add(match argument {
                    TermValue::Known(_) => argument,
                    TermValue::Open(index) => TermValue::Open(first_open + index),
                });
            }
            self.unknowns.add_open(rule.existentials);
            let mut interface =
                Interface { locations: (first_open..first_variable).collect(), integers: Vec::new() };
            for (parameter, known) in predicate.integers.iter().zip(&pattern.integers) {
                let unknown = Variable(first_variable + parameter.0);
                match known {
                    Some(integer) => self.unknowns.numbers.bind(unknown, integer.clone().into()),
                    None => interface.integers.push(unknown.into()),
                }
            }
            let shares = self.shares_of_body(&rule.body, first_variable, interface, table)?;
            self.unknowns.restore(before);
            shares.into_iter().try_for_each(|share| self.tables.add(table, share))?;
        }
        Ok(())
    }
}
