//! [Observers] with the integers of their rules, and the right side as calls of them.

use super::normalise::{Normalised, normalise};
use super::way::{Fresh, Part};
use crate::limits::{Budget, Budgeted};
use crate::logic::arithmetic::Piece;
use crate::logic::body::{Arity, Body, Definitions, Slots, Wanted, is_parameter, slots_of};
use crate::logic::constraint::Constraint;
use crate::logic::heap::{OrderedMap, variables};
use crate::logic::{PointsTo, PredicateId, Record, Term};
use crate::summaries::types::observer::{
    CellRule, EmptyRule, Observer, ObserverCall, ObserverId, Observers, Touched,
};
use crate::summaries::types::place::{Place, Places};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Default)]
pub(super) struct SlottedObservers {
    /// The predicates keep their numbers. After them comes one for each kind of cell.
    pub shapes: Observers,
    /// By observer.
    pub integers: Vec<Integers>,
    pub targets: Vec<Target>,
    /// The slots, by position, for which an atom of a target has an existential.
    pub quantified: FxHashSet<(ObserverId, usize)>,
    /// Those that the targets do not use.
    pub fresh: Fresh,
    predicates: usize,
    cells: OrderedMap<(Record, usize), ObserverId>,
}

/// The integers of one observer.
#[derive(Default)]
pub(super) struct Integers {
    pub count: u32,
    /// By rule: its cell, its calls and its constraint. Its locations are not read.
    pub rules: Vec<Body>,
    /// By empty rule.
    pub empty_rules: Vec<Piece>,
}

/// A disjunct of the right side. Its existential locations are placeholders, and its integers are fresh.
pub(super) struct Target {
    pub calls: Vec<ObserverCall>,
    pub equalities: Vec<(Place, Place)>,
    pub disequalities: Vec<(Place, Place)>,
    pub placeholders: u32,
    /// With slots for each call.
    pub part: Rc<Part>,
    pub allows_more: bool,
}

impl SlottedObservers {
    /// `free` counts the goal's free variables.
    pub(super) fn new(
        definitions: &Definitions,
        right: &[Wanted],
        free: Arity,
        budget: &Budget,
    ) -> Budgeted<Self> {
        let mut observers = SlottedObservers { predicates: definitions.iter().len(), ..Self::default() };
        for definition in definitions.iter() {
            observers.add(definition.arity.integers);
        }
        let called = right.iter().flat_map(|wanted| &wanted.body.heap.calls).map(|call| call.predicate);
        for (id, normalised) in normalise(definitions, called, budget)? {
            observers.add_rules(ObserverId(id.0), definitions[id].arity.locations, normalised);
        }
        right.iter().for_each(|wanted| observers.add_target(wanted, free));
        Ok(observers)
    }

    /// `None` for the observer of a cell.
    pub(super) fn predicate(&self, id: ObserverId) -> Option<PredicateId> {
        (id.index() < self.predicates).then_some(PredicateId(id.0))
    }

    /// The kind of cell that this observes, if it is no predicate.
    pub(super) fn record(&self, id: ObserverId) -> Option<Record> {
        Some(self.cells.get_index(id.index().checked_sub(self.predicates)?)?.0.0)
    }

    fn add(&mut self, integers: u32) -> ObserverId {
        self.shapes.predicates.push(Observer::default());
        self.integers.push(Integers { count: integers, ..Integers::default() });
        ObserverId(self.integers.len() as u32 - 1)
    }

    fn add_rules(&mut self, id: ObserverId, arity: u32, normalised: Normalised) {
        let substituted = |mut body: Body| {
            let classes = Constraint::of_heap(&body.heap, body.locations)?;
            body.heap = body.heap.map(|term| classes.find(term));
            Some((variables(arity).map(|parameter| classes.find(parameter)).collect::<Vec<Term>>(), body))
        };
        for (head, body) in normalised.empty.into_iter().filter_map(substituted) {
            let rule = EmptyRule { head: places(&head), disequalities: disequalities(&body) };
            self.shapes.predicates[id.index()].empty_rules.push(rule);
            self.integers[id.index()].empty_rules.push(body.constraint);
        }
        let full: Vec<(Vec<Term>, Body)> = normalised.full.into_iter().filter_map(substituted).collect();
        let cell_at =
            |body: &Body, source: Term| body.heap.cells.iter().position(|cell| cell.source == source);
        let root = (0..arity as usize)
            .find(|&root| full.iter().all(|(head, body)| cell_at(body, head[root]).is_some()));
        self.shapes.predicates[id.index()].root = root;
        for (head, body) in full {
            let roots = root.map_or(&head[..], |root| &head[root..]);
            let lead = roots.iter().find_map(|&source| cell_at(&body, source)).unwrap_or(0);
            self.add_rule(id, &head, body, lead);
        }
    }

