//! A walk through all small models of a guarded problem. The [oracle](super::oracle) says what holds in each.
//!
//! It unfolds the guard before it gives any variable a value, and so gets to larger heaps than the oracle's own walk.

use super::build::{add_atom, atoms, number, renamed, satisfiability, term, terms};
use super::oracle::{self, Truth};
use crate::*;
use itertools::Itertools;

/// By number of a term, so the first value is `nil`'s.
pub type Stack = Vec<u32>;
/// Addresses with their records and fields, in order.
pub type Heap = Vec<(u32, Record, Vec<u32>)>;

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Semantics<'a>, &Stack, &Heap) -> bool;

/// Room for the free and bound variables of any random formula.
pub const STACK_SIZE: usize = 40;
/// Bounds the work on one problem, by count rather than by the clock. Past it, truths are `None`.
const EFFORT: usize = 2_000_000;
/// A step of the walk, beside one of the oracle.
const EFFORT_PER_STEP: usize = 30;

pub struct Semantics<'a> {
    predicates: &'a [Predicate],
    /// Has the same predicates, as the oracle reads them.
    problem: api::Problem,
    definitions: Vec<api::Formula>,
    effort: usize,
}

/// The formula whose models the solver looks for.
pub fn sought(problem: &Problem) -> Formula {
    match problem.goal.clone() {
        Goal::Satisfiability(formula) => formula,
        Goal::Entailment(left, right) => Formula::And(vec![left, Formula::Not(Box::new(right))]),
    }
}

pub fn state_of(model: &Model) -> (Stack, Heap) {
    let mut stack: Stack = [0].into_iter().chain(model.stack.iter().map(|value| value.0)).collect();
    stack.resize(STACK_SIZE, 0);
    let fields = |cell: &Cell| cell.fields.iter().map(|value| value.0).collect();
    (stack, model.heap.iter().map(|cell| (cell.address.0, cell.record, fields(cell))).collect())
}

impl<'a> Semantics<'a> {
    pub fn new(predicates: &'a [Predicate]) -> Self {
        let problem = api::Problem::from(&satisfiability(predicates, 0, Formula::Emp));
        Semantics { predicates, definitions: oracle::definitions(&problem), problem, effort: EFFORT }
    }

    /// Whether some answer so far may have been cut short.
    pub fn is_exhausted(&self) -> bool {
        self.effort == 0
    }

    pub fn holds(&mut self, formula: &Formula, stack: &Stack, heap: &Heap) -> Truth {
        self.truth(&formula.into(), stack, heap)
    }

    fn truth(&mut self, formula: &api::Formula, stack: &Stack, heap: &Heap) -> Truth {
        let values = |values: &[u32]| values.iter().map(|&it| api::Value::from(Value(it))).collect_vec();
        let cells = heap
            .iter()
            .map(|(at, record, fields)| api::Cell::new(api::Location(*at), values(fields), *record));
        let mut semantics = oracle::Semantics::new(&self.problem, &self.definitions);
        semantics.effort = self.effort;
        let truth = semantics.holds_in(formula, &api::Model::new(values(&stack[1..]), cells.collect()));
        self.effort = semantics.effort;
        truth
    }

    /// Visits, up to renaming, the models of the problem with at most `cells` cells, until `visit` returns `true`.
    pub fn models(&mut self, problem: &Problem, cells: usize, visit: &mut dyn FnMut(&Stack, &Heap) -> bool) {
        let formula = sought(problem);
        let stated = api::Formula::from(&formula);
        self.candidates(&formula, problem.free_variables, cells, &mut |this, stack, heap| {
            this.truth(&stated, stack, heap) == Some(true) && visit(stack, heap)
        });
    }

