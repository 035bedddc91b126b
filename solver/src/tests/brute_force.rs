//! The semantics, written down as plainly as possible, and a walk through all small states.

use super::build::{add_atom, atoms, number, renamed, term, terms};
use crate::*;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// By number of a term, so the first value is `nil`'s.
pub type Stack = Vec<u32>;
/// Addresses with their records and fields, in order.
pub type Heap = Vec<(u32, Record, Vec<u32>)>;
/// `None` where an extension larger than those tried might change the answer.
pub type Truth = Option<bool>;

/// Room for the free and bound variables of any random formula.
pub const STACK_SIZE: usize = 40;
const EXTENSION_CELLS: usize = 3;
const LARGEST_SPLIT_HEAP: usize = 12;

pub struct Semantics<'a> {
    predicates: &'a [Predicate],
    calls: FxHashMap<(PredicateId, Vec<u32>, Heap), bool>,
    in_progress: Vec<(PredicateId, Vec<u32>, Heap)>,
    met_cycle: bool,
    /// Bounds the work on one problem, by count rather than by the clock. Past it, truths are `None`.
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
        Semantics {
            predicates,
            calls: FxHashMap::default(),
            in_progress: Vec::new(),
            met_cycle: false,
            effort: 50_000,
        }
    }

    /// Whether some answer so far may have been cut short.
    pub fn is_exhausted(&self) -> bool {
        self.effort == 0
    }

    /// Visits the models of the problem with at most `cells` cells, until `visit` returns `true`.
    pub fn models(&mut self, problem: &Problem, cells: usize, visit: &mut dyn FnMut(&Stack, &Heap) -> bool) {
        let (formula, free) = (sought(problem), (1..=problem.free_variables).collect_vec());
        self.candidates(
            &formula,
            cells,
            &vec![0; STACK_SIZE],
            &free,
            &Heap::new(),
            &mut |this, stack, heap| this.holds(&formula, stack, heap) == Some(true) && visit(stack, heap),
        );
    }

    pub fn holds(&mut self, formula: &Formula, stack: &Stack, heap: &Heap) -> Truth {
        self.effort = self.effort.checked_sub(1)?;
        let value = |term: &Term| stack[number(*term) as usize];
        match formula {
            Formula::Emp => Some(heap.is_empty()),
            Formula::Equal(left, right) => Some(heap.is_empty() && value(left) == value(right)),
            Formula::Unequal(left, right) => Some(heap.is_empty() && value(left) != value(right)),
            Formula::PointsTo(cell) => {
                Some(*heap == [(value(&cell.source), cell.record, cell.fields.iter().map(value).collect())])
            }
            Formula::Call(call) => {
                self.call_holds(call.predicate, call.arguments.iter().map(value).collect(), heap)
            }
            Formula::Star(parts) => self.star_holds(parts, stack, heap),
            Formula::And(parts) => negate(any(parts, |part| negate(self.holds(part, stack, heap)))),
            Formula::Or(parts) => any(parts, |part| self.holds(part, stack, heap)),
            Formula::Not(inner) => negate(self.holds(inner, stack, heap)),
            Formula::Wand(given, whole) => {
                negate(self.extends(given, &Formula::Not(whole.clone()), stack, heap))
            }
            Formula::Septraction(given, whole) => self.extends(given, whole, stack, heap),
            Formula::Exists(bound, body) => {
                let bound = bound.iter().map(|variable| variable.0 + 1).collect_vec();
                self.for_some(&bound, &mut stack.clone(), heap, &mut |_| true, &mut |this, stack| {
                    this.holds(body, stack, heap)
                })
            }
        }
    }

    fn star_holds(&mut self, parts: &[Formula], stack: &Stack, heap: &Heap) -> Truth {
        self.effort = self.effort.checked_sub(1)?;
        let [first, rest @ ..] = parts else { return Some(heap.is_empty()) };
        let most = match first {
            _ if rest.is_empty() => return self.holds(first, stack, heap),
            Formula::Emp | Formula::Equal(..) | Formula::Unequal(..) => 0,
            Formula::PointsTo(_) => 1,
            _ if heap.len() > LARGEST_SPLIT_HEAP => return None,
            _ => heap.len(),
        };
        any(heap.iter().cloned().powerset().take_while(|share| share.len() <= most), |share| {
            let truth = self.holds(first, stack, &share);
            if truth == Some(false) {
                return truth;
            }
            let others = heap.iter().filter(|cell| !share.contains(cell)).cloned().collect();
            negate(any([truth, self.star_holds(rest, stack, &others)], negate))
        })
    }

    /// The least fixed point: a shortest derivation never asks a question that it is still answering.
    fn call_holds(&mut self, predicate: PredicateId, arguments: Vec<u32>, heap: &Heap) -> Truth {
        let key = (predicate, arguments.clone(), heap.clone());
        if let Some(&known) = self.calls.get(&key) {
            return Some(known);
        }
        if self.in_progress.contains(&key) {
            self.met_cycle = true;
            return Some(false);
        }
        if self.in_progress.len() > 40 {
            return None;
        }
        let outer_cycle = std::mem::take(&mut self.met_cycle);
        self.in_progress.push(key.clone());
        let truth = any(&self.predicates[predicate.0 as usize].rules, |rule| {
            let (body, arity) = (atoms(&rule.body), arguments.len() as u32);
            let mut stack: Stack = [0].into_iter().chain(arguments.iter().copied()).collect();
            stack.resize(stack.len() + rule.existentials as usize, 0);
            let mut has_cells = |stack: &Stack| {
                let value = |term: &Term| stack[number(*term) as usize];
                rule.body.cells.iter().all(|cell| {
                    heap.iter().any(|(address, record, fields)| {
                        (*address, *record) == (value(&cell.source), cell.record)
                            && cell.fields.iter().map(value).eq(fields.iter().copied())
                    })
                })
            };
            let bound = (arity + 1..=arity + rule.existentials).collect_vec();
            self.for_some(&bound, &mut stack, heap, &mut has_cells, &mut |this, stack| {
                this.star_holds(&body, stack, heap)
            })
        });
        self.in_progress.pop();
        if let Some(known) = truth.filter(|&known| known || !self.met_cycle) {
            self.calls.insert(key, known);
        }
        self.met_cycle |= outer_cycle;
        truth
    }

    fn for_some(
        &mut self,
        bound: &[u32],
        stack: &mut Stack,
        heap: &Heap,
        is_plausible: &mut dyn FnMut(&Stack) -> bool,
        body: &mut dyn FnMut(&mut Self, &Stack) -> Truth,
    ) -> Truth {
        let [first, rest @ ..] = bound else {
            return if is_plausible(stack) { body(self, stack) } else { Some(false) };
        };
        self.effort = self.effort.checked_sub(1)?;
        let truth = any(values_and_one_more(stack, heap), |value| {
            stack[*first as usize] = value;
            self.for_some(rest, stack, heap, is_plausible, body)
        });
        stack[*first as usize] = 0;
        truth
    }

    fn extends(&mut self, given: &Formula, whole: &Formula, stack: &Stack, heap: &Heap) -> Truth {
        let mut truth = Some(false);
        let is_exhaustive =
            self.candidates(given, EXTENSION_CELLS, stack, &[], heap, &mut |this, _, extension| {
                let union = heap.iter().chain(extension).cloned().sorted().collect();
                let both = negate(any([(given, extension), (whole, &union)], |(part, heap)| {
                    negate(this.holds(part, stack, heap))
                }));
                truth = any([truth, both], |known| known);
                truth == Some(true)
            });
        truth.filter(|&truth| truth || is_exhaustive)
    }

    /// Visits, up to renaming, the small models of the formula's guard that are disjoint from `beside`, with
    /// every choice of values for `open`. Returns whether those are all of its models.
    fn candidates(
        &mut self,
        formula: &Formula,
        cells: usize,
        stack: &Stack,
        open: &[u32],
        beside: &Heap,
        visit: &mut dyn FnMut(&mut Self, &Stack, &Heap) -> bool,
    ) -> bool {
        let mut is_exhaustive = true;
        let mut pending = guard_heaps(formula)
            .into_iter()
            .map(|(heap, bound)| (heap, bound, STACK_SIZE as u32, 0))
            .collect::<std::collections::VecDeque<_>>();
        while let Some((mut heap, bound, unused, unfoldings)) = pending.pop_front() {
            self.effort = self.effort.saturating_sub(1);
            if heap.cells.len() > cells || unfoldings > 2 * cells + 6 || self.effort == 0 {
                is_exhaustive = false;
            } else if let Some(call) = heap.calls.pop() {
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
                    *number >= STACK_SIZE as u32 || open.contains(number) || bound.contains(number)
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
                    .chain(open.iter().copied())
                    .unique()
                    .collect_vec();
                let mut wide = stack.clone();
                wide.resize(unused as usize + 1, 0);
                if self.assign(&heap, &names, &mut wide, beside, visit) {
                    return false;
                }
            }
        }
        is_exhaustive && self.effort > 0
    }

    fn assign(
        &mut self,
        flat: &SymbolicHeap,
        names: &[u32],
        stack: &mut Stack,
        beside: &Heap,
        visit: &mut dyn FnMut(&mut Self, &Stack, &Heap) -> bool,
    ) -> bool {
        self.effort = self.effort.saturating_sub(1);
        let value = |term: Term| (!names.contains(&number(term))).then(|| stack[number(term) as usize]);
        let sources = flat.cells.iter().filter_map(|cell| value(cell.source));
        let values = |&(left, right): &(Term, Term)| value(left).zip(value(right));
        if self.effort == 0
            || !sources.chain(beside.iter().map(|cell| cell.0)).chain([0]).all_unique()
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
        let is_done = values_and_one_more(stack, beside).into_iter().rev().any(|value| {
            stack[*first as usize] = value;
            self.assign(flat, rest, stack, beside, visit)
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

fn values_and_one_more(stack: &Stack, heap: &Heap) -> Vec<u32> {
    let in_heap = heap.iter().flat_map(|(address, _, fields)| fields.iter().chain([address]));
    let mut values = stack.iter().chain(in_heap).copied().sorted().dedup().collect_vec();
    values.push((0..).find(|value| !values.contains(value)).unwrap());
    values
}

fn negate(truth: Truth) -> Truth {
    truth.map(|truth| !truth)
}

fn any<T>(options: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> Truth) -> Truth {
    let mut result = Some(false);
    for option in options {
        match test(option) {
            Some(true) => return Some(true),
            Some(false) => {}
            None => result = None,
        }
    }
    result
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
