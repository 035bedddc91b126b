//! Diagnostics on the names of records and fields.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::wording::{counted, near_name, with_sort};
use crate::items::hir::{
    CellKind, ExprKind, Name, PointsTo, RecordDeclaration, RecordUse, Term, WrittenFields,
};
use crate::names::program::Program;
use crate::names::resolution::{ItemIndex, OMISSION_LIMIT};

const MOST_LISTED_FIELDS: usize = 8;

pub(super) fn unknown_record(program: &Program, item: ItemIndex, site: usize) -> Diagnostic {
    let name = &program.item(item).record_uses[site].name;
    let range = program.absolute(item, name.range);
    let fault = |advice: &str| {
        Diagnostic::new(Code::UnknownRecord, range, format!("there is no record `{}`; {advice}", name.text))
    };
    if let Some(near) = near_name(&name.text, program.resolution.records.values(), |record| &record.name) {
        let fault = fault(&format!("did you mean `{}`?", near.name));
        return declared_here(program, fault, near.declarations[0]).fix(
            format!("Change to `{}`", near.name),
            range,
            &near.name,
        );
    }
    if program.resolution.definition_named(&name.text).is_some() {
        return fault("it is a predicate, so point to a variable, and pass that to it");
    }
    let declaration = declaration_from_uses(program, &name.text);
    let fault = fault(&match &declaration {
        Some(declaration) => format!("declare it with `{declaration}`, or import a file that does"),
        None => format!("declare it with `record {} {{ ... }}`, or import a file that does", name.text),
    });
    match declaration.filter(|_| program.resolution.entries[item].source == 0) {
        Some(declaration) => {
            let text = program.sources[0].text();
            let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
            let start =
                sid_syntax::TextSize::of(&text[..text.len() - text.trim_start_matches('\u{feff}').len()]);
            let inserted = format!("{declaration}{line_break}{line_break}");
            fault.fix(format!("Declare `{}`", name.text), sid_syntax::TextRange::empty(start), &inserted)
        }
        None => fault,
    }
}

/// With every field that a cell of the file names, unless some cell gives its fields in order.
fn declaration_from_uses(program: &Program, record: &str) -> Option<String> {
    /// Each search reads all the items of the file.
    const MOST_FAULTS: usize = 200;
    if program.resolution.faults.len() > MOST_FAULTS {
        return None;
    }
    let mut fields = Vec::new();
    for index in 0..program.resolution.own_entries().len() {
        let item = program.item(index);
        for atom in item.subformulas() {
            let ExprKind::PointsTo(PointsTo { kind: CellKind::Named { site }, fields: values, .. }) =
                &atom.kind
            else {
                continue;
            };
            match &item.record_uses[*site] {
                used if used.name.text != record => {}
                RecordUse { fields: WrittenFields::ByName(names), .. } => {
                    fields.extend(names.iter().zip(values).map(|(name, &value)| GivenField {
                        name: &name.text,
                        item: index,
                        value,
                    }));
                }
                _ => return None,
            }
        }
    }
    let integers = integer_fields(program, &fields);
    let declared =
        fields.iter().map(|field| field.name).unique().map(|name| with_sort(name, integers.contains(name)));
    (!fields.is_empty()).then(|| format!("record {record} {{ {} }}", { declared }.join(", ")))
}

/// `name: value` in a cell of an item.
struct GivenField<'a> {
    name: &'a SmolStr,
    item: ItemIndex,
    value: Term,
}

/// Those that hold an integer somewhere, or share a variable with one that does. A `0` in a field that also holds
/// `nil` or the address of a cell is meant as `nil`.
fn integer_fields<'a>(program: &Program, fields: &[GivenField<'a>]) -> FxHashSet<&'a SmolStr> {
    let sources: FxHashSet<(ItemIndex, Term)> = (fields.iter().map(|field| field.item).dedup())
        .flat_map(|item| {
            program.item(item).subformulas().filter_map(move |atom| match &atom.kind {
                ExprKind::PointsTo(cell) => Some((item, cell.source)),
                _ => None,
            })
        })
        .collect();
    let is_pointer =
        |field: &&GivenField| field.value == Term::Nil || sources.contains(&(field.item, field.value));
    let pointers: FxHashSet<&SmolStr> = fields.iter().filter(is_pointer).map(|field| field.name).collect();
    let is_integer = |field: &&GivenField| match field.value {
        Term::Variable(variable) => program.is_integer(field.item, variable),
        value => value != Term::Nil,
    };
    let known: FxHashSet<&SmolStr> = fields.iter().filter(is_integer).map(|field| field.name).collect();
    let values: FxHashSet<(ItemIndex, Term)> = fields
        .iter()
        .filter(|field| known.contains(field.name))
        .map(|field| (field.item, field.value))
        .collect();
    let sharing = fields.iter().filter(|field| values.contains(&(field.item, field.value)));
    sharing.map(|field| field.name).filter(|name| !pointers.contains(name)).collect()
}

