//! What hovers and explanations both say about a check or a predicate.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use sid_solver::api::{
    Aliasing, FailureCondition, Location, MODEL_CELL_LIMIT, Mismatch, MismatchKind, Model, Summary,
    ValueOrigin, Witness,
};

use super::picture::Mark;
use super::proof::Backing;
use super::shape_facts::ShapeFacts;
use super::verdict::spelt_out;
use super::{Effort, Markup, Picture, integer_facts};
use crate::basics::wording::counted;
use crate::messages::failure::Failure;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::{Check, CheckKind, Predicate, Snapshot, Standing};
use crate::solving::solutions::Judgement;

/// For the proof behind a verdict that is shown in passing.
const GIST_LIMIT: Duration = Duration::from_secs(1);

/// What holds of all the models of a predicate.
#[derive(Default)]
pub(super) struct ModelFacts {
    pub shapes: ShapeFacts,
    pub invariant: Option<Vec<String>>,
}

/// The verdict, then its cause, then a heap.
pub(super) fn describe_check(
    markup: &mut Markup,
    snapshot: &Snapshot,
    check: Check,
    effort: &Effort,
    extras: &Effort,
) {
    let judgement = match check.standing(&effort.settings) {
        Standing::Pending => return markup.headline("pending", ": this check has not ended"),
        Standing::Unknown(reason) => return markup.headline("unknown", format!(": {reason}")),
        Standing::Decided(judgement) => judgement,
    };
    let briefly = extras.at_most(GIST_LIMIT);
    let backing = (!judgement.has_model()).then(|| Backing::of(check, &judgement, &briefly));
    let gist = backing.and_then(|backing| backing.gist(snapshot, check, &briefly));
    describe_judgement(markup, check, &with_cause(snapshot, check, judgement, extras), gist.as_deref());
}

/// `gist` is that of the proof, for a check with no model.
pub(super) fn describe_judgement(
    markup: &mut Markup,
    check: Check,
    judgement: &Judgement,
    gist: Option<&str>,
) {
    let (kind, names) = (check.kind(), check.vocabulary());
    let reason = match (kind, judgement.has_model()) {
        (CheckKind::Entailment, true) => why_invalid(check, judgement),
        (CheckKind::Entailment, false) if check.is_equivalence() && judgement.vacuous => {
            ", but only because neither side has a model".to_owned()
        }
        (CheckKind::Entailment, false) if judgement.vacuous => {
            ", but only because the left side has no model".to_owned()
        }
        (CheckKind::Satisfiability, true) => String::new(),
        (_, false) => gist.map(|gist| format!(" {gist}")).unwrap_or_default(),
    };
    let claim = match (check.claims_model(), judgement.has_model()) {
        (Some(true), true) if kind == CheckKind::Entailment => " (as the check claims)",
        (Some(claimed), found) if claimed != found && (claimed || kind == CheckKind::Satisfiability) => {
            " (the check claims otherwise)"
        }
        _ => "",
    };
    markup.headline(spelt_out(kind, judgement.has_model()), reason + claim);
    if let Some(gist) = gist.filter(|_| judgement.vacuous) {
        markup.prose(format!("It holds {gist}."));
    }
    let noun = kind.model_noun();
    match judgement.verdict.witness() {
        Some(Witness::Model(model)) => {
            markup.prose(format!("A {noun}, with {}:", counted(model.heap.len(), "cell")));
            let marks = judgement.mismatch.iter().filter_map(mark);
            markup.heap(marks.fold(Picture::of(model, &names), Picture::with_mark));
        }
        Some(Witness::Huge(aliasing)) => markup.note(format!(
            "The {noun}, with {}, has {MODEL_CELL_LIMIT} cells or more and is not drawn.",
            aliasing_phrase(aliasing, &names)
        )),
        Some(witness) => markup.note(format!(
            "The {noun}, with {}, is not drawn: it takes too many unfoldings to build.",
            aliasing_phrase(&witness.aliasing(), &names)
        )),
        None if judgement.is_vacuity_open => markup.note(format!(
            "It is not known whether {} a model, so this may be vacuous.",
            if check.is_equivalence() { "the sides have" } else { "the left side has" }
        )),
        None => {}
    }
}

