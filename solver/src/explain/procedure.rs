//! Names the procedure that decided a problem, for a verdict that no checked proof backs.

use crate::decide::Question;
use crate::limits::Budget;
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{Error, Problem};
use crate::summaries::types::{TypeSource, TypesInUse};

/// By the name of a method or a strategy. Where several had a part in an answer, the first one here is told.
const PROCEDURES: &[(&[&str], &str)] = &[
    (&["Induction"], "induction on types, with linear arithmetic"),
    (&["Forgetting"], "deciding the check without its integers"),
    (&["AsLocations"], "reading the integers as locations"),
    (&["Shapes"], "summaries of what reaches what"),
    (&["States"], "evaluation on all small states"),
    (&["ProofSearch"], "the rules of `*` and the wand"),
    (&["SameSides", "Congruence"], "comparing the two sides part by part"),
    (
        &["Types", "ExactTypes", "TypeSets", "PositiveTests", "NegativeTests", "FoldLeft", "Regions"],
        "the types of its heaps",
    ),
    (&["Simulation"], "matching rule with rule"),
    (&["Bases"], "summaries of what each call allocates"),
    (&["Identity"], "comparing the two sides"),
];

/// Decides the problem once more, and says how, as a phrase that can follow "by". `None` if it stays undecided, or
/// needs no search at all.
pub fn procedure(
    problem: &Problem,
    types: &dyn TypeSource,
    budget: &Budget,
) -> Result<Option<&'static str>, Error> {
    problem.validate()?;
    let (erased, requests) = (&erased_predicates(&problem.predicates), &TypesInUse::new(types));
    let answered_by = Question { problem, erased, requests, budget }.decision()?.answered_by;
    let had_a_part = |name: &&str| answered_by.iter().any(|it| it == name);
    Ok(PROCEDURES.iter().find(|(names, _)| names.iter().any(had_a_part)).map(|&(_, phrase)| phrase))
}