    /// Visits the small models of the formula's guard, with every choice of values for the `free` variables.
    fn candidates(&mut self, formula: &Formula, free: u32, cells: usize, visit: Visit<'_, 'a>) {
        let mut pending = guard_heaps(formula)
            .into_iter()
            .map(|(heap, bound)| (heap, bound, STACK_SIZE as u32, 0))
            .collect::<std::collections::VecDeque<_>>();
        while let Some((mut heap, bound, unused, unfoldings)) = pending.pop_front() {
            self.effort = self.effort.saturating_sub(EFFORT_PER_STEP);
            if heap.cells.len() > cells || unfoldings > 2 * cells + 6 || self.effort == 0 {
                continue;
            }
            if let Some(call) = heap.calls.pop() {
                for rule in &self.predicates[call.predicate.0 as usize].rules {
                    let mut unfolded = heap.clone();
                    let rename = |old: Term| match number(old) as usize {
                        0 => Term::Nil,
                        position => call
                            .arguments
                            .get(position - 1)
                            .copied()
                            .unwrap_or(term(unused + position as u32)),
                    };
                    atoms(&rule.body).iter().for_each(|atom| add_atom(&mut unfolded, renamed(atom, &rename)));
                    pending.push_back((
                        unfolded,
                        bound.clone(),
                        unused + call.arguments.len() as u32 + rule.existentials + 1,
                        unfoldings + 1,
                    ));
                }
            } else {
                let is_open = |number: &u32| {
                    *number >= STACK_SIZE as u32 || (1..=free).contains(number) || bound.contains(number)
                };
                let compared = heap
                    .equalities
                    .iter()
                    .chain(&heap.disequalities)
                    .flat_map(|&(left, right)| [left, right]);
                let names = compared
                    .chain(terms(&heap))
                    .map(number)
                    .filter(is_open)
                    .chain(1..=free)
                    .unique()
                    .collect_vec();
                if self.assign(&heap, &names, &mut vec![0; unused as usize + 1], visit) {
                    return;
                }
            }
        }
    }

    fn assign(
        &mut self,
        flat: &SymbolicHeap,
        names: &[u32],
        stack: &mut Stack,
        visit: Visit<'_, 'a>,
    ) -> bool {
        self.effort = self.effort.saturating_sub(EFFORT_PER_STEP);
        let value = |term: Term| (!names.contains(&number(term))).then(|| stack[number(term) as usize]);
        let sources = flat.cells.iter().filter_map(|cell| value(cell.source));
        let values = |&(left, right): &(Term, Term)| value(left).zip(value(right));
        if self.effort == 0
            || !sources.chain([0]).all_unique()
            || flat.equalities.iter().filter_map(values).any(|(left, right)| left != right)
            || flat.disequalities.iter().filter_map(values).any(|(left, right)| left == right)
        {
            return false;
        }
        let [first, rest @ ..] = names else {
            let cell = |cell: &PointsTo| {
                (
                    stack[number(cell.source) as usize],
                    cell.record,
                    cell.fields.iter().filter_map(|&field| value(field)).collect(),
                )
            };
            return visit(
                self,
                &stack[..STACK_SIZE].to_vec(),
                &flat.cells.iter().map(cell).sorted().collect(),
            );
        };
        let is_done = values_and_one_more(stack).into_iter().rev().any(|value| {
            stack[*first as usize] = value;
            self.assign(flat, rest, stack, visit)
        });
        stack[*first as usize] = 0;
        is_done
    }
}

/// Symbolic heaps, each with its bound variables, whose models include those of the formula.
fn guard_heaps(formula: &Formula) -> Vec<(SymbolicHeap, Vec<u32>)> {
    match formula {
        Formula::Star(parts) => parts.iter().fold(vec![Default::default()], |product, part| {
            let joined = |((mut heap, bound), (more, more_bound)): (
                (SymbolicHeap, Vec<u32>),
                (SymbolicHeap, Vec<u32>),
            )| {
                atoms(&more).into_iter().for_each(|atom| add_atom(&mut heap, atom));
                (heap, [bound, more_bound].concat())
            };
            product.into_iter().cartesian_product(guard_heaps(part)).map(joined).collect()
        }),
        Formula::Or(parts) => parts.iter().flat_map(guard_heaps).collect(),
        // Random formulas have their guard first.
        Formula::And(parts) => guard_heaps(&parts[0]),
        Formula::Exists(variables, body) => {
            let with_variables = |(heap, bound): (_, Vec<u32>)| {
                (heap, variables.iter().map(|one| one.0 + 1).chain(bound).collect())
            };
            guard_heaps(body).into_iter().map(with_variables).collect()
        }
        atom => {
            let mut heap = SymbolicHeap::default();
            add_atom(&mut heap, atom.clone());
            vec![(heap, Vec::new())]
        }
    }
}

fn values_and_one_more(stack: &Stack) -> Vec<u32> {
    let mut values = stack.iter().copied().sorted().dedup().collect_vec();
    values.push((0..).find(|value| !values.contains(value)).unwrap());
    values
}

#[test]
fn cells_of_different_records_do_not_match() {
    use super::build::{call, cell, segment};
    let predicates = [segment(0)];
    for formula in [cell(1, &[0]), call(0, &[1, 0])] {
        let holds =
            |record| Semantics::new(&predicates).holds(&formula, &vec![0, 1], &vec![(1, record, vec![0])]);
        assert_eq!([Record(0), Record(1)].map(holds), [Some(true), Some(false)]);
    }
}
