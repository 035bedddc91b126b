//! The least fixed point of the bases of one component, semi-naively and in order of size, so that
//! each base remembers a smallest unfolding.

use super::join::{JoinState, Joiner, join_order};
use super::plan::{Component, Handle, Relation, Target};
use super::table::{Base, Origin, Table};
use crate::budget::{Budget, Budgeted, Reservation};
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
    /// By existential: the fewest cells and the picks of an unfolding that leaves it dangling.
    pub dangling: Vec<Option<(u64, Vec<u32>)>>,
}

/// The component's relations, and the facts by predicate and rule. Without `wants_establishment`,
/// `dangling` stays empty.
pub(super) fn solve(
    predicates: &[Predicate],
    callees: &[&Handle],
    wants_establishment: bool,
    budget: &Budget,
) -> Budgeted<(Component, Vec<Vec<RuleFacts>>)> {
    let mut component = Component { relations: Vec::new(), imports: Vec::new() };
    let mut rules = Vec::new();
    let mut readers: Vec<Vec<Reader>> = predicates.iter().map(|_| Vec::new()).collect();
    for (owner, predicate) in predicates.iter().enumerate() {
        let mut plans = Vec::new();
        for (number, rule) in predicate.rules.iter().enumerate() {
            let plan = component.plan(&rule.body, predicate.arity + rule.existentials, |id| {
                id.index().checked_sub(predicates.len()).map_or(Ok(id.index()), |outer| Err(callees[outer]))
            });
            budget.spend(32 + 8 * plan.joins.len())?;
            for (position, join) in plan.joins.iter().enumerate() {
                if let Target::Local(callee) = join.target {
                    budget.spend(plan.joins.len())?;
                    readers[callee].push(Reader {
                        rule: rules.len(),
                        position,
                        order: join_order(&plan, Some(position)),
                    });
                }
            }
            let watched = if wants_establishment { rule.existentials as usize } else { 0 };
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
                run.fire(reader.rule, &reader.order, Some((reader.position, row)), false)?;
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
    waiting: BinaryHeap<Reverse<(u64, usize, u32)>>,
    budget: &'a Budget,
    memory: Reservation<'a>,
}

impl Run<'_> {
    fn start(&mut self) -> Budgeted<()> {
        for index in 0..self.rules.len() {
            let plan = &self.component.relations[self.rules[index].owner].plans[self.rules[index].number];
            if plan.joins.iter().all(|join| matches!(join.target, Target::Outer(_))) {
                let may_inline = self.rules.len() == 1 && plan.joins.len() <= LARGEST_INLINED_BODY;
                self.fire(index, &join_order(plan, None), None, may_inline)?;
            }
        }
        Ok(())
    }

    fn fire(
        &mut self,
        rule: usize,
        order: &[usize],
        newest: Option<(usize, u32)>,
        may_inline: bool,
    ) -> Budgeted<()> {
        let ActiveRule { owner, number, state: Some(state), facts } = &mut self.rules[rule] else {
            return Ok(());
        };
        let (component, budget, found) = (&self.component, self.budget, &mut self.scratch[*owner]);
        let (arity, plan) = (component.relations[*owner].arity, &component.relations[*owner].plans[*number]);
        let (mut words, mut memory) = (Vec::new(), budget.reservation());
        let is_sample = |found: &Table| may_inline && found.len() > INLINE_ABOVE;
        let _ = Joiner { component, plan, order, newest, budget, state }.run(&mut |state, cells| {
            facts.note(state, arity, cells);
            if is_sample(found) {
                let is_all_known = facts.dangling.iter().all(Option::is_some);
                return Ok(if is_all_known { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
            }
            let (base, bytes) = (Base::project(&state.constraint, arity, &mut words), found.bytes());
            let (_, compared) =
                found.insert(base, Origin { cells, rule: *number as u32 }, state.picks.iter().copied());
            budget.spend(4 + arity as usize + compared)?;
            memory.grow(found.bytes() - bytes).map(ControlFlow::Continue)
        })?;
        let relation = &mut self.component.relations[*owner];
        relation.is_inlined = is_sample(found);
        let bytes = relation.table.bytes();
        for row in 0..found.len() {
            let (added, compared) =
                relation.table.insert(found.base(row), found.origin(row), found.picks(row));
            self.waiting.extend(added.map(|added| Reverse((found.origin(row).cells, *owner, added))));
            budget.spend(4 + compared)?;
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
            if smallest.as_ref().is_none_or(|(fewest, _)| cells < *fewest) {
                let class = state.constraint.find(Term::variable(number));
                if class.slot() > arity as usize && !state.constraint.is_allocated(class) {
                    *smallest = Some((cells, state.picks.clone()));
                }
            }
        }
    }
}
