//! Decides whether a symbolic heap has a model: exactly if some choice of a base for each call is consistent.

use super::cost;
use super::fixed_point::{self, Purpose};
use super::nilness::Nilness;
use super::plan::{Component, Definition, Handle, Plan};
use super::table::{Accepted, Table};
use super::witness::{self, ModelBuilder, Offset};
use crate::check::replay::replay;
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::{MODEL_CELL_LIMIT, Model, Value};
use crate::logic::graph::{components, extract};
use crate::logic::heap::OrderedMap;
use crate::logic::{Predicate, PredicateId, SymbolicHeap, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// The bases of a problem's predicates, computed when first asked for.
#[derive(Default)]
pub(crate) struct Library {
    solved: FxHashMap<PredicateId, Solved>,
}

struct Solved {
    handle: Handle,
    /// `None` unless that was asked.
    is_established: Option<bool>,
}

/// A choice of bases under which a symbolic heap is consistent.
pub(crate) struct Satisfied {
    component: Component,
    plan: Plan,
    choices: Vec<u32>,
}

impl Library {
    /// `None` if the heap has no model.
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
        self.load(predicates, heap.calls.iter().map(|call| call.predicate), Purpose::Satisfiability, budget)?;
        let mut component = Component { relations: Vec::new(), imports: Vec::new() };
        let plan = component.plan(heap, variables, |id| Definition::Elsewhere(&self.solved[&id].handle));
        let Some(constraint) = Constraint::of_heap(&plan.heap, plan.variables) else { return Ok(None) };
        let tables = plan.joins.iter().map(|join| component.table(join.callee)).collect();
        let mut chooser =
            Chooser { plan: &plan, tables, constraint, choices: vec![0; plan.joins.len()], budget };
        for mut group in chooser.independent_groups() {
            if !chooser.choose(&mut group)? {
                return Ok(None);
            }
        }
        debug_assert!(chooser.constraint.is_consistent());
        let choices = chooser.choices;
        Ok(Some(Satisfied { component, plan, choices }))
    }

    /// One of `roots`, or of what they call, that is not established.
    pub(crate) fn unestablished(
        &mut self,
        predicates: &[Predicate],
        roots: impl IntoIterator<Item = PredicateId> + Clone,
        budget: &Budget,
    ) -> Budgeted<Option<PredicateId>> {
        self.load(predicates, roots.clone(), Purpose::Establishment, budget)?;
        Ok(crate::logic::graph::reachable(predicates, roots)
            .into_iter()
            .find(|id| self.solved[id].is_established != Some(true)))
    }

    fn load(
        &mut self,
        predicates: &[Predicate],
        roots: impl IntoIterator<Item = PredicateId>,
        purpose: Purpose,
        budget: &Budget,
    ) -> Budgeted<()> {
        let wants_establishment = purpose == Purpose::Establishment;
        for members in components(predicates, roots) {
            if self
                .solved
                .get(&members[0])
                .is_some_and(|known| known.is_established.is_some() || !wants_establishment)
            {
                continue;
            }
            let (copies, callees) = extract(predicates, &members);
            let callees: Vec<&Handle> = callees.iter().map(|id| &self.solved[id].handle).collect();
            let (component, facts) = fixed_point::solve(&copies, &callees, purpose, budget)?;
            let component = Arc::new(component);
            for (index, (id, rules)) in members.into_iter().zip(facts).enumerate() {
                let is_established = rules.iter().flat_map(|rule| &rule.dangling).all(Option::is_none);
                let handle = Handle { component: component.clone(), index };
                self.solved.insert(
                    id,
                    Solved { handle, is_established: wants_establishment.then_some(is_established) },
                );
            }
        }
        Ok(())
    }
}

impl Satisfied {
    pub(crate) fn is_huge(&self) -> bool {
        let below = self.plan.joins.iter().zip(&self.choices);
        let cells = below.map(|(join, &row)| self.component.table(join.callee).origin(row).cells);
        cells.fold(self.plan.heap.cells.len() as u64, u64::saturating_add) >= MODEL_CELL_LIMIT as u64
    }

    pub(crate) fn stack(&self) -> Vec<Value> {
        ModelBuilder::new().unfold(&self.component, &self.plan, self.choices.clone(), &[]).values
    }

    /// The model of `heap`, the formula that was satisfied; `None` if the replay rejects it.
    pub(crate) fn replay(
        &self,
        predicates: &[Predicate],
        heap: &SymbolicHeap,
        budget: &Budget,
    ) -> Budgeted<Option<Model>> {
        let mut witness = ModelBuilder::new();
        let unfolding = witness.unfold(&self.component, &self.plan, self.choices.clone(), &[]);
        let stack = unfolding.values.clone();
        let step = witness::step(&self.component, &self.plan, 0, Rc::new(unfolding), Offset::default());
        Ok(replay(predicates, heap, step, &mut witness, budget)?.map(|heap| Model { stack, heap }))
    }
}

/// Backtracks over the choices of one plan until they are consistent.
struct Chooser<'a> {
    plan: &'a Plan,
    /// By join.
    tables: Vec<&'a Table>,
    constraint: Constraint,
    choices: Vec<u32>,
    budget: &'a Budget,
}

impl Chooser<'_> {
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
            let fits =
                self.tables[join].base(row).apply(&self.plan.joins[join].arguments, &mut self.constraint);
            debug_assert!(fits);
            self.choices[join] = row;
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
        let narrowed = table.narrowed(Nilness::of_terms(arguments, &self.constraint));
        let (checkpoint, mut rows) = (self.constraint.checkpoint(), Vec::new());
        for &Accepted { row, .. } in narrowed.as_deref().unwrap_or(&table.accepted) {
            self.budget.spend(cost::TRY_BASE)?;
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
