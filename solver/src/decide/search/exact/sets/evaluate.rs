//! Whether a test holds of a type, where the aliasing is complete. Each dear answer is computed once.

use super::{Chunks, TypeSets, composed};
use crate::decide::search::cost;
use crate::decide::search::exact::guarded::{Generator, Test};
use crate::limits::{Budgeted, deeper};
use crate::summaries::types::{Derivability, StateChunk, TypedState, Wanted};
use itertools::Itertools;

/// A test whose answers are remembered.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Question {
    Goal(usize),
    /// The `*` of these tests.
    Star(*const [Test]),
    Septraction(*const Test),
}

impl<'a> TypeSets<'a, '_> {
    pub(super) fn holds(&mut self, test: &'a Test, heap: &[StateChunk]) -> Budgeted<bool> {
        self.budget.spend(1)?;
        deeper(|| match test {
            Test::Goal(goal) => self.derives(*goal, heap),
            Test::And(parts) => Ok(!any(parts, |part| Ok(!self.holds(part, heap)?))?),
            Test::Or(parts) => any(parts, |part| self.holds(part, heap)),
            Test::Not(inner) => Ok(!self.holds(inner, heap)?),
            Test::Star(parts, _) => self.star_holds(parts, heap),
            Test::Septraction(given, whole) => self.remembered(Question::Septraction(test), heap, |this| {
                this.some_extension(given, whole, heap)
            }),
        })
    }

    fn remembered(
        &mut self,
        question: Question,
        heap: &[StateChunk],
        answer: impl FnOnce(&mut Self) -> Budgeted<bool>,
    ) -> Budgeted<bool> {
        self.budget.spend(cost::LOOK_UP_SET)?;
        let key = (question, Chunks::from_slice(heap));
        if let Some(&known) = self.truths.get(&key) {
            return Ok(known);
        }
        let truth = answer(self)?;
        self.memory.grow(2 * size_of_val(&key) + size_of_val(heap))?;
        self.truths.insert(key, truth);
        Ok(truth)
    }

    fn star_holds(&mut self, parts: &'a [Test], heap: &[StateChunk]) -> Budgeted<bool> {
        let (first, rest) = match parts {
            [] => return Ok(heap.is_empty()),
            [only] => return self.holds(only, heap),
            [first, rest @ ..] => (first, rest),
        };
        self.remembered(Question::Star(parts), heap, |this| {
            any((0..heap.len()).powerset(), |chosen| {
                this.budget.spend(cost::collect_type(heap.len()))?;
                let share: Chunks = chosen.iter().map(|&position| heap[position]).collect();
                let others = (0..heap.len()).filter(|position| !chosen.contains(position));
                let remainder: Chunks = others.map(|position| heap[position]).collect();
                Ok(this.holds(first, &share)? && deeper(|| this.star_holds(rest, &remainder))?)
            })
        })
    }

    fn some_extension(
        &mut self,
        given: &'a Generator,
        whole: &'a Test,
        heap: &[StateChunk],
    ) -> Budgeted<bool> {
        let (extensions, allocated) = (self.types(given)?, self.allocated(heap));
        self.budget.spend(cost::scan_types(extensions.len()))?;
        let disjoint = extensions.iter().filter(|extension| extension.allocated & allocated == 0);
        any(disjoint, |extension| self.holds(whole, &composed(heap, &extension.chunks)))
    }

    fn derives(&mut self, number: usize, chunks: &[StateChunk]) -> Budgeted<bool> {
        let goal = &self.goals[number];
        // A written cell is a chunk by itself.
        let cells = goal.heap.cells.len();
        if chunks.len() < cells || chunks.len() > cells && goal.heap.calls.is_empty() {
            return Ok(false);
        }
        self.budget.spend(cost::TERM * chunks.len())?;
        if self.addresses(goal.heap).is_none_or(|addresses| addresses & !self.allocated(chunks) != 0) {
            return Ok(false);
        }
        self.remembered(Question::Goal(number), chunks, |this| {
            let state = TypedState { chunks, constraint: &this.aliasing, outside: &[] };
            let derivability = this.engine.derive(&goal.target, state, Wanted::Any)?;
            Ok(matches!(derivability, Derivability::Derivable { .. }))
        })
    }
}

fn any<T>(options: impl IntoIterator<Item = T>, test: impl FnMut(T) -> Budgeted<bool>) -> Budgeted<bool> {
    options.into_iter().map(test).find(|answer| *answer != Ok(false)).unwrap_or(Ok(false))
}
