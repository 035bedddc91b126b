//! The JSON of `sid check`, and that of an explanation, which `sid explain` and the server share.

pub mod report;

use serde_json::{Map, Value, json};
use sid_analysis::{Check, CheckKind, Diagnostic, Predicate, Settings, Snapshot, Standing, Vocabulary};
use sid_solver::api::{Aliasing, MODEL_CELL_LIMIT, Mismatch, Model, Witness};

use crate::lines::LineIndex;

pub const VERSION: u32 = 1;

/// One element of `files`, as text: a tree of the whole would be many times its size.
/// `certified` is by check, and empty if nobody asked.
pub fn file(
    path: &str,
    snapshot: &Snapshot,
    diagnostics: &[Diagnostic],
    certified: &[Option<bool>],
    settings: &Settings,
) -> String {
    let lines = LineIndex::new(snapshot.source(snapshot.file()).text());
    let own_predicates = snapshot.predicates().filter(|predicate| predicate.file() == snapshot.file());
    let check = |(position, each): (usize, Check)| {
        let mut object = check(each, settings, &lines);
        if let Some(&Some(is_certified)) = certified.get(position) {
            object["certified"] = is_certified.into();
        }
        object
    };
    format!(
        "{{\"path\":{},\n\"diagnostics\":{},\n\"predicates\":{},\n\"checks\":{}}}",
        Value::from(path),
        array(diagnostics.iter().map(|each| diagnostic(each, &lines))),
        array(own_predicates.map(predicate)),
        array(snapshot.checks().enumerate().map(check)),
    )
}

pub fn check(check: Check, settings: &Settings, lines: &LineIndex) -> Value {
    let mut object = json!({
        "name": check.name(),
        "line": lines.line(check.range().start()),
        "kind": match check.kind() {
            CheckKind::Entailment => "entailment",
            CheckKind::Satisfiability => "satisfiability",
        },
        "verdict": check.verdict(settings).unwrap_or("unknown"),
        "as_claimed": check.as_claimed(settings),
        "vacuous": matches!(check.standing(settings), Standing::Decided(judgement) if judgement.vacuous),
    });
    match check.standing(settings) {
        Standing::Unknown(reason) => object["reason"] = reason.into(),
        Standing::Decided(judgement) => {
            let Some(partition) = judgement.aliasing() else { return object };
            let names = check.vocabulary();
            object["aliasing"] = aliasing(&partition, &names);
            if let Some(direction) = judgement.failing_direction {
                object["direction"] = direction.as_str().into();
            }
            if let Some(state) = judgement.verdict.model() {
                object["model"] = model(state, &names);
            } else {
                object["model"] = Value::Null;
                object["reason"] = match judgement.verdict.witness() {
                    Some(Witness::Huge(_)) => {
                        format!("the model has {MODEL_CELL_LIMIT} cells or more").into()
                    }
                    _ => "the model takes too many unfoldings to build".into(),
                };
            }
        }
        _ => object["reason"] = "it has not been run".into(),
    }
    object
}

pub fn aliasing(aliasing: &Aliasing, names: &Vocabulary) -> Value {
    aliasing
        .classes
        .iter()
        .map(|class| class.iter().map(|term| names.term(term).to_string()).collect::<Value>())
        .collect()
}

pub fn mismatch(mismatch: &Mismatch) -> Value {
    let address = mismatch.address.map(|address| address.0);
    json!({ "kind": mismatch.kind.as_str(), "address": address, "field": mismatch.field() })
}

pub fn model(model: &Model, names: &Vocabulary) -> Value {
    let stack =
        names.variables.iter().zip(&model.stack).map(|(name, value)| (name.to_string(), self::value(value)));
    let heap = model.heap.iter().map(|cell| {
        let fields: Value = cell.fields.iter().map(value).collect();
        let mut object = json!({ "address": cell.address.0, "fields": fields });
        if let Some(constructor) = names.record(cell.record) {
            object["record"] = constructor.into();
        }
        object
    });
    json!({ "stack": stack.collect::<Map<String, Value>>(), "heap": heap.collect::<Value>() })
}

/// A bare number is a location. An integer is in a string, since many readers of JSON round large numbers.
fn value(value: &sid_solver::api::Value) -> Value {
    match value.as_integer() {
        Some(integer) => json!({ "int": integer.to_string() }),
        None => value.as_location().map(|location| location.0).into(),
    }
}

pub fn predicate(predicate: Predicate) -> Value {
    let (shape, summary) = (predicate.shape(), predicate.conditions());
    json!({
        "name": predicate.name(),
        "arity": predicate.arity(),
        "progress": shape.map(|shape| shape.progress_faults.is_empty()),
        "connectivity": shape.map(|shape| shape.connectivity_faults.is_empty()),
        "established": summary.as_ref().and_then(|summary| summary.establishment()),
        "satisfiable": summary.as_ref().and_then(|summary| summary.satisfiability()),
    })
}

fn diagnostic(diagnostic: &Diagnostic, lines: &LineIndex) -> Value {
    let position = |offset| {
        let (line, column) = lines.position(offset);
        json!({ "line": line, "column": column })
    };
    json!({
        "code": diagnostic.code.as_str(),
        "severity": diagnostic.severity.as_str(),
        "message": diagnostic.message,
        "start": position(diagnostic.range.start()),
        "end": position(diagnostic.range.end()),
    })
}

/// With one element on each line.
fn array(elements: impl Iterator<Item = Value>) -> String {
    let elements: Vec<String> = elements.map(|element| format!("\n  {element}")).collect();
    format!("[{}]", elements.join(","))
}
