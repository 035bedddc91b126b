//! States an item's formulas as the solver takes them.

use std::cell::Cell;

use sid_solver::api::{self, Formula, PredicateId, SymbolicHeap, Variable};

use super::{Call, CellKind, Expr, ExprKind, Heap, Item, Layout, PointsTo, Role, Term, VariableIndex};
use crate::basics::stack::with_stack;
use crate::items::whole_heap::Shape;

/// From an item's own numbers for variables, calls and records to those of a problem.
pub(crate) struct Renaming<'a> {
    pub item: &'a Item,
    pub variable: &'a dyn Fn(VariableIndex) -> Variable,
    pub is_integer: &'a dyn Fn(VariableIndex) -> bool,
    /// By call site.
    pub predicate: &'a dyn Fn(usize) -> PredicateId,
    /// By call site. Where there is one, `predicate` is not read.
    pub shape: &'a dyn Fn(usize) -> Option<Shape>,
    /// By site of a record.
    pub layout: &'a dyn Fn(usize) -> Option<&'a Layout>,
    /// The number for the next field that is left out. Those after it are unused too.
    pub next_variable: Cell<u32>,
}

impl Expr {
    /// Its connectives, with `emp` for each atom but `true`. It has one subformula for each of this one's.
    pub(crate) fn skeleton(&self) -> Formula {
        self.skeleton_with_shapes(&|_| false)
    }

    /// Whether it could be a guarded check of satisfiability by itself, if no call in it is a shape.
    pub(crate) fn is_guarded(&self) -> bool {
        self.skeleton().is_guarded()
    }

    /// As [`Expr::skeleton`], with `true` also for the call sites that are shapes.
    pub(crate) fn skeleton_with_shapes(&self, is_shape: &dyn Fn(usize) -> bool) -> Formula {
        let below = |operand: &Expr| with_stack(|| operand.skeleton_with_shapes(is_shape));
        let all = || self.operands().map(below).collect();
        match &self.kind {
            ExprKind::Star(_) => Formula::Star(all()),
            ExprKind::And(_) => Formula::And(all()),
            ExprKind::Or(_) => Formula::Or(all()),
            ExprKind::Not(inner) => Formula::Not(below(inner).into()),
            ExprKind::Wand(left, right) => Formula::Wand(below(left).into(), below(right).into()),
            ExprKind::Septraction(left, right) => {
                Formula::Septraction(below(left).into(), below(right).into())
            }
            ExprKind::Exists(_, body) => Formula::Exists(Vec::new(), below(body).into()),
            ExprKind::True => Formula::True,
            ExprKind::Call(call) if is_shape(call.site) => Formula::True,
            _ => Formula::Emp,
        }
    }
}

impl Renaming<'_> {
    fn term(&self, term: Term) -> api::Term {
        match term {
            Term::Nil => api::Term::Nil,
            Term::Variable(index) if (self.is_integer)(index) => api::Term::integer((self.variable)(index)),
            Term::Variable(index) => api::Term::Variable((self.variable)(index)),
            Term::Sum(index) => api::Term::integer(
                self.item.sums[index.0 as usize]
                    .substituted(|own| (self.variable)(VariableIndex(own.0)).into()),
            ),
        }
    }

    fn terms(&self, terms: &[Term]) -> Vec<api::Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn cell(&self, cell: &PointsTo) -> api::PointsTo {
        let as_written = || api::PointsTo::new(self.term(cell.source), self.terms(&cell.fields));
        let layout = match cell.kind {
            CellKind::Numbered(record) => return as_written().with_record(record),
            CellKind::Named { site } => (self.layout)(site),
        };
        // Only a malformed item lacks a layout, and none of those reaches the solver.
        let Some(Layout { record, written, integers }) = layout else { return as_written() };
        let field = |(written, &is_integer): (&Option<u32>, &bool)| match written {
            Some(position) => self.term(cell.fields[*position as usize]),
            None => {
                let omitted = Variable(self.next_variable.replace(self.next_variable.get() + 1));
                if is_integer { api::Term::integer(omitted) } else { api::Term::Variable(omitted) }
            }
        };
        api::PointsTo::new(self.term(cell.source), Vec::from_iter(written.iter().zip(integers).map(field)))
            .with_record(*record)
    }

    fn call(&self, call: &Call) -> api::Call {
        api::Call::new((self.predicate)(call.site), self.terms(&call.arguments))
    }

    fn shape(&self, shape: Shape, arguments: &[Term]) -> Option<Formula> {
        Some(match (shape, arguments) {
            (Shape::Acyclic, []) => Formula::Acyclic,
            (Shape::Reach, &[from, to]) => Formula::Reach(self.term(from), self.term(to)),
            (Shape::GarbageFree, []) => {
                let roots = self.item.free_variables().filter(|&root| !(self.is_integer)(root));
                Formula::GarbageFree(roots.map(|root| self.term(Term::Variable(root))).collect())
            }
            _ => return None,
        })
    }

    pub(crate) fn heap(&self, heap: &Heap) -> SymbolicHeap {
        let pairs = |pairs: &[(Term, Term)]| {
            pairs.iter().map(|&(left, right)| (self.term(left), self.term(right))).collect()
        };
        let mut stated = SymbolicHeap::default();
        stated.cells = heap.cells.iter().map(|cell| self.cell(cell)).collect();
        stated.calls = heap.calls.iter().map(|call| self.call(call)).collect();
        stated.equalities = pairs(&heap.equalities);
        stated.disequalities = pairs(&heap.disequalities);
        stated.bounds = pairs(&heap.bounds);
        stated
    }

    /// `None` if it has an error.
    pub(crate) fn formula(&self, expr: &Expr) -> Option<Formula> {
        let first_omitted = self.next_variable.get();
        let formula = self.with_free_wildcards(expr)?;
        if expr.operands().next().is_some() {
            return Some(formula);
        }
        let is_wildcard = |variable: &VariableIndex| self.item.variable(*variable).role == Role::Wildcard;
        let written = expr
            .terms()
            .flat_map(|term| term.variables(&self.item.sums))
            .filter(is_wildcard)
            .map(self.variable);
        let wildcards: Vec<Variable> =
            written.chain((first_omitted..self.next_variable.get()).map(Variable)).collect();
        Some(if wildcards.is_empty() { formula } else { Formula::Exists(wildcards, Box::new(formula)) })
    }

    /// Those of an atom itself are not bound yet.
    fn with_free_wildcards(&self, expr: &Expr) -> Option<Formula> {
        let boxed = |operand: &Expr| with_stack(|| self.formula(operand)).map(Box::new);
        Some(match &expr.kind {
            ExprKind::Emp => Formula::Emp,
            ExprKind::True => Formula::True,
            ExprKind::False => Formula::False,
            ExprKind::Equal(left, right) => Formula::Equal(self.term(*left), self.term(*right)),
            ExprKind::Unequal(left, right) => Formula::Unequal(self.term(*left), self.term(*right)),
            ExprKind::AtMost(left, right) => Formula::AtMost(self.term(*left), self.term(*right)),
            ExprKind::PointsTo(cell) => Formula::PointsTo(self.cell(cell)),
            ExprKind::Call(call) => match (self.shape)(call.site) {
                Some(shape) => self.shape(shape, &call.arguments)?,
                None => Formula::Call(self.call(call)),
            },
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
