//! Cells whose fields have names, but whose record has none.

use itertools::Itertools;
use sid_syntax::SyntaxKind::*;
use sid_syntax::{TextRange, TextSize};

use super::site::{Site, error};
use crate::basics::comments::{comments_with_gaps, starts_with_line_comment};
use crate::basics::diagnostic::Diagnostic;
use crate::basics::wording::with_sort;
use crate::items::lower::normal_name;
use crate::names::resolution::Resolution;

/// How many records are offered for one cell.
const OFFER_LIMIT: usize = 3;
/// The name of the record that a fix declares in a file that has none.
const NEW_RECORD: &str = "Node";

/// The tokens that a fix replaces by `Record { field: value }`, after `prefix`.
struct NamelessCell {
    positions: std::ops::Range<usize>,
    prefix: std::string::String,
    /// The position of each field's name. Its value stands two further on.
    fields: Vec<usize>,
}

/// `x.next -> n`, and `x.next -> n * x.key -> k`, which is one cell.
pub(super) fn field_access(site: &Site, resolution: &Resolution) -> Option<Diagnostic> {
    let start = site.error.checked_sub(1).filter(|&start| is_access(site, start) && site.error < site.end)?;
    if site.kind(0) == Name && site.item == Rule && (0..start).all(|before| site.kind(before) != IsDefinedBy)
    {
        return None;
    }
    let message = "a cell is written whole, with its record, as in `x -> Node { next: n }` after `record Node { next }`";
    let fault = error(site.span(start..start + 3), message);
    let is_of_source = |position| is_access(site, position) && site.word(position) == site.word(start);
    let (mut fields, mut position) = (Vec::new(), start);
    while is_of_source(position) && site.kind(position + 3) == Arrow && site.is_term(position + 4) {
        fields.push(position + 2);
        position += 6;
        if site.kind(position - 1) != StarSign {
            break;
        }
    }
    let Some(end) = fields.last().map(|last| last + 3) else { return Some(fault) };
    // Two cells at one address would make the formula false, and so any entailment from it valid.
    let mut same_case = (end..site.end).take_while(|&later| {
        !site.is_turnstile(later) && (site.is_in_brackets(later) || !matches!(site.kind(later), Bar | OrSign))
    });
    if same_case.any(is_of_source)
        || matches!(site.kind(end), Dot | Comma | LeftParen | LeftBrace | PlusSign | MinusSign | Name)
    {
        return Some(fault);
    }
    let cell = NamelessCell {
        positions: start..end,
        prefix: format!("{} {} ", site.word(start), site.word(start + 3)),
        fields,
    };
    Some(with_fixes(fault, site, &cell, resolution))
}

/// `x -> { next: n }` and `x -> (next: n)`.
pub(super) fn fields_without_record(site: &Site, resolution: &Resolution) -> Option<Diagnostic> {
    let opener = (site.error.saturating_sub(2).max(1)..=site.error).find(|&position| {
        site.kind(position - 1) == Arrow
            && matches!(site.kind(position), LeftBrace | LeftParen)
            && (site.kind(position + 1), site.kind(position + 2)) == (Name, Colon)
    })?;
    let message =
        "named fields need their record, as in `x -> Node { next: n }` after `record Node { next }`";
    let Some(closer) = site.closer(opener) else { return Some(error(site.range(opener), message)) };
    let fault = error(site.span(opener..closer + 1), message);
    let fields: Vec<usize> = (opener + 1..closer).step_by(4).collect();
    let is_field =
        |&name: &usize| is_named_field(site, name) && (site.kind(name + 3) == Comma || name + 3 == closer);
    if !fields.iter().all(is_field) {
        return Some(fault);
    }
    let cell = NamelessCell { positions: opener..closer + 1, prefix: Default::default(), fields };
    Some(with_fixes(fault, site, &cell, resolution))
}

/// Whether `x.next` starts here. The dot of `exists x.next -> n` is the quantifier's.
fn is_access(site: &Site, position: usize) -> bool {
    let before_names = (0..position)
        .rfind(|&before| !matches!(site.kind(before), Name | Comma) || site.word(before) == "exists");
    (site.kind(position), site.kind(position + 1), site.kind(position + 2)) == (Name, Dot, Name)
        && site.between(position + 1, position + 2).is_empty()
        && !before_names.is_some_and(|before| matches!(site.word(before), "exists" | "∃"))
}

