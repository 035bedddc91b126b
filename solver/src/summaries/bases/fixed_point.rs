//! The least fixed point of the bases of one component, semi-naively and in order of size, so that
//! each base remembers a smallest unfolding.

use super::cost;
use super::join::{JoinState, Joiner, Newest, join_order};
use super::plan::{Callee, Component, Definition, Handle, Relation};
use super::table::{Base, Insertion, Origin, Table};
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::{Predicate, Term};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

/// A predicate that could be inlined is, once it has this many bases.
const INLINE_ABOVE: u32 = 256;
const LARGEST_INLINED_BODY: usize = 2048;

/// What the joins of one rule showed.
#[derive(Clone, Default)]
pub(super) struct RuleFacts {
    pub has_model: bool,
    /// By existential: a smallest unfolding that leaves it dangling.
    pub dangling: Vec<Option<RuleUnfolding>>,
}

/// An unfolding of a rule, as the row that each of its joins takes.
#[derive(Clone)]
pub(super) struct RuleUnfolding {
    pub cells: u64,
    pub choices: Vec<u32>,
}

/// What the caller wants to know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The bases alone; [`RuleFacts::dangling`] stays empty.
    Satisfiability,
    /// Also which existentials may dangle.
    Establishment,
}

/// The component's relations, and the facts by predicate and rule.
pub(super) fn solve(
    predicates: &[Predicate],
    callees: &[&Handle],
    purpose: Purpose,
    budget: &Budget,
) -> Budgeted<(Component, Vec<Vec<RuleFacts>>)> {
    let mut component = Component { relations: Vec::new(), imports: Vec::new() };
    let mut rules = Vec::new();
    let mut readers: Vec<Vec<Reader>> = predicates.iter().map(|_| Vec::new()).collect();
    for (owner, predicate) in predicates.iter().enumerate() {
        let mut plans = Vec::new();
        for (number, rule) in predicate.rules.iter().enumerate() {
            let plan = component.plan(&rule.body, predicate.arity + rule.existentials, |id| {
                match id.index().checked_sub(predicates.len()) {
                    None => Definition::Member(id.index()),
                    Some(outer) => Definition::Elsewhere(callees[outer]),
                }
            });
            budget.spend(cost::plan_rule(plan.joins.len()))?;
            for (position, join) in plan.joins.iter().enumerate() {
                if let Callee::Local(callee) = join.callee {
                    budget.spend(plan.joins.len())?;
                    readers[callee].push(Reader {
                        rule: rules.len(),
                        position,
                        order: join_order(&plan, Some(position)),
                    });
                }
            }
            let watched = if purpose == Purpose::Establishment { rule.existentials as usize } else { 0 };
            let facts = RuleFacts { has_model: false, dangling: vec![None; watched] };
            rules.push(ActiveRule { owner, number, state: JoinState::new(&plan), facts });
            plans.push(plan);
        }
        let table = Table::new(predicate.arity);
        component.relations.push(Relation { arity: predicate.arity, plans, table, is_inlined: false });
    }
    let scratch = predicates.iter().map(|predicate| Table::new(predicate.arity)).collect();
    let mut run =
        Run { component, rules, scratch, waiting: BinaryHeap::new(), budget, memory: budget.reservation() };
    run.start()?;
    while let Some(Reverse((_, owner, row))) = run.waiting.pop() {
        let table = &mut run.component.relations[owner].table;
        let bytes = table.bytes();
        if table.accept(row) {
            run.memory.grow(table.bytes() - bytes)?;
            for reader in &readers[owner] {
                run.fire(reader.rule, &reader.order, Some(Newest { join: reader.position, row }))?;
            }
        }
    }
    let mut facts = vec![Vec::new(); predicates.len()];
    run.rules.into_iter().for_each(|rule| facts[rule.owner].push(rule.facts));
    Ok((run.component, facts))
}

/// A join of a rule with a member of the component.
struct Reader {
    rule: usize,
    position: usize,
    order: Vec<usize>,
}

struct ActiveRule {
    owner: usize,
    number: usize,
    /// `None` if the rule's own atoms contradict each other.
    state: Option<JoinState>,
    facts: RuleFacts,
}

struct Run<'a> {
    component: Component,
    rules: Vec<ActiveRule>,
    /// By predicate: what the current join has found, since the join may be reading the real table.
    scratch: Vec<Table>,
    /// Rows that joins may not use yet, as their cells, their predicate and their number.
    waiting: BinaryHeap<Reverse<(u64, usize, u32)>>,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

impl Run<'_> {
    /// Fires the rules that call no member of the component.
    fn start(&mut self) -> Budgeted<()> {
        for index in 0..self.rules.len() {
            let plan = &self.component.relations[self.rules[index].owner].plans[self.rules[index].number];
            if plan.joins.iter().all(|join| matches!(join.callee, Callee::Outer(_))) {
                self.fire(index, &join_order(plan, None), None)?;
            }
        }
        Ok(())
    }

    /// Adds the bases that the rule gives with the newest row, or with finished tables if there is none.
    fn fire(&mut self, rule: usize, order: &[usize], newest: Option<Newest>) -> Budgeted<()> {
        let is_whole_definition = newest.is_none() && self.rules.len() == 1;
        let ActiveRule { owner, number, state: Some(state), facts } = &mut self.rules[rule] else {
            return Ok(());
        };
        let (component, budget, found) = (&self.component, self.budget, &mut self.scratch[*owner]);
        let (arity, plan) = (component.relations[*owner].arity, &component.relations[*owner].plans[*number]);
        let (mut words, mut memory) = (Vec::new(), budget.reservation());
        let may_inline = is_whole_definition && plan.joins.len() <= LARGEST_INLINED_BODY;
        let is_sample = |found: &Table| may_inline && found.len() > INLINE_ABOVE;
        let _ = Joiner { component, plan, order, newest, budget, state }.run(&mut |state, cells| {
            facts.note(state, arity, cells);
            if is_sample(found) {
                let is_all_known = facts.dangling.iter().all(Option::is_some);
                return Ok(if is_all_known { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
            }
            let (base, bytes) = (Base::project(&state.constraint, arity, &mut words), found.bytes());
            let Insertion { compared, .. } =
                found.insert(base, Origin { cells, rule: *number as u32 }, &state.choices);
            budget.spend(arity as usize + cost::insert(compared))?;
            memory.grow(found.bytes() - bytes).map(ControlFlow::Continue)
        })?;
        let relation = &mut self.component.relations[*owner];
        relation.is_inlined = is_sample(found);
        let bytes = relation.table.bytes();
        for row in 0..found.len() {
            let Insertion { added, compared } = relation.table.insert_from(found, row);
            self.waiting.extend(added.map(|added| Reverse((found.origin(row).cells, *owner, added))));
            budget.spend(cost::insert(compared))?;
        }
        found.clear();
        self.memory.grow(relation.table.bytes() - bytes)
    }
}

impl RuleFacts {
    /// In the most general model of an unfolding, an existential is allocated, or equal to a parameter
    /// or `nil`, only if it is so in every model of it.
    fn note(&mut self, state: &JoinState, arity: u32, cells: u64) {
        self.has_model = true;
        for (number, smallest) in (arity..).zip(&mut self.dangling) {
            if smallest.as_ref().is_none_or(|known| cells < known.cells) {
                let class = state.constraint.find(Term::variable(number));
                if class.slot() > arity as usize && !state.constraint.is_allocated(class) {
                    *smallest = Some(RuleUnfolding { cells, choices: state.choices.clone() });
                }
            }
        }
    }
}
