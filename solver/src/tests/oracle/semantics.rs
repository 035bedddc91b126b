//! Whether a formula holds in a state, written down as plainly as possible.

use super::derivations::{Deriver, is_integer, is_positive};
use crate::api::*;
use crate::tests::print::atoms;
use itertools::Itertools;

/// `None` where a larger heap, or another integer, than those tried might change the answer, or the effort is spent.
pub type Truth = Option<bool>;
/// By variable.
pub type Stack = Vec<Value>;
/// A set of positions in [`Semantics::cells`].
pub type Heap = u64;

/// Bounds the work on one question, by count rather than by the clock.
const EFFORT: usize = 150_000;
const DEEPEST_CALL: usize = 24;
/// See [`Semantics::some_heap`].
const EXTENSION_SIZE: usize = 2;
/// The integers that are tried, beside those next to one in use.
const WINDOW: std::ops::RangeInclusive<i64> = -2..=3;

pub struct Semantics<'a> {
    pub problem: &'a Problem,
    /// By predicate, its rules as one formula.
    pub definitions: &'a [Formula],
    /// Those of all heaps in progress.
    pub cells: Vec<Cell>,
    /// The first location that is used nowhere. It stands for all the later ones.
    pub unused: Location,
    pub effort: usize,
    pub has_integers: bool,
    calls_in_progress: Vec<(PredicateId, Stack, Heap)>,
}

/// The values that a variable may get.
#[derive(Clone, Copy)]
pub enum Range<'r> {
    Locations,
    Integers,
    /// These integers stand for all.
    Among(&'r [Integer]),
}

/// The formula whose models the solver looks for.
pub fn sought(problem: &Problem) -> Formula {
    match problem.goal.clone() {
        Goal::Satisfiability(formula) => formula,
        Goal::Entailment(left, right) => Formula::And(vec![left, Formula::Not(Box::new(right))]),
    }
}

pub fn definitions(problem: &Problem) -> Vec<Formula> {
    let body = |arity: u32, Rule { existentials, body }: &Rule| {
        Formula::Exists(
            (arity..arity + existentials).map(Variable).collect(),
            Box::new(Formula::Star(atoms(body))),
        )
    };
    let definition =
        |predicate: &Predicate| predicate.rules.iter().map(|rule| body(predicate.arity, rule)).collect();
    problem.predicates.iter().map(definition).map(Formula::Or).collect()
}

/// Whether the state is a model of the problem's formula, or a counterexample to its entailment.
pub fn is_model(problem: &Problem, model: &Model) -> Truth {
    let definitions = definitions(problem);
    let mut semantics = Semantics::new(problem, &definitions);
    if !model.heap.iter().map(|cell| cell.address).chain([Location::NIL]).all_unique()
        || model.stack.len() != problem.free_variables as usize
        || !model.heap.iter().all(|cell| semantics.allows(CellKind::new(cell.record, cell.fields.len())))
    {
        return Some(false);
    }
    semantics.holds_in(&sought(problem), model)
}

impl<'a> Semantics<'a> {
    pub fn new(problem: &'a Problem, definitions: &'a [Formula]) -> Self {
        assert!(problem.sorts.is_none(), "the oracle knows one sort of locations");
        let (cells, calls_in_progress) = (Vec::new(), Vec::new());
        Semantics {
            problem,
            definitions,
            cells,
            unused: Location(1),
            effort: EFFORT,
            has_integers: problem.has_integers(),
            calls_in_progress,
        }
    }

    pub fn allows(&self, kind: CellKind) -> bool {
        self.problem.cell_kinds.as_ref().is_none_or(|kinds| kinds.contains(&kind))
    }

    pub fn holds_in(&mut self, formula: &'a Formula, Model { stack, heap }: &Model) -> Truth {
        if heap.len() > 32 {
            return None;
        }
        let values = heap.iter().flat_map(|cell| &cell.fields).chain(stack);
        let in_use = values.filter_map(Value::as_location).chain(heap.iter().map(|cell| cell.address));
        self.unused = Location(in_use.max().map_or(0, |last| last.0) + 1);
        self.cells = heap.clone();
        self.holds(formula, stack, (1 << heap.len()) - 1)
    }

