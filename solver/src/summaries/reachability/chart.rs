//! The least fixed point of the sketches, computed as a chart parser would.
//!
//! An *entry* is a sketch of a whole relation, or of the first steps of a clause. Entries are taken up in the order
//! of their cells, so each has a smallest derivation, and a small model is found before the fixed point is complete.

use super::node_set::{NodeId, NodeSet};
use super::plan::{Kind, Step};
use super::program::Program;
use super::sketch::{Detail, Name, Sketch, Status};
use crate::limits::{Budget, Budgeted, Reservation};
use crate::logic::heap::OrderedMap;
use indexmap::map::Entry;
use smallvec::{SmallVec, smallvec};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) type EntryId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Relation(usize),
    Before(Position),
}

/// A step of a clause.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    clause: usize,
    step: usize,
}

/// How an entry came about.
pub(super) struct Derivation<'a> {
    pub step: &'a Step,
    /// The entry before that step, unless it is the first of its clause.
    pub earlier: Option<EntryId>,
    pub callee: Option<EntryId>,
    pub ports: SmallVec<[Origin; 2]>,
    pub cells: u64,
}

/// Where a port comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// By its position among the ports of that entry.
    Earlier(usize),
    Callee(usize),
    /// The step ended the scope of this name.
    Named(Name),
}

pub(super) enum Next {
    Entry(EntryId),
    /// A sketch would have more nodes than a [`NodeSet`] holds.
    TooWide,
    Done,
}

/// How many ports there are of each kind.
#[derive(Clone, Copy, Default)]
struct PortCount {
    allocated: usize,
    dangling: usize,
}

/// The start of a clause or an entry within it, whose next step is yet to be taken.
#[derive(Clone, Copy)]
struct Caller {
    position: Position,
    entry: Option<EntryId>,
    ports: PortCount,
}

#[derive(Clone, Copy)]
struct Callee {
    entry: EntryId,
    ports: PortCount,
}

pub(super) struct Chart<'a> {
    program: &'a Program,
    detail: Detail,
    entries: OrderedMap<(Place, Sketch), Derivation<'a>>,
    /// With their cells.
    agenda: BinaryHeap<Reverse<(u64, EntryId)>>,
    /// By relation, of the entries that have been taken up.
    callers: Vec<Vec<Caller>>,
    callees: Vec<Vec<Callee>>,
    is_too_wide: bool,
    memory: Reservation<'a>,
    budget: &'a Budget,
}

/// For each node of a sketch that is joined or stored.
const STEPS_PER_NODE: usize = 2;

