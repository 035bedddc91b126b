//! Finds the text that could not be matched.

use sid_solver::api::{MismatchKind, RuleAtom, UnmatchedRule};

use super::Failure;
use crate::basics::diagnostic::Related;
use crate::items::hir::{Expr, ExprKind};

impl Failure<'_> {
    /// The atom of the check, and then that of a rule; or the whole side, where it leaves a cell over.
    pub(crate) fn places(&self) -> Vec<Related> {
        let Some((mismatch, [_, concluded])) = self.mismatch().zip(self.sides()) else { return Vec::new() };
        let item = self.check.item();
        let in_check = |expr: &Expr, message: &str| Related {
            file: item.file(),
            range: item.absolute(expr.range),
            message: message.to_owned(),
        };
        let Some(position) = mismatch.atom else {
            return vec![in_check(concluded, "this does not cover the whole heap")];
        };
        let atom = concluded.descendants().filter(|part| part.operands().next().is_none()).nth(position);
        let in_rule = mismatch.unfolding.as_ref().and_then(|unfolding| self.place_in_rule(unfolding));
        let message = match mismatch.kind {
            MismatchKind::Cycle { .. } | MismatchKind::Garbage { .. } | MismatchKind::Unreachable { .. } => {
                "this does not hold"
            }
            MismatchKind::IntegerComparison { .. } if in_rule.is_none() => "this does not hold",
            MismatchKind::Reachable { .. } => "this holds, and should not",
            _ => "this could not be matched",
        };
        atom.map(|atom| in_check(atom, message)).into_iter().chain(in_rule).collect()
    }

    fn place_in_rule(&self, unfolding: &UnmatchedRule) -> Option<Related> {
        let predicate = self.check.reached_predicate(unfolding.predicate)?;
        let (item, disjunct) = predicate.solver_rules().nth(unfolding.rule)?;
        let (body, whole) = (&item.rule()?.body, item.range_of(disjunct));
        // A comparison that is written twice in a rule is found by the alternative that it stands in.
        let comparison = |is_it: &dyn Fn(&ExprKind) -> bool| {
            let written = body.descendants().filter(|part| is_it(&part.kind)).map(|part| part.range);
            written.min_by_key(|range| !whole.contains_range(*range))
        };
        let range = match unfolding.atom {
            RuleAtom::Cell(index) => disjunct.cell_ranges.get(index).copied(),
            RuleAtom::Equality(index) => {
                let terms = *disjunct.heap.equalities.get(index)?;
                comparison(&|kind| matches!(*kind, ExprKind::Equal(left, right) if (left, right) == terms))
            }
            RuleAtom::Disequality(index) => {
                let terms = *disjunct.heap.disequalities.get(index)?;
                comparison(&|kind| matches!(*kind, ExprKind::Unequal(left, right) if (left, right) == terms))
            }
            RuleAtom::Bound(index) => {
                let terms = *disjunct.heap.bounds.get(index)?;
                comparison(&|kind| matches!(*kind, ExprKind::AtMost(left, right) if (left, right) == terms))
            }
            RuleAtom::Call(index) => Some(item.calls[disjunct.heap.calls.get(index)?.site].range),
            _ => None,
        };
        Some(Related {
            file: item.file(),
            range: item.absolute(range.unwrap_or(whole)),
            message: format!("the match stops here, in a rule of `{}`", predicate.name()),
        })
    }
}
