//! Writes terms and formulas.

use std::iter::once;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sid_solver::api::{Call, Formula, PointsTo, Sum, SymbolicHeap, Term, Variable};
use sid_syntax::SyntaxKind::{
    self, AndSign, Arrow, AtLeastSign, AtMostSign, EqualSign, NilKeyword, NotSign, OrSign, SeptractionSign,
    StarSign, UnequalSign, WandSign,
};
use smol_str::SmolStr;

use super::{UNKNOWN, Vocabulary, sums};
use crate::basics::stack::with_stack;
use crate::items::whole_heap::Shape;

/// The variables that are written as `_` in some atoms.
type Blanks = FxHashSet<Variable>;

/// How tightly a formula binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Quantifier,
    Wand,
    Or,
    /// In a chain of `/\` it would change the meaning of its neighbours.
    Ampersand,
    And,
    Star,
    Atom,
}

impl Vocabulary {
    pub fn term(&self, term: &Term) -> SmolStr {
        self.term_with(term, &Blanks::default())
    }

    /// Wildcards are written as `_`.
    pub fn call(&self, call: &Call) -> String {
        self.call_with(call, &self.blanks(&call.arguments))
    }

    /// Wildcards are written as `_`, or left out.
    pub fn cell(&self, cell: &PointsTo) -> String {
        self.cell_with(cell, &self.blanks(once(&cell.source).chain(&cell.fields)))
    }

    /// Wildcards that occur once are written as `_`, or left out.
    pub fn heap(&self, heap: &SymbolicHeap) -> String {
        let in_cells = heap.cells.iter().flat_map(|cell| once(&cell.source).chain(&cell.fields));
        let in_calls = heap.calls.iter().flat_map(|call| &call.arguments);
        let compared = heap
            .equalities
            .iter()
            .chain(&heap.disequalities)
            .chain(&heap.bounds)
            .flat_map(|(left, right)| [left, right]);
        let blanks = &self.blanks(in_cells.chain(in_calls).chain(compared));
        let spatial = (heap.cells.iter().map(|cell| self.cell_with(cell, blanks)))
            .chain(heap.calls.iter().map(|call| self.call_with(call, blanks)));
        let signed =
            |sign| move |(left, right): &(Term, Term)| self.comparison_with(left, sign, right, blanks);
        let comparisons = (heap.equalities.iter().map(signed(EqualSign)))
            .chain(heap.disequalities.iter().map(signed(UnequalSign)))
            .chain(heap.bounds.iter().map(|(left, right)| self.bound_with(left, right, blanks)));
        let mut compared = heap.equalities.iter().chain(&heap.disequalities).chain(&heap.bounds);
        let sign = self.sign_before_comparisons(compared.any(|(left, _)| left.as_sum().is_some()));
        let spatial = Some(self.joined(spatial, StarSign)).filter(|text| !text.is_empty());
        let atoms = self.joined(spatial.into_iter().chain(comparisons), sign);
        if atoms.is_empty() { "emp".to_owned() } else { atoms }
    }

    pub fn formula(&self, formula: &Formula) -> String {
        self.operand(formula, Precedence::Quantifier)
    }

    /// `A |= B`
    pub(crate) fn entailment(&self, left: &Formula, right: &Formula) -> String {
        self.joined([left, right].map(|side| self.formula(side)), SyntaxKind::Entails)
    }

    /// The sign that joins a comparison to a formula. `*` beside an integer would read as a product.
    pub(crate) fn sign_before_comparisons(&self, has_integers: bool) -> SyntaxKind {
        if has_integers || self.notation.prefers_ampersand { SyntaxKind::Ampersand } else { StarSign }
    }

    pub(crate) fn joined(&self, parts: impl IntoIterator<Item = String>, sign: SyntaxKind) -> String {
        parts.into_iter().join(&format!(" {} ", self.notation.sign(sign)))
    }

    /// Those of these terms that can be written as `_`. That needs `_` to be no variable's name.
    fn blanks<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Blanks {
        if self.wildcards.is_empty() || self.variables.iter().any(|name| name == "_") {
            return Blanks::default();
        }
        let variables = terms.into_iter().flat_map(Term::variables);
        let counts = variables.filter(|variable| self.wildcards.contains(variable)).counts();
        counts.into_iter().filter(|&(_, count)| count == 1).map(|(variable, _)| variable).collect()
    }

    fn term_with(&self, term: &Term, blanks: &Blanks) -> SmolStr {
        let name = |variable| {
            if blanks.contains(&variable) { SmolStr::new_static("_") } else { self.variable(variable) }
        };
        match term.as_sum() {
            Some(sum) => sums::written(sum, name).into(),
            None => term.as_variable().map_or(SmolStr::new_static(self.notation.sign(NilKeyword)), name),
        }
    }

    fn terms_with(&self, terms: &[Term], blanks: &Blanks) -> String {
        terms.iter().map(|term| self.term_with(term, blanks)).join(", ")
    }

