//! Wands and septractions, by trying the heaps that they may add: the *extensions*.
//!
//! One extension can refute a wand or witness a septraction. The opposite needs all of them, up to a renaming of
//! unused locations. That is finitely many if the left side has finitely many [sketches](super::sketch), and
//! either none is partial or both sides have a [view](super::view). An open integer in a cell needs a view too.
//! Anywhere else it stays unsettled.

use super::kinds::{is_of_possible_kind, possible_kinds};
use super::sketch::{Sketch, SketchedCell, SketchedField, Sketcher};
use super::unknowns::{TermValue, Unknowns};
use super::view::{Content, View};
use super::{ModelChecker, Polarity, Truth};
use crate::limits::{Budget, Budgeted, deeper};
use crate::logic::Variable;
use crate::logic::arithmetic::Integer;
use crate::logic::footprint::Footprint;
use crate::logic::stated::{Cell, CellKind, Formula, IntegerFields, Location, Model, Problem, Value};
use itertools::Itertools;
use std::rc::Rc;

/// The search for an extension that satisfies `given`, and with which the heap satisfies `whole`.
struct ExtensionSearch<'a> {
    problem: &'a Problem,
    integer_fields: Option<&'a IntegerFields>,
    /// The wand or septraction.
    formula: &'a Formula,
    given: &'a Formula,
    whole: (&'a Formula, Polarity),
    /// Of the goal's variables. Those that the formula binds have none.
    values: Vec<Option<Value>>,
    /// The cells that the formula is asked about, then those of the extension. Its stack is not read.
    state: Model,
    own_cells: usize,
    /// In rising order, the locations that the formula and the state mention.
    in_use: Vec<Location>,
    /// Computed for the first partial sketch.
    view: Option<Option<Rc<View>>>,
    size: u32,
    budget: &'a Budget,
}

/// The places of an extension that a view can tell apart, and what each may hold.
struct Places {
    named: Vec<(Location, Vec<Content>)>,
    /// Each may be held by up to `threshold` cells at other addresses.
    anonymous: Vec<Content>,
    threshold: usize,
}

type Continuation<'c, 'a> = &'c mut dyn FnMut(&mut ExtensionSearch<'a>) -> Budgeted<Truth>;

impl ModelChecker<'_> {
    /// Whether some model of `given` extends these cells to a model of `whole`. They are the sides of `formula`.
    pub(super) fn extends(
        &self,
        formula: &Formula,
        given: &Formula,
        whole: (&Formula, Polarity),
        cells: &Footprint,
    ) -> Budgeted<Truth> {
        // The checker does not know the sorts of locations, which an extension would have to respect.
        let (Some(size), None) = (self.extension_size, &self.problem.sorts) else {
            return Ok(Truth::Unsettled);
        };
        let (problem, budget, values) = (self.problem, self.budget, self.unknowns.values());
        budget.spend(8 + 2 * self.model.heap.len() + values.len() / 4 + formula.descendants().count())?;
        let heap = self.positions(cells).map(|position| self.model.heap[position].clone()).collect_vec();
        let terms = formula.descendants().flat_map(Formula::terms);
        let named = terms.filter_map(|term| self.unknowns.of_term(term, 0).location());
        let fields = heap.iter().flat_map(|cell| &cell.fields).filter_map(Value::as_location);
        let taken = || heap.iter().map(|cell| cell.address).chain([Location::NIL]);
        let in_use = named.chain(fields).chain(taken()).sorted_unstable().dedup().collect();
        let (taken, own_cells, state) = (taken().collect(), heap.len(), Model::new(Vec::new(), heap));
        let unknowns = Unknowns::with_values(values.iter().map(Option::as_ref), &state);
        let mut search = ExtensionSearch {
            problem,
            integer_fields: self.integer_fields,
            formula,
            given,
            whole,
            values,
            state,
            own_cells,
            in_use,
            view: None,
            size,
            budget,
        };
        let property = &mut |sketch: &Sketch, unknowns: &mut Unknowns| search.complete(sketch, unknowns);
        Sketcher { predicates: &problem.predicates, unknowns, taken, property, budget }
            .some_sketch(given, size)
    }
}

