//! Checks the numbering that [`Problem`] documents, so that no later table is indexed out of range.

use crate::budget::deeper;
use crate::logic::{Call, Formula, Goal, PointsTo, Predicate, Problem, Sorts, Term, Variable};
use rustc_hash::FxHashSet;

/// Far above any real problem, and low enough for tables indexed by variable.
const VARIABLE_LIMIT: u32 = 1 << 24;

pub(crate) fn is_well_formed(problem: &Problem) -> bool {
    let mut scope = Scope { problem, open: FxHashSet::default(), seen: FxHashSet::default() };
    problem.free_variables < VARIABLE_LIMIT
        && are_well_formed(&problem.predicates)
        && problem.sorts.as_ref().is_none_or(|sorts| sorts.variables.len() >= problem.free_variables as usize)
        && problem
            .predicates
            .iter()
            .flat_map(|predicate| &predicate.rules)
            .all(|rule| rule.body.cells.iter().all(|cell| has_sorts(cell, problem.sorts.as_ref())))
        && match &problem.goal {
            Goal::Satisfiability(formula) => scope.admits(formula),
            Goal::Entailment(left, right) => scope.admits(left) && scope.admits(right),
        }
}

pub(crate) fn are_well_formed(predicates: &[Predicate]) -> bool {
    predicates.iter().all(|predicate| {
        predicate.arity < VARIABLE_LIMIT
            && predicate.calls().all(|call| is_defined(call, predicates))
            && predicate.rules.iter().all(|rule| {
                rule.existentials < VARIABLE_LIMIT
                    && rule
                        .body
                        .terms()
                        .all(|term| term.slot() <= (predicate.arity + rule.existentials) as usize)
            })
    })
}

fn is_defined(call: &Call, predicates: &[Predicate]) -> bool {
    predicates.get(call.predicate.index()).is_some_and(|callee| callee.arity as usize == call.arguments.len())
}

fn has_sorts(cell: &PointsTo, sorts: Option<&Sorts>) -> bool {
    sorts.is_none_or(|sorts| {
        sorts.records.get(cell.record.0 as usize).is_some_and(|(_, fields)| fields.len() == cell.fields.len())
    })
}

struct Scope<'a> {
    problem: &'a Problem,
    open: FxHashSet<Variable>,
    seen: FxHashSet<Variable>,
}

impl Scope<'_> {
    fn knows(&self, term: Term) -> bool {
        match term {
            Term::Nil => true,
            Term::Variable(variable) => {
                variable.0 < self.problem.free_variables || self.open.contains(&variable)
            }
        }
    }

    fn admits(&mut self, formula: &Formula) -> bool {
        deeper(|| match formula {
            Formula::Emp => true,
            Formula::Equal(left, right) | Formula::Unequal(left, right) => {
                self.knows(*left) && self.knows(*right)
            }
            Formula::PointsTo(cell) => {
                cell.terms().all(|term| self.knows(term)) && has_sorts(cell, self.problem.sorts.as_ref())
            }
            Formula::Call(call) => {
                is_defined(call, &self.problem.predicates)
                    && call.arguments.iter().all(|&term| self.knows(term))
            }
            Formula::Star(parts) | Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().all(|part| self.admits(part))
            }
            Formula::Not(inner) => self.admits(inner),
            Formula::Wand(given, whole) | Formula::Septraction(given, whole) => {
                self.admits(given) && self.admits(whole)
            }
            Formula::Exists(bound, body) => {
                let range = self.problem.free_variables..VARIABLE_LIMIT;
                let are_new =
                    bound.iter().all(|&variable| range.contains(&variable.0) && self.seen.insert(variable));
                self.open.extend(bound);
                let is_admitted = are_new && self.admits(body);
                for variable in bound {
                    self.open.remove(variable);
                }
                is_admitted
            }
        })
    }
}
