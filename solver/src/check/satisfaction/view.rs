//! What a wand can see of the heap that it adds, where that is finite.
//!
//! Take a formula with no shape and no recursive predicate, in which each bound variable is used once, as `_` is.
//! It sees only which of its atoms each cell matches, and cannot tell a *threshold* of like cells from more
//! (Calcagno, Yang and O'Hearn, FSTTCS 2001).

use super::kinds::possible_kinds;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::arithmetic::Integer;
use crate::logic::stated::{
    Call, CellKind, Formula, IntegerFields, Location, PointsTo, Problem, Term, Value,
};
use crate::logic::{PredicateId, Record, Variable};
use itertools::Itertools;

/// `None` stands for `_`.
type Wanted = Option<Value>;

pub(super) struct View {
    atoms: Vec<Atom>,
    pub threshold: usize,
}

#[derive(PartialEq)]
struct Atom {
    source: Wanted,
    kind: CellKind,
    fields: Vec<Wanted>,
}

/// What a cell holds.
#[derive(Clone)]
pub(super) struct Content {
    pub record: Record,
    pub fields: Vec<Value>,
}

impl View {
    /// `values` are those of the goal's variables. `None` if the formula may see more than a view can say.
    pub(super) fn of(
        formula: &Formula,
        values: &[Wanted],
        problem: &Problem,
        budget: &Budget,
    ) -> Budgeted<Option<View>> {
        let mut reader = Reader { problem, atoms: Vec::new(), callers: Vec::new(), sees_more: false, budget };
        let threshold = reader.formula(formula, values)?;
        Ok((!reader.sees_more).then_some(View { atoms: reader.atoms, threshold }))
    }

    /// The addresses that atoms name.
    pub(super) fn addresses(&self) -> impl Iterator<Item = Location> {
        self.atoms.iter().filter_map(|atom| atom.source.as_ref()?.as_location()).unique()
    }

    /// The integers that atoms name.
    fn integers(&self) -> impl Iterator<Item = &Integer> {
        self.atoms.iter().flat_map(|atom| &atom.fields).flatten().filter_map(Value::as_integer)
    }

    /// It stands for all that no atom names.
    fn unnamed_integer(&self) -> Integer {
        self.integers().max().map_or(Integer::ZERO, |highest| highest + &Integer::ONE)
    }

    /// It can tell no other integer from all of these.
    pub(super) fn telling_integers(&self) -> Vec<Integer> {
        self.integers().cloned().chain([self.unnamed_integer()]).unique().collect()
    }

    /// One content for each set of atoms that a cell at this address can match. No atom names `unnamed`.
    pub(super) fn contents(
        &self,
        address: Location,
        unnamed: Location,
        problem: &Problem,
        integer_fields: Option<&IntegerFields>,
        budget: &Budget,
    ) -> Budgeted<Vec<Content>> {
        budget.spend(self.atoms.len())?;
        let fits = |wanted: &Wanted, found: &Value| wanted.as_ref().is_none_or(|wanted| wanted == found);
        let atoms =
            self.atoms.iter().filter(|atom| fits(&atom.source, &Value::Location(address))).collect_vec();
        let (mut contents, mut sets_of_matches) = (Vec::new(), Vec::new());
        for kind in possible_kinds(atoms.iter().map(|atom| atom.kind), problem) {
            let options = |field: usize| {
                let named = atoms
                    .iter()
                    .filter(|atom| atom.kind == kind)
                    .filter_map(|atom| atom.fields[field].clone());
                let is_integer = integer_fields.is_some_and(|fields| fields.has(kind, field));
                let other = if is_integer {
                    Value::Integer(self.unnamed_integer())
                } else {
                    Value::Location(unnamed)
                };
                named.chain([other]).unique().collect_vec()
            };
            for fields in (0..kind.width).map(options).multi_cartesian_product() {
                budget.spend(4 + atoms.len() + sets_of_matches.len())?;
                let is_match = |atom: &&Atom| {
                    atom.kind == kind
                        && atom.fields.iter().zip(&fields).all(|(wanted, found)| fits(wanted, found))
                };
                let matches = atoms.iter().map(is_match).collect_vec();
                if !sets_of_matches.contains(&matches) {
                    sets_of_matches.push(matches);
                    contents.push(Content { record: kind.record, fields });
                }
            }
        }
        Ok(contents)
    }
}