    pub fn holds(&mut self, formula: &'a Formula, stack: &Stack, heap: Heap) -> Truth {
        self.effort = self.effort.checked_sub(1)?;
        match formula {
            Formula::Exists(..) | Formula::Call(_) if self.has_integers && is_positive(formula) => {
                let mut deriver = Deriver::new(self.problem, self.definitions, self.effort);
                let truth =
                    deriver.holds(formula, stack, &self.cells_of(heap).cloned().collect_vec(), self.unused);
                self.effort = deriver.effort;
                truth
            }
            Formula::AtMost(left, right) => Some(heap == 0 && value(left, stack) <= value(right, stack)),
            Formula::True => Some(true),
            Formula::False => Some(false),
            Formula::Emp => Some(heap == 0),
            Formula::Equal(left, right) => Some(heap == 0 && value(left, stack) == value(right, stack)),
            Formula::Unequal(left, right) => Some(heap == 0 && value(left, stack) != value(right, stack)),
            Formula::PointsTo(atom) => Some(
                heap.count_ones() == 1 && {
                    let cell = &self.cells[heap.trailing_zeros() as usize];
                    (cell.address, cell.record) == (location(&atom.source, stack), atom.record)
                        && cell.fields == values(&atom.fields, stack)
                },
            ),
            Formula::Call(call) => self.call_holds(call.predicate, values(&call.arguments, stack), heap),
            Formula::Star(parts) => self.star_holds(parts, stack, heap),
            Formula::And(parts) => negate(any(parts, |part| negate(self.holds(part, stack, heap)))),
            Formula::Or(parts) => any(parts, |part| self.holds(part, stack, heap)),
            Formula::Not(inner) => negate(self.holds(inner, stack, heap)),
            Formula::Exists(bound, body) => {
                let range = |variable| Range::of(is_integer(variable, body));
                self.some_stack(bound, &range, &mut stack.clone(), &mut |this, stack| {
                    this.holds(body, stack, heap)
                })
            }
            Formula::Septraction(given, whole) | Formula::Wand(given, whole) => {
                let is_wand = matches!(formula, Formula::Wand(..));
                let flip_if_wand = |truth: Truth| truth.map(|truth| truth != is_wand);
                let readers = [&**given, &**whole];
                flip_if_wand(self.some_heap(readers, stack, heap, EXTENSION_SIZE, &mut |this, added| {
                    both(this.holds(given, stack, added), || {
                        flip_if_wand(this.holds(whole, stack, heap | added))
                    })
                }))
            }
            Formula::Acyclic => {
                let is_on_cycle =
                    |cell: &Cell| self.reached(pointers(cell).collect(), heap).contains(&cell.address);
                Some(!self.cells_of(heap).any(is_on_cycle))
            }
            Formula::Reach(from, to) => {
                Some(self.reached(vec![location(from, stack)], heap).contains(&location(to, stack)))
            }
            Formula::GarbageFree(roots) => {
                let reached = self.reached(roots.iter().map(|root| location(root, stack)).collect(), heap);
                Some(self.cells_of(heap).all(|cell| reached.contains(&cell.address)))
            }
        }
    }

    pub fn cells_of(&self, heap: Heap) -> impl Iterator<Item = &Cell> {
        self.cells
            .iter()
            .enumerate()
            .filter(move |(position, _)| heap >> position & 1 == 1)
            .map(|(_, cell)| cell)
    }

    /// These locations, and all that fields lead to from them.
    fn reached(&self, mut reached: Vec<Location>, heap: Heap) -> Vec<Location> {
        loop {
            let cells = self.cells_of(heap).filter(|cell| reached.contains(&cell.address));
            let next = cells.flat_map(pointers).find(|to| !reached.contains(to));
            let Some(next) = next else { return reached };
            reached.push(next);
        }
    }

