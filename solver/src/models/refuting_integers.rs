//! For which integers a concrete heap satisfies a right side. It unfolds the rules as they are, and knows no types.

use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::arithmetic::{Atom, Region};
use crate::logic::body::{
    Body, Definitions, FIRST_FRESH, FIRST_LOCAL, Slots, Wanted, is_parameter, slots_of,
};
use crate::logic::constraint::Constraint;
use crate::logic::footprint::Footprint;
use crate::logic::heap::{Renumbering, ordered, variables};
use crate::logic::{Call, PointsTo, Term, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

/// Cells whose locations are all different where they are different terms. Their slots may have variables.
pub(crate) struct State {
    /// It has no call and no comparison of locations. Its own integers are fresh ones.
    pub body: Body,
    /// By free variable that is a location.
    pub stack: Vec<Term>,
    /// By free variable that is an integer.
    pub integers: Slots,
}

impl State {
    /// The most general state of a body with no call, whose first `free` locations and `integers` are the stack.
    pub(crate) fn of(body: &Body, free: u32, integers: Slots) -> Option<State> {
        let classes = Constraint::of_heap(&body.heap, body.locations)?;
        let fresh = |variable: Variable| {
            if is_parameter(variable) { variable } else { Variable(variable.0 + FIRST_FRESH) }
        };
        let mut own =
            Body { constraint: body.constraint.renamed(fresh), locations: body.locations, ..Body::default() };
        own.heap.cells.extend(body.heap.cells.iter().map(|cell| cell.map(|term| classes.find(term))));
        own.cell_slots.extend(
            body.cell_slots.iter().map(|slots| slots.iter().map(|slot| slot.renamed(fresh)).collect()),
        );
        Some(State { body: own, stack: variables(free).map(|term| classes.find(term)).collect(), integers })
    }
}

/// What is left to match, on the cells that are left. Its locations past the state's are still open.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Agenda {
    body: Body,
    cells: Footprint,
}

/// The values of the state's integers at which none of `right` holds.
pub(crate) fn refuting_integers(
    state: &State,
    right: &[Wanted],
    definitions: &Definitions,
    budget: &Budget,
) -> Budgeted<Region> {
    let mut rest = Region::of(state.body.constraint.clone(), budget)?;
    let cells = &state.body.heap.cells;
    for wanted in right {
        let mut matcher = Matcher {
            state,
            positions: cells.iter().map(|cell| cell.source).zip(0..).collect(),
            definitions,
            pending: Vec::new(),
            seen: FxHashSet::default(),
            memory: budget.reservation(),
            budget,
        };
        let mut body = Body {
            constraint: state.body.constraint.clone(),
            locations: state.body.locations,
            ..Body::default()
        };
        body.add_instance(&wanted.body, &state.stack, &state.integers);
        matcher.push(body, Footprint::full(cells.len()))?;
        while let Some(agenda) = matcher.pending.pop().filter(|_| !rest.is_empty()) {
            if !agenda.body.heap.is_pure() {
                matcher.advance(agenda)?;
            } else if wanted.allows_more || agenda.cells.is_empty() {
                rest.subtract(&agenda.body.constraint, budget)?;
            }
        }
    }
    Ok(rest)
}

struct Matcher<'a> {
    state: &'a State,
    /// Of the state's cells, by address.
    positions: FxHashMap<Term, usize>,
    definitions: &'a Definitions,
    pending: Vec<Agenda>,
    seen: FxHashSet<Agenda>,
    memory: Reservation<'a>,
    budget: &'a Budget,
}