    fn call_with(&self, call: &Call, blanks: &Blanks) -> String {
        let name = self.predicates.get(call.predicate.0 as usize).map_or(UNKNOWN, SmolStr::as_str);
        format!("{name}({})", self.terms_with(&call.arguments, blanks))
    }

    fn reach_with(&self, from: &Term, to: &Term, blanks: &Blanks) -> String {
        format!("{}({}, {})", Shape::Reach.name(), self.term_with(from, blanks), self.term_with(to, blanks))
    }

    fn cell_with(&self, cell: &PointsTo, blanks: &Blanks) -> String {
        let (source, in_order) =
            (self.term_with(&cell.source, blanks), self.terms_with(&cell.fields, blanks));
        let arrow = self.notation.sign(Arrow);
        let names = self.fields.get(cell.record.0 as usize).filter(|names| names.len() == cell.fields.len());
        match self.record(cell.record).zip(names) {
            Some((record, names)) if cell.fields.iter().any(|field| is_blank(field, blanks)) => {
                let given = names.iter().zip(&cell.fields).filter(|(_, field)| !is_blank(field, blanks));
                let given = given
                    .map(|(name, field)| format!(" {name}: {}", self.term_with(field, blanks)))
                    .join(",");
                format!("{source} {arrow} {record} {{{given}{}}}", if given.is_empty() { "" } else { " " })
            }
            Some((record, _)) => format!("{source} {arrow} {record}({in_order})"),
            None if cell.fields.len() == 1 => format!("{source} {arrow} {in_order}"),
            None => format!("{source} {arrow} ({in_order})"),
        }
    }

    pub(crate) fn comparison(&self, left: &Term, sign: SyntaxKind, right: &Term) -> String {
        self.comparison_with(left, sign, right, &Blanks::default())
    }

    fn comparison_with(&self, left: &Term, sign: SyntaxKind, right: &Term, blanks: &Blanks) -> String {
        let sign = self.notation.sign(sign);
        format!("{} {sign} {}", self.term_with(left, blanks), self.term_with(right, blanks))
    }

    /// `left <= right`, as people write it: `m < n` for `m + 1 <= n`, and `n >= 0` for `0 <= n`.
    fn bound_with(&self, left: &Term, right: &Term, blanks: &Blanks) -> String {
        let one = Sum::from(1);
        match left.as_sum().zip(right.as_sum()) {
            Some((lower, upper)) if sums::is_numeral(lower) && !sums::is_numeral(upper) => {
                self.comparison_with(right, AtLeastSign, left, blanks)
            }
            Some((lower, _)) if !sums::is_numeral(lower) && lower.constant() == one.constant() => {
                self.comparison_with(&Term::integer(lower - &one), SyntaxKind::LessSign, right, blanks)
            }
            _ => self.comparison_with(left, AtMostSign, right, blanks),
        }
    }

    /// `exists bound. atom` with `_` for each of these variables, if that says the same.
    fn atom_with_wildcards(&self, bound: &[Variable], atom: &Formula) -> Option<(String, Precedence)> {
        let blanks = |terms: Vec<&Term>| {
            let possible = self.blanks(terms);
            bound.iter().all(|variable| possible.contains(variable)).then(|| bound.iter().copied().collect())
        };
        Some(match atom {
            Formula::PointsTo(cell) => {
                let blanks = blanks(once(&cell.source).chain(&cell.fields).collect())?;
                (self.cell_with(cell, &blanks), Precedence::Star)
            }
            Formula::Call(call) => {
                (self.call_with(call, &blanks(call.arguments.iter().collect())?), Precedence::Atom)
            }
            Formula::Reach(from, to) => {
                (self.reach_with(from, to, &blanks(vec![from, to])?), Precedence::Atom)
            }
            Formula::Equal(left, right) | Formula::Unequal(left, right) => {
                let sign = if matches!(atom, Formula::Equal(..)) { EqualSign } else { UnequalSign };
                (self.comparison_with(left, sign, right, &blanks(vec![left, right])?), Precedence::Star)
            }
            Formula::AtMost(left, right) => {
                (self.bound_with(left, right, &blanks(vec![left, right])?), Precedence::Star)
            }
            _ => return None,
        })
    }

    /// Where comparisons are joined by `&`, they come last.
    fn star(&self, parts: &[Formula]) -> (String, Precedence) {
        let parts = flattened(parts);
        let (comparisons, spatial): (Vec<&Formula>, Vec<&Formula>) =
            parts.iter().partition(|part| has_only_comparisons(part));
        let written = |part: &&Formula| with_stack(|| self.operand(part, Precedence::Star));
        let sign = self.sign_before_comparisons(comparisons.iter().any(|part| compares_integers(part)));
        if sign == StarSign || comparisons.is_empty() {
            return (self.joined(parts.iter().map(written), StarSign), Precedence::Star);
        }
        // Beside `&`, a negation of comparisons would lose its say about the heap.
        let emp = (!spatial.iter().any(|part| speaks_of_cells(part))).then(|| "emp".to_owned());
        let spatial =
            (!spatial.is_empty()).then(|| self.joined(spatial.iter().map(written).chain(emp), StarSign));
        (self.joined(spatial.into_iter().chain(comparisons.iter().map(written)), sign), Precedence::Ampersand)
    }

