//! A predicate's types in words: a summary, and then each of them.

use itertools::Itertools;
use sid_solver::api::{Aliasing, Formula, PredicateId, ShownForest, ShownType, TypeGroup, Variable};

use super::description::aliasing_phrase;
use super::interruption;
use super::{Effort, Markup, Picture};
use crate::basics::wording::counted;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::{Predicate, Snapshot};

const SUMMARY_ROWS: usize = 10;

pub(super) fn list_types(
    markup: &mut Markup,
    snapshot: &Snapshot,
    predicate: Predicate,
    effort: &Effort,
) -> Option<Vec<(Aliasing, Vec<String>)>> {
    let (definitions, names) = predicate.closure()?;
    let groups =
        sid_solver::api::list_types(&definitions, PredicateId(0), snapshot.types(), &effort.budget());
    let groups = groups
        .map_err(|stop| markup.note(format!("Its types are not listed: {}.", interruption(stop))))
        .ok()?;
    summarise_types(markup, &groups, predicate.arity(), &names);
    let mut list_group = |TypeGroup { aliasing, types, .. }: TypeGroup| {
        let chunks: Vec<Vec<String>> = types.iter().map(|shown| chunks(shown, &names)).collect();
        markup.prose(format!("With {}:", aliasing_phrase(&aliasing, &names)));
        let entries = types.iter().zip(&chunks).map(|(shown, chunks)| type_entry(shown, chunks, &names));
        markup.list(entries.collect());
        (aliasing, chunks.iter().map(|chunks| chunks.join(" * ")).collect())
    };
    Some(groups.into_iter().map(&mut list_group).collect())
}

/// How many types there are, what they allocate, and how to read the list.
fn summarise_types(markup: &mut Markup, groups: &[TypeGroup], arity: u32, names: &Vocabulary) {
    let types = || groups.iter().flat_map(|group| &group.types);
    if types().next().is_none() {
        return markup.prose("It has no types.");
    }
    markup.prose(format!(
        "It has {}, under {}:",
        counted(types().count(), "type"),
        counted(groups.len(), "aliasing constraint")
    ));
    let by_allocation = types().map(|shown| &shown.allocated).counts();
    let rows = by_allocation.into_iter().sorted_by_key(|&(allocated, _)| (allocated.len(), allocated));
    let mut rows: Vec<String> = rows
        .map(|(allocated, count)| {
            let verb = if count == 1 { "allocates" } else { "allocate" };
            format!("{count} that {verb} {}", parameters(allocated, names))
        })
        .collect();
    if rows.len() > SUMMARY_ROWS {
        rows.splice(SUMMARY_ROWS - 1.., ["others that allocate at least as many".to_owned()]);
    }
    markup.list(rows);
    if arity > 5 {
        markup.note("Past 5 parameters, only the aliasing that the rules force is counted and listed.");
    }
    markup.prose(
        "They follow in full. Each is a `*` of chunks, the parts of a heap between named locations;\n\
         a chunk, in braces, satisfies each of its formulas.",
    );
}

fn parameters(variables: &[Variable], names: &Vocabulary) -> String {
    match variables {
        [] => "no parameter".to_owned(),
        _ => variables.iter().map(|&variable| format!("`{}`", names.variable(variable))).join(", "),
    }
}

fn type_entry(shown: &ShownType, chunks: &[String], names: &Vocabulary) -> String {
    const SHORT: usize = 76;
    let mut entry = format!("allocates {}", parameters(&shown.allocated, names));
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
