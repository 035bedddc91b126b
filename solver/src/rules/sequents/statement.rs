//! From shared formulas back to stated ones.

use super::formulas::{Formulas, Id, Node, Relation, Term};
use super::library::position;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::heap::OrderedSet;
use crate::logic::stated::{self, Call, Formula, PointsTo};
use crate::logic::{PredicateId, Variable};
use itertools::Itertools;

/// States the formulas of one problem.
pub(super) struct Statement<'a> {
    formulas: &'a Formulas,
    /// Sorted. Each is numbered by its position.
    free: &'a [Term],
    /// Each is numbered by its position.
    predicates: &'a OrderedSet<PredicateId>,
    /// The innermost is last.
    scope: Vec<Variable>,
    first_unused: u32,
    /// Present while quantifiers are moved to the top.
    hoisted: Option<Vec<Variable>>,
    budget: &'a Budget,
}

impl<'a> Statement<'a> {
    pub(super) fn new(
        formulas: &'a Formulas,
        free: &'a [Term],
        predicates: &'a OrderedSet<PredicateId>,
        budget: &'a Budget,
    ) -> Statement<'a> {
        Statement {
            formulas,
            free,
            predicates,
            scope: Vec::new(),
            first_unused: free.len() as u32,
            hoisted: None,
            budget,
        }
    }

    /// An [open](super::formulas::Class::Open) formula, with the [remainder](super::remainder) for `true`.
    /// It starts at `roots` and at the formula's own variables.
    pub(super) fn bounded(&mut self, id: Id, below: PredicateId, roots: &[Term]) -> Budgeted<Formula> {
        self.hoisted = Some(Vec::new());
        let mut body = self.formula(id)?;
        let bound = self.hoisted.take().unwrap_or_default();
        let own = body.descendants().flat_map(Formula::terms).cloned();
        let roots =
            roots.iter().map(|&root| self.term(root)).chain(own).filter(|root| *root != stated::Term::Nil);
        let roots = roots.unique().collect_vec();
        self.budget.spend(roots.len() * body.descendants().filter(|part| **part == Formula::True).count())?;
        put_remainder(&mut body, position(self.predicates, below), &roots);
        Ok(if bound.is_empty() { body } else { Formula::Exists(bound, Box::new(body)) })
    }

    pub(super) fn formula(&mut self, id: Id) -> Budgeted<Formula> {
        self.budget.spend(4)?;
        let formulas = self.formulas;
        Ok(match &formulas[id] {
            Node::Emp => Formula::Emp,
            Node::True => Formula::True,
            Node::False => Formula::False,
            Node::Atom(relation, terms) => {
                atom(self.renumbered(*relation), terms.iter().map(|&term| self.term(term)).collect())
            }
            Node::Star(parts) => {
                let factors = |part| if let Formula::Star(inner) = part { inner } else { vec![part] };
                Formula::Star(self.each(parts)?.into_iter().flat_map(factors).collect())
            }
            Node::And(parts) => Formula::And(self.each(parts)?),
            Node::Or(parts) => Formula::Or(self.each(parts)?),
            Node::Not(inner) => Formula::Not(self.operand(*inner)?),
            Node::Wand(added, whole) => Formula::Wand(self.operand(*added)?, self.operand(*whole)?),
            Node::Exists(body) => {
                let variable = Variable(self.first_unused);
                self.first_unused += 1;
                self.scope.push(variable);
                let body = self.operand(*body)?;
                self.scope.pop();
                match &mut self.hoisted {
                    Some(hoisted) => {
                        hoisted.push(variable);
                        *body
                    }
                    None => Formula::Exists(vec![variable], body),
                }
            }
        })
    }

    fn operand(&mut self, id: Id) -> Budgeted<Box<Formula>> {
        deeper(|| self.formula(id)).map(Box::new)
    }

    fn each(&mut self, parts: &[Id]) -> Budgeted<Vec<Formula>> {
        parts.iter().map(|&part| deeper(|| self.formula(part))).collect()
    }

    fn renumbered(&self, relation: Relation) -> Relation {
        match relation {
            Relation::Call(predicate) => Relation::Call(position(self.predicates, predicate)),
            other => other,
        }
    }

    fn term(&self, term: Term) -> stated::Term {
        match term {
            Term::Nil => stated::Term::Nil,
            Term::Free(_) => stated::Term::variable(self.free.partition_point(|&other| other < term) as u32),
            Term::Bound(index) => stated::Term::Variable(self.scope[self.scope.len() - 1 - index as usize]),
        }
    }
}

fn atom(relation: Relation, terms: Vec<stated::Term>) -> Formula {
    let term = |position: usize| terms[position].clone();
    match relation {
        Relation::Equal => Formula::Equal(term(0), term(1)),
        Relation::Unequal => Formula::Unequal(term(0), term(1)),
        Relation::Cell(record) => Formula::PointsTo(PointsTo::new(term(0), &terms[1..]).with_record(record)),
        Relation::Call(predicate) => Formula::Call(Call::new(predicate, terms)),
        Relation::Acyclic => Formula::Acyclic,
        Relation::Reach => Formula::Reach(term(0), term(1)),
        Relation::GarbageFree => Formula::GarbageFree(terms),
    }
}

/// Nothing is left below the address of a cell that stands beside the `true`.
fn put_remainder(formula: &mut Formula, below: PredicateId, roots: &[stated::Term]) {
    match formula {
        Formula::True => {
            let calls = roots.iter().map(|root| Formula::Call(Call::new(below, [root.clone()])));
            *formula = Formula::Star(calls.collect());
        }
        Formula::Star(parts) => {
            let is_taken = |root: &stated::Term| {
                parts.iter().any(|part| matches!(part, Formula::PointsTo(cell) if cell.source == *root))
            };
            let roots = roots.iter().filter(|root| !is_taken(root)).cloned().collect_vec();
            parts.iter_mut().for_each(|part| deeper(|| put_remainder(part, below, &roots)));
        }
        _ => formula.operands_mut().for_each(|part| deeper(|| put_remainder(part, below, roots))),
    }
}
