//! Which record each cell names, and where its fields stand.

use sid_solver::api::Record;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::visibility::Visibility;
use super::{Fault, ItemIndex, OutlinedFile, Resolution};
use crate::items::hir::Layout;
use crate::items::outline::{FieldsOutline, ItemOutline, OutlineKind, RecordUseOutline};

/// How many fields the cells of one file may leave out, beyond the [`FREE_OMISSIONS`] of each. Every such field is a
/// variable of the problem, so a short text could otherwise fill the memory before any time limit applies.
pub(crate) const OMISSION_LIMIT: usize = 1_000_000;
const FREE_OMISSIONS: usize = 32;

/// A declared record.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct RecordDefinition {
    pub name: SmolStr,
    pub fields: Vec<SmolStr>,
    /// By field, whether it holds an integer.
    pub integers: Vec<bool>,
    /// More than one is an error. The fields are those of the first.
    pub declarations: SmallVec<[ItemIndex; 1]>,
}

/// What a cell's record and fields stand for.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ResolvedUse {
    /// `None` if no record of this name can be seen.
    pub record: Option<Record>,
    /// `None` if the cell or its record has an error.
    pub layout: Option<Layout>,
}

pub(super) fn resolve(resolution: &mut Resolution, files: &[OutlinedFile], items: &[&ItemOutline]) {
    resolution.gather_records(items);
    if items.iter().all(|item| item.record_uses.is_empty()) {
        return;
    }
    let visibility = Visibility::new(files);
    let mut omissions_left = vec![OMISSION_LIMIT; files.len()];
    for (index, item) in items.iter().enumerate().filter(|(_, item)| !item.record_uses.is_empty()) {
        let source = resolution.entries[index].source;
        if let Err(site) = resolution.charge_omissions(item, &mut omissions_left[source]) {
            resolution.faults.push((index, Fault::OmittedFields { site }));
            let unsettled = |used: &RecordUseOutline| ResolvedUse {
                record: resolution.record_named(&used.name),
                layout: None,
            };
            let uses = item.record_uses.iter().map(unsettled).collect();
            resolution.record_uses.insert(index, uses);
            continue;
        }
        let uses = item.record_uses.iter().enumerate();
        let uses = uses.map(|(site, used)| resolution.resolve_use(index, site, used, &visibility)).collect();
        resolution.record_uses.insert(index, uses);
    }
}

impl Resolution {
    /// Plain tuples have the number 0.
    pub(crate) fn record(&self, record: Record) -> Option<&RecordDefinition> {
        Some(self.records.get_index((record.0 as usize).checked_sub(1)?)?.1)
    }

    pub(crate) fn record_named(&self, name: &str) -> Option<Record> {
        self.records.get_index_of(name).map(|index| Record(index as u32 + 1))
    }

    /// By site.
    pub(crate) fn record_uses(&self, item: ItemIndex) -> &[ResolvedUse] {
        self.record_uses.get(&item).map_or(&[], Vec::as_slice)
    }

    fn gather_records(&mut self, items: &[&ItemOutline]) {
        let declared = items.iter().enumerate().filter_map(|(index, item)| match &item.kind {
            OutlineKind::Record { name, fields, integers } => Some((index, name, fields, integers)),
            _ => None,
        });
        let mut declared: Vec<_> = declared.collect();
        // Imported files first, so that a record has one number in a file and in its importers, which share work.
        declared.sort_by_key(|&(index, ..)| std::cmp::Reverse(self.entries[index].source));
        for (index, name, fields, integers) in declared {
            let record = self.records.entry(name.clone()).or_insert_with(|| RecordDefinition {
                name: name.clone(),
                fields: fields.clone(),
                integers: integers.clone(),
                declarations: SmallVec::new(),
            });
            if let Some(&other) = record.declarations.first() {
                self.faults.push((index, Fault::RecordDeclaredTwice { other }));
                self.entries[index].malformed = true;
            }
            record.declarations.push(index);
        }
    }

    /// Takes what the item leaves out from `left`. If that is too much it takes nothing, and gives the site at
    /// which the limit is passed.
    fn charge_omissions(&self, item: &ItemOutline, left: &mut usize) -> Result<(), usize> {
        *left = item.record_uses.iter().enumerate().try_fold(*left, |left, (site, used)| {
            let omitted = match (&used.fields, self.records.get(&used.name)) {
                (FieldsOutline::ByName(names), Some(record)) => {
                    record.fields.len().saturating_sub(names.len())
                }
                _ => 0,
            };
            left.checked_sub((omitted * used.copies).saturating_sub(FREE_OMISSIONS)).ok_or(site)
        })?;
        Ok(())
    }

    fn resolve_use(
        &mut self,
        item: ItemIndex,
        site: usize,
        used: &RecordUseOutline,
        visibility: &Visibility,
    ) -> ResolvedUse {
        let source = self.entries[item].source;
        let is_visible = |&declaration: &ItemIndex| visibility.sees(source, self.entries[declaration].source);
        let found = self.record_named(&used.name).zip(self.records.get(&used.name));
        let Some((record, definition)) = found.filter(|(_, it)| it.declarations.iter().any(is_visible))
        else {
            self.faults.push((item, Fault::UnknownRecord { site }));
            return ResolvedUse { record: None, layout: None };
        };
        let unsettled = ResolvedUse { record: Some(record), layout: None };
        if let Some(&broken) = definition.declarations.iter().find(|&&other| self.entries[other].malformed) {
            self.entries[item].spoil(broken);
            return unsettled;
        }
        let width = definition.fields.len();
        let written = match &used.fields {
            FieldsOutline::CutShort => return unsettled,
            FieldsOutline::InOrder(count) if *count != width => {
                self.faults.push((item, Fault::FieldCount { site }));
                return unsettled;
            }
            FieldsOutline::InOrder(_) => (0..width as u32).map(Some).collect(),
            FieldsOutline::ByName(names) => {
                let (mut written, known_faults) = (vec![None; width], self.faults.len());
                for (position, name) in names.iter().enumerate() {
                    match definition.fields.iter().position(|field| field == name) {
                        Some(field) => written[field] = Some(position as u32),
                        None => self.faults.push((item, Fault::UnknownField { site, position })),
                    }
                }
                if self.faults.len() > known_faults {
                    return unsettled;
                }
                written.into()
            }
        };
        let integers = definition.integers.as_slice().into();
        ResolvedUse { record: Some(record), layout: Some(Layout { record, written, integers }) }
    }
}