/// Collects atoms. Its methods return the threshold of what they read.
struct Reader<'a> {
    problem: &'a Problem,
    atoms: Vec<Atom>,
    callers: Vec<PredicateId>,
    sees_more: bool,
    budget: &'a Budget,
}

impl Reader<'_> {
    fn formula(&mut self, formula: &Formula, values: &[Wanted]) -> Budgeted<usize> {
        self.budget.spend(1)?;
        self.sees_more |=
            formula.is_shape() || formula.terms().any(|term| computes_with_wildcard(term, values));
        if let Formula::Exists(bound, body) = formula {
            self.budget.spend(body.descendants().count())?;
            // Then each quantifier can be moved down to the atom of its variable.
            let is_positive = body.descendants().all(|part| !part.needs_guard() || *part == Formula::True);
            let uses = body.descendants().flat_map(Formula::terms).flat_map(Term::variables);
            self.sees_more |= !is_positive || !uses.filter(|variable| bound.contains(variable)).all_unique();
        }
        match formula {
            _ if self.sees_more => Ok(0),
            Formula::Emp | Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..) => Ok(1),
            Formula::PointsTo(cell) => self.cell(cell, values),
            Formula::Call(call) => self.call(call, values),
            _ => {
                let below = formula.operands().map(|operand| deeper(|| self.formula(operand, values)));
                let below: Vec<usize> = below.try_collect()?;
                Ok(match formula {
                    Formula::Star(_) => below.into_iter().sum::<usize>().max(1),
                    _ => below.into_iter().max().unwrap_or(0),
                })
            }
        }
    }

    fn cell(&mut self, cell: &PointsTo, values: &[Wanted]) -> Budgeted<usize> {
        self.budget.spend(2 + self.atoms.len() / 4)?;
        let (source, kind) = (wanted(&cell.source, values), cell.kind());
        // `_ -> x` tells one cell at an unnamed address from two.
        let threshold = if source.is_some() { 1 } else { 2 };
        let atom =
            Atom { source, kind, fields: cell.fields.iter().map(|field| wanted(field, values)).collect() };
        if !self.atoms.contains(&atom) {
            self.atoms.push(atom);
        }
        Ok(threshold)
    }

    fn call(&mut self, call: &Call, outer: &[Wanted]) -> Budgeted<usize> {
        self.budget.spend(4 + self.callers.len() / 4)?;
        self.sees_more |= self.callers.contains(&call.predicate);
        self.callers.push(call.predicate);
        let mut threshold = 1;
        for rule in &self.problem.predicates[call.predicate.index()].rules {
            self.budget.spend(4 + rule.existentials as usize)?;
            let arguments = call.arguments.iter().map(|argument| wanted(argument, outer));
            let values = arguments.chain((0..rule.existentials).map(|_| None)).collect_vec();
            self.sees_more |= !rule.body.terms().filter(|term| wanted(term, &values).is_none()).all_unique()
                || rule.body.terms().any(|term| computes_with_wildcard(term, &values));
            if self.sees_more {
                break;
            }
            let mut sum = 0;
            for cell in &rule.body.cells {
                sum += self.cell(cell, &values)?;
            }
            for call in &rule.body.calls {
                sum += deeper(|| self.call(call, &values))?;
            }
            threshold = threshold.max(sum);
        }
        self.callers.pop();
        Ok(threshold)
    }
}

/// Whether the term is more than a `_`, and has one in it. Then `2_` might match only the even numbers.
fn computes_with_wildcard(term: &Term, values: &[Wanted]) -> bool {
    term.as_sum().is_some_and(|sum| sum.as_variable().is_none()) && wanted(term, values).is_none()
}

fn wanted(term: &Term, values: &[Wanted]) -> Wanted {
    let of = |variable: Variable| values[variable.0 as usize].as_ref();
    let Some(sum) = term.as_sum() else {
        return term.as_variable().map_or(Some(Value::NIL), |one| of(one).cloned());
    };
    let total = sum.summands().try_fold(sum.constant().clone(), |total, (variable, factor)| {
        Some(&total + &(factor * of(variable)?.as_integer()?))
    });
    total.map(Value::Integer)
}
