//! The kinds of cell that a script's heap may hold, and whether the solver must keep sorts apart.
//!
//! With one sort of addresses, sorts change no verdict: all are countably infinite, so they may as well be
//! one set. With several, a location of each sort can be allocated at once, which only a wand can tell.

use indexmap::IndexSet;
use itertools::Itertools;
use sid_solver::api::{self, Goal, Record, Sort};

use super::signature::{Signature, SortKind};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::items::hir::{CellKind, Check, Expr, ExprKind, INTEGER, Item, RecordInfo};
use crate::items::lower::Lowered;

pub(super) fn bare_record(address: Sort, contents: Sort) -> RecordInfo {
    RecordInfo { constructor: None, address, fields: vec![contents], selectors: Vec::new() }
}

/// `None` unless the constructor has fields, and all are locations or numbers.
pub(super) fn record_of(signature: &Signature, address: Sort, constructor: usize) -> Option<RecordInfo> {
    let constructor = &signature.constructors[constructor];
    let fields = constructor.fields.iter().map(|field| match signature.sort_kind(field.sort) {
        Ok(SortKind::Atomic(sort)) => Some(sort),
        _ => None,
    });
    Some(RecordInfo {
        constructor: Some(constructor.name.into()),
        address,
        fields: fields.collect::<Option<Vec<_>>>().filter(|fields| !fields.is_empty())?,
        selectors: constructor.fields.iter().map(|field| field.selector.into()).collect(),
    })
}

/// A position in `Signature::constructors`. Where several have the name, the heap or the fields tell which is meant.
pub(super) fn constructor_of(signature: &Signature, record: &RecordInfo) -> Option<usize> {
    let namesakes = signature.constructors_named(record.constructor.as_ref()?).iter().copied();
    namesakes.max_by_key(|&each| {
        let sort = SortKind::Datatype(signature.constructors[each].datatype);
        let has_fields = record_of(signature, record.address, each).as_ref() == Some(record);
        (signature.contents_at(record.address) == Some(sort), has_fields)
    })
}

/// The kinds of cell at this sort of addresses. One that no `pto` could describe gets one field that nothing reads.
fn declared_records(signature: &Signature, address: Sort, contents: SortKind) -> Vec<RecordInfo> {
    match contents {
        SortKind::Atomic(sort) => vec![bare_record(address, sort)],
        SortKind::Datatype(datatype) => {
            let constructors = signature.datatypes[datatype].constructors.clone();
            let opaque = |constructor: usize| RecordInfo {
                constructor: Some(signature.constructors[constructor].name.into()),
                selectors: vec!["contents".into()],
                ..bare_record(address, address)
            };
            constructors
                .map(|each| record_of(signature, address, each).unwrap_or_else(|| opaque(each)))
                .collect()
        }
        SortKind::Bool | SortKind::Other => vec![bare_record(address, address)],
    }
}

/// Sets the records, the kinds of cell and whether there are several sorts. `reached` are the check, which is the
/// last item, and the rules that it reaches, by their positions.
pub(super) fn describe_heap(
    signature: &Signature,
    mut records: IndexSet<RecordInfo>,
    reached: &[usize],
    lowered: &mut Lowered,
) {
    let check = lowered.items.last().and_then(Item::check);
    let parts = reached.iter().flat_map(|&item| formulas(&lowered.items[item])).flat_map(Expr::descendants);
    let (mut used, mut wand, mut has_quantifier) = (IndexSet::<usize>::new(), None, false);
    for part in parts {
        match &part.kind {
            ExprKind::PointsTo(cell) => {
                used.extend(if let CellKind::Numbered(record) = cell.kind {
                    Some(record.0 as usize)
                } else {
                    None
                });
            }
            ExprKind::Wand(..) | ExprKind::Septraction(..) => wand = wand.or(Some(part.range)),
            ExprKind::Exists(..) => has_quantifier = true,
            _ => {}
        }
    }
    let is_guarded = check.is_none_or(is_guarded);
    let mut heap = heap_sorts(signature, used.iter().map(|&record| &records[record]));
    let used_addresses: Vec<Sort> = used.iter().map(|&record| records[record].address).unique().collect();
    let mut misfit_wand = None;
    if wand.is_some() && heap.iter().map(|(address, _)| address).unique().count() > 1 {
        // With no quantifier, a cell of another sort is like one of this sort at an address that has no name.
        let address = used_addresses.first().copied().unwrap_or(heap[0].0);
        let sorts_of_variables = lowered.items.last().into_iter().flat_map(|check| &check.variables);
        let is_alone = |sort: Sort| sort == address || signature.contents_at(sort).is_none();
        let is_exact = used_addresses.len() <= 1
            && (is_guarded || !has_quantifier)
            && sorts_of_variables.map(|variable| variable.sort).all(is_alone);
        misfit_wand = wand.filter(|_| !is_exact);
        heap.retain(|&(other, _)| other == address);
    }
    // A guard describes every cell, so it needs no kind but those that it uses.
    if !is_guarded {
        let declared =
            heap.iter().flat_map(|&(address, contents)| declared_records(signature, address, contents));
        used.extend(declared.map(|record| records.insert_full(record).0));
        let kind = |record: usize| api::CellKind::new(Record(record as u32), records[record].fields.len());
        lowered.cell_kinds = Some(used.into_iter().sorted().map(kind).collect());
    }
    let in_records = records.iter().flat_map(|record| record.fields.iter().copied().chain([record.address]));
    let in_variables = lowered.items.iter().flat_map(|item| &item.variables).map(|variable| variable.sort);
    let mut of_locations = in_records.chain(in_variables).filter(|&sort| sort != INTEGER);
    lowered.is_many_sorted = wand.is_none() && (is_guarded || heap.len() > 1) && !of_locations.all_equal();
    lowered.records = records.into_iter().collect();
    if let (Some(range), Some(check)) = (misfit_wand, lowered.items.last_mut()) {
        let message = "a wand is supported only where all cells have one sort of addresses";
        lowered.faults.push(Diagnostic::new(Code::Unsupported, range, message.to_owned()));
        check.malformed = true;
    }
}

/// Each sort of addresses with what its cells hold: as declared, or else as the cells in use show.
fn heap_sorts<'r>(
    signature: &Signature,
    used: impl Iterator<Item = &'r RecordInfo>,
) -> Vec<(Sort, SortKind)> {
    let mut heap = signature.heap.clone();
    for record in used {
        let constructor = constructor_of(signature, record);
        let contents = constructor.map_or(SortKind::Atomic(record.fields[0]), |constructor| {
            SortKind::Datatype(signature.constructors[constructor].datatype)
        });
        if heap.iter().all(|&(address, _)| address != record.address) {
            heap.push((record.address, contents));
        }
    }
    if heap.is_empty() {
        heap.push((signature.usual_address(), SortKind::Atomic(signature.usual_address())));
    }
    heap
}

fn formulas(item: &Item) -> impl Iterator<Item = &Expr> {
    let sides = item.check().into_iter().flat_map(|check| check.right.iter().chain([&check.left]));
    sides.chain(item.rule().map(|rule| &rule.body))
}

fn is_guarded(check: &Check) -> bool {
    let goal = match &check.right {
        Some(right) => Goal::Entailment(check.left.skeleton(), right.skeleton()),
        None => Goal::Satisfiability(check.left.skeleton()),
    };
    let mut parts = check.right.iter().chain([&check.left]).flat_map(Expr::descendants);
    goal.unguarded().is_empty() && !parts.any(|part| matches!(part.kind, ExprKind::True))
}
