//! From stated formulas and rules to shared ones.

use super::formulas::{EMP, FALSE, Formulas, Id, Relation, TRUE, Term};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::stated::{self, Formula, Rule};
use rustc_hash::FxHashMap;

/// For each variable that is bound here, how many quantifiers stand around its own.
type Scope = FxHashMap<Variable, u32>;

impl Formulas {
    pub(super) fn import(&mut self, formula: &Formula, budget: &Budget) -> Budgeted<Id> {
        self.import_within(formula, &mut Scope::default(), budget)
    }

    /// The rule's body for these arguments. Its existentials are free, and numbered from `first_fresh` on.
    pub(super) fn instance(&mut self, rule: &Rule, arguments: &[Term], first_fresh: u32) -> Id {
        let term = |term: &stated::Term| match term.as_variable() {
            None => Term::Nil,
            Some(Variable(number)) => match number.checked_sub(arguments.len() as u32) {
                None => arguments[number as usize],
                Some(existential) => Term::Free(first_fresh + existential),
            },
        };
        let (body, mut atoms) = (&rule.body, Vec::new());
        for cell in &body.cells {
            atoms.push(self.atom(Relation::Cell(cell.record), cell.terms().map(term).collect()));
        }
        for call in &body.calls {
            atoms.push(self.atom(Relation::Call(call.predicate), call.arguments.iter().map(term).collect()));
        }
        for (relation, pairs) in
            [(Relation::Equal, &body.equalities), (Relation::Unequal, &body.disequalities)]
        {
            atoms
                .extend(pairs.iter().map(|(left, right)| self.atom(relation, vec![term(left), term(right)])));
        }
        self.star(atoms)
    }

    fn import_within(&mut self, formula: &Formula, scope: &mut Scope, budget: &Budget) -> Budgeted<Id> {
        self.charge(budget)?;
        let bound = formula.bound();
        for &variable in bound {
            scope.insert(variable, scope.len() as u32);
        }
        let parts = formula.operands().map(|operand| deeper(|| self.import_within(operand, scope, budget)));
        let parts: Vec<Id> = parts.collect::<Budgeted<_>>()?;
        for variable in bound {
            scope.remove(variable);
        }
        let term = |term: &stated::Term| match term.as_variable() {
            None => Term::Nil,
            Some(variable) => match scope.get(&variable) {
                None => Term::Free(variable.0),
                Some(around) => Term::Bound(scope.len() as u32 - 1 - around),
            },
        };
        let terms = formula.terms().map(term).collect();
        Ok(match formula {
            Formula::Emp => EMP,
            Formula::AtMost(..) => unreachable!("no problem with integers comes here"),
            Formula::True => TRUE,
            Formula::False => FALSE,
            Formula::Equal(..) => self.atom(Relation::Equal, terms),
            Formula::Unequal(..) => self.atom(Relation::Unequal, terms),
            Formula::PointsTo(cell) => self.atom(Relation::Cell(cell.record), terms),
            Formula::Call(call) => self.atom(Relation::Call(call.predicate), terms),
            Formula::Acyclic => self.atom(Relation::Acyclic, terms),
            Formula::Reach(..) => self.atom(Relation::Reach, terms),
            Formula::GarbageFree(_) => self.atom(Relation::GarbageFree, terms),
            Formula::Star(_) => self.star(parts),
            Formula::And(_) => self.and(parts),
            Formula::Or(_) => self.or(parts),
            Formula::Not(_) => self.not(parts[0]),
            Formula::Wand(..) => self.wand(parts[0], parts[1]),
            Formula::Septraction(..) => self.septraction(parts[0], parts[1]),
            Formula::Exists(..) => bound.iter().fold(parts[0], |body, _| self.exists(body)),
        })
    }
}
