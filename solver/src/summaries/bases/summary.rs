//! The facts about a predicate that its bases decide, among them establishment (Section 3.4 of the paper).

use super::fixed_point::{self, Purpose, RuleFacts, RuleUnfolding};
use super::plan::{Component, Handle, Plan};
use super::witness::ModelBuilder;
use crate::limits::{Budget, Budgeted, Interrupted, Reservation};
use crate::logic::constraint::Constraint;
use crate::logic::erased_model::{Aliasing, MODEL_CELL_LIMIT, Model, Value};
use crate::logic::heap::variables;
use crate::logic::partition::{ALIASING_VARIABLE_LIMIT, partitions};
use crate::logic::{PointsTo, Predicate, Rule, SymbolicHeap, Term, Variable};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// What the unfoldings of a predicate say about its parameters. `Send + Sync`.
/// Summaries are equal only if they come from one call of [`summarise`].
pub struct Summary {
    pub(super) handle: Handle,
    dead_rules: Vec<usize>,
    dangling: Vec<Dangling>,
}

/// An existential that some model of its rule leaves dangling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dangling {
    /// The rule's position in its predicate.
    pub rule: usize,
    /// The existential, as the rule numbers it.
    pub variable: Variable,
    /// A smallest such unfolding, with no call, in the rule's variables and new ones above them. `None` if large.
    pub unfolding: Option<SymbolicHeap>,
}

/// In an unfolding that is given with a dangling variable.
pub(crate) const MOST_SHOWN_CELLS: usize = 32;
pub(crate) const MOST_SHOWN_TERMS: usize = 400;

/// Satisfiability and establishment for a strongly connected component, numbered as for [`crate::shapes`].
///
/// # Panics
/// If a call has the wrong arity, or a predicate's or variable's number is out of range.
pub fn summarise(
    component: &[Predicate],
    callees: &[Arc<Summary>],
    budget: &Budget,
) -> Result<Vec<Arc<Summary>>, Interrupted> {
    let callees: Vec<&Handle> = callees.iter().map(|summary| &summary.handle).collect();
    let (solved, facts) = fixed_point::solve(component, &callees, Purpose::Establishment, budget)?;
    let solved = Arc::new(solved);
    let mut memory = budget.reservation();
    let summary = |(index, facts): (usize, Vec<RuleFacts>)| {
        let handle = Handle { component: solved.clone(), index };
        Summary::new(handle, &component[index], facts, budget, &mut memory).map(Arc::new)
    };
    facts.into_iter().enumerate().map(summary).collect()
}

impl Summary {
    fn new(
        handle: Handle,
        predicate: &Predicate,
        facts: Vec<RuleFacts>,
        budget: &Budget,
        memory: &mut Reservation,
    ) -> Budgeted<Summary> {
        let dead_rules = (0..facts.len()).filter(|&rule| !facts[rule].has_model).collect();
        let mut dangling = Vec::new();
        for (rule, facts) in facts.into_iter().enumerate() {
            let (plan, written) = (&handle.relation().plans[rule], &predicate.rules[rule]);
            // The fields of a wide cell all dangle in the same unfolding.
            let mut by_choices = FxHashMap::default();
            for (number, smallest) in (predicate.arity..).zip(facts.dangling) {
                let Some(RuleUnfolding { cells, choices }) = smallest else { continue };
                let mut work = 1 + choices.len();
                let shown = by_choices.entry(choices).or_insert_with_key(|choices| {
                    let heap = (cells <= MOST_SHOWN_CELLS as u64).then(|| {
                        flatten(&handle.component, plan, choices.clone(), written, predicate.arity)
                    })?;
                    work += plan.variables as usize + heap.terms().count();
                    (heap.terms().count() <= MOST_SHOWN_TERMS).then_some(heap)
                });
                let (unfolding, terms) = (shown.clone(), shown.iter().flat_map(SymbolicHeap::terms).count());
                budget.spend(work + terms)?;
                memory.grow(size_of::<Dangling>() + terms * size_of::<Term>())?;
                dangling.push(Dangling { rule, variable: Variable(number), unfolding });
            }
        }
        Ok(Summary { handle, dead_rules, dangling })
    }

    /// Whether the predicate has a model, for some arguments.
    pub fn is_satisfiable(&self) -> bool {
        !self.handle.relation().table.accepted.is_empty()
    }

    /// The rules whose bodies have no model.
    pub fn dead_rules(&self) -> &[usize] {
        &self.dead_rules
    }

