//! The result of `sid/explain`: the JSON of `sid explain`, and what a panel needs beyond it.

use serde_json::{Map, Value, json};
use sid_analysis::ide::{self, Picture, ProofLine, Report, Subject, ToldLemma, ToldProof};
use sid_analysis::{Check, Predicate, Standing};
use sid_syntax::TextRange;

use super::extension::Explanation;
use super::identity::Identity;
use super::to_proto::Locator;
use super::view::View;
use crate::json;
use crate::lines::LineIndex;

pub fn of(
    view: &View,
    subject: Subject,
    range: TextRange,
    report: Report,
    identity: Identity,
) -> Explanation {
    let lines = LineIndex::new(view.snapshot.sources()[0].text());
    let (kind, own_parts) = match subject {
        Subject::Check(check) => ("check", check_parts(check, &report, view)),
        Subject::Predicate(predicate) => ("predicate", predicate_parts(predicate, &report)),
    };
    let common_parts = json!({"source": report.source, "pictures": pictures(&report), "notes": report.notes});
    let mut parts = Map::new();
    for more in [own_parts, common_parts, json::report::parts(subject, &report, &view.settings, &lines)] {
        if let Value::Object(more) = more {
            parts.extend(more);
        }
    }
    // Here `kind` tells a check from a predicate, and the range gives the line.
    parts.remove("line");
    if let Some(question) = parts.remove("kind") {
        parts.insert("question".to_owned(), question);
    }
    Explanation {
        svg: report.to_svg(),
        title: report.title,
        kind,
        range: view.buffer.text.range(range),
        text: report.text,
        identity,
        anchor: ide::anchor(&view.snapshot, subject).map(|anchor| view.buffer.text.range(anchor)),
        parts,
    }
}

fn check_parts(check: Check, report: &Report, view: &View) -> Value {
    let settings = &view.settings;
    let cause = report.cause.as_ref().map(|it| json!({"relation": it.relation, "condition": it.condition}));
    json!({
        "state": ide::verdict(check, settings).state.as_str(),
        "vacuous": matches!(check.standing(settings), Standing::Decided(judgement) if judgement.vacuous),
        "cause": cause,
        "sentence": report.sentence,
        "gist": report.gist,
        "outline": report.proof.as_ref().map(|proof| outline(proof, view)),
        "advice": report.advice,
        "lemmas": report.lemmas,
        "aliasing_formula": report.aliasing_formula,
        "aliasing_condition": report.aliasing_condition,
        // The command line has these keys only for a counterexample.
        "mismatch": null,
        "frame": null,
        "missing": null,
    })
}

/// The proof with its nesting, and with the places of the rules that it uses.
fn outline(proof: &ToldProof, view: &View) -> Value {
    let mut places = Locator::new(view);
    let lemma = |lemma: &ToldLemma| json!({"name": lemma.name, "text": lemma.text, "lines": lines(&lemma.lines, 0, view, &mut places)});
    let lemmas: Value = proof.lemmas.iter().map(lemma).collect();
    json!({"long": proof.is_long(), "lemmas": lemmas, "lines": lines(&proof.lines, 0, view, &mut places)})
}

/// Readers of JSON refuse deep nesting, so the deepest lines stand side by side.
fn lines(own: &[ProofLine], depth: usize, view: &View, places: &mut Locator) -> Value {
    const DEEPEST: usize = 40;
    let mut line = |line: &ProofLine, below: &[ProofLine]| {
        let rule = line.rule.and_then(|(file, range)| places.location(view.snapshot.source(file), range));
        json!({"text": line.text, "rule": rule, "lines": lines(below, depth + 1, view, places)})
    };
    if depth < DEEPEST {
        own.iter().map(|it| line(it, &it.lines)).collect()
    } else {
        ProofLine::flattened(own).map(|(_, it)| line(it, &[])).collect()
    }
}

fn predicate_parts(predicate: Predicate, report: &Report) -> Value {
    let names = predicate.vocabulary();
    let mut rewritten = Vec::new();
    if let Some(shape) = predicate.shape() {
        let (progress, connectivity) = (&shape.progress_faults, &shape.connectivity_faults);
        if !progress.is_empty() && progress.iter().all(|fault| fault.repaired) {
            rewritten.push("progress");
        }
        if !connectivity.is_empty() && connectivity.iter().all(|fault| fault.repaired) {
            rewritten.push("connectivity");
        }
    }
    let summary = predicate.conditions().filter(|summary| summary.is_satisfiable());
    let allocated = summary.and_then(|summary| summary.always_allocated());
    let allocated =
        allocated.map(|all| all.iter().map(|&it| names.variable(it).to_string()).collect::<Value>());
    json!({
        "documentation": predicate.documentation(),
        "rewritten": rewritten,
        "always_allocated": allocated,
        "acyclic": report.acyclic,
        "garbage_free": report.garbage_free,
        "invariant": report.invariant,
        "examples": json::report::examples(report, &names),
    })
}

fn pictures(report: &Report) -> Value {
    let drawn = |picture: &Picture| json!({"svg": picture.to_svg(), "text": picture.to_text()});
    match &report.examples {
        Some(examples) => examples.iter().map(|example| drawn(&example.picture)).collect(),
        None => report.picture.iter().map(drawn).collect(),
    }
}