    fn star_holds(&mut self, parts: &'a [Formula], stack: &Stack, heap: Heap) -> Truth {
        let [first, rest @ ..] = parts else { return Some(heap == 0) };
        let mut split = |share: Heap| {
            both(self.holds(first, stack, share), || self.star_holds(rest, stack, heap & !share))
        };
        match first {
            _ if rest.is_empty() => split(heap),
            Formula::Emp | Formula::Equal(..) | Formula::Unequal(..) | Formula::AtMost(..) => split(0),
            Formula::PointsTo(_) => {
                let lowest = |cells: Heap| (cells != 0).then(|| cells & cells.wrapping_neg());
                any(std::iter::successors(lowest(heap), |&cell| lowest(heap & !(cell | (cell - 1)))), split)
            }
            _ if heap.count_ones() > 14 => None,
            _ => any(std::iter::successors(Some(heap), |&share| Some(share.checked_sub(1)? & heap)), split),
        }
    }

    /// The least fixed point: a shortest derivation never asks a question that it is still answering.
    fn call_holds(&mut self, predicate: PredicateId, arguments: Stack, heap: Heap) -> Truth {
        let question = (predicate, arguments.clone(), heap);
        if self.calls_in_progress.contains(&question) {
            return Some(false);
        }
        if self.calls_in_progress.len() > DEEPEST_CALL {
            return None;
        }
        self.calls_in_progress.push(question);
        let truth = self.holds(&self.definitions[predicate.0 as usize], &arguments, heap);
        self.calls_in_progress.pop();
        truth
    }

    /// Whether the property holds for some values of these variables.
    pub fn some_stack<'r>(
        &mut self,
        variables: &[Variable],
        range: &dyn Fn(Variable) -> Range<'r>,
        stack: &mut Stack,
        property: &mut dyn FnMut(&mut Self, &Stack) -> Truth,
    ) -> Truth {
        let [Variable(first), rest @ ..] = variables else { return property(self, stack) };
        self.effort = self.effort.checked_sub(1)?;
        stack.resize(stack.len().max(*first as usize + 1), Value::NIL);
        let (integers, beyond) = match range(Variable(*first)) {
            Range::Locations => {
                return self.some_location(&mut |this, location| {
                    stack[*first as usize] = Value::Location(location);
                    this.some_stack(rest, range, stack, property)
                });
            }
            Range::Integers => (self.likely_integers(stack), None),
            Range::Among(integers) => (integers.to_vec(), Some(false)),
        };
        let among_them = any(integers, |integer| {
            stack[*first as usize] = Value::Integer(integer);
            self.some_stack(rest, range, stack, property)
        });
        stack[*first as usize] = Value::NIL;
        any([among_them, beyond], |truth| truth)
    }

    fn likely_integers(&self, stack: &Stack) -> Vec<Integer> {
        let in_use =
            self.cells.iter().flat_map(|cell| &cell.fields).chain(stack).filter_map(Value::as_integer);
        let near = in_use.flat_map(|integer| [-1, 0, 1].map(|offset| integer + &offset.into()));
        WINDOW.map(Integer::from).chain(near).unique().collect()
    }

    pub fn some_location(&mut self, property: &mut dyn FnMut(&mut Self, Location) -> Truth) -> Truth {
        let unused = self.unused;
        let truth = any((0..=unused.0).rev(), |number| {
            self.unused = unused.max(Location(number + 1));
            property(self, Location(number))
        });
        self.unused = unused;
        truth
    }
}

impl Range<'_> {
    pub fn of(is_integer: bool) -> Self {
        if is_integer { Range::Integers } else { Range::Locations }
    }
}

fn pointers(cell: &Cell) -> impl Iterator<Item = Location> {
    cell.fields.iter().filter_map(Value::as_location)
}

pub fn location(term: &Term, stack: &Stack) -> Location {
    value(term, stack).as_location().unwrap()
}

pub fn value(term: &Term, stack: &Stack) -> Value {
    match term {
        Term::Nil => Value::NIL,
        Term::Variable(variable) => stack[variable.0 as usize].clone(),
        Term::Integer(sum) => {
            Value::Integer(sum.value(|variable| stack[variable.0 as usize].as_integer().unwrap().clone()))
        }
    }
}

pub fn values(terms: &[Term], stack: &Stack) -> Vec<Value> {
    terms.iter().map(|term| value(term, stack)).collect()
}

fn negate(truth: Truth) -> Truth {
    truth.map(|truth| !truth)
}

fn both(first: Truth, second: impl FnOnce() -> Truth) -> Truth {
    if first == Some(false) { first } else { negate(any([first, second()], negate)) }
}

pub fn any<T>(options: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> Truth) -> Truth {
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
