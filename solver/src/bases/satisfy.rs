//! Decides whether a symbolic heap has a model.

use super::fixed_point;
use super::join::candidates;
use super::plan::{Component, Handle, Plan};
use super::table::Table;
use super::witness::{self, Witness};
use crate::budget::{Budget, Budgeted, deeper};
use crate::concrete::replay::replay;
use crate::constraint::Constraint;
use crate::graph::{components, extract};
use crate::heap::OrderedMap;
use crate::logic::{Predicate, PredicateId, SymbolicHeap, Term};
use crate::model::{MODEL_CELL_LIMIT, Model, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// The bases of a problem's predicates, computed when first asked for.
#[derive(Default)]
pub(crate) struct Library {
    /// With whether the predicate is established, where that was asked.
    solved: FxHashMap<PredicateId, (Handle, Option<bool>)>,
}

/// A choice of bases under which a symbolic heap is consistent.
pub(crate) struct Satisfied {
    component: Component,
    plan: Plan,
    picks: Vec<u32>,
}

impl Library {
    pub(crate) fn satisfy(
        &mut self,
        predicates: &[Predicate],
        heap: &SymbolicHeap,
        variables: u32,
        budget: &Budget,
    ) -> Budgeted<Option<Satisfied>> {
        if Constraint::of_heap(heap, variables).is_none() {
            return Ok(None);
        }
        self.load(predicates, heap.calls.iter().map(|call| call.predicate), false, budget)?;
        let mut component = Component { relations: Vec::new(), imports: Vec::new() };
        let plan = component.plan(heap, variables, |id| Err(&self.solved[&id].0));
        let Some(constraint) = Constraint::of_heap(&plan.heap, plan.variables) else { return Ok(None) };
        let tables = plan.joins.iter().map(|join| &component.resolve(join.target).1.table).collect();
        let mut search = Search { plan: &plan, tables, constraint, picks: vec![0; plan.joins.len()], budget };
        for mut group in search.independent_groups() {
            if !search.choose(&mut group)? {
                return Ok(None);
            }
        }
        let picks = search.picks;
        Ok(Some(Satisfied { component, plan, picks }))
    }

    /// One of `roots`, or of what they call, that is not established.
    pub(crate) fn unestablished(
        &mut self,
        predicates: &[Predicate],
        roots: impl IntoIterator<Item = PredicateId> + Clone,
        budget: &Budget,
    ) -> Budgeted<Option<PredicateId>> {
        self.load(predicates, roots.clone(), true, budget)?;
        Ok(crate::graph::reachable(predicates, roots).into_iter().find(|id| self.solved[id].1 != Some(true)))
    }

    fn load(
        &mut self,
        predicates: &[Predicate],
        roots: impl IntoIterator<Item = PredicateId>,
        wants_establishment: bool,
        budget: &Budget,
    ) -> Budgeted<()> {
        for members in components(predicates, roots) {
            if self.solved.get(&members[0]).is_some_and(|(_, known)| known.is_some() || !wants_establishment)
            {
                continue;
            }
            let (copies, callees) = extract(predicates, &members);
            let callees: Vec<&Handle> = callees.iter().map(|id| &self.solved[id].0).collect();
            let (component, facts) = fixed_point::solve(&copies, &callees, wants_establishment, budget)?;
            let component = Arc::new(component);
            for (index, (id, rules)) in members.into_iter().zip(facts).enumerate() {
                let is_established = rules.iter().flat_map(|rule| &rule.dangling).all(Option::is_none);
                let handle = Handle { component: component.clone(), index };
                self.solved.insert(id, (handle, wants_establishment.then_some(is_established)));
            }
        }
        Ok(())
    }
}

impl Satisfied {
    pub(crate) fn is_huge(&self) -> bool {
        let below = self.plan.joins.iter().zip(&self.picks);
        let cells = below.map(|(join, &row)| self.component.resolve(join.target).1.table.origin(row).cells);
        cells.fold(self.plan.heap.cells.len() as u64, u64::saturating_add) >= MODEL_CELL_LIMIT as u64
    }

    pub(crate) fn stack(&self) -> Vec<Value> {
        Witness::new().unfold(&self.component, &self.plan, self.picks.clone(), &[]).values
    }

    /// The model of `heap`, the formula that was satisfied; `None` if the replay rejects it.
    pub(crate) fn replay(
        &self,
        predicates: &[Predicate],
        heap: &SymbolicHeap,
        budget: &Budget,
    ) -> Budgeted<Option<Model>> {
        let mut witness = Witness::new();
        let unfolding = witness.unfold(&self.component, &self.plan, self.picks.clone(), &[]);
        let stack = unfolding.values.clone();
        let step = witness::step((&self.component, &self.plan), 0, Rc::new(unfolding), (0, 0));
        Ok(replay(predicates, heap, step, &mut witness, budget)?.map(|heap| Model { stack, heap }))
    }
}

struct Search<'a> {
    plan: &'a Plan,
    /// By join.
    tables: Vec<&'a Table>,
    constraint: Constraint,
    picks: Vec<u32>,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Joins that share no variable and no disequality cannot contradict each other, so a failure in
    /// one group never calls for other choices in another. In each group the smallest table is last.
    fn independent_groups(&self) -> Vec<Vec<usize>> {
        let mut linked = petgraph::unionfind::UnionFind::<usize>::new(self.plan.variables as usize + 1);
        let classes = |join: usize| {
            let classes = self.plan.joins[join].arguments.iter().map(|&term| self.constraint.find(term));
            classes.filter(|&class| class != Term::Nil).map(Term::slot)
        };
        let joins = 0..self.plan.joins.len();
        let within_joins = joins.clone().flat_map(|join| classes(join).zip(classes(join).skip(1)));
        let separated = self.constraint.disequalities().map(|(left, right)| (left.slot(), right.slot()));
        for (left, right) in within_joins.chain(separated) {
            linked.union(left, right);
        }
        let mut groups = OrderedMap::<Option<usize>, Vec<usize>>::default();
        for join in joins.rev() {
            groups.entry(classes(join).next().map(|slot| linked.find(slot))).or_default().push(join);
        }
        groups
            .values_mut()
            .for_each(|group| group.sort_by_key(|&join| std::cmp::Reverse(self.tables[join].len())));
        groups.into_values().collect()
    }

    /// Decides next a join that has one choice or none, if it sees one. On success the choices stay in force.
    fn choose(&mut self, open: &mut Vec<usize>) -> Budgeted<bool> {
        const LOOKAHEAD: usize = 48;
        let Some(mut position) = open.len().checked_sub(1) else { return Ok(true) };
        for candidate in (0..open.len()).rev().take(LOOKAHEAD) {
            if self.consistent_rows(open[candidate], 2)?.len() < 2 {
                position = candidate;
                break;
            }
        }
        let join = open.remove(position);
        let checkpoint = self.constraint.checkpoint();
        for row in self.consistent_rows(join, usize::MAX)? {
            self.tables[join].base(row).apply(&self.plan.joins[join].arguments, &mut self.constraint);
            self.picks[join] = row;
            if deeper(|| self.choose(open))? {
                return Ok(true);
            }
            self.constraint.rollback(checkpoint);
        }
        open.insert(position, join);
        Ok(false)
    }

    fn consistent_rows(&mut self, join: usize, most: usize) -> Budgeted<Vec<u32>> {
        let (table, arguments) = (self.tables[join], &self.plan.joins[join].arguments);
        let narrowed = candidates(table, arguments, &self.constraint);
        let (checkpoint, mut rows) = (self.constraint.checkpoint(), Vec::new());
        for &row in narrowed.as_deref().unwrap_or(&table.accepted) {
            self.budget.spend(2)?;
            if table.base(row).apply(arguments, &mut self.constraint) {
                rows.push(row);
            }
            self.constraint.rollback(checkpoint);
            if rows.len() == most {
                break;
            }
        }
        Ok(rows)
    }
}
