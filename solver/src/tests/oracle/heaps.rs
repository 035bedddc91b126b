//! A walk through the heaps that may satisfy a formula: first the cells that its atoms make, then any others.

use super::derivations::{self, is_integer};
use super::semantics::{Heap, Range, Semantics, Stack, Truth, any, definitions, location, sought, values};
use super::view::{integer_fields, is_recursive, kinds, lists_its_cells, named_integers, threshold};
use crate::api::*;
use itertools::Itertools;

/// What the oracle says of a problem.
#[derive(Debug, PartialEq)]
pub enum Finding {
    Model(Model),
    NoModel,
    /// None up to [`SMALL`] at least, perhaps only among small integers.
    NoSmallModel,
    GaveUp,
}

/// Sizes, as in [`Semantics::some_heap`].
const SMALL: usize = 2;
const LARGEST: usize = 4;

pub fn search(problem: &Problem) -> Finding {
    let by_derivations = problem.has_integers().then(|| derivations::search(problem, &definitions(problem)));
    by_derivations.flatten().unwrap_or_else(|| search_states(problem))
}

pub fn search_states(problem: &Problem) -> Finding {
    let (formula, definitions) = (sought(problem), definitions(problem));
    let mut semantics = Semantics::new(problem, &definitions);
    let free = (0..problem.free_variables).map(Variable).collect_vec();
    let (mut finding, mut has_open_state) = (Finding::GaveUp, false);
    let range = |variable| Range::of(problem.integers.contains(&variable));
    // With a threshold, each size gives the same heaps.
    let sizes = if threshold(&formula, &definitions).is_some() { SMALL..=SMALL } else { 0..=LARGEST };
    for size in sizes {
        let truth = semantics.some_stack(&free, &range, &mut Stack::new(), &mut |this, stack| {
            this.some_heap([&formula, &Formula::True], stack, 0, size, &mut |this, heap| {
                let truth = this.holds(&formula, stack, heap);
                has_open_state |= truth.is_none();
                if truth == Some(true) {
                    let cells = this.cells_of(heap).cloned().sorted_by_key(|cell| cell.address).collect();
                    finding = Finding::Model(Model::new(stack.clone(), cells));
                }
                truth
            })
        });
        match truth {
            Some(true) => break,
            Some(false) => return Finding::NoModel,
            None if semantics.effort == 0 => break,
            None if size == SMALL && !has_open_state => finding = Finding::NoSmallModel,
            None => {}
        }
    }
    finding
}

type Property<'p, 'a> = &'p mut dyn FnMut(&mut Semantics<'a>, Heap) -> Truth;

/// What stays the same during a walk.
struct Walk<'p, 'a> {
    /// The variables' values, and `nil`.
    named: Vec<Location>,
    /// With a threshold, those that stand for all in a field.
    integers: Vec<Integer>,
    beside: Heap,
    /// Read only where atoms do not make all cells.
    kinds: Vec<CellKind>,
    threshold: Option<usize>,
    property: Property<'p, 'a>,
}

/// A heap on its way.
#[derive(Clone, Copy)]
struct Partial {
    heap: Heap,
    size_left: usize,
    takes_any_cell: bool,
}

