//! Whether a formula holds in a state, written down as plainly as possible.

use crate::api::*;
use crate::tests::print::atoms;
use itertools::Itertools;

/// `None` where a heap larger than those tried might change the answer, or the effort is spent.
pub type Truth = Option<bool>;
/// By variable.
pub type Stack = Vec<Location>;
/// A set of positions in [`Semantics::cells`].
pub type Heap = u64;

/// Bounds the work on one question, by count rather than by the clock.
const EFFORT: usize = 150_000;
const DEEPEST_CALL: usize = 24;
/// See [`Semantics::some_heap`].
const EXTENSION_SIZE: usize = 2;

pub struct Semantics<'a> {
    pub problem: &'a Problem,
    /// By predicate, its rules as one formula.
    pub definitions: &'a [Formula],
    /// Those of all heaps in progress.
    pub cells: Vec<Cell>,
    /// The first location that is used nowhere. It stands for all the later ones.
    pub unused: Location,
    pub effort: usize,
    calls_in_progress: Vec<(PredicateId, Stack, Heap)>,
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
    let addresses = || model.heap.iter().map(|cell| cell.address);
    if !addresses().chain([Location::NIL]).all_unique()
        || model.stack.len() != problem.free_variables as usize
        || !model.heap.iter().all(|cell| semantics.allows(CellKind::new(cell.record, cell.fields.len())))
    {
        return Some(false);
    }
    if model.heap.len() > 32 {
        return None;
    }
    let values = model.heap.iter().flat_map(|cell| &cell.fields).chain(&model.stack);
    semantics.unused = Location(values.map(location).chain(addresses()).max().map_or(0, |last| last.0) + 1);
    semantics.cells = model.heap.clone();
    semantics.holds(
        &sought(problem),
        &model.stack.iter().map(location).collect(),
        (1 << model.heap.len()) - 1,
    )
}

impl<'a> Semantics<'a> {
    pub fn new(problem: &'a Problem, definitions: &'a [Formula]) -> Self {
        assert!(problem.sorts.is_none(), "the oracle knows one sort of locations");
        let (cells, calls_in_progress) = (Vec::new(), Vec::new());
        Semantics { problem, definitions, cells, unused: Location(1), effort: EFFORT, calls_in_progress }
    }

    pub fn allows(&self, kind: CellKind) -> bool {
        self.problem.cell_kinds.as_ref().is_none_or(|kinds| kinds.contains(&kind))
    }

    pub fn holds(&mut self, formula: &'a Formula, stack: &Stack, heap: Heap) -> Truth {
        self.effort = self.effort.checked_sub(1)?;
        match formula {
            Formula::AtMost(..) => unreachable!("no problem with integers comes here"),
            Formula::True => Some(true),
            Formula::False => Some(false),
            Formula::Emp => Some(heap == 0),
            Formula::Equal(left, right) => Some(heap == 0 && value(left, stack) == value(right, stack)),
            Formula::Unequal(left, right) => Some(heap == 0 && value(left, stack) != value(right, stack)),
            Formula::PointsTo(atom) => Some(
                heap.count_ones() == 1 && {
                    let cell = &self.cells[heap.trailing_zeros() as usize];
                    (cell.address, cell.record) == (value(&atom.source, stack), atom.record)
                        && cell
                            .fields
                            .iter()
                            .map(location)
                            .eq(atom.fields.iter().map(|term| value(term, stack)))
                },
            ),
            Formula::Call(call) => self.call_holds(call.predicate, values(&call.arguments, stack), heap),
            Formula::Star(parts) => self.star_holds(parts, stack, heap),
            Formula::And(parts) => negate(any(parts, |part| negate(self.holds(part, stack, heap)))),
            Formula::Or(parts) => any(parts, |part| self.holds(part, stack, heap)),
            Formula::Not(inner) => negate(self.holds(inner, stack, heap)),
            Formula::Exists(bound, body) => {
                self.some_stack(bound, &mut stack.clone(), &mut |this, stack| this.holds(body, stack, heap))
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
                let is_on_cycle = |cell: &Cell| {
                    self.reached(cell.fields.iter().map(location).collect(), heap).contains(&cell.address)
                };
                Some(!self.cells_of(heap).any(is_on_cycle))
            }
            Formula::Reach(from, to) => {
                Some(self.reached(vec![value(from, stack)], heap).contains(&value(to, stack)))
            }
            Formula::GarbageFree(roots) => {
                let reached = self.reached(values(roots, stack), heap);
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
            let next = cells.flat_map(|cell| &cell.fields).map(location).find(|to| !reached.contains(to));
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
            Formula::Emp | Formula::Equal(..) | Formula::Unequal(..) => split(0),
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
    pub fn some_stack(
        &mut self,
        variables: &[Variable],
        stack: &mut Stack,
        property: &mut dyn FnMut(&mut Self, &Stack) -> Truth,
    ) -> Truth {
        let [Variable(first), rest @ ..] = variables else { return property(self, stack) };
        self.effort = self.effort.checked_sub(1)?;
        stack.resize(stack.len().max(*first as usize + 1), Location::NIL);
        self.some_location(&mut |this, location| {
            stack[*first as usize] = location;
            this.some_stack(rest, stack, property)
        })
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

pub fn location(value: &Value) -> Location {
    value.as_location().unwrap()
}

pub fn value(term: &Term, stack: &Stack) -> Location {
    term.as_variable().map_or(Location::NIL, |variable| stack[variable.0 as usize])
}

pub fn values(terms: &[Term], stack: &Stack) -> Vec<Location> {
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
