//! Builds what the solver takes.
//!
//! A problem holds only the predicates that it reaches, numbered in the order in which they are
//! first called, so nothing else in the file can change it.

use std::cell::Cell;
use std::iter::{once, repeat_n};

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use sid_solver::api::{
    Goal, Guardedness, Predicate, PredicateId, Problem, RecordSorts, Rule, Sorts, SymbolicHeap, Variable,
};
use smol_str::SmolStr;

use super::Program;
use crate::items::hir::{
    CellKind, Expr, ExprKind, Heap, Item, Layout, PointsTo, RecordInfo, Renaming, Role, VariableIndex,
};
use crate::items::whole_heap::Shape;
use crate::names::resolution::{DefinitionIndex, ItemIndex, Resolution};
use crate::names::vocabulary::Vocabulary;

/// A problem, with the user's names for what it numbers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedProblem {
    pub problem: Problem,
    pub vocabulary: Vocabulary,
}

type Reached = IndexSet<DefinitionIndex, FxBuildHasher>;

/// The solver's numbers for the variables of a formula: the free ones first.
pub(crate) struct Numbering {
    /// By number, the item's variable.
    order: Vec<VariableIndex>,
    free: usize,
    /// How many fields are left out. Their variables come last.
    omitted: usize,
}

impl Program {
    /// The records of the first source, and whether it has several sorts.
    pub(crate) fn signature(&self) -> (&[RecordInfo], bool) {
        let first = self.sources[0].document.passages.first();
        first
            .map(|placed| &placed.passage.lowered)
            .map_or((&[], false), |lowered| (&lowered.records, lowered.is_many_sorted))
    }

    pub(crate) fn is_integer(&self, item: ItemIndex, variable: VariableIndex) -> bool {
        self.resolution.is_integer(item, variable)
    }

    /// The problem of a check, unless it reaches a malformed item.
    pub(crate) fn problem(&self, item: ItemIndex) -> Option<(Problem, Reached)> {
        let check = self.item(item).check().filter(|_| !self.resolution.entries[item].malformed)?;
        self.build(item, &Numbering::of_check(self, item), &check.left, check.right.as_ref())
    }

    pub(crate) fn named_problem(&self, item: ItemIndex) -> Option<NamedProblem> {
        let (problem, reached) = self.problem(item)?;
        Some(NamedProblem {
            problem,
            vocabulary: self.names(item, &Numbering::of_check(self, item), &reached),
        })
    }

    /// The names of a check's problem, which is not built. The predicates are named only if asked for.
    pub(crate) fn check_names(&self, item: ItemIndex, predicates: usize) -> Vocabulary {
        self.names(item, &Numbering::of_check(self, item), &self.first_reached(item, predicates))
    }

    /// The predicates that a check calls, and more of its problem's until there are so many.
    pub(crate) fn first_reached(&self, item: ItemIndex, predicates: usize) -> Reached {
        let mut reached: Reached = self.resolution.callees(item).iter().flatten().copied().collect();
        let mut next = 0;
        while reached.len() < predicates
            && let Some(&definition) = reached.get_index(next)
        {
            reached.extend(self.resolution.callees_of(definition));
            next += 1;
        }
        reached
    }

    /// Whether a part of an item is satisfiable, with the variables that it does not bind as free.
    pub(crate) fn subformula(&self, item: ItemIndex, expr: &Expr) -> Option<NamedProblem> {
        if self.resolution.entries[item].malformed {
            return None;
        }
        let numbering = Numbering::of_formula(self, item, expr);
        let (problem, reached) = self.build(item, &numbering, expr, None)?;
        Some(NamedProblem { problem, vocabulary: self.names(item, &numbering, &reached) })
    }

    /// A predicate as `PredicateId(0)`, and all that it reaches.
    pub(crate) fn closure(&self, definition: DefinitionIndex) -> Option<(Vec<Predicate>, Reached)> {
        let mut reached = Reached::from_iter([definition]);
        Some((self.close(&mut reached)?, reached))
    }