impl<'a> Semantics<'a> {
    /// Whether the property holds of some heap that is disjoint from `beside`. It must imply the first of the
    /// `readers`, and see no more of a heap than they do.
    ///
    /// Where no finite set of heaps stands for all, it tries those up to `size`. That counts the recursive rules
    /// that are applied, and the fields of the cells that no atom makes.
    pub fn some_heap(
        &mut self,
        readers: [&'a Formula; 2],
        stack: &Stack,
        beside: Heap,
        size: usize,
        property: Property<'_, 'a>,
    ) -> Truth {
        let mut walk = Walk {
            named: Vec::new(),
            integers: Vec::new(),
            beside,
            kinds: Vec::new(),
            threshold: None,
            property,
        };
        if self.has_integers || !lists_its_cells(readers[0]) {
            self.effort = self.effort.checked_sub(20)?;
            walk.integers = named_integers(readers, stack);
            walk.named =
                stack.iter().filter_map(Value::as_location).chain([Location::NIL]).sorted().dedup().collect();
            walk.kinds = kinds(self.problem, readers, self.definitions);
            let thresholds = readers.map(|reader| threshold(reader, self.definitions));
            walk.threshold = thresholds.into_iter().fold_options(0, usize::max);
        }
        self.make(
            &[(readers[0], stack)],
            Partial { heap: 0, size_left: size, takes_any_cell: false },
            &mut walk,
        )
    }

    /// Adds the cells of the `pending` operands of a `*`, the last one first.
    fn make(
        &mut self,
        pending: &[(&'a Formula, &Stack)],
        partial: Partial,
        walk: &mut Walk<'_, 'a>,
    ) -> Truth {
        self.effort = self.effort.checked_sub(1)?;
        let [rest @ .., (formula, stack)] = pending else {
            return match walk.threshold {
                _ if !partial.takes_any_cell => (walk.property)(self, partial.heap),
                Some(threshold) => self.add_named_cells(0, threshold, partial.heap, walk),
                None => self.add_any_cells(Location::NIL, partial, walk),
            };
        };
        let (formula, stack): (&'a Formula, &Stack) = (formula, stack);
        let integers = walk.threshold.filter(|_| self.has_integers).map(|_| walk.integers.clone());
        let mut go_on_with = |this: &mut Self, parts: &'a [Formula], stack: &Stack, partial: Partial| {
            let pending = rest.iter().copied().chain(parts.iter().rev().map(|part| (part, stack)));
            this.make(&pending.collect_vec(), partial, walk)
        };
        let only = std::slice::from_ref;
        match formula {
            Formula::False
            | Formula::Emp
            | Formula::Equal(..)
            | Formula::Unequal(..)
            | Formula::AtMost(..) => {
                if self.holds(formula, stack, 0)? {
                    self.make(rest, partial, walk)
                } else {
                    Some(false)
                }
            }
            Formula::PointsTo(atom) => {
                let (address, fields) = (location(&atom.source, stack), values(&atom.fields, stack));
                self.with_cell(address, &fields, atom.record, walk.beside | partial.heap, |this, cell| {
                    this.make(rest, Partial { heap: partial.heap | cell, ..partial }, walk)
                })
            }
            Formula::Star(parts) => go_on_with(self, parts, stack, partial),
            Formula::Or(options) => any(options, |option| go_on_with(self, only(option), stack, partial)),
            Formula::And(parts) if !parts.is_empty() => {
                let chosen = parts.iter().find(|part| lists_its_cells(part)).unwrap_or(&parts[0]);
                go_on_with(self, only(chosen), stack, partial)
            }
            Formula::Exists(bound, body) => {
                let range = |variable| match (Range::of(is_integer(variable, body)), &integers) {
                    (Range::Integers, Some(integers)) => Range::Among(integers),
                    (range, _) => range,
                };
                self.some_stack(bound, &range, &mut stack.clone(), &mut |this, stack| {
                    go_on_with(this, only(body), stack, partial)
                })
            }
            Formula::Call(call) => {
                let definition = &self.definitions[call.predicate.0 as usize];
                let (arguments, recurs) =
                    (values(&call.arguments, stack), is_recursive(definition, self.definitions));
                any(definition.operands(), |rule| {
                    let is_counted =
                        recurs && rule.descendants().any(|atom| matches!(atom, Formula::Call(_)));
                    let size_left = partial.size_left.checked_sub(usize::from(is_counted))?;
                    go_on_with(self, only(rule), &arguments, Partial { size_left, ..partial })
                })
            }
            _ => self.make(rest, Partial { takes_any_cell: true, ..partial }, walk),
        }
    }

    /// Each named location from this position on gets a cell or none. Then come up to `threshold` others.
    fn add_named_cells(
        &mut self,
        position: usize,
        threshold: usize,
        heap: Heap,
        walk: &mut Walk<'_, 'a>,
    ) -> Truth {
        self.effort = self.effort.checked_sub(1)?;
        let Some(&address) = walk.named.get(position) else {
            return self.add_anonymous_cells(threshold, heap, walk);
        };
        let without = self.add_named_cells(position + 1, threshold, heap, walk);
        if without == Some(true) || !self.is_free(address, walk.beside | heap) {
            return without;
        }
        let elsewhere = self.unused;
        self.unused.0 += 1;
        let targets = walk.named.iter().copied().chain([elsewhere]).map(Value::Location).collect_vec();
        let integers = walk.integers.iter().cloned().map(Value::Integer).collect_vec();
        let with = any(walk.kinds.clone(), |kind| {
            let numeric = integer_fields(self.problem, kind);
            let options = |field| if numeric.contains(&field) { &integers } else { &targets }.iter().cloned();
            any((0..kind.width).map(options).multi_cartesian_product(), |fields| {
                self.with_cell(address, &fields, kind.record, walk.beside | heap, |this, cell| {
                    this.add_named_cells(position + 1, threshold, heap | cell, walk)
                })
            })
        });
        self.unused = elsewhere;
        any([without, with], |truth| truth)
    }

    fn add_anonymous_cells(&mut self, most: usize, heap: Heap, walk: &mut Walk<'_, 'a>) -> Truth {
        let without = (walk.property)(self, heap);
        let Some(&kind) = walk.kinds.last().filter(|_| most > 0 && without != Some(true)) else {
            return without;
        };
        let address = self.unused;
        self.unused.0 += 1;
        let mut fields = vec![Value::NIL; kind.width];
        integer_fields(self.problem, kind)
            .into_iter()
            .for_each(|field| fields[field] = Value::Integer(0.into()));
        let with = self.with_cell(address, &fields, kind.record, 0, |this, cell| {
            this.add_anonymous_cells(most - 1, heap | cell, walk)
        });
        self.unused = address;
        any([without, with], |truth| truth)
    }

    /// At rising addresses, so that no heap comes once for each order of its cells. Never `Some(false)`.
    fn add_any_cells(&mut self, after: Location, partial: Partial, walk: &mut Walk<'_, 'a>) -> Truth {
        if (walk.property)(self, partial.heap) == Some(true) {
            return Some(true);
        }
        self.effort = self.effort.checked_sub(1)?;
        let taken = walk.beside | partial.heap;
        let truth = any(walk.kinds.clone(), |kind| {
            let size_left = partial.size_left.checked_sub(kind.width.max(1))?;
            let fields = (0..kind.width as u32).map(Variable).collect_vec();
            let numeric = integer_fields(self.problem, kind);
            let range = |Variable(field)| Range::of(numeric.contains(&(field as usize)));
            self.some_location(&mut |this, address| {
                if address <= after || !this.is_free(address, taken) {
                    return None;
                }
                this.some_stack(&fields, &range, &mut Stack::new(), &mut |this, fields| {
                    this.with_cell(address, fields, kind.record, taken, |this, cell| {
                        this.add_any_cells(
                            address,
                            Partial { heap: partial.heap | cell, size_left, ..partial },
                            walk,
                        )
                    })
                })
            })
        });
        truth.filter(|&found| found)
    }

    fn is_free(&self, address: Location, taken: Heap) -> bool {
        address != Location::NIL && self.cells_of(taken).all(|cell| cell.address != address)
    }

    /// False if no heap can hold this cell beside those that are `taken`.
    fn with_cell(
        &mut self,
        address: Location,
        fields: &[Value],
        record: Record,
        taken: Heap,
        work: impl FnOnce(&mut Self, Heap) -> Truth,
    ) -> Truth {
        if !self.is_free(address, taken) || !self.allows(CellKind::new(record, fields.len())) {
            return Some(false);
        }
        let cell = Heap::checked_shl(1, self.cells.len() as u32)?;
        self.cells.push(Cell::new(address, fields, record));
        let truth = work(self, cell);
        self.cells.pop();
        truth
    }
}
