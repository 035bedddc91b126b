//! Renaming. The edited text is read again, and must mean what the old one meant.

use sid_syntax::{Format, TextRange, TextSize, is_name};

use super::edit::preview_in_place;
use super::symbol::{RecordPart, Symbol};
use super::{Edit, Project, references};
use crate::items::hir::Role;
use crate::solving::snapshot::Snapshot;

/// The name that is to change, or why it cannot. `None` where there is no name.
pub fn prepare_rename(snapshot: &Snapshot, offset: TextSize) -> Option<Result<TextRange, String>> {
    let (symbol, range) = Symbol::at(snapshot, offset)?;
    let refusal = match symbol {
        Symbol::Import(_) => return None,
        _ if snapshot.sources()[0].format() == Format::Smt => {
            "Vocabulary in SMT-LIB files cannot be renamed.".to_owned()
        }
        Symbol::Variable(item, variable) => {
            let variable = item.variable(variable);
            match variable.role {
                Role::Parameter(_) if variable.binder.is_none() => format!(
                    "`{}` is a parameter by its number. Use the action \"Name the parameters\" first.",
                    variable.name
                ),
                Role::Wildcard => "`_` is not a name: each one is a value of its own.".to_owned(),
                Role::Free if item.check().is_some_and(|check| check.is_query) => {
                    format!("In a query, `{}` is free by its name.", variable.name)
                }
                _ => return Some(Ok(range)),
            }
        }
        Symbol::Predicate(_) | Symbol::CheckName(_) | Symbol::Record(_) => return Some(Ok(range)),
    };
    Some(Err(refusal))
}

/// The edits in all files, or why there are none.
pub fn rename(project: &Project, offset: TextSize, name: &str) -> Result<Vec<Edit>, String> {
    let snapshot = project.origin;
    let nothing_here = || "There is no name here.".to_owned();
    let range = prepare_rename(snapshot, offset).ok_or_else(nothing_here)??;
    let (symbol, _) = Symbol::at(snapshot, offset).ok_or_else(nothing_here)?;
    if !is_name(name) || name == "_" {
        return Err(format!("`{name}` is not a name."));
    } else if name == &snapshot.sources()[0].text()[range] {
        return Ok(Vec::new());
    }
    let affected = match symbol {
        Symbol::Predicate(predicate) => {
            project.users_of(predicate).into_iter().map(|(user, _)| user).collect()
        }
        Symbol::Record(part) => {
            project.users_of_record(part.record).into_iter().map(|(user, _)| user).collect()
        }
        _ => vec![snapshot],
    };
    if let Some(owner) = affected.iter().find_map(|snapshot| owner_of(name, symbol, snapshot)) {
        return Err(format!("`{name}` is already the name of {owner}."));
    }
    let edit = |occurrence: super::Occurrence| Edit {
        path: occurrence.path,
        range: occurrence.range,
        replacement: name.to_owned(),
    };
    let edits: Vec<Edit> = references(project, offset).into_iter().map(edit).collect();
    if affected.iter().all(|snapshot| keeps_meaning(snapshot, &edits)) {
        Ok(edits)
    } else {
        Err(format!("The name `{name}` would change the meaning of the text."))
    }
}

fn owner_of(name: &str, symbol: Symbol, snapshot: &Snapshot) -> Option<String> {
    match symbol {
        Symbol::Variable(item, _) => {
            item.variables.iter().any(|other| other.name == name).then(|| "another variable here".to_owned())
        }
        Symbol::CheckName(_) => {
            snapshot.checks().any(|other| other.name() == Some(name)).then(|| "another check".to_owned())
        }
        Symbol::Predicate(_) => {
            let mentions = |item: &crate::solving::snapshot::PlacedItem| {
                item.rule().is_some_and(|rule| rule.name == name)
                    || item.calls.iter().any(|call| call.name == name)
            };
            snapshot
                .items()
                .find(mentions)
                .map(|item| format!("a predicate in {}", item.source().short_name()))
        }
        Symbol::Record(RecordPart { record, field: Some(_) }) => {
            record.position_of(name).map(|_| format!("another field of `{}`", record.name()))
        }
        Symbol::Record(RecordPart { field: None, .. }) => {
            let mentions = |item: &crate::solving::snapshot::PlacedItem| {
                item.record().is_some_and(|record| record.name.text == name)
                    || item.record_uses.iter().any(|used| used.name.text == name)
            };
            snapshot.items().find(mentions).map(|item| format!("a record in {}", item.source().short_name()))
        }
        Symbol::Import(_) => None,
    }
}

fn keeps_meaning(snapshot: &Snapshot, edits: &[Edit]) -> bool {
    let Some(edited) = preview_in_place(snapshot, edits) else { return false };
    let (old, new) = (snapshot.program(), edited.program());
    (0..old.resolution.entries.len()).all(|item| {
        old.item(item).fingerprint == new.item(item).fingerprint
            && old.resolution.callees(item) == new.resolution.callees(item)
            && old.resolution.record_uses(item) == new.resolution.record_uses(item)
    })
}