/// Rules, documentation, conditions and a small model. Each list stops after `shown` entries.
pub(super) fn describe_predicate(
    markup: &mut Markup,
    predicate: Predicate,
    effort: &Effort,
    shown: usize,
) -> ModelFacts {
    show_rules(markup, predicate, shown);
    if let Some(documentation) = predicate.documentation() {
        markup.prose(documentation);
    }
    let Some(shape) = predicate.shape() else {
        markup.note("Nothing more is known, since this predicate or one that it calls has an error.");
        return ModelFacts::default();
    };
    let names = predicate.vocabulary();
    let condition = |repairs: Vec<bool>| match repairs.iter().all(|&is_repaired| is_repaired) {
        _ if repairs.is_empty() => "yes",
        true => "no, but the solver rewrites this by itself",
        false => "no",
    };
    let mut facts = vec![
        format!(
            "Progress: {}",
            condition(shape.progress_faults.iter().map(|fault| fault.repaired).collect())
        ),
        format!(
            "Connectivity: {}",
            condition(shape.connectivity_faults.iter().map(|fault| fault.repaired).collect())
        ),
    ];
    let mut found =
        ModelFacts { invariant: integer_facts::invariant(predicate, effort), ..ModelFacts::default() };
    let invariant_line = integer_facts::invariant_line(found.invariant.as_deref());
    let Some(summary) = predicate.conditions() else {
        let reason = predicate.stop(effort.settings.timeout).map(|stop| stop.reason());
        let reason = reason.unwrap_or_else(|| "they are not computed yet".to_owned());
        facts.push(format!("Establishment and satisfiability: unknown, as {reason}"));
        facts.extend(invariant_line);
        markup.list(facts);
        return found;
    };
    facts.push(format!("Establishment: {}", establishment(predicate, &summary)));
    let answer = summary.satisfiability().map(|has_model| if has_model { "yes" } else { "no" });
    facts.push(format!("Satisfiable: {}", answer.unwrap_or("unknown, as its integers were not decided")));
    if summary.is_satisfiable() {
        facts.extend(invariant_line);
        facts.extend(parameter_facts(&summary, &names, shown));
        found.shapes = super::shape_facts::of(predicate, effort);
        facts.extend(found.shapes.lines());
    }
    markup.list(facts);
    found.shapes.note_reasons(markup);
    match summary.smallest_model() {
        Some(model) if model.heap.is_empty() => {
            markup.prose(format!(
                "A smallest model is the empty heap, with {}.",
                equalities_phrase(names.stack_of(&model))
            ));
            if let Some(model) = super::examples::model_with_cells(predicate, effort) {
                describe_model(markup, "A model that is not empty", &model, &names);
            }
        }
        Some(model) if summary.is_model_smallest() => {
            describe_model(markup, "A smallest model", &model, &names)
        }
        Some(model) => describe_model(markup, "A model", &model, &names),
        None => {}
    }
    found
}

/// The facts of [`describe_predicate`], with only its notes on them.
pub(super) fn model_facts(markup: &mut Markup, predicate: Predicate, effort: &Effort) -> ModelFacts {
    let is_satisfiable = predicate.conditions().is_some_and(|summary| summary.is_satisfiable());
    let shapes =
        if is_satisfiable { super::shape_facts::of(predicate, effort) } else { ShapeFacts::default() };
    shapes.note_reasons(markup);
    ModelFacts { shapes, invariant: integer_facts::invariant(predicate, effort) }
}

pub(super) fn show_rules(markup: &mut Markup, predicate: Predicate, shown: usize) {
    let rules = predicate.rules().take(shown).map(|rule| &rule.source().text()[rule.range()]);
    markup.source(&rules.chain(predicate.rules().nth(shown).map(|_| "…")).join("\n"));
}

pub(super) fn describe_model(markup: &mut Markup, subject: &str, model: &Model, names: &Vocabulary) {
    markup.prose(format!("{subject}, with {}:", counted(model.heap.len(), "cell")));
    markup.heap(Picture::of(model, names));
}

