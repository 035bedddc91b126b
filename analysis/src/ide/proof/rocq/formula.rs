//! Writes formulas in the notation of `semantics.v`.
//!
//! Its connectives have two operands and group to the right. A connective of the kernel with one operand is written as
//! that operand, and one with none as its unit.

use std::collections::BTreeMap;

use itertools::Itertools;
use sid_solver::api::kernel::{Formula, Term};

use super::globals::Globals;
use super::identifiers::Scope;
use crate::basics::stack::with_stack;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Exists,
    Wand,
    Or,
    And,
    Star,
    Atom,
}

/// Where a formula stands.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    /// In the module `Check`, with the user's names for its variables.
    Check(&'a [String]),
    Lemma,
}

#[derive(Clone)]
pub(super) struct Printer<'a> {
    globals: &'a Globals,
    place: Place<'a>,
    scope: Scope,
    variables: BTreeMap<u32, String>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(globals: &'a Globals, place: Place<'a>) -> Printer<'a> {
        Printer { globals, place, scope: globals.scope.clone(), variables: BTreeMap::new() }
    }

    /// The same variables, with other names for those that are bound from here on.
    pub(super) fn at(&self, place: Place<'a>) -> Printer<'a> {
        Printer { place, ..self.clone() }
    }

    /// Declares the variables below `count`, and returns their binder with a space before it.
    pub(super) fn parameters(&mut self, count: u32) -> String {
        if count == 0 { String::new() } else { format!(" ({} : value)", self.bind(0..count)) }
    }

    /// In parentheses, unless it is one word.
    pub(super) fn argument(&self, formula: &Formula) -> Option<String> {
        let text = self.text(formula, Level::Exists)?;
        Some(if text.contains(' ') { format!("({text})") } else { text })
    }

    fn bind(&mut self, variables: impl Iterator<Item = u32>) -> String {
        let mut declare = |variable: u32| {
            let given = match self.place {
                Place::Check(names) => names.get(variable as usize).cloned(),
                Place::Lemma => None,
            };
            let identifier = self.scope.declare(&given.unwrap_or_else(|| format!("x{variable}")));
            self.variables.insert(variable, identifier.clone());
            identifier
        };
        variables.map(&mut declare).join(" ")
    }

    fn term(&self, term: &Term) -> Option<&str> {
        match term {
            Term::Nil => Some("nil"),
            Term::Variable(variable) => self.variables.get(variable).map(String::as_str),
            _ => None,
        }
    }

    fn terms(&self, terms: &[Term]) -> Option<Vec<&str>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    /// In parentheses if it binds more loosely than `least`.
    fn text(&self, formula: &Formula, least: Level) -> Option<String> {
        with_stack(|| {
            let (level, text) = match formula {
                Formula::And(operands) | Formula::Or(operands) | Formula::Star(operands)
                    if operands.len() == 1 =>
                {
                    return self.text(&operands[0], least);
                }
                Formula::Exists(variables, body) if variables.is_empty() => return self.text(body, least),
                Formula::Exists(variables, body) => {
                    let mut inner = self.clone();
                    let binders = inner.bind(variables.iter().copied());
                    (Level::Exists, format!("exists {binders}, {}", inner.text(body, Level::Exists)?))
                }
                Formula::Wand(added, whole) => (
                    Level::Wand,
                    format!("{} -* {}", self.text(added, Level::Star)?, self.text(whole, Level::Star)?),
                ),
                Formula::Or(operands) if !operands.is_empty() => {
                    (Level::Or, self.joined(operands, " \\/ ", Level::And)?)
                }
                Formula::And(operands) if !operands.is_empty() => {
                    (Level::And, self.joined(operands, " /\\ ", Level::Star)?)
                }
                Formula::Star(operands) if !operands.is_empty() => {
                    (Level::Star, self.joined(operands, " ** ", Level::Atom)?)
                }
                _ => (Level::Atom, self.atom(formula)?),
            };
            Some(if level < least { format!("({text})") } else { text })
        })
    }

    fn joined(&self, operands: &[Formula], connective: &str, least: Level) -> Option<String> {
        let texts: Option<Vec<String>> = operands.iter().map(|operand| self.text(operand, least)).collect();
        Some(texts?.join(connective))
    }

    fn atom(&self, formula: &Formula) -> Option<String> {
        Some(match formula {
            Formula::And(_) => "top".into(),
            Formula::Or(_) => "bottom".into(),
            Formula::Star(_) => "emp".into(),
            Formula::Equal(one, other) => format!("{} = {}", self.term(one)?, self.term(other)?),
            Formula::Allocated(address) => format!("allocated {}", self.term(address)?),
            Formula::Not(inner) => match &**inner {
                Formula::Equal(one, other) => format!("{} <> {}", self.term(one)?, self.term(other)?),
                _ => format!("(~ {})", self.argument(inner)?),
            },
            Formula::Cell { kind, terms } => {
                let (address, fields) = terms.split_first()?;
                let kind = match (self.globals.kinds.get(kind), self.place) {
                    (Some(name), Place::Check(_)) => name.clone(),
                    (Some(name), Place::Lemma) => format!("Check.{name}"),
                    (None, _) => format!("Contents {kind}"),
                };
                format!("{} |-> {kind} [{}]", self.term(address)?, self.terms(fields)?.join("; "))
            }
            Formula::Call { predicate, terms } => {
                let name = self.globals.predicates.get(*predicate)?.as_str();
                let call = [name].into_iter().chain(self.terms(terms)?).join(" ");
                match self.place {
                    Place::Check(_) => call,
                    Place::Lemma => format!("Call (Check.{call})"),
                }
            }
            _ => return None,
        })
    }
}