    /// A variable with no name is a wildcard.
    pub(crate) fn names_of(
        &self,
        variables: impl IntoIterator<Item = impl Into<Option<SmolStr>>>,
        reached: &Reached,
    ) -> Vocabulary {
        let predicates =
            reached.iter().map(|&definition| self.resolution.definitions[definition].name.clone()).collect();
        let mut names = Vocabulary::new(variables, predicates);
        names.notation = self.sources[0].notation();
        names.records = self.signature().0.iter().map(|record| record.constructor.clone()).collect();
        if !self.resolution.records.is_empty() {
            let declared = || self.resolution.records.values();
            names.records = once(None).chain(declared().map(|record| Some(record.name.clone()))).collect();
            names.fields = once(Vec::new()).chain(declared().map(|record| record.fields.clone())).collect();
        }
        names
    }

    fn names(&self, item: ItemIndex, numbering: &Numbering, reached: &Reached) -> Vocabulary {
        let written = numbering.order.iter().map(|&variable| self.item(item).variable(variable).own_name());
        self.names_of(written.chain(repeat_n(None, numbering.omitted)), reached)
    }

    /// How many fields these cells of an item leave out.
    pub(crate) fn omitted_fields<'a>(
        &self,
        item: ItemIndex,
        cells: impl IntoIterator<Item = &'a PointsTo>,
    ) -> usize {
        let omitted = |cell: &PointsTo| match cell.kind {
            CellKind::Numbered(_) => 0,
            CellKind::Named { site } => layout(&self.resolution, item, site).map_or(0, Layout::omitted),
        };
        cells.into_iter().map(omitted).sum()
    }

    /// Each variable and each call keeps the number that it has in its item. Omitted fields follow the variables.
    pub(crate) fn as_numbered_in_item(&self, item: ItemIndex, heap: &Heap) -> SymbolicHeap {
        Renaming {
            item: self.item(item),
            variable: &|index| Variable(index.0),
            is_integer: &|variable| self.is_integer(item, variable),
            predicate: &|site| PredicateId(site as u32),
            shape: &|_| None,
            layout: &|site| layout(&self.resolution, item, site),
            next_variable: Cell::new(self.item(item).variables.len() as u32),
        }
        .heap(heap)
    }

    fn build(
        &self,
        index: ItemIndex,
        numbering: &Numbering,
        left: &Expr,
        right: Option<&Expr>,
    ) -> Option<(Problem, Reached)> {
        let (item, callees) = (self.item(index), self.resolution.callees(index));
        let mut reached = Reached::default();
        let mut by_site = vec![PredicateId(0); callees.len()];
        let shape = |site| self.resolution.shape(index, site);
        let sites =
            left.descendants().chain(right.into_iter().flat_map(Expr::descendants)).filter_map(|expr| {
                match &expr.kind {
                    ExprKind::Call(call) if shape(call.site).is_none() => Some(call.site),
                    _ => None,
                }
            });
        // In the order of the text, as in `check_names`.
        for site in sites.sorted_unstable() {
            by_site[site] = PredicateId(reached.insert_full(callees[site]?).0 as u32);
        }
        let predicates = self.close(&mut reached)?;

        let mut numbers = vec![Variable(0); item.variables.len()];
        (0..)
            .zip(&numbering.order)
            .for_each(|(number, variable)| numbers[variable.0 as usize] = Variable(number));
        let renaming = Renaming {
            item,
            variable: &|variable| numbers[variable.0 as usize],
            is_integer: &|variable| self.is_integer(index, variable),
            predicate: &|site| by_site[site],
            shape: &shape,
            layout: &|site| layout(&self.resolution, index, site),
            next_variable: Cell::new(numbering.order.len() as u32),
        };
        let goal = match right {
            Some(right) => Goal::Entailment(renaming.formula(left)?, renaming.formula(right)?),
            None => Goal::Satisfiability(renaming.formula(left)?),
        };
        let (records, is_many_sorted) = self.signature();
        let mut problem = Problem::new(predicates, numbering.free as u32, goal);
        let free = (0..).map(Variable).zip(&numbering.order[..numbering.free]);
        problem.integers = free
            .filter(|&(_, &variable)| self.is_integer(index, variable))
            .map(|(number, _)| number)
            .collect();
        problem.sorts = is_many_sorted.then(|| {
            let free = numbering.order[..numbering.free].iter().map(|&variable| item.variable(variable).sort);
            let records =
                records.iter().map(|record| RecordSorts::new(record.address, record.fields.clone()));
            Sorts::new(free.collect(), records.collect())
        });
        let first = self.sources[0].document.passages.first();
        let cell_kinds = first.and_then(|placed| placed.passage.lowered.cell_kinds.as_ref());
        // A guard describes every cell, so other goals do not depend on the kinds.
        problem.cell_kinds =
            cell_kinds.filter(|_| problem.goal.guardedness() == Guardedness::Unguarded).cloned();
        Some((problem, reached))
    }

    /// Extends `reached` by all that it calls.
    fn close(&self, reached: &mut Reached) -> Option<Vec<Predicate>> {
        let mut predicates = Vec::new();
        while let Some(&definition) = reached.get_index(predicates.len()) {
            if self.resolution.malformed_rule(definition).is_some() {
                return None;
            }
            reached.extend(self.resolution.callees_of(definition));
            let number = |callee| PredicateId(reached.get_index_of(&callee).unwrap_or_default() as u32);
            predicates.push(solver_predicate(&self.resolution, definition, |item| self.item(item), number));
        }
        Some(predicates)
    }
}

