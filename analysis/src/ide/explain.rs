//! The whole story of a check or a predicate, for `sid explain` and for an editor's panel.

use std::cmp::Reverse;

use itertools::Itertools;
use sid_solver::api::{
    Aliasing, Error, Formula, Interrupted, PredicateId, ShownForest, ShownType, TypeGroup,
};
use sid_syntax::{TextRange, TextSize};

use super::description::{aliasing_phrase, describe_check, describe_model, describe_predicate};
use super::symbol::{Symbol, item_at};
use super::{Effort, Markup, Picture, one_line};
use crate::wording::counted;
use crate::{Check, Job, Predicate, Snapshot, Standing, Vocabulary};

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Check(Check<'a>),
    Predicate(Predicate<'a>),
}

/// All that is known of a check or a predicate.
#[non_exhaustive]
pub struct Report {
    pub title: String,
    pub text: String,
    /// The counterexample, the model, or a predicate's smallest model that is not empty.
    pub picture: Option<Picture>,
    /// Those with a model or a counterexample; `None` where they are not known.
    pub aliasings: Option<Vec<Aliasing>>,
    /// A predicate's types; `None` where they are not known.
    pub types: Option<Vec<(Aliasing, Vec<String>)>>,
}

impl<'a> Subject<'a> {
    /// The predicate whose name is here, or else the check or the rule's predicate; and the text that stands for it.
    pub fn at(snapshot: &'a Snapshot, offset: TextSize) -> Option<(Subject<'a>, TextRange)> {
        if let Some((Symbol::Predicate(predicate), range)) = Symbol::at(snapshot, offset) {
            return Some((Subject::Predicate(predicate), range));
        }
        let item = item_at(snapshot, offset)?;
        Some((
            item.as_check().map(Subject::Check).or(item.predicate().map(Subject::Predicate))?,
            item.range(),
        ))
    }

    /// What should have run before it is explained.
    pub fn job(self) -> Option<Job> {
        match self {
            Subject::Check(check) => check.job(),
            Subject::Predicate(predicate) => predicate.job(),
        }
    }
}

pub fn report(snapshot: &Snapshot, subject: Subject, effort: &Effort) -> Report {
    let mut markup = Markup::default();
    let (title, aliasings, types) = match subject {
        Subject::Check(check) => {
            let text = &check.item().source().text()[check.range()];
            markup.source(text);
            describe_check(&mut markup, snapshot, check, effort, effort);
            let title = check.name().map_or_else(|| one_line(text), |name| format!("check {name}"));
            (title, list_aliasings(&mut markup, snapshot, check, effort), None)
        }
        Subject::Predicate(predicate) => {
            describe_predicate(&mut markup, predicate, effort, usize::MAX);
            let aliasings = predicate.conditions().and_then(|summary| summary.aliasings());
            (
                super::signature_help::head(predicate),
                aliasings,
                list_types(&mut markup, snapshot, predicate, effort),
            )
        }
    };
    Report {
        title,
        text: markup.to_plain_text() + "\n",
        picture: markup.picture().cloned(),
        aliasings,
        types,
    }
}

fn list_aliasings(
    markup: &mut Markup,
    snapshot: &Snapshot,
    check: Check,
    effort: &Effort,
) -> Option<Vec<Aliasing>> {
    let Standing::Decided(judgement) = check.standing(&effort.settings) else { return None };
    if !judgement.has_model() {
        return Some(Vec::new());
    }
    let question = check.problem()?;
    let found = sid_solver::api::aliasings(&question.problem, snapshot.types(), &effort.budget());
    let Ok(Some(aliasings)) = found else {
        let reason =
            found.err().map_or("there are more than 8 variables, or one case is undecided", interruption);
        markup.prose(format!("The aliasing constraints are not listed: {reason}."));
        return None;
    };
    let noun = check.kind().model_noun();
    markup.prose(format!(
        "There is a {noun} under exactly {} (what is not said to be equal differs):",
        counted(aliasings.len(), "aliasing constraint")
    ));
    let simplest_first = aliasings.iter().sorted_by_key(|aliasing| Reverse(aliasing.classes.len()));
    markup.list(simplest_first.map(|aliasing| aliasing_phrase(aliasing, &question.vocabulary)).collect());
    Some(aliasings)
}

fn list_types(
    markup: &mut Markup,
    snapshot: &Snapshot,
    predicate: Predicate,
    effort: &Effort,
) -> Option<Vec<(Aliasing, Vec<String>)>> {
    let (definitions, names) = predicate.closure()?;
    let groups =
        sid_solver::api::list_types(&definitions, PredicateId(0), snapshot.types(), &effort.budget());
    let groups = groups
        .map_err(|stop| markup.prose(format!("Its types are not listed: {}.", interruption(stop))))
        .ok()?;
    let examples = groups.iter().flat_map(|group| &group.types).filter_map(|shown| shown.example.as_ref());
    let smallest = examples
        .filter(|model| !model.heap.is_empty())
        .min_by_key(|model| (model.heap.len(), Reverse(model.aliasing().classes.len())));
    if let Some(model) = smallest.filter(|_| markup.picture().is_none()) {
        describe_model(markup, "A smallest model that is not empty", model, &names);
    }
    let count = groups.iter().map(|group| group.types.len()).sum();
    markup.prose(match count {
        0 => "It has no types.".to_owned(),
        _ => format!(
            "It has {}. Each is a `*` of chunks, the parts of a heap between named locations;\n\
             a chunk, in braces, satisfies each of its formulas.",
            counted(count, "type")
        ),
    });
    if predicate.arity() > 5 {
        markup.prose("Past 5 parameters, only the aliasing that the rules force is counted and listed.");
    }
    let mut list_group = |TypeGroup { aliasing, types, .. }: TypeGroup| {
        let chunks: Vec<Vec<String>> = types.iter().map(|shown| chunks(shown, &names)).collect();
        markup.prose(format!("With {}:", aliasing_phrase(&aliasing, &names)));
        let entries = types.iter().zip(&chunks).map(|(shown, chunks)| type_entry(shown, chunks, &names));
        markup.list(entries.collect());
        (aliasing, chunks.iter().map(|chunks| chunks.join(" * ")).collect())
    };
    Some(groups.into_iter().map(&mut list_group).collect())
}

fn type_entry(shown: &ShownType, chunks: &[String], names: &Vocabulary) -> String {
    const SHORT: usize = 76;
    let allocated =
        shown.allocated.iter().map(|&variable| format!("`{}`", names.variable(variable))).join(", ");
    let mut entry = format!("allocates {}", if allocated.is_empty() { "no parameter" } else { &allocated });
    for (index, chunk) in chunks.iter().enumerate() {
        let chunk = if chunk.len() > SHORT { chunk.replace("; ", ";\n        ") } else { chunk.clone() };
        entry += &format!("\n    {} {chunk}", if index == 0 { ' ' } else { '*' });
    }
    if let Some(example) = shown.example.as_ref().filter(|example| !example.heap.is_empty()) {
        let drawing = Picture::of(example, names).to_text();
        entry += &format!("\n    as in {}", drawing.replace('\n', "\n          "));
    }
    entry
}

fn chunks(shown: &ShownType, names: &Vocabulary) -> Vec<String> {
    let chunk = |forests: &Vec<ShownForest>| match &forests[..] {
        [] => "{ }".to_owned(),
        _ => format!("{{ {} }}", forests.iter().map(|shown| forest(shown, names)).join("; ")),
    };
    if shown.chunks.is_empty() {
        vec![names.formula(&Formula::Emp)]
    } else {
        shown.chunks.iter().map(chunk).collect()
    }
}

fn forest(forest: &ShownForest, names: &Vocabulary) -> String {
    let quantifiers = [("exists", &forest.existentials), ("forall", &forest.universals)];
    let prefix =
        quantifiers.iter().filter(|(_, variables)| !variables.is_empty()).map(|(word, variables)| {
            format!("{word} {}. ", variables.iter().map(|&variable| names.variable(variable)).join(", "))
        });
    prefix.chain([names.formula(&forest.formula)]).collect()
}

fn interruption(error: Error) -> &'static str {
    match error {
        Error::Interrupted(Interrupted::Time) => "the time limit ran out",
        Error::Interrupted(Interrupted::Memory) => "the solver reached its memory limit",
        Error::Interrupted(Interrupted::Cancelled) => "the work was cancelled",
        _ => "the solver refused the problem, which is a bug in sid",
    }
}