impl<'a> ExtensionSearch<'a> {
    /// Tries the extensions that fill in this sketch.
    fn complete(&mut self, sketch: &Sketch, unknowns: &mut Unknowns) -> Budgeted<Truth> {
        if !sketch.is_partial {
            return self.fill_in(&sketch.cells, unknowns, &mut Self::test);
        }
        let Some(view) = self.view()? else { return self.add_arbitrary_cells(sketch, unknowns) };
        self.with_unused_location(|this, unnamed| {
            let contents =
                |address| view.contents(address, unnamed, this.problem, this.integer_fields, this.budget);
            let named = view.addresses().map(|address| Ok((address, contents(address)?))).try_collect()?;
            let places = Places { named, anonymous: contents(unnamed)?, threshold: view.threshold };
            this.fill_in(&sketch.cells, unknowns, &mut |this| this.add_named_cells(&places, 0))
        })
    }

    fn view(&mut self) -> Budgeted<Option<Rc<View>>> {
        if self.view.is_none() {
            self.view = Some(View::of(self.formula, &self.values, self.problem, self.budget)?.map(Rc::new));
        }
        Ok(self.view.clone().flatten())
    }

    /// Adds these cells, with each choice of values for what is open in them.
    fn fill_in(
        &mut self,
        cells: &[SketchedCell],
        unknowns: &mut Unknowns,
        then: Continuation<'_, 'a>,
    ) -> Budgeted<Truth> {
        self.budget.spend(2)?;
        let [cell, rest @ ..] = cells else { return then(self) };
        let address = match unknowns.resolve(cell.address) {
            TermValue::Known(address) if self.is_free(address) => address,
            TermValue::Known(_) => return Ok(Truth::False),
            open => return self.with_each_location(open, cells, unknowns, then),
        };
        let mut content = Content { record: cell.record, fields: Vec::new() };
        for field in &cell.fields {
            content.fields.push(match field {
                SketchedField::Location(value) => match unknowns.resolve(*value) {
                    TermValue::Known(location) => Value::Location(location),
                    open => return self.with_each_location(open, cells, unknowns, then),
                },
                SketchedField::Integer(sum) => {
                    let sum = unknowns.numbers.resolve(sum);
                    if let Some(open) = sum.variables().next() {
                        return self.with_each_integer(open, cells, unknowns, then);
                    }
                    Value::Integer(sum.constant().clone())
                }
            });
        }
        self.with_cell(address, &content, |this| this.fill_in(rest, unknowns, then))
    }

    fn with_each_location(
        &mut self,
        open: TermValue,
        cells: &[SketchedCell],
        unknowns: &mut Unknowns,
        then: Continuation<'_, 'a>,
    ) -> Budgeted<Truth> {
        let mut with_value = |this: &mut Self, location: Location| {
            let before = unknowns.now();
            unknowns.equate(open, TermValue::Known(location));
            let truth = deeper(|| this.fill_in(cells, unknowns, then));
            unknowns.restore(before);
            truth
        };
        let with_unused = self.with_unused_location(&mut with_value)?;
        with_unused.or(|| Truth::any(self.in_use.clone(), |location| with_value(self, location)))
    }

    fn with_each_integer(
        &mut self,
        open: Variable,
        cells: &[SketchedCell],
        unknowns: &mut Unknowns,
        then: Continuation<'_, 'a>,
    ) -> Budgeted<Truth> {
        let (integers, with_others) = self.integers_to_try()?;
        with_others.or(|| {
            Truth::any(integers, |integer| {
                let before = unknowns.now();
                unknowns.numbers.bind(open, integer.into());
                let truth = deeper(|| self.fill_in(cells, unknowns, then));
                unknowns.restore(before);
                truth
            })
        })
    }

    /// The integers to try in a field, and what the others could come to.
    fn integers_to_try(&mut self) -> Budgeted<(Vec<Integer>, Truth)> {
        if let Some(view) = self.view()? {
            return Ok((view.telling_integers(), Truth::False));
        }
        let values = self.state.heap.iter().flat_map(|cell| &cell.fields).chain(self.values.iter().flatten());
        let sums = self.formula.descendants().flat_map(Formula::terms).filter_map(|term| term.as_sum());
        let in_use = values.filter_map(Value::as_integer).chain(sums.map(|sum| sum.constant()));
        let near = in_use
            .chain([&Integer::ZERO])
            .flat_map(|integer| [0, 1, -1].map(|offset| integer + &offset.into()));
        Ok((near.unique().collect(), Truth::Unsettled))
    }

    /// Gives each named place from `first` on a cell or none.
    fn add_named_cells(&mut self, places: &Places, first: usize) -> Budgeted<Truth> {
        self.budget.spend(1)?;
        let Some((address, contents)) = places.named.get(first) else {
            return self.add_anonymous_cells(&places.anonymous, places.threshold, places.threshold);
        };
        let go_on = |this: &mut Self| this.add_named_cells(places, first + 1);
        deeper(|| go_on(self))?
            .or(|| Truth::any(contents, |content| self.with_cell(*address, content, go_on)))
    }