/// A well-formed predicate, with its callees numbered by `number`.
pub(crate) fn solver_predicate<'a>(
    resolution: &Resolution,
    definition: DefinitionIndex,
    item_at: impl Fn(ItemIndex) -> &'a Item,
    number: impl Fn(DefinitionIndex) -> PredicateId,
) -> Predicate {
    let arity = resolution.definitions[definition].arity;
    let mut rules = Vec::with_capacity(resolution.definitions[definition].rules.len());
    for &index in &resolution.definitions[definition].rules {
        let (item, callees) = (item_at(index), resolution.callees(index));
        for disjunct in item.rule().into_iter().flat_map(|rule| &rule.disjuncts) {
            let renaming = Renaming {
                item,
                variable: &|variable| match item.variable(variable).role {
                    Role::Parameter(position) => Variable(position),
                    _ => Variable(
                        arity + disjunct.existentials.partition_point(|&other| other < variable) as u32,
                    ),
                },
                is_integer: &|variable| resolution.is_integer(index, variable),
                predicate: &|site| number(callees[site].unwrap_or(definition)),
                shape: &|_| None,
                layout: &|site| layout(resolution, index, site),
                next_variable: Cell::new(arity + disjunct.existentials.len() as u32),
            };
            let body = renaming.heap(&disjunct.heap);
            rules.push(Rule::new(renaming.next_variable.get() - arity, body));
        }
    }
    let integers = resolution.definitions[definition].integers.iter().copied().map(Variable);
    Predicate::new(arity, rules).with_integers(integers.collect())
}

fn layout(resolution: &Resolution, item: ItemIndex, site: usize) -> Option<&Layout> {
    resolution.record_uses(item)[site].layout.as_ref()
}

impl Numbering {
    fn of_check(program: &Program, index: ItemIndex) -> Numbering {
        let item = program.item(index);
        let all = (0..item.variables.len() as u32).map(VariableIndex);
        let (mut order, bound): (Vec<_>, Vec<_>) =
            all.partition(|&variable| item.variable(variable).role == Role::Free);
        let free = order.len();
        order.extend(bound);
        let layouts = program.resolution.record_uses(index).iter().flat_map(|used| &used.layout);
        Numbering { order, free, omitted: layouts.map(Layout::omitted).sum() }
    }

    fn of_formula(program: &Program, item: ItemIndex, expr: &Expr) -> Numbering {
        let (mut free, mut bound) = (IndexSet::<VariableIndex>::new(), IndexSet::<VariableIndex>::new());
        let mut omitted = 0;
        for part in expr.descendants() {
            match &part.kind {
                ExprKind::Exists(variables, _) => bound.extend(variables),
                ExprKind::PointsTo(cell) => omitted += program.omitted_fields(item, [cell]),
                ExprKind::Call(call)
                    if program.resolution.shape(item, call.site) == Some(Shape::GarbageFree) =>
                {
                    free.extend(program.item(item).free_variables());
                }
                _ => {}
            }
            for variable in part.terms().flat_map(|term| term.variables(&program.item(item).sums)) {
                if program.item(item).variable(variable).role == Role::Wildcard {
                    bound.insert(variable);
                } else if !bound.contains(&variable) {
                    free.insert(variable);
                }
            }
        }
        Numbering { free: free.len(), order: free.into_iter().chain(bound).collect(), omitted }
    }
}
