//! What one format can say and the other cannot.
//!
//! In `.sid` a heap may hold cells that no atom describes, and in SMT-LIB only those of the declared kinds. One more
//! constructor, which no atom names, stands for all the former. Nothing in `.sid` rules them out.

use sid_solver::api::{Formula, Goal, Problem};
use sid_syntax::Format;

use super::Target;
use crate::basics::stack::with_stack;
use crate::solving::snapshot::Check;

impl Check<'_> {
    /// Why the target cannot say this check with the same verdict, as a clause in which backticks mark code.
    pub fn obstacle_to(self, target: Target) -> Option<String> {
        if let Some(shape) = self.shapes().next().filter(|_| target == Target::Smt) {
            return Some(format!("SMT-LIB cannot say `{}`", shape.name()));
        }
        if self.item().source().format() != Format::Smt {
            return None;
        }
        let problem = self.problems()?.swap_remove(0);
        if problem.sorts.is_some() && has_undescribed_cells(&problem) {
            Some(
                "it speaks of cells that no formula describes, so its several sorts cannot be dropped"
                    .to_owned(),
            )
        } else if target == Target::Sid && tells_kinds_apart(&problem) {
            Some("its verdict may rest on a heap holding only the declared kinds of cell, which `.sid` cannot say".to_owned())
        } else {
            None
        }
    }
}

/// Whether the verdict may depend on which kinds of cell there are. With no quantifier it does not: no atom then
/// matches a cell whose fields hold unnamed values, whatever its kind.
pub(super) fn tells_kinds_apart(problem: &Problem) -> bool {
    let mut rules = problem.predicates.iter().flat_map(|predicate| &predicate.rules);
    let is_quantified = rules.any(|rule| rule.existentials > 0)
        || parts_of(&problem.goal).any(|formula| matches!(formula, Formula::Exists(..)));
    is_quantified && has_undescribed_cells(problem)
}

/// Whether a model, or what a wand adds to it, may have a cell that no atom accounts for.
fn has_undescribed_cells(problem: &Problem) -> bool {
    !describes_heap(problem.goal.left())
        || parts_of(&problem.goal).any(|formula| match formula {
            Formula::Wand(added, _) | Formula::Septraction(added, _) => !describes_heap(added),
            _ => false,
        })
}

pub(super) fn parts_of(goal: &Goal) -> impl Iterator<Item = &Formula> {
    std::iter::once(goal.left()).chain(goal.right()).flat_map(Formula::descendants)
}

fn describes_heap(formula: &Formula) -> bool {
    with_stack(|| match formula {
        Formula::And(parts) => parts.iter().any(describes_heap),
        _ => !formula.needs_guard() && formula.operands().all(describes_heap),
    })
}
