//! Rewrites observers so that every clause has a cell, and sets aside the ways to hold on the empty heap.
//!
//! A predicate holds on a heap that is not empty exactly when one of its `full` clauses does, with every
//! call in it on a heap that is not empty either.

use super::clause::Clause;
use crate::budget::{Budget, Budgeted, Reservation};
use crate::graph::components;
use crate::heap::OrderedSet;
use crate::logic::{Predicate, PredicateId};

#[derive(Clone, Default)]
pub(super) struct Normalised {
    /// Clauses with no cell and no call.
    pub empty: OrderedSet<Clause>,
    /// Clauses with at least one cell.
    pub full: OrderedSet<Clause>,
    /// Recursion through rules with no cell was cut short, so `full` may lack some clauses.
    pub is_lossy: bool,
    may_allocate: bool,
}

/// By predicate. `slack` lets recursion without a cell go further.
pub(super) fn normalise(
    predicates: &[Predicate],
    slack: usize,
    budget: &Budget,
) -> Budgeted<Vec<Normalised>> {
    let results = vec![Normalised::default(); predicates.len()];
    let mut run = Run { results, slack, budget, memory: budget.reservation() };
    for members in components(predicates, (0..predicates.len() as u32).map(PredicateId)) {
        let written = |id: &PredicateId| {
            let predicate = &predicates[id.index()];
            predicate.rules.iter().filter_map(|rule| Clause::of_rule(predicate, rule)).collect()
        };
        let clauses: Vec<Vec<Clause>> = members.iter().map(written).collect();
        run.component(&members, &clauses)?;
    }
    Ok(run.results)
}

struct Run<'a> {
    results: Vec<Normalised>,
    slack: usize,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

impl Run<'_> {
    fn component(&mut self, members: &[PredicateId], clauses: &[Vec<Clause>]) -> Budgeted<()> {
        let allocates = |clause: &Clause| {
            let mut callees = clause.body.calls.iter().map(|call| &self.results[call.predicate.index()]);
            !clause.body.cells.is_empty() || callees.any(|callee| callee.may_allocate)
        };
        let may_allocate = clauses.iter().flatten().any(allocates);
        members.iter().for_each(|id| self.results[id.index()].may_allocate = may_allocate);
        self.find_empty_clauses(members, clauses)?;
        let mut bare = Vec::new();
        for (id, clauses) in members.iter().zip(clauses) {
            let mut without_cell = Vec::new();
            for clause in clauses {
                for variant in self.variants(clause, true)? {
                    if !variant.body.cells.is_empty() {
                        self.results[id.index()].full.insert(variant);
                    } else if !variant.body.calls.is_empty() {
                        without_cell.push(variant);
                    }
                }
            }
            bare.push(without_cell);
        }
        let members: OrderedSet<PredicateId> = members.iter().copied().collect();
        let unfolded: Vec<_> = (0..members.len()).map(|own| self.unfold_bare(own, &members, &bare)).collect();
        for (id, unfolded) in members.iter().zip(unfolded) {
            let (clauses, is_lossy) = unfolded?;
            self.results[id.index()].full.extend(clauses);
            self.results[id.index()].is_lossy = is_lossy;
        }
        Ok(())
    }

    fn find_empty_clauses(&mut self, members: &[PredicateId], clauses: &[Vec<Clause>]) -> Budgeted<()> {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, clauses) in members.iter().zip(clauses) {
                for clause in clauses.iter().filter(|clause| clause.body.cells.is_empty()) {
                    for variant in self.variants(clause, false)? {
                        changed |= self.results[id.index()].empty.insert(variant);
                    }
                }
            }
        }
        Ok(())
    }

    /// The clause with each call either replaced by an empty clause or, if `may_keep`, left to be non-empty.
    fn variants(&mut self, clause: &Clause, may_keep: bool) -> Budgeted<OrderedSet<Clause>> {
        let mut variants = OrderedSet::from_iter([clause.clone()]);
        let mut memory = self.budget.reservation();
        for (position, call) in clause.body.calls.iter().enumerate().rev() {
            let callee = &self.results[call.predicate.index()];
            let mut emptied = Vec::new();
            for (variant, empty) in itertools::iproduct!(&variants, &callee.empty) {
                self.budget.spend(variant.cost())?;
                memory.grow(16 * variant.cost())?;
                emptied.extend(variant.unfold(position, empty));
            }
            if !(may_keep && callee.may_allocate) {
                variants.clear();
            }
            variants.extend(emptied);
        }
        self.memory.grow(variants.len() * 16 * clause.cost())?;
        Ok(variants)
    }

    /// Unfolds the clauses that have calls but no cell until they have one. Any call will do, since none
    /// is empty; one outside the component has a cell after one step.
    ///
    /// Inside the fragment these clauses have one call each. There are finitely many such, though perhaps
    /// one for each order of the parameters, so they are followed to the end once there is any slack.
    fn unfold_bare(
        &mut self,
        own: usize,
        members: &OrderedSet<PredicateId>,
        bare: &[Vec<Clause>],
    ) -> Budgeted<(Vec<Clause>, bool)> {
        if bare[own].is_empty() {
            return Ok((Vec::new(), false));
        }
        let most_calls =
            bare.iter().flatten().map(|clause| clause.body.calls.len()).max().unwrap_or(0) + 2 + self.slack;
        let mut seen: OrderedSet<Clause> = bare[own].iter().cloned().collect();
        let (mut found, mut is_lossy, mut layer) = (Vec::new(), false, 0..seen.len());
        let (mut depth, most_depth) = (0, members.len() + 7 + self.slack);
        while !layer.is_empty() {
            depth += 1;
            for index in layer.clone() {
                let clause = seen[index].clone();
                let calls = &clause.body.calls;
                if depth > most_depth && (self.slack == 0 || calls.len() > 1) {
                    is_lossy = true;
                    continue;
                }
                let position = calls.iter().position(|call| !members.contains(&call.predicate)).unwrap_or(0);
                let callee = calls[position].predicate;
                let callee_bare = members.get_index_of(&callee).map_or(&[][..], |member| &bare[member]);
                is_lossy |= self.results[callee.index()].is_lossy;
                for inner in self.results[callee.index()].full.iter().chain(callee_bare) {
                    self.budget.spend(clause.cost() + inner.cost())?;
                    self.memory.grow(16 * (clause.cost() + inner.cost()))?;
                    match clause.unfold(position, inner) {
                        Some(unfolded) if !unfolded.body.cells.is_empty() => found.push(unfolded),
                        Some(unfolded) if unfolded.body.calls.len() > most_calls => is_lossy = true,
                        unfolded => seen.extend(unfolded),
                    }
                }
            }
            layer = layer.end..seen.len();
        }
        Ok((found, is_lossy))
    }
}
