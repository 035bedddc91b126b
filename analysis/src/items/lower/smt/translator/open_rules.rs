//! Recursive definitions with a pure operand of `sep`, such as the base case `(sep (= x y) emp)`.
//!
//! That case holds on any heap, which no rule can say. But `true` moves out of `*`, `exists` and `or`. So if each
//! case has a `true` or calls the definition itself, then by induction the predicate is that of its cases without
//! `true`, with one `true` beside it.

use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;

use super::formulas::as_formula;
use super::{Translator, Treatment, Value};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::stack::with_stack;
use crate::items::hir::{Expr, ExprKind};
use crate::items::lower::smt::definition::Definition;
use crate::items::lower::smt::graph::Connective;

impl<'a> Translator<'a> {
    /// What a call of the predicate at this position means.
    pub(super) fn with_open_rest(&mut self, call: Value, position: usize, place: Sexpr) -> Value {
        match self.items.treatments[position].get() {
            Treatment::OpenPredicate => {
                let parts = vec![as_formula(call), self.graph.constant(true, place.range())];
                return Value::Formula(self.graph.add(Connective::Sep(parts), place.range()));
            }
            // This call has no `true`, so that predicate must not turn out to need one.
            Treatment::Open { .. } if self.definition != Some(position) => {
                self.items.called_back.borrow_mut().insert(position);
            }
            _ => {}
        }
        call
    }

    /// Leaves the body as it is, unless the argument above applies.
    pub(super) fn take_out_open_rest(&mut self, body: &mut Expr, definition: &Definition) {
        let (Some(position), Some(name)) = (self.definition, definition.name.atom()) else { return };
        let is_own_call = |part: &Expr| match &part.kind {
            ExprKind::Call(call) => self.builder.calls[call.site].name == name,
            _ => false,
        };
        let applies = !self.builder.malformed
            && self.items.treatments[position].get() == Treatment::Open { is_recursive: true }
            && !self.items.called_back.borrow().contains(&position)
            && body.descendants().all(is_of_symbolic_heaps)
            && is_open_in_each_case(body, &is_own_call);
        if let Some(range) = applies.then(|| take_out_true(body)).flatten() {
            self.is_open = true;
            let message = format!(
                "this part holds on any heap, so `{name}` allows any further cells; \
                 a comparison that takes no cell is joined by `and`, and not by `sep`"
            );
            self.builder.fault(Diagnostic::new(Code::Suspicious, range, message));
        }
    }
}

fn is_of_symbolic_heaps(part: &Expr) -> bool {
    !matches!(part.kind, ExprKind::And(_) | ExprKind::Not(_) | ExprKind::Wand(..) | ExprKind::Septraction(..))
}

/// A case that is pure as a whole does not count: its `emp` has most likely been forgotten.
fn is_open_in_each_case(formula: &Expr, is_own_call: &dyn Fn(&Expr) -> bool) -> bool {
    let is_open = |part: &Expr| with_stack(|| is_open_in_each_case(part, is_own_call));
    let is_spatial =
        |part: &Expr| matches!(part.kind, ExprKind::Emp | ExprKind::PointsTo(_) | ExprKind::Call(_));
    match &formula.kind {
        ExprKind::Star(parts) => {
            let has_true = parts.iter().any(|part| matches!(part.kind, ExprKind::True));
            (has_true && parts.iter().any(is_spatial)) || parts.iter().any(is_open)
        }
        ExprKind::Or(parts) => parts.iter().all(is_open),
        ExprKind::Exists(_, body) => is_open(body),
        _ => is_own_call(formula),
    }
}

/// Gives the place of the first.
fn take_out_true(formula: &mut Expr) -> Option<TextRange> {
    with_stack(|| match &mut formula.kind {
        ExprKind::True => {
            formula.kind = ExprKind::Emp;
            Some(formula.range)
        }
        ExprKind::Star(parts) | ExprKind::Or(parts) => {
            parts.iter_mut().filter_map(take_out_true).min_by_key(|range| range.start())
        }
        ExprKind::Exists(_, body) => take_out_true(body),
        _ => None,
    })
}