    /// Empty exactly when the predicate's own rules are established.
    pub fn dangling(&self) -> &[Dangling] {
        &self.dangling
    }

    /// The parameters that every model allocates; `None` where there are too many cases to tell.
    pub fn always_allocated(&self) -> Option<Vec<Variable>> {
        let relation = self.handle.relation();
        let table = &relation.table;
        let is_allocated = |&number: &u32| {
            table.accepted.iter().all(|accepted| table.base(accepted.row).allocates(number as usize))
        };
        (!relation.is_inlined).then(|| (0..relation.arity).filter(is_allocated).map(Variable).collect())
    }

    /// The aliasing constraints of the parameters that have a model; `None` past 8 parameters, or where
    /// there are too many cases to tell.
    pub fn aliasings(&self) -> Option<Vec<Aliasing>> {
        const MOST_BASES: usize = 512;
        let relation = self.handle.relation();
        let (arity, table) = (relation.arity, &relation.table);
        if arity > ALIASING_VARIABLE_LIMIT || relation.is_inlined || table.accepted.len() > MOST_BASES {
            return None;
        }
        let mut constraint = Constraint::new(arity);
        let empty = constraint.checkpoint();
        let mut has_model = |stack: &Vec<Value>| {
            let classes: Vec<Term> = stack.iter().map(|value| Term::at_slot(value.0 as usize)).collect();
            table.accepted.iter().any(|accepted| {
                constraint.rollback(empty);
                table.base(accepted.row).apply(&classes, &mut constraint)
                    && classes.iter().all(|&class| constraint.find(class) == class)
            })
        };
        Some(
            partitions(arity)
                .iter()
                .filter(|stack| has_model(stack))
                .map(|stack| Aliasing::of_stack(stack))
                .collect(),
        )
    }

    /// The number of cells of a smallest model; `None` if there is none, or there are too many cases to tell.
    pub(crate) fn fewest_cells(&self) -> Option<u64> {
        let relation = self.handle.relation();
        let first = relation.table.accepted.first().filter(|_| !relation.is_inlined)?;
        Some(relation.table.origin(first.row).cells)
    }

    /// A model whose stack is the parameters; `None` if there is none, or it is large. It has the fewest
    /// cells, unless the predicate has too many cases to tell.
    pub fn smallest_model(&self) -> Option<Model> {
        let (component, relation) = (&self.handle.component, self.handle.relation());
        let row = relation.table.accepted.first()?.row;
        let origin = relation.table.origin(row);
        if origin.cells >= MODEL_CELL_LIMIT as u64 {
            return None;
        }
        let (plan, mut witness) = (&relation.plans[origin.rule as usize], ModelBuilder::new());
        let unfolding = witness.unfold(component, plan, relation.table.choices(row), &[]);
        let stack = unfolding.values.clone();
        Some(Model { stack, heap: witness.cells(component, plan, unfolding) }.tidied(relation.arity))
    }
}

fn flatten(component: &Component, plan: &Plan, choices: Vec<u32>, rule: &Rule, arity: u32) -> SymbolicHeap {
    let mut witness = ModelBuilder::new();
    let unfolding = witness.unfold(component, plan, choices, &[]);
    let mut heap = SymbolicHeap { disequalities: rule.body.disequalities.clone(), ..SymbolicHeap::default() };
    let mut names = FxHashMap::from_iter([(Value::NIL, Term::Nil)]);
    let mut variable_count = arity + rule.existentials;
    for (variable, &value) in variables(variable_count).zip(&unfolding.values) {
        let first = *names.entry(value).or_insert(variable);
        if first != variable {
            heap.equalities.push((variable, first));
        }
    }
    let mut name = |value: Value| {
        *names.entry(value).or_insert_with(|| {
            variable_count += 1;
            Term::variable(variable_count - 1)
        })
    };
    for cell in witness.cells(component, plan, unfolding) {
        let source = name(cell.address);
        heap.cells.push(PointsTo {
            source,
            fields: cell.fields.into_iter().map(&mut name).collect(),
            record: cell.record,
        });
    }
    heap
}

impl PartialEq for Summary {
    fn eq(&self, other: &Summary) -> bool {
        Arc::ptr_eq(&self.handle.component, &other.handle.component)
            && self.handle.index == other.handle.index
    }
}

impl Eq for Summary {}

impl std::fmt::Debug for Summary {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Summary");
        fields.field("is_satisfiable", &self.is_satisfiable()).field("dead_rules", &self.dead_rules);
        fields.field("dangling", &self.dangling).finish_non_exhaustive()
    }
}