impl Matcher<'_> {
    fn is_known(&self, term: Term) -> bool {
        term < Term::variable(self.state.body.locations)
    }

    /// Takes a cell whose address is known; or else unfolds a call that has such a cell; or else takes any.
    fn advance(&mut self, Agenda { body, cells }: Agenda) -> Budgeted<()> {
        let starts_known = |call: &Call| {
            let mut sources = self.definitions[call.predicate]
                .rules
                .iter()
                .flat_map(|rule| &rule.heap.cells)
                .map(|cell| cell.source);
            sources.any(|source| {
                source
                    .slot()
                    .checked_sub(1)
                    .and_then(|index| call.arguments.get(index))
                    .is_some_and(|&term| self.is_known(term))
            })
        };
        let known_cell = body.heap.cells.iter().position(|cell| self.is_known(cell.source));
        let known_call = body.heap.calls.iter().position(starts_known);
        if known_cell.is_none() && (known_call.is_some() || body.heap.cells.is_empty()) {
            let position = known_call.unwrap_or(0);
            for rule in self.definitions[body.heap.calls[position].predicate].rules.iter().rev() {
                self.push(body.unfolded(position, rule), cells.clone())?;
            }
            return Ok(());
        }
        let (mut body, position) = (body, known_cell.unwrap_or(0));
        let (wanted, slots) = (body.heap.cells.remove(position), body.cell_slots.remove(position));
        let candidates = match known_cell {
            Some(_) => self.positions.get(&wanted.source).map_or(0..0, |&only| only..only + 1),
            None => 0..self.positions.len(),
        };
        self.budget.spend(candidates.len() / 8)?;
        for candidate in candidates {
            let held = &self.state.body.heap.cells[candidate];
            if cells.contains(candidate) && self.may_match(&wanted, held) {
                let (mut body, mut cells) = (body.clone(), cells.clone());
                body.heap.equalities.extend(wanted.terms().zip(held.terms()));
                let fields = slots.iter().zip(&self.state.body.cell_slots[candidate]);
                body.constraint.extend(fields.map(|(wanted, held)| Atom::equal(wanted, held)));
                cells.toggle(candidate);
                self.push(body, cells)?;
            }
        }
        Ok(())
    }

    fn may_match(&self, wanted: &PointsTo, held: &PointsTo) -> bool {
        (wanted.record, wanted.fields.len()) == (held.record, held.fields.len())
            && wanted.terms().zip(held.terms()).all(|(wanted, held)| wanted == held || !self.is_known(wanted))
    }

    /// Puts the body in a form in which equal agendas look alike, and keeps it unless it cannot hold.
    fn push(&mut self, mut body: Body, cells: Footprint) -> Budgeted<()> {
        self.budget.spend(body.cost() + cells.words() / 4)?;
        if body.heap.cells.len() > cells.len() || !self.solve_locations(&mut body) {
            return Ok(());
        }
        let slots = body.cell_slots.iter().chain(&body.call_slots).map(Vec::len).sum::<usize>() as u32;
        let first = FIRST_LOCAL + body.locals;
        let named = body.cell_slots.iter_mut().chain(&mut body.call_slots).flatten();
        for (slot, name) in named.zip(slots_of(first..first + slots)) {
            body.constraint.push(Atom::equal(slot, &name));
            *slot = name.renamed(|name| Variable(name.0 - body.locals));
        }
        let (constraint, old) = (std::mem::take(&mut body.constraint), FIRST_LOCAL..first);
        body.locals = slots;
        for piece in constraint.projected(|variable| !old.contains(&variable.0), self.budget)? {
            let renumbered = |name: Variable| {
                if (first..FIRST_FRESH).contains(&name.0) {
                    Variable(name.0 - old.len() as u32)
                } else {
                    name
                }
            };
            let agenda = Agenda {
                body: Body { constraint: piece.renamed(renumbered), ..body.clone() },
                cells: cells.clone(),
            };
            // Paths can meet only where there was a choice.
            if agenda.body.heap.cells.is_empty() {
                self.memory.grow(agenda.body.bytes() + 8 * cells.words())?;
                if !self.seen.insert(agenda.clone()) {
                    continue;
                }
            }
            self.pending.push(agenda);
        }
        Ok(())
    }

    /// Substitutes the equalities, and numbers the open locations afresh. Returns whether the comparisons can hold.
    fn solve_locations(&self, body: &mut Body) -> bool {
        let mut values: FxHashMap<Term, Term> = FxHashMap::default();
        let value = |values: &FxHashMap<Term, Term>, term: Term| {
            std::iter::successors(Some(term), |term| values.get(term).copied()).last().unwrap_or(term)
        };
        for (left, right) in std::mem::take(&mut body.heap.equalities) {
            match ordered(value(&values, left), value(&values, right)) {
                (low, high) if low == high => {}
                (_, high) if self.is_known(high) => return false,
                (low, high) => drop(values.insert(high, low)),
            }
        }
        let (known, mut open) = (self.state.body.locations, Renumbering::default());
        body.heap = body.heap.map(|term| match value(&values, term) {
            term if self.is_known(term) => term,
            term => open.number(term).shifted(known),
        });
        body.locations = known + open.count();
        if body.heap.disequalities.iter().any(|(left, right)| left == right) {
            return false;
        }
        // An open location that no atom has can be chosen to differ.
        let in_atoms: Vec<Term> = body.heap.spatial_terms().collect();
        let may_meet = |term: &Term| self.is_known(*term) || in_atoms.contains(term);
        body.heap
            .disequalities
            .retain(|(left, right)| !self.is_known(*left.max(right)) && may_meet(left) && may_meet(right));
        true
    }
}
