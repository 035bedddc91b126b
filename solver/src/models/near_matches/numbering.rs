//! Chooses the integers of a state so that a formula holds on it.

use super::attempt::{Attempt, Slot};
use super::integers::unknown;
use super::matcher::{Matcher, Step, is_opaque};
use crate::limits::{Budget, Budgeted};
use crate::logic::PredicateId;
use crate::logic::arithmetic::{Atom, Integer, Piece, Sum};
use crate::logic::stated::{Formula, Model, Predicate, Value};
use itertools::Itertools;
use std::collections::BTreeSet;

/// Each costs a few tests of emptiness, and nobody reads more.
const MOST_DISTINCT_FIELDS: usize = 16;

pub(crate) struct Numbered {
    pub model: Model,
    /// Those that the match applied, each as its predicate and its position there.
    pub rules: BTreeSet<(PredicateId, usize)>,
}

/// `model` with other integers, for which the first match of `formula` that has any goes through. The match passes
/// over negations, wands and shapes, so the checker must have the last word.
pub(crate) fn numbered(
    predicates: &[Predicate],
    formula: &Formula,
    model: &Model,
    budget: &Budget,
) -> Budgeted<Option<Numbered>> {
    if is_opaque(formula) {
        return Ok(None);
    }
    let matcher = Matcher::new(predicates, model, budget).with_open_integers();
    let mut waiting = vec![matcher.start(formula, formula)?];
    while let Some(attempt) = waiting.pop() {
        if !attempt.flaws.is_empty() {
            continue;
        }
        match matcher.step(attempt)? {
            Step::Advanced(attempt) => waiting.push(attempt),
            Step::Branched(attempts) => waiting.extend(attempts.into_iter().rev()),
            Step::Ended(attempt) if attempt.flaws.is_empty() => return filled_in(model, &attempt, budget),
            Step::Ended(_) => {}
        }
    }
    Ok(None)
}

fn filled_in(model: &Model, attempt: &Attempt, budget: &Budget) -> Budgeted<Option<Numbered>> {
    let fields = attempt.open_fields.iter().sorted().map(|(_, slot)| *slot).collect_vec();
    let Some(point) = varied(attempt.solutions.clone(), &fields, attempt, budget)?.sample(budget)? else {
        return Ok(None);
    };
    let value = |slot: Slot| Value::Integer(point.value(&attempt.sum(slot)));
    let mut model = model.clone();
    for (held, slot) in model.stack.iter_mut().zip(1..).filter(|(held, _)| held.as_integer().is_some()) {
        *held = value(slot);
    }
    for &((cell, field), slot) in &attempt.open_fields {
        model.heap[cell].fields[field] = value(slot);
    }
    Ok(Some(Numbered { model, rules: attempt.unfoldings.iter().map(|it| it.rule).collect() }))
}

/// Gives the fields small values that differ, where it can. A sorted list of zeros would show nothing.
fn varied(mut piece: Piece, fields: &[Slot], attempt: &Attempt, budget: &Budget) -> Budgeted<Piece> {
    let count = fields.len().min(MOST_DISTINCT_FIELDS) as i64;
    let mut unused = (1..=count).chain((1 - count..=0).rev()).map(Integer::from).collect_vec();
    let open = fields.iter().unique().filter(|&&slot| attempt.value(slot).is_none());
    for &slot in open.take(MOST_DISTINCT_FIELDS) {
        for position in 0..unused.len() {
            let value = Sum::from(unused[position].clone());
            let narrowed = piece.clone().with(Atom::equal(&unknown(attempt.root(slot)), &value));
            if !narrowed.is_empty(budget)? {
                piece = narrowed;
                unused.remove(position);
                break;
            }
        }
    }
    Ok(piece)
}