    /// The cells other than `lead` become calls.
    fn add_rule(&mut self, id: ObserverId, head: &[Term], mut body: Body, lead: usize) {
        let (cell, cell_slots) = (body.heap.cells.remove(lead), body.cell_slots.remove(lead));
        let (calls, call_slots) = self.as_calls(&body, Place::of_rule_term);
        let (head, touched): (Places, Places) =
            (places(head), cell.terms().map(Place::of_rule_term).collect());
        let among = |places: &Places| {
            Touched(places.iter().map(|place| *place == Place::NIL || touched.contains(place)).collect())
        };
        for call in &calls {
            self.shapes.predicates[call.predicate.index()].touched_by_callers.insert(among(&call.arguments));
        }
        let observer = &mut self.shapes.predicates[id.index()];
        observer.touched_by_rules.insert(among(&head));
        let (disequalities, placeholders) = (disequalities(&body), body.locations);
        observer.rules.push(CellRule {
            head,
            cell: touched,
            record: cell.record,
            calls,
            disequalities,
            placeholders,
        });
        self.integers[id.index()].rules.push(Body { cell_slots: vec![cell_slots], call_slots, ..body });
    }

    fn add_target(&mut self, Wanted { body, allows_more }: &Wanted, free: Arity) {
        let place = |term: Term| match term {
            Term::Variable(variable) if variable.0 >= free.locations => {
                Place::placeholder(variable.0 - free.locations)
            }
            name => Place::name(name),
        };
        let pairs =
            |pairs: &[(Term, Term)]| pairs.iter().map(|&(left, right)| (place(left), place(right))).collect();
        let (calls, slots) = self.as_calls(body, place);
        for (call, slots) in calls.iter().zip(&slots) {
            let open = slots.iter().positions(|slot| !slot.variables().all(is_parameter));
            self.quantified.extend(open.map(|position| (call.predicate, position)));
        }
        let part = Part::new(&body.constraint, &slots, self.fresh.for_locals(body.locals));
        self.targets.push(Target {
            calls,
            equalities: pairs(&body.heap.equalities),
            disequalities: pairs(&body.heap.disequalities),
            placeholders: body.locations - free.locations,
            part: Rc::new(part),
            allows_more: *allows_more,
        });
    }

    /// The cells and calls of a body, and the slots of each.
    fn as_calls(&mut self, body: &Body, place: impl Fn(Term) -> Place) -> (Vec<ObserverCall>, Vec<Slots>) {
        let mut calls = Vec::new();
        for (cell, slots) in body.heap.cells.iter().zip(&body.cell_slots) {
            let predicate = self.cell_observer(cell, slots.len() as u32);
            calls.push(ObserverCall { predicate, arguments: cell.terms().map(&place).collect() });
        }
        calls.extend(body.heap.calls.iter().map(|call| ObserverCall {
            predicate: ObserverId(call.predicate.0),
            arguments: call.arguments.iter().copied().map(&place).collect(),
        }));
        (calls, [&body.cell_slots[..], &body.call_slots[..]].concat())
    }

    fn cell_observer(&mut self, cell: &PointsTo, integers: u32) -> ObserverId {
        if let Some(&known) = self.cells.get(&(cell.record, cell.fields.len())) {
            return known;
        }
        let id = self.add(integers);
        self.cells.insert((cell.record, cell.fields.len()), id);
        let head: Vec<Term> = variables(cell.fields.len() as u32 + 1).collect();
        let mut body =
            Body { cell_slots: vec![slots_of(0..integers)], locations: head.len() as u32, ..Body::default() };
        body.heap.cells.push(PointsTo { source: head[0], fields: head[1..].to_vec(), record: cell.record });
        self.shapes.predicates[id.index()].root = Some(0);
        self.add_rule(id, &head, body, 0);
        id
    }
}

fn places(terms: &[Term]) -> Places {
    terms.iter().copied().map(Place::of_rule_term).collect()
}

fn disequalities(body: &Body) -> Vec<(Place, Place)> {
    let pairs = body.heap.disequalities.iter();
    pairs.map(|&(left, right)| (Place::of_rule_term(left), Place::of_rule_term(right))).collect()
}