    /// Adds up to `room` cells of the first content, and up to `threshold` of each other.
    fn add_anonymous_cells(
        &mut self,
        contents: &[Content],
        room: usize,
        threshold: usize,
    ) -> Budgeted<Truth> {
        let [content, others @ ..] = contents else { return self.test() };
        deeper(|| self.add_anonymous_cells(others, threshold, threshold))?.or(|| {
            let Some(room) = room.checked_sub(1) else { return Ok(Truth::False) };
            self.with_unused_location(|this, address| {
                this.with_cell(address, content, |this| this.add_anonymous_cells(contents, room, threshold))
            })
        })
    }

    /// Tries a few more cells than the sketch has, and so is never `False`.
    fn add_arbitrary_cells(&mut self, sketch: &Sketch, unknowns: &mut Unknowns) -> Budgeted<Truth> {
        self.fill_in(&sketch.cells, unknowns, &mut Self::test)?.max(Truth::Unsettled).or(|| {
            let Some(size_left) = sketch.size_left.checked_sub(1) else { return Ok(Truth::Unsettled) };
            Truth::any(self.kinds()?, |kind @ CellKind { record, width }| {
                let (before, address) = (unknowns.now(), unknowns.count());
                unknowns.add_open(1 + width as u32);
                let field = |(position, unknown)| {
                    if self.integer_fields.is_some_and(|fields| fields.has(kind, position)) {
                        SketchedField::Integer(Box::new(Variable(unknown).into()))
                    } else {
                        SketchedField::Location(TermValue::Open(unknown))
                    }
                };
                let fields = (address + 1..unknowns.count()).enumerate().map(field).collect();
                let mut larger = Sketch { size_left, ..sketch.clone() };
                larger.cells.push(SketchedCell { record, address: TermValue::Open(address), fields });
                let truth = self.add_arbitrary_cells(&larger, unknowns);
                unknowns.restore(before);
                truth
            })
        })
    }

    fn kinds(&self) -> Budgeted<Vec<CellKind>> {
        self.budget.spend(self.problem.rules().count() + self.formula.descendants().count())?;
        let in_rules = self.problem.rules().flat_map(|rule| &rule.body.cells);
        let cells = self.formula.descendants().filter_map(Formula::as_cell).chain(in_rules);
        Ok(possible_kinds(cells.map(|cell| cell.kind()), self.problem))
    }

    /// Whether the extension at hand is what is sought.
    fn test(&mut self) -> Budgeted<Truth> {
        let (state, count) = (&self.state, self.state.heap.len());
        self.budget.spend(8 + 2 * count + self.values.len() / 4)?;
        let unknowns = Unknowns::with_values(self.values.iter().map(Option::as_ref), state);
        let mut checker = ModelChecker::new(self.problem, state, unknowns, self.budget);
        (checker.extension_size, checker.integer_fields) = (Some(self.size), self.integer_fields);
        let mut extension = Footprint::empty(count);
        (self.own_cells..count).for_each(|position| extension.toggle(position));
        match checker.holds(self.given, Polarity::Plain, &extension)? {
            Truth::False => Ok(Truth::False),
            truth => Ok(truth.min(checker.holds(self.whole.0, self.whole.1, &Footprint::full(count))?)),
        }
    }

    fn is_free(&self, address: Location) -> bool {
        address != Location::NIL && self.state.heap.iter().all(|cell| cell.address != address)
    }

    /// `False` if the state cannot have this cell.
    fn with_cell(
        &mut self,
        address: Location,
        content: &Content,
        then: impl FnOnce(&mut Self) -> Budgeted<Truth>,
    ) -> Budgeted<Truth> {
        self.budget.spend(2 + self.state.heap.len() / 8)?;
        let cell = Cell::new(address, content.fields.clone(), content.record);
        if !self.is_free(address) || !is_of_possible_kind(&cell, self.problem) {
            return Ok(Truth::False);
        }
        self.state.heap.push(cell);
        let truth = deeper(|| then(self));
        self.state.heap.pop();
        truth
    }

    fn with_unused_location(
        &mut self,
        then: impl FnOnce(&mut Self, Location) -> Budgeted<Truth>,
    ) -> Budgeted<Truth> {
        let unused = Location(self.in_use.last().map_or(0, |last| last.0) + 1);
        self.in_use.push(unused);
        let truth = then(self, unused);
        self.in_use.pop();
        truth
    }
}
