//! Rewrites observers so that every clause has a cell, and sets aside the ways to hold on the empty heap.
//! This brings about the progress that the paper assumes (Section 3.4).
//!
//! A predicate holds on a heap that is not empty exactly when one of its `full` clauses does, with every
//! call in it on a heap that is not empty either.

use super::clause::Clause;
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::graph::components;
use crate::logic::heap::OrderedSet;
use crate::logic::{Predicate, PredicateId};
use crate::summaries::types::completeness::{Completeness, Loss, Slack};
use crate::summaries::types::cost::bytes;

#[derive(Clone, Default)]
pub(super) struct Normalised {
    /// Clauses with no cell and no call.
    pub empty: OrderedSet<Clause>,
    /// Clauses with at least one cell.
    pub full: OrderedSet<Clause>,
    /// Whether `full` has all the clauses that it should.
    pub completeness: Completeness,
    may_allocate: bool,
}

/// By predicate. `slack` lets recursion without a cell go further.
pub(super) fn normalise(
    predicates: &[Predicate],
    slack: Slack,
    budget: &Budget,
) -> Budgeted<Vec<Normalised>> {
    let results = vec![Normalised::default(); predicates.len()];
    let mut normaliser = Normaliser { results, slack, budget, memory: budget.reservation() };
    for members in components(predicates, (0..predicates.len() as u32).map(PredicateId)) {
        let written = |id: &PredicateId| {
            let predicate = &predicates[id.index()];
            predicate.rules.iter().filter_map(|rule| Clause::of_rule(predicate, rule)).collect()
        };
        let clauses: Vec<Vec<Clause>> = members.iter().map(written).collect();
        normaliser.component(&members, &clauses)?;
    }
    Ok(normaliser.results)
}

/// What may become of the calls of a clause.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Calls {
    /// Each is replaced by an empty clause.
    AllEmpty,
    /// Each is replaced by an empty clause, or left to be non-empty.
    EmptyOrNot,
}

/// The clauses with a cell that those without one unfold to.
#[derive(Default)]
struct Unfolded {
    clauses: Vec<Clause>,
    completeness: Completeness,
}

struct Normaliser<'a> {
    results: Vec<Normalised>,
    slack: Slack,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

impl Normaliser<'_> {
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
                for variant in self.variants(clause, Calls::EmptyOrNot)? {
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
            let Unfolded { clauses, completeness } = unfolded?;
            self.results[id.index()].full.extend(clauses);
            self.results[id.index()].completeness = completeness;
        }
        Ok(())
    }

    fn find_empty_clauses(&mut self, members: &[PredicateId], clauses: &[Vec<Clause>]) -> Budgeted<()> {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, clauses) in members.iter().zip(clauses) {
                for clause in clauses.iter().filter(|clause| clause.body.cells.is_empty()) {
                    for variant in self.variants(clause, Calls::AllEmpty)? {
                        changed |= self.results[id.index()].empty.insert(variant);
                    }
                }
            }
        }
        Ok(())
    }

    /// The clause, for each way in which its calls can be empty.
    fn variants(&mut self, clause: &Clause, calls: Calls) -> Budgeted<OrderedSet<Clause>> {
        let mut variants = OrderedSet::from_iter([clause.clone()]);
        let mut memory = self.budget.reservation();
        for (position, call) in clause.body.calls.iter().enumerate().rev() {
            let callee = &self.results[call.predicate.index()];
            let mut emptied = Vec::new();
            for (variant, empty) in itertools::iproduct!(&variants, &callee.empty) {
                self.budget.spend(variant.cost())?;
                memory.grow(bytes::clauses(variant.cost()))?;
                emptied.extend(variant.unfold(position, empty));
            }
            if calls == Calls::AllEmpty || !callee.may_allocate {
                variants.clear();
            }
            variants.extend(emptied);
        }
        self.memory.grow(bytes::clauses(variants.len() * clause.cost()))?;
        Ok(variants)
    }

    /// Unfolds the clauses that have calls but no cell until they have one. Any call will do, since none
    /// is empty; one outside the component has a cell after one step.
    fn unfold_bare(
        &mut self,
        own: usize,
        members: &OrderedSet<PredicateId>,
        bare: &[Vec<Clause>],
    ) -> Budgeted<Unfolded> {
        if bare[own].is_empty() {
            return Ok(Unfolded::default());
        }
        let written_calls = bare.iter().flatten().map(|clause| clause.body.calls.len()).max().unwrap_or(0);
        let most_calls = self.slack.most_calls(written_calls);
        let mut seen: OrderedSet<Clause> = bare[own].iter().cloned().collect();
        let (mut found, mut completeness) = (Vec::new(), Completeness::default());
        let (mut depth, mut layer) = (0, 0..seen.len());
        while !layer.is_empty() {
            depth += 1;
            for index in layer.clone() {
                let clause = seen[index].clone();
                let calls = &clause.body.calls;
                if !self.slack.allows_unfolding(depth, members.len(), calls.len()) {
                    completeness.record(Loss::UnfoldingCap);
                    continue;
                }
                let position = calls.iter().position(|call| !members.contains(&call.predicate)).unwrap_or(0);
                let callee = calls[position].predicate;
                let callee_bare = members.get_index_of(&callee).map_or(&[][..], |member| &bare[member]);
                completeness.absorb(self.results[callee.index()].completeness);
                for inner in self.results[callee.index()].full.iter().chain(callee_bare) {
                    self.budget.spend(clause.cost() + inner.cost())?;
                    self.memory.grow(bytes::clauses(clause.cost() + inner.cost()))?;
                    match clause.unfold(position, inner) {
                        Some(unfolded) if !unfolded.body.cells.is_empty() => found.push(unfolded),
                        Some(unfolded) if unfolded.body.calls.len() > most_calls => {
                            completeness.record(Loss::UnfoldingCap)
                        }
                        unfolded => seen.extend(unfolded),
                    }
                }
            }
            layer = layer.end..seen.len();
        }
        Ok(Unfolded { clauses: found, completeness })
    }
}