    /// A formula, in parentheses if it binds less tightly than `least`.
    fn operand(&self, formula: &Formula, least: Precedence) -> String {
        use Precedence::*;
        let operand = |formula, least| with_stack(|| self.operand(formula, least));
        let chain = |parts: &'_ [Formula], sign, least| {
            self.joined(parts.iter().map(|part| with_stack(|| self.operand(part, least))), sign)
        };
        let (text, precedence) = match formula {
            Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) if parts.len() == 1 => {
                return operand(&parts[0], least);
            }
            Formula::Exists(variables, body) if variables.is_empty() => return operand(body, least),
            Formula::Star(parts) if parts.is_empty() => ("emp".to_owned(), Atom),
            Formula::And(parts) if parts.is_empty() => ("true".to_owned(), Atom),
            Formula::Or(parts) if parts.is_empty() => ("false".to_owned(), Atom),
            Formula::Emp => ("emp".to_owned(), Atom),
            Formula::True => ("true".to_owned(), Atom),
            Formula::False => ("false".to_owned(), Atom),
            Formula::Acyclic => (Shape::Acyclic.name().to_owned(), Atom),
            Formula::GarbageFree(_) => (Shape::GarbageFree.name().to_owned(), Atom),
            Formula::Reach(from, to) => (self.reach_with(from, to, &Blanks::default()), Atom),
            Formula::Equal(left, right) => (self.comparison(left, EqualSign, right), Star),
            Formula::Unequal(left, right) => (self.comparison(left, UnequalSign, right), Star),
            Formula::AtMost(left, right) => (self.bound_with(left, right, &Blanks::default()), Star),
            Formula::PointsTo(cell) => (self.cell_with(cell, &Blanks::default()), Star),
            Formula::Call(call) => (self.call_with(call, &Blanks::default()), Atom),
            Formula::Star(parts) => self.star(parts),
            Formula::And(parts) => (chain(parts, AndSign, And), And),
            Formula::Or(parts) => (chain(parts, OrSign, Or), Or),
            Formula::Not(inner) => (format!("{}{}", self.notation.sign(NotSign), operand(inner, Atom)), Atom),
            Formula::Wand(left, right) => {
                (self.joined([operand(left, Or), operand(right, Wand)], WandSign), Wand)
            }
            Formula::Septraction(left, right) => {
                (self.joined([operand(left, Or), operand(right, Wand)], SeptractionSign), Wand)
            }
            Formula::Exists(variables, body) => {
                self.atom_with_wildcards(variables, body).unwrap_or_else(|| {
                    let variables = variables.iter().map(|&variable| self.variable(variable)).join(", ");
                    (
                        format!("{} {}", self.notation.quantifier(&variables), operand(body, Quantifier)),
                        Quantifier,
                    )
                })
            }
            _ => (UNKNOWN.to_owned(), Atom),
        };
        if precedence < least { format!("({text})") } else { text }
    }
}

fn is_blank(term: &Term, blanks: &Blanks) -> bool {
    let variable = term.as_variable().or_else(|| term.as_sum()?.as_variable());
    variable.is_some_and(|variable| blanks.contains(&variable))
}

/// The operands of a `*`, however they are bracketed.
fn flattened(parts: &[Formula]) -> Vec<&Formula> {
    let (mut waiting, mut flat) = (parts.iter().rev().collect_vec(), Vec::new());
    while let Some(part) = waiting.pop() {
        match part {
            Formula::Star(inner) if !inner.is_empty() => waiting.extend(inner.iter().rev()),
            _ => flat.push(part),
        }
    }
    flat
}

/// Such a formula holds only on the empty heap.
pub(crate) fn has_only_comparisons(formula: &Formula) -> bool {
    formula.descendants().all(|part| match part {
        Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => !parts.is_empty(),
        _ => matches!(
            part,
            Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..) | Formula::Exists(..)
        ),
    })
}

pub(crate) fn compares_integers(formula: &Formula) -> bool {
    formula.descendants().any(|part| match part {
        Formula::Equal(left, _) | Formula::Unequal(left, _) | Formula::AtMost(left, _) => {
            left.as_sum().is_some()
        }
        _ => false,
    })
}

fn speaks_of_cells(formula: &Formula) -> bool {
    let mut atoms = formula.descendants().filter(|part| part.operands().next().is_none());
    atoms.any(|atom| {
        !has_only_comparisons(atom) && *atom != Formula::False && *atom != Formula::Or(Vec::new())
    })
}
