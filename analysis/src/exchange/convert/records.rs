//! The kinds of cell: declared records and the constructors of SMT-LIB, which become each other.

use std::collections::BTreeSet;

use sid_solver::api::Record;
use smol_str::{SmolStr, format_smolstr};

use crate::items::hir::INTEGER;
use crate::names::vocabulary::all_different;
use crate::solving::snapshot::Snapshot;

pub(super) struct NamedRecord {
    pub name: SmolStr,
    pub fields: Vec<SmolStr>,
    /// By field, whether it holds an integer.
    pub integers: Vec<bool>,
    pub documentation: Option<String>,
}

#[derive(Default)]
pub(super) struct Records {
    /// In the order of their numbers, which start at 1. Plain tuples have the number 0.
    pub named: Vec<NamedRecord>,
    /// Of the plain tuples that an SMT-LIB file declares.
    pub tuple_lengths: BTreeSet<usize>,
    /// By number in an SMT-LIB file, the number here.
    numbers: Vec<Record>,
}

impl Records {
    /// With names that the target allows. `None` if a declaration has an error.
    pub(super) fn of(snapshot: &Snapshot, legal_name: fn(&str) -> SmolStr) -> Option<Records> {
        let mut records = Records::default();
        for record in snapshot.records() {
            if record.declaration().malformed || record.declarations().count() > 1 {
                return None;
            }
            records.named.push(NamedRecord {
                name: record.name().clone(),
                fields: record.fields().to_vec(),
                integers: snapshot.resolution().record(record.number)?.integers.clone(),
                documentation: record.documentation(),
            });
        }
        records.add_constructors(snapshot);
        let names = all_different(records.named.iter().map(|record| legal_name(&record.name)).collect());
        for (record, name) in records.named.iter_mut().zip(names) {
            record.name = name;
            record.fields = all_different(record.fields.iter().map(|field| legal_name(field)).collect());
        }
        Some(records)
    }

    /// The number here of what the snapshot's problems call `record`.
    pub(super) fn number(&self, record: Record) -> Record {
        self.numbers.get(record.0 as usize).copied().unwrap_or(record)
    }

    /// Only its length tells a tuple from others, so at most one kind of cell of each length becomes one.
    /// A tuple holds no integer.
    fn add_constructors(&mut self, snapshot: &Snapshot) {
        for info in snapshot.program().signature().0 {
            let length = info.fields.len();
            let is_nameless = info.constructor.as_ref().is_none_or(|name| *name == tuple_constructor(length));
            let integers = Vec::from_iter(info.fields.iter().map(|&sort| sort == INTEGER));
            if is_nameless && !integers.contains(&true) && self.tuple_lengths.insert(length) {
                self.numbers.push(Record::default());
                continue;
            }
            let (name, fields) = match &info.constructor {
                Some(name) => (name.clone(), info.selectors.clone()),
                None => ("Pointer".into(), vec!["target".into()]),
            };
            self.named.push(NamedRecord { name, fields, integers, documentation: None });
            self.numbers.push(Record(self.named.len() as u32));
        }
    }
}

/// What a plain tuple is called in SMT-LIB. No name that we write for a user's has a `-`.
pub(super) fn tuple_constructor(length: usize) -> SmolStr {
    format_smolstr!("cell-{length}")
}