fn is_named_field(site: &Site, position: usize) -> bool {
    (site.kind(position), site.kind(position + 1)) == (Name, Colon) && site.is_term(position + 2)
}

/// One for each record that has the fields; in a file with no record, one that declares it.
fn with_fixes(fault: Diagnostic, site: &Site, cell: &NamelessCell, resolution: &Resolution) -> Diagnostic {
    let names = || cell.fields.iter().map(|&field| normal_name(site.word(field)));
    if !names().all_unique() {
        return fault;
    }
    let range = site.span(cell.positions.clone());
    // A comment stays before the field that it stood before or in.
    let (mut fields, mut copied) = (Vec::new(), range.start());
    let mut comments_up_to =
        |end| comments_with_gaps(&site.text[TextRange::new(std::mem::replace(&mut copied, end), end)]);
    for &field in &cell.fields {
        let comments = comments_up_to(site.range(field + 2).end());
        fields.push(format!("{comments}{}: {}", site.word(field), site.word(field + 2)));
    }
    let (fields, last_comments) = (fields.join(", "), comments_up_to(range.end()));
    let written = |record: &str| format!("{}{record} {{ {fields} {last_comments}}}", cell.prefix);
    let mut records = resolution.records.values().peekable();
    if records.peek().is_some() {
        let fitting = records.filter(|record| names().all(|name| record.fields.contains(&name)));
        return fitting.take(OFFER_LIMIT).fold(fault, |fault, record| {
            fault.fix(format!("Write it as a `{}`", record.name), range, &written(&record.name))
        });
    }
    if site.is_in_block || cell.positions.end > site.end {
        return fault;
    }
    // The rest of the item will need the same record.
    let later = (cell.positions.end..site.end).filter_map(|position| match site.kind(position - 1) {
        LeftBrace | LeftParen | Comma if is_named_field(site, position) => Some(position),
        _ => is_access(site, position).then_some(position + 2),
    });
    let all = cell.fields.iter().copied().chain(later).collect_vec();
    let holds_integer = |name: &str| {
        all.iter()
            .any(|&field| normal_name(site.word(field)) == name && is_integer(site, resolution, field + 2))
    };
    let declared = all.iter().map(|&field| normal_name(site.word(field))).unique();
    let declared = declared.map(|name| with_sort(&name, holds_integer(&name))).join(", ");
    // After the item, since what stands above it may be its documentation. A comment on its line stays there.
    let has_semicolon = site.kind(site.end) == Semicolon;
    let item_end = site.range(if has_semicolon { site.end } else { site.end - 1 }).end();
    let rest = &site.text[TextRange::new(range.end(), item_end)];
    let semicolon = if has_semicolon { "" } else { ";" };
    let line = site.text[item_end.into()..].split(['\n', '\r']).next().unwrap_or_default();
    let comment = if starts_with_line_comment(line.trim_start()) { line } else { "" };
    let line_end = if site.text.contains("\r\n") { "\r\n" } else { "\n" };
    let replacement = format!(
        "{}{rest}{semicolon}{comment}{line_end}record {NEW_RECORD} {{ {declared} }}",
        written(NEW_RECORD)
    );
    fault.fix(
        format!("Declare a record `{NEW_RECORD}`, and use it"),
        range.cover_offset(item_end + TextSize::of(comment)),
        &replacement,
    )
}

/// Whether the item shows the value here to be an integer, or passes it to a parameter that is one.
fn is_integer(site: &Site, resolution: &Resolution, value: usize) -> bool {
    let is_argument = |position: usize| {
        let opener = (1..position).rfind(|&before| matches!(site.kind(before), LeftParen | RightParen))?;
        let callee =
            resolution.definition_named(site.word(opener - 1)).filter(|_| site.kind(opener) == LeftParen)?;
        let place = (opener..position).filter(|&before| site.kind(before) == Comma).count();
        Some(resolution.definitions[callee].integers.contains(&(place as u32)))
    };
    let is_declared = |position: usize| site.kind(position + 1) == Colon && site.word(position + 2) == "int";
    let mut occurrences = (0..site.end).filter(|&position| site.word(position) == site.word(value));
    site.shows_integer(site.word(value))
        || occurrences.any(|at| is_declared(at) || is_argument(at) == Some(true))
}
