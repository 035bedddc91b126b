//! What resolving names reads of a passage. It has no position and no formula, so most edits leave it equal.

use smol_str::SmolStr;

use crate::items::hir::{CellKind, Expr, ExprKind, INTEGER, Item, ItemKind, Name, RecordUse, WrittenFields};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Outline {
    pub items: Vec<ItemOutline>,
    /// Of all items in a row.
    pub calls: Vec<CallOutline>,
    /// Whether anything in it makes a variable an integer.
    pub has_integers: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ItemOutline {
    pub kind: OutlineKind,
    pub malformed: bool,
    pub call_count: usize,
    pub record_uses: Box<[RecordUseOutline]>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum OutlineKind {
    Rule { name: SmolStr, arity: u32, has_list: bool },
    Check { name: Option<SmolStr>, claims_model: Option<bool>, is_query: bool },
    Import,
    Record { name: SmolStr, fields: Vec<SmolStr>, integers: Vec<bool> },
    Status(Option<bool>),
    Stray,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct CallOutline {
    pub name: SmolStr,
    /// `None` where a syntax error has cut the arguments short.
    pub arity: Option<u32>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct RecordUseOutline {
    pub name: SmolStr,
    pub fields: FieldsOutline,
    /// In how many cases of its rule it stands, once `\/` is multiplied out. In a check, 1.
    pub copies: usize,
}

/// As `WrittenFields`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum FieldsOutline {
    InOrder(usize),
    ByName(Vec<SmolStr>),
    CutShort,
}

impl Outline {
    pub(crate) fn of(items: &[Item]) -> Outline {
        let calls = items.iter().flat_map(|item| &item.calls).map(|call| CallOutline {
            name: call.name.clone(),
            arity: (!call.is_cut_short).then_some(call.arity),
        });
        Outline {
            items: items.iter().map(ItemOutline::of).collect(),
            calls: calls.collect(),
            has_integers: items.iter().any(has_integers),
        }
    }
}

impl ItemOutline {
    fn of(item: &Item) -> ItemOutline {
        let kind = match &item.kind {
            ItemKind::Rule(rule) => OutlineKind::Rule {
                name: rule.name.clone(),
                arity: rule.arity,
                has_list: rule.parameters.is_some(),
            },
            ItemKind::Check(check) => OutlineKind::Check {
                name: check.name.as_ref().map(|(name, _)| name.clone()),
                claims_model: check.claims_model,
                is_query: check.is_query,
            },
            ItemKind::Import(_) => OutlineKind::Import,
            ItemKind::Record(record) => OutlineKind::Record {
                name: record.name.text.clone(),
                fields: texts(&record.fields),
                integers: record.integers.clone(),
            },
            ItemKind::Status(claim) => OutlineKind::Status(*claim),
            ItemKind::Stray => OutlineKind::Stray,
        };
        let record_uses = item.record_uses.iter().zip(copies(item)).map(RecordUseOutline::of).collect();
        ItemOutline { kind, malformed: item.malformed, call_count: item.calls.len(), record_uses }
    }
}

impl RecordUseOutline {
    fn of((used, copies): (&RecordUse, usize)) -> RecordUseOutline {
        let fields = match &used.fields {
            WrittenFields::InOrder(count) => FieldsOutline::InOrder(*count),
            WrittenFields::ByName(names) => FieldsOutline::ByName(texts(names)),
            WrittenFields::CutShort => FieldsOutline::CutShort,
        };
        RecordUseOutline { name: used.name.text.clone(), fields, copies }
    }
}

/// By site of a record.
fn copies(item: &Item) -> Vec<usize> {
    let mut copies = vec![0; item.record_uses.len()];
    for cell in item.rule().into_iter().flat_map(|rule| &rule.disjuncts).flat_map(|case| &case.heap.cells) {
        if let CellKind::Named { site } = cell.kind {
            copies[site] += 1;
        }
    }
    copies.into_iter().map(|count| count.max(1)).collect()
}

fn has_integers(item: &Item) -> bool {
    let is_bound = |expr: &Expr| matches!(expr.kind, ExprKind::AtMost(..));
    !item.sums.is_empty()
        || item.variables.iter().any(|variable| variable.sort == INTEGER)
        || item.record().is_some_and(|record| record.integers.contains(&true))
        || item.subformulas().any(is_bound)
}

fn texts(names: &[Name]) -> Vec<SmolStr> {
    names.iter().map(|name| name.text.clone()).collect()
}
