//! What always holds of a predicate's integers, and the lemmas behind a valid check.
//!
//! Both are sought only when a description is asked for, so that no check and no diagnostic waits for them.

use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sid_solver::api::{self, Formula, Goal, Lemma, PredicateId, Variable};
use smol_str::{SmolStr, format_smolstr};

use super::{Effort, Markup};
use crate::messages::formula_equalities::substitute_equalities;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::{Check, CheckKind, Predicate, Snapshot, Standing};

const INVARIANT_LIMIT: Duration = Duration::from_millis(500);
const LEMMA_LIMIT: Duration = Duration::from_secs(2);

/// Comparisons of its integer parameters that hold in all its models; `None` if they are not known.
pub(super) fn invariant(predicate: Predicate, effort: &Effort) -> Option<Vec<String>> {
    if !(0..predicate.arity()).any(|position| predicate.is_integer(position)) {
        return Some(Vec::new());
    }
    let (definitions, names) = predicate.closure()?;
    let facts =
        api::invariant(&definitions, PredicateId(0), &effort.at_most(INVARIANT_LIMIT).budget()).ok()?;
    let written = |fact| with_new_names(&names, predicate.parameter_names(), &[fact]).formula(fact);
    Some(facts.iter().map(written).collect())
}

/// The line for a list of facts; none where there is nothing to say.
pub(super) fn invariant_line(invariant: Option<&[String]>) -> Option<String> {
    let facts = match invariant {
        Some([]) => return None,
        Some(facts) => facts.iter().map(|fact| format!("`{fact}`")).join(", "),
        None => "unknown, as it was not found at a glance".to_owned(),
    };
    Some(format!("Always holds: {facts}"))
}

/// Lists those of a valid entailment with integers; `None` for any other check, or if they are not known.
pub(super) fn list_lemmas(
    markup: &mut Markup,
    snapshot: &Snapshot,
    check: Check,
    effort: &Effort,
) -> Option<Vec<String>> {
    let Standing::Decided(judgement) = check.standing(&effort.settings) else { return None };
    if check.kind() != CheckKind::Entailment || judgement.has_model() || judgement.vacuous {
        return None;
    }
    let named = check.problem().filter(|named| named.problem.has_integers())?;
    let mut directions = vec![named.problem.clone()];
    if check.is_equivalence()
        && let Goal::Entailment(left, right) = &named.problem.goal
    {
        let mut converse = named.problem.clone();
        converse.goal = Goal::Entailment(right.clone(), left.clone());
        directions.push(converse);
    }
    let budget = effort.at_most(LEMMA_LIMIT).budget();
    let found: Result<Vec<Lemma>, _> =
        directions.iter().map(|it| api::lemmas(it, &budget)).flatten_ok().collect();
    let found = found.map_err(|_| markup.note("The lemmas of its proof were not found at a glance.")).ok()?;
    let written = |Lemma { predicate, left, right, .. }: &Lemma| {
        let subject = snapshot.predicate(named.vocabulary.predicates.get(predicate.0 as usize)?)?;
        let (mut left, mut right) = (left.clone(), right.clone());
        substitute_equalities(&mut left, &mut right);
        let names = with_new_names(&named.vocabulary, subject.parameter_names(), &[&left, &right]);
        Some(names.entailment(&left, &right))
    };
    let lemmas = found.iter().filter_map(written).unique().collect_vec();
    if !lemmas.is_empty() {
        markup.prose("Proved on the way, by induction:");
        markup.list(lemmas.iter().map(|lemma| format!("`{lemma}`")).collect());
    }
    Some(lemmas)
}

/// The first variables of the formulas are the `parameters`, and each of the others gets a name that fits its sort.
fn with_new_names(known: &Vocabulary, parameters: Vec<SmolStr>, formulas: &[&Formula]) -> Vocabulary {
    let terms =
        formulas.iter().flat_map(|formula| formula.descendants()).flat_map(Formula::terms).collect_vec();
    let used: FxHashSet<Variable> = terms.iter().flat_map(|term| term.variables()).collect();
    let integers: FxHashSet<Variable> =
        terms.iter().filter_map(|term| term.as_sum()).flat_map(|sum| sum.variables()).collect();
    let unused = |letters: &'static str| {
        let primed = (0..).flat_map(|primes| {
            letters.chars().map(move |letter| format_smolstr!("{letter}{}", "'".repeat(primes)))
        });
        primed.filter(|name| !parameters.contains(name))
    };
    let (mut for_integers, mut for_locations) = (unused("kmij"), unused("zuvw"));
    let count = used.iter().map(|variable| variable.0 + 1).max().unwrap_or(0);
    let others = (parameters.len() as u32..count).map(Variable).filter_map(|variable| match variable {
        _ if !used.contains(&variable) => Some(format_smolstr!("_{}", variable.0)),
        _ if integers.contains(&variable) => for_integers.next(),
        _ => for_locations.next(),
    });
    let variables = parameters.iter().cloned().chain(others).collect();
    Vocabulary { variables, wildcards: FxHashSet::default(), ..known.clone() }
}
