//! `acyclic`, `reach` and `garbage_free`, by following fields.

use super::ModelChecker;
use crate::limits::Budgeted;
use crate::logic::footprint::Footprint;
use crate::logic::stated::{Location, Term, Value};
use rustc_hash::FxHashSet;

impl ModelChecker<'_> {
    /// Takes away cells that nothing points to. Those of a cycle never get there.
    pub(super) fn is_acyclic(&self, cells: &Footprint) -> Budgeted<bool> {
        self.budget.spend(2 * self.model.heap.len())?;
        let successors = |position| self.fields(position).filter_map(|to| self.position_among(cells, to));
        let mut pointers_to = vec![0_usize; self.model.heap.len()];
        self.positions(cells).flat_map(successors).for_each(|to| pointers_to[to] += 1);
        let mut removable: Vec<usize> =
            self.positions(cells).filter(|&cell| pointers_to[cell] == 0).collect();
        while let Some(cell) = removable.pop() {
            for to in successors(cell) {
                pointers_to[to] -= 1;
                if pointers_to[to] == 0 {
                    removable.push(to);
                }
            }
        }
        Ok(pointers_to.iter().all(|&count| count == 0))
    }

    pub(super) fn reaches(&self, from: &Term, to: &Term, cells: &Footprint) -> Budgeted<bool> {
        let reached = self.reached(std::slice::from_ref(from), cells)?;
        Ok(self.unknowns.of_term(to, 0).location().is_some_and(|to| reached.contains(&to)))
    }

    pub(super) fn is_garbage_free(&self, roots: &[Term], cells: &Footprint) -> Budgeted<bool> {
        let reached = self.reached(roots, cells)?;
        Ok(self.positions(cells).all(|position| reached.contains(&self.model.heap[position].address)))
    }

    /// The roots, and all that the fields of these cells lead to from them.
    fn reached(&self, roots: &[Term], cells: &Footprint) -> Budgeted<FxHashSet<Location>> {
        self.budget.spend(roots.len() + 2 * self.model.heap.len())?;
        let mut pending: Vec<_> =
            roots.iter().filter_map(|root| self.unknowns.of_term(root, 0).location()).collect();
        let mut reached = FxHashSet::default();
        while let Some(location) = pending.pop() {
            if reached.insert(location)
                && let Some(position) = self.position_among(cells, location)
            {
                pending.extend(self.fields(position));
            }
        }
        Ok(reached)
    }

    fn position_among(&self, cells: &Footprint, address: Location) -> Option<usize> {
        self.cells.get(&address).copied().filter(|&position| cells.contains(position))
    }

    fn fields(&self, position: usize) -> impl Iterator<Item = Location> {
        self.model.heap[position].fields.iter().filter_map(Value::as_location)
    }
}