pub(super) fn unknown_field(
    program: &Program,
    item: ItemIndex,
    site: usize,
    position: usize,
) -> Option<Diagnostic> {
    let written = program.item(item).record_uses[site].fields.names();
    let (declared_in, record) = declaration_of(program, item, site)?;
    let (field, range) = (&written[position].text, program.absolute(item, written[position].range));
    let fault = |advice: String| {
        let message = format!("`{}` has no field `{field}`; {advice}", record.name.text);
        declared_here(program, Diagnostic::new(Code::UnknownField, range, message), declared_in)
    };
    let unused = record.fields.iter().filter(|other| written.iter().all(|used| used.text != other.text));
    let starts_alike =
        |other: &&Name| other.text.starts_with(field.as_str()) || field.starts_with(other.text.as_str());
    let near = near_name(field, unused.clone(), |other| &other.text);
    Some(match near.or_else(|| unused.filter(starts_alike).exactly_one().ok()) {
        Some(Name { text, .. }) => {
            fault(format!("did you mean `{text}`?")).fix(format!("Change to `{text}`"), range, text)
        }
        None => fault(format!("it has {}", listed(&record.fields))),
    })
}

pub(super) fn field_count(program: &Program, item: ItemIndex, site: usize) -> Option<Diagnostic> {
    let used = &program.item(item).record_uses[site];
    let (declared_in, record) = declaration_of(program, item, site)?;
    let WrittenFields::InOrder(count) = used.fields else { return None };
    let advice =
        if count < record.fields.len() { "; write `_` for a field that may hold anything" } else { "" };
    let message = format!(
        "`{}` has {} ({}), but this cell has {count}{advice}",
        record.name.text,
        counted(record.fields.len(), "field"),
        listed(&record.fields)
    );
    let fault = Diagnostic::new(Code::Arity, program.absolute(item, used.range), message);
    Some(declared_here(program, fault, declared_in))
}

pub(super) fn omitted_fields(program: &Program, item: ItemIndex, site: usize) -> Diagnostic {
    let used = &program.item(item).record_uses[site];
    let message = format!(
        "with this cell, the file leaves out more than {OMISSION_LIMIT} fields; declare `{}` with just the fields that are used",
        used.name.text
    );
    Diagnostic::new(Code::Limit, program.absolute(item, used.range), message)
}

pub(super) fn declared_twice(program: &Program, item: ItemIndex, other: ItemIndex) -> Option<Diagnostic> {
    let name = &program.item(item).record()?.name;
    let place = if program.source_of(item).id == program.source_of(other).id {
        "above".to_owned()
    } else {
        format!("in `{}`", program.source_of(other).short_name())
    };
    let message = format!("the record `{}` is also declared {place}; rename or remove one", name.text);
    let fault = Diagnostic::new(Code::Duplicate, program.absolute(item, name.range), message);
    Some(declared_here(program, fault, other))
}

fn declaration_of(
    program: &Program,
    item: ItemIndex,
    site: usize,
) -> Option<(ItemIndex, &RecordDeclaration)> {
    let resolution = &program.resolution;
    let declared_in = resolution.record(resolution.record_uses(item)[site].record?)?.declarations[0];
    Some((declared_in, program.item(declared_in).record()?))
}

fn declared_here(program: &Program, fault: Diagnostic, item: ItemIndex) -> Diagnostic {
    let Some(RecordDeclaration { name, .. }) = program.item(item).record() else { return fault };
    let message = format!("`{}` is declared here", name.text);
    fault.related(program.source_of(item).id, program.absolute(item, name.range), message)
}

fn listed(fields: &[Name]) -> String {
    let shown = fields.iter().take(MOST_LISTED_FIELDS).map(|field| format!("`{}`", field.text)).join(", ");
    if fields.len() > MOST_LISTED_FIELDS { format!("{shown} and more") } else { shown }
}
