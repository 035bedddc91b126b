//! Formulas whose atoms are comparisons. These hold only on the empty heap, so their negations hold on all others.

use super::{Expr, ExprKind};
use crate::basics::stack::with_stack;

impl Expr {
    pub(crate) fn is_comparison(&self) -> bool {
        matches!(self.kind, ExprKind::Equal(..) | ExprKind::Unequal(..) | ExprKind::AtMost(..))
    }

    /// Whether its form lets it hold on a heap with a cell, where `has_cells` says that of a cell or a call.
    pub(crate) fn may_hold_with_cells(&self, has_cells: &dyn Fn(&Expr) -> bool) -> bool {
        let holds = |operand: &Expr| with_stack(|| operand.may_hold_with_cells(has_cells));
        match &self.kind {
            ExprKind::True | ExprKind::Wand(..) => true,
            ExprKind::PointsTo(_) | ExprKind::Call(_) => has_cells(self),
            ExprKind::And(parts) => parts.iter().all(holds),
            ExprKind::Not(inner) => match &inner.kind {
                ExprKind::Not(twice_negated) => holds(twice_negated),
                _ => true,
            },
            ExprKind::Septraction(_, right) => holds(right),
            _ => self.operands().any(holds),
        }
    }

    /// Of a formula of comparisons: whether a `~` or a wand lets it hold on a heap with a cell.
    pub(crate) fn escapes_empty_heap(&self) -> bool {
        self.may_hold_with_cells(&|_| false)
    }
}
