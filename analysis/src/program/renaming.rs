//! From an item's own numbers for variables and calls to those of a problem.

use sid_solver::{Call, Formula, PointsTo, PredicateId, SymbolicHeap, Term, Variable};

use crate::hir::{Expr, ExprKind};
use crate::with_stack;

pub(super) struct Renaming<V, P> {
    pub variable: V,
    pub predicate: P,
}

impl<V: Fn(Variable) -> Variable, P: Fn(PredicateId) -> PredicateId> Renaming<V, P> {
    fn term(&self, term: Term) -> Term {
        match term {
            Term::Nil => Term::Nil,
            Term::Variable(variable) => Term::Variable((self.variable)(variable)),
        }
    }

    fn terms(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn cell(&self, cell: &PointsTo) -> PointsTo {
        PointsTo { source: self.term(cell.source), fields: self.terms(&cell.fields), record: cell.record }
    }

    fn call(&self, call: &Call) -> Call {
        Call { predicate: (self.predicate)(call.predicate), arguments: self.terms(&call.arguments) }
    }

    pub(super) fn heap(&self, heap: &SymbolicHeap) -> SymbolicHeap {
        let pairs = |pairs: &[(Term, Term)]| {
            pairs.iter().map(|&(left, right)| (self.term(left), self.term(right))).collect()
        };
        SymbolicHeap {
            cells: heap.cells.iter().map(|cell| self.cell(cell)).collect(),
            calls: heap.calls.iter().map(|call| self.call(call)).collect(),
            equalities: pairs(&heap.equalities),
            disequalities: pairs(&heap.disequalities),
        }
    }

    pub(super) fn formula(&self, expr: &Expr) -> Option<Formula> {
        let boxed = |operand: &Expr| with_stack(|| self.formula(operand)).map(Box::new);
        Some(match &expr.kind {
            ExprKind::Emp => Formula::Emp,
            ExprKind::Equal(left, right) => Formula::Equal(self.term(*left), self.term(*right)),
            ExprKind::Unequal(left, right) => Formula::Unequal(self.term(*left), self.term(*right)),
            ExprKind::PointsTo(cell) => Formula::PointsTo(self.cell(cell)),
            ExprKind::Call(call) => Formula::Call(self.call(call)),
            ExprKind::Star(_) => Formula::Star(self.flattened(expr)?),
            ExprKind::And(_) => Formula::And(self.flattened(expr)?),
            ExprKind::Or(_) => Formula::Or(self.flattened(expr)?),
            ExprKind::Not(inner) => Formula::Not(boxed(inner)?),
            ExprKind::Wand(left, right) => Formula::Wand(boxed(left)?, boxed(right)?),
            ExprKind::Septraction(left, right) => Formula::Septraction(boxed(left)?, boxed(right)?),
            ExprKind::Exists(variables, body) => Formula::Exists(
                variables.iter().map(|&variable| (self.variable)(variable)).collect(),
                boxed(body)?,
            ),
            ExprKind::Error => return None,
        })
    }

    /// The operands of an associative connective, however they are bracketed.
    fn flattened(&self, expr: &Expr) -> Option<Vec<Formula>> {
        let mut parts = Vec::new();
        for operand in expr.operands() {
            if std::mem::discriminant(&operand.kind) == std::mem::discriminant(&expr.kind) {
                parts.extend(with_stack(|| self.flattened(operand))?);
            } else {
                parts.push(with_stack(|| self.formula(operand))?);
            }
        }
        Some(parts)
    }
}
