//! The meaning of calls: the least fixed point of the rules, on the model's heap.
//!
//! Each call that is asked about gets a table of the shares on which it holds. A table is filled from the rules
//! and the other tables, again whenever one that it read has grown. So recursion with no cell terminates.

use super::unknowns::{Demands, Interface, TermValue};
use super::{ModelChecker, Truth};
use crate::budget::{Budget, Budgeted, Reservation};
use crate::footprint::Footprint;
use crate::heap::{OrderedMap, OrderedSet};
use crate::logic::PredicateId;
use crate::stated::Call;
use smallvec::SmallVec;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// One way in which a formula holds on some of the cells.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Share {
    pub cells: Footprint,
    pub demands: Demands,
    pub truth: Truth,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TableId(usize);

pub(super) struct Tables<'a> {
    tables: OrderedMap<CallPattern, ShareTable>,
    /// The newest is filled first, so that those that read it are seldom filled again.
    outdated: BinaryHeap<TableId>,
    memory: Reservation<'a>,
}

/// A call whose open arguments are numbered from 0, in order of appearance.
#[derive(Clone, PartialEq, Eq, Hash)]
struct CallPattern {
    predicate: PredicateId,
    arguments: SmallVec<[TermValue; 6]>,
    open: u32,
}

#[derive(Default)]
struct ShareTable {
    shares: OrderedSet<Rc<Share>>,
    readers: SmallVec<[TableId; 2]>,
    is_outdated: bool,
}

/// Roughly what a table or a share takes, but for its cells.
const ENTRY_BYTES: usize = 256;

impl<'a> Tables<'a> {
    pub(super) fn new(budget: &'a Budget) -> Tables<'a> {
        Tables { tables: OrderedMap::default(), outdated: BinaryHeap::new(), memory: budget.reservation() }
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
            self.tables[table.0].shares.insert(Rc::new(share));
            self.tables[table.0].readers.clone().into_iter().for_each(|reader| self.outdate(reader));
            self.memory.grow(bytes)?;
        }
        Ok(())
    }
}

impl ModelChecker<'_> {
    /// The table of a call, and the open unknowns that its shares speak of. It is complete unless there is an
    /// `asker`, which will be filled again if it grows.
    pub(super) fn ask(
        &mut self,
        call: &Call,
        first_variable: u32,
        asker: Option<TableId>,
    ) -> Budgeted<(TableId, Interface)> {
        let mut interface = Interface::new();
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
        let pattern = CallPattern { predicate: call.predicate, arguments, open: interface.len() as u32 };
        let table = self.tables.table_of(pattern)?;
        match asker {
            Some(asker) => {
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
        Ok((table, interface))
    }

    fn fill(&mut self, table: TableId) -> Budgeted<()> {
        self.tables.tables[table.0].is_outdated = false;
        let pattern = self.tables.tables.keys()[table.0].clone();
        let (before, first_open) = (self.unknowns.now(), self.unknowns.count());
        let first_variable = first_open + pattern.open;
        for rule in &self.problem.predicates[pattern.predicate.index()].rules {
            self.budget.spend(8)?;
            self.unknowns.add_open(pattern.open);
            for &argument in &pattern.arguments {
                self.unknowns.add(match argument {
                    TermValue::Known(_) => argument,
                    TermValue::Open(index) => TermValue::Open(first_open + index),
                });
            }
            self.unknowns.add_open(rule.existentials);
            let shares = self.shares_of_body(
                &rule.body,
                first_variable,
                (first_open..first_variable).collect(),
                table,
            )?;
            self.unknowns.restore(before);
            shares.into_iter().try_for_each(|share| self.tables.add(table, share))?;
        }
        Ok(())
    }
}
