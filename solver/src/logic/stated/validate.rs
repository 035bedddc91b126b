//! Checks the numbering that [`Problem`] documents, so that no later table is indexed out of range.

use super::error::{Fault, FaultSite, Malformed};
use super::integer_sorts::validate_sorts;
use super::problem::{Call, Formula, PointsTo, Position, Predicate, Problem, Rule, Sorts, Term};
use crate::limits::deeper;
use crate::logic::{PredicateId, Variable};
use rustc_hash::FxHashSet;

/// Far above any real problem, and low enough for tables indexed by variable.
const VARIABLE_LIMIT: u32 = 1 << 24;

impl Problem {
    /// Finds the first mistake in the problem's numbering. Every function that takes a problem does this too.
    pub fn validate(&self) -> Result<(), Malformed> {
        self.validate_variables().map_err(|fault| Malformed { fault, place: FaultSite::Problem })?;
        let signature =
            Signature { predicates: &self.predicates, more_arities: &[], sorts: self.sorts.as_ref() };
        signature.validate_definitions()?;
        let mut scope = Scope {
            signature,
            free_variables: self.free_variables,
            open: FxHashSet::default(),
            seen: FxHashSet::default(),
            visited: 0,
        };
        self.goal.sides().try_for_each(|(side, formula)| {
            scope.visited = 0;
            let result = scope.validate(formula);
            result.map_err(|fault| Malformed {
                fault,
                place: FaultSite::Goal(Position { side, index: scope.visited - 1 }),
            })
        })?;
        if self.has_integers() { validate_sorts(self) } else { Ok(()) }
    }

    fn validate_variables(&self) -> Result<(), Fault> {
        validate_count(self.free_variables)?;
        match &self.sorts {
            Some(sorts) if sorts.variables.len() < self.free_variables as usize => {
                Err(Fault::UnsortedVariable(Variable(sorts.variables.len() as u32)))
            }
            _ => Ok(()),
        }
    }
}

/// `more_arities` are those of the predicates that are numbered after `predicates`.
pub(crate) fn validate_definitions(predicates: &[Predicate], more_arities: &[u32]) -> Result<(), Malformed> {
    Signature { predicates, more_arities, sorts: None }.validate_definitions()
}

fn validate_count(variables: u32) -> Result<(), Fault> {
    if variables < VARIABLE_LIMIT { Ok(()) } else { Err(Fault::TooManyVariables) }
}

fn validate_terms<'a>(
    terms: impl IntoIterator<Item = &'a Term>,
    is_in_scope: impl Fn(Variable) -> bool,
) -> Result<(), Fault> {
    let unbound = terms.into_iter().flat_map(Term::variables).find(|&variable| !is_in_scope(variable));
    unbound.map_or(Ok(()), |variable| Err(Fault::UnboundVariable(variable)))
}

/// What atoms may refer to, beside variables.
struct Signature<'a> {
    predicates: &'a [Predicate],
    more_arities: &'a [u32],
    sorts: Option<&'a Sorts>,
}

impl Signature<'_> {
    fn validate_definitions(&self) -> Result<(), Malformed> {
        for (id, predicate) in (0..).map(PredicateId).zip(self.predicates) {
            validate_count(predicate.arity)
                .map_err(|fault| Malformed { fault, place: FaultSite::Predicate(id) })?;
            for (index, rule) in predicate.rules.iter().enumerate() {
                self.validate_rule(rule, predicate.arity)
                    .map_err(|fault| Malformed { fault, place: FaultSite::Rule(id, index) })?;
            }
        }
        Ok(())
    }

    fn validate_rule(&self, Rule { existentials, body }: &Rule, arity: u32) -> Result<(), Fault> {
        validate_count(*existentials)?;
        let is_in_scope = |variable: Variable| variable.0 < arity + existentials;
        body.cells.iter().try_for_each(|cell| self.validate_cell(cell, is_in_scope))?;
        body.calls.iter().try_for_each(|call| self.validate_call(call, is_in_scope))?;
        validate_terms(body.compared().flat_map(|(left, right)| [left, right]), is_in_scope)
    }

    fn validate_cell(&self, cell: &PointsTo, is_in_scope: impl Fn(Variable) -> bool) -> Result<(), Fault> {
        let width = |sorts: &Sorts| Some(sorts.records.get(cell.record.0 as usize)?.fields.len());
        if self.sorts.is_some_and(|sorts| width(sorts) != Some(cell.fields.len())) {
            return Err(Fault::UnsortedRecord(cell.record));
        }
        validate_terms(cell.terms(), is_in_scope)
    }

    fn validate_call(&self, call: &Call, is_in_scope: impl Fn(Variable) -> bool) -> Result<(), Fault> {
        let (predicate, arguments) = (call.predicate, call.arguments.len());
        let parameters = match predicate.index().checked_sub(self.predicates.len()) {
            None => self.predicates[predicate.index()].arity,
            Some(index) => *self.more_arities.get(index).ok_or(Fault::UndefinedPredicate(predicate))?,
        };
        if parameters as usize != arguments {
            return Err(Fault::WrongArity { predicate, parameters, arguments });
        }
        validate_terms(&call.arguments, is_in_scope)
    }
}

struct Scope<'a> {
    signature: Signature<'a>,
    free_variables: u32,
    /// Bound around the subformula at hand.
    open: FxHashSet<Variable>,
    /// Bound anywhere so far.
    seen: FxHashSet<Variable>,
    /// How many subformulas of this side have been entered. A fault lies in the last of them.
    visited: usize,
}

impl Scope<'_> {
    fn validate(&mut self, formula: &Formula) -> Result<(), Fault> {
        self.visited += 1;
        let is_in_scope =
            |variable: Variable| variable.0 < self.free_variables || self.open.contains(&variable);
        match formula {
            Formula::Equal(..)
            | Formula::Unequal(..)
            | Formula::AtMost(..)
            | Formula::Reach(..)
            | Formula::GarbageFree(_) => validate_terms(formula.terms(), is_in_scope),
            Formula::PointsTo(cell) => self.signature.validate_cell(cell, is_in_scope),
            Formula::Call(call) => self.signature.validate_call(call, is_in_scope),
            Formula::Exists(bound, body) => {
                bound.iter().try_for_each(|&variable| self.bind(variable))?;
                deeper(|| self.validate(body))?;
                for variable in bound {
                    self.open.remove(variable);
                }
                Ok(())
            }
            _ => formula.operands().try_for_each(|operand| deeper(|| self.validate(operand))),
        }
    }

    fn bind(&mut self, variable: Variable) -> Result<(), Fault> {
        validate_count(variable.0)?;
        if variable.0 < self.free_variables || !self.seen.insert(variable) {
            return Err(Fault::ReboundVariable(variable));
        }
        self.open.insert(variable);
        Ok(())
    }
}