pub(super) fn aliasing_phrase(aliasing: &Aliasing, names: &Vocabulary) -> String {
    equalities_phrase(names.aliasing(aliasing))
}

fn equalities_phrase(equalities: String) -> String {
    if equalities.is_empty() { "all variables different".to_owned() } else { format!("`{equalities}`") }
}

/// Seeks the cause of a counterexample where the check's job has not, as for one that is claimed.
pub(super) fn with_cause(
    snapshot: &Snapshot,
    check: Check,
    mut judgement: Arc<Judgement>,
    effort: &Effort,
) -> Arc<Judgement> {
    if check.kind() == CheckKind::Entailment
        && judgement.has_model()
        && !judgement.is_cause_sought
        && let Some(named) = check.problem()
    {
        // What is found before an interruption is still true.
        let _ = Arc::make_mut(&mut judgement).seek_cause(&named.problem, snapshot.types(), &effort.budget());
    }
    judgement
}

/// What follows the word "invalid".
fn why_invalid(check: Check, judgement: &Judgement) -> String {
    let failure = Failure::new(check, judgement);
    let [assumed, concluded] = failure.side_names();
    let always = (judgement.failure_condition == Some(FailureCondition::Always))
        .then(|| format!("no model of {assumed} is a model of {concluded}"));
    match failure.sentence().or(always) {
        Some(sentence) => format!("{}: {sentence}", failure.circumstances()),
        None => failure.circumstances(),
    }
}

fn mark(mismatch: &Mismatch) -> Option<Mark> {
    let address = mismatch.address?;
    match &mismatch.kind {
        MismatchKind::Leftover { .. } => Some(Mark::LeftOver(address)),
        MismatchKind::Missing { needed, .. } if address == Location::NIL => match needed.as_ref()?.origin {
            ValueOrigin::Field(cell, field) => Some(Mark::Field(cell, field)),
            _ => None,
        },
        MismatchKind::Missing { .. } => Some(Mark::Missing(address)),
        MismatchKind::Field { field, .. } => Some(Mark::Field(address, *field)),
        MismatchKind::Record { .. } => Some(Mark::Record(address)),
        MismatchKind::IntegerComparison { .. } => Some(Mark::Comparison(address)),
        MismatchKind::Cycle { .. } => Some(Mark::Cycle(address)),
        MismatchKind::Garbage { .. } => Some(Mark::Garbage(address)),
        MismatchKind::Unreachable { .. } if address != Location::NIL => Some(Mark::Unreached(address)),
        _ => None,
    }
}

fn establishment(predicate: Predicate, summary: &Summary) -> String {
    let names = super::symbol::dangling_variables(predicate, summary)
        .map(|(rule, variable)| &rule.item().variable(variable).name);
    match names.unique().map(|name| format!("`{name}`")).join(", ") {
        _ if summary.establishment().is_none() => "unknown, as its integers were not decided".to_owned(),
        _ if summary.is_established() => "yes".to_owned(),
        names if names.is_empty() => {
            "no, a `_` or a field that is left out may be a pointer that dangles".to_owned()
        }
        names => format!("no, {names} can dangle"),
    }
}

fn parameter_facts(summary: &Summary, names: &Vocabulary, shown: usize) -> Vec<String> {
    let mut facts = Vec::new();
    if let Some(allocated) = summary.always_allocated() {
        let list = allocated.iter().map(|&parameter| format!("`{}`", names.variable(parameter))).join(", ");
        facts
            .push(format!("Always allocates: {}", if allocated.is_empty() { "no parameter" } else { &list }));
    }
    if let Some(mut aliasings) = summary.aliasings() {
        aliasings.sort_by_key(|aliasing| std::cmp::Reverse(aliasing.classes.len()));
        let phrases = aliasings.iter().take(shown).map(|aliasing| aliasing_phrase(aliasing, names));
        let rest = (aliasings.len() > shown).then(|| format!("and {} more", aliasings.len() - shown));
        facts.push(format!("Aliasing that it allows: {}", phrases.chain(rest).join("; ")));
    }
    facts
}