impl<'a> Chart<'a> {
    pub fn new(program: &'a Program, detail: Detail, budget: &'a Budget) -> Budgeted<Chart<'a>> {
        let mut chart = Chart {
            program,
            detail,
            entries: OrderedMap::default(),
            agenda: BinaryHeap::new(),
            callers: vec![Vec::new(); program.relations],
            callees: vec![Vec::new(); program.relations],
            is_too_wide: false,
            memory: budget.reservation(),
            budget,
        };
        for clause in 0..program.clauses.len() {
            let position = Position { clause, step: 0 };
            chart.add_caller(Caller { position, entry: None, ports: PortCount::default() })?;
        }
        Ok(chart)
    }

    pub fn sketch(&self, entry: EntryId) -> &Sketch {
        &self.key(entry).1
    }

    pub fn derivation(&self, entry: EntryId) -> &Derivation<'a> {
        &self.entries[entry]
    }

    fn key(&self, entry: EntryId) -> &(Place, Sketch) {
        self.entries.get_index(entry).expect("entries are never removed").0
    }

    pub fn next_of_goal(&mut self) -> Budgeted<Next> {
        while let Some(Reverse((cells, entry))) = self.agenda.pop() {
            if cells > self.entries[entry].cells {
                continue;
            }
            let (place, sketch) = self.key(entry);
            let ports = PortCount::of(sketch.ports(), sketch);
            match *place {
                Place::Relation(Program::GOAL) => return Ok(Next::Entry(entry)),
                Place::Relation(relation) => self.add_callee(relation, Callee { entry, ports })?,
                Place::Before(position) => self.add_caller(Caller { position, entry: Some(entry), ports })?,
            }
        }
        Ok(if self.is_too_wide { Next::TooWide } else { Next::Done })
    }

    fn step(&self, position: Position) -> &'a Step {
        &self.program.clauses[position.clause].steps[position.step]
    }

    fn add_caller(&mut self, caller: Caller) -> Budgeted<()> {
        let Some(relation) = self.step(caller.position).callee() else { return self.take_step(caller, None) };
        self.callers[relation].push(caller);
        (0..self.callees[relation].len())
            .try_for_each(|index| self.call(caller, self.callees[relation][index]))
    }

    fn add_callee(&mut self, relation: usize, callee: Callee) -> Budgeted<()> {
        self.callees[relation].push(callee);
        (0..self.callers[relation].len())
            .try_for_each(|index| self.call(self.callers[relation][index], callee))
    }

    fn call(&mut self, caller: Caller, callee: Callee) -> Budgeted<()> {
        let (own, more, level) = (caller.ports, callee.ports, self.detail.level);
        if own.allocated + more.allocated > level || own.dangling + more.dangling > level {
            return self.budget.spend(1);
        }
        self.take_step(caller, Some(callee.entry))
    }

    fn take_step(&mut self, caller: Caller, callee: Option<EntryId>) -> Budgeted<()> {
        let step = self.step(caller.position);
        let mut sketch = caller.entry.map_or_else(Sketch::new, |entry| self.sketch(entry).clone());
        let called = callee.map(|entry| self.sketch(entry));
        let (earlier_ports, new_names) = (sketch.ports(), step.scope.len() - sketch.named().count());
        let own_nodes = sketch.node_count() + new_names;
        let nodes = own_nodes + called.map_or(0, Sketch::node_count);
        self.budget.spend(STEPS_PER_NODE * nodes)?;
        // One node is left for the completion.
        if nodes >= NodeSet::CAPACITY {
            self.is_too_wide = true;
            return Ok(());
        }
        (0..new_names).for_each(|_| _ = sketch.introduce());
        if join_atoms(&mut sketch, step, called).is_none() {
            return Ok(());
        }
        let called_ports = called.map_or(NodeSet::EMPTY, |called| called.ports().shifted(own_nodes));
        let origin = |port: NodeId| {
            let among = |ports: NodeSet| ports.iter().position(|other| other == port);
            let inherited =
                among(earlier_ports).map(Origin::Earlier).or(among(called_ports).map(Origin::Callee));
            inherited.or_else(|| sketch.named().position(|node| node == port).map(Origin::Named))
        };
        let own_cells = step.atoms.iter().filter(|atom| matches!(atom.kind, Kind::Cell(_))).count() as u64;
        let parts = caller.entry.into_iter().chain(callee);
        let cells = parts.map(|entry| self.entries[entry].cells).fold(own_cells, u64::saturating_add);
        for ports in self.choices_of_ports(&sketch, step)? {
            let order = sketch.arrangement(&step.kept, ports);
            let ports = order[order.len() - ports.len()..].iter().filter_map(|&port| origin(port)).collect();
            let derivation = Derivation { step, earlier: caller.entry, callee, ports, cells };
            self.enter(caller.position, sketch.restricted(&step.kept, &order, self.detail), derivation)?;
        }
        Ok(())
    }

    /// The ports so far, with any of the nodes that lose their last name and that the level has room for.
    fn choices_of_ports(&self, sketch: &Sketch, step: &Step) -> Budgeted<SmallVec<[NodeSet; 4]>> {
        let inherited = sketch.ports();
        let unnamed =
            sketch.named().collect::<NodeSet>() - step.kept.iter().map(|&it| sketch.node(it)).collect();
        let mut choices: SmallVec<[NodeSet; 4]> = smallvec![inherited];
        for kind in [sketch.with_status(Status::Allocated), sketch.dangling_targets()] {
            for node in (kind & unnamed).iter() {
                self.budget.spend(choices.len())?;
                for index in 0..choices.len() {
                    if (choices[index] & kind).len() < self.detail.level {
                        choices.push(choices[index] | NodeSet::of(node));
                    }
                }
            }
        }
        Ok(choices)
    }

    fn enter(&mut self, after: Position, sketch: Sketch, derivation: Derivation<'a>) -> Budgeted<()> {
        let clause = &self.program.clauses[after.clause];
        let place = match after.step + 1 {
            step if step < clause.steps.len() => Place::Before(Position { step, ..after }),
            _ => Place::Relation(clause.relation),
        };
        self.budget.spend(STEPS_PER_NODE * sketch.node_count())?;
        let (cells, bytes) = (derivation.cells, sketch.bytes() + 2 * size_of::<Derivation>());
        match self.entries.entry((place, sketch)) {
            Entry::Occupied(known) if known.get().cells <= cells => {}
            // It has not been taken up yet, since no derivation has fewer cells than its parts.
            Entry::Occupied(mut known) => {
                self.agenda.push(Reverse((cells, known.index())));
                known.insert(derivation);
            }
            Entry::Vacant(vacant) => {
                self.memory.grow(bytes)?;
                self.agenda.push(Reverse((cells, vacant.index())));
                vacant.insert(derivation);
            }
        }
        Ok(())
    }
}

impl PortCount {
    fn of(ports: NodeSet, sketch: &Sketch) -> PortCount {
        let allocated = (ports & sketch.with_status(Status::Allocated)).len();
        PortCount { allocated, dangling: ports.len() - allocated }
    }
}

/// `None` if they contradict the sketch.
fn join_atoms(sketch: &mut Sketch, step: &Step, callee: Option<&Sketch>) -> Option<()> {
    for atom in &step.atoms {
        let nodes: SmallVec<[NodeId; 8]> = atom.terms.iter().map(|&name| sketch.node(name)).collect();
        match atom.kind {
            Kind::Equal => sketch.merge(nodes[0], nodes[1])?,
            Kind::Unequal => sketch.separate(nodes[0], nodes[1])?,
            Kind::Anchor => sketch.claim(nodes[0], Status::Anchor)?,
            Kind::Root => sketch.add_field(nodes[0], nodes[1]),
            Kind::True => sketch.is_open = true,
            Kind::Cell(_) => {
                sketch.claim(nodes[0], Status::Allocated)?;
                nodes[1..].iter().for_each(|&field| sketch.add_field(nodes[0], field));
            }
            Kind::Call(_) => sketch.join(callee?, &atom.terms)?,
        }
    }
    Some(())
}
