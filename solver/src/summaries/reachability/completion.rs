//! Meets a demand, starting from a sketch of the whole guard.
//!
//! A *move* makes two nodes equal, or adds to the cells of a `true`. The search takes a fact that is wanted and does
//! not hold, and tries each move that could come first on the way to it. Some such move agrees with any model that
//! meets the demand, and so makes nothing true that is forbidden. The cells of a `true` may have any number of
//! fields, so a chain through them is as good as one field.

use super::demand::{Demand, Fact};
use super::node_set::{NodeId, NodeSet};
use super::sketch::{Sketch, Status};
use crate::limits::{Budget, Budgeted, Reservation, deeper};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The node after the last of the sketch is a spare location.
#[derive(Clone, Copy)]
pub(super) enum Move {
    Merge(NodeId, NodeId),
    /// Puts a cell there, unless an earlier move has.
    Allocate(NodeId),
    /// The same, and gives it a field that holds the second.
    Point(NodeId, NodeId),
    /// Adds a cell that nothing leads to.
    Litter,
}

/// The moves that meet the demand, if the nodes of this sketch allow any.
pub(super) fn complete(sketch: &Sketch, demand: &Demand, budget: &Budget) -> Budgeted<Option<Vec<Move>>> {
    let mut start = sketch.clone();
    start.is_open = is_extensible(sketch, demand);
    if start.is_open {
        start.introduce();
    }
    let mut search = Search { demand, seen: FxHashSet::default(), memory: budget.reservation(), budget };
    Ok(search.last_moves_first(start)?.map(|moves| moves.into_iter().rev().collect()))
}

/// Whether a `true` may hold some cell.
pub(super) fn is_extensible(sketch: &Sketch, demand: &Demand) -> bool {
    sketch.is_open && !demand.forbidden.contains(&Fact::SomeCell)
}

struct Search<'a> {
    demand: &'a Demand,
    seen: FxHashSet<Sketch>,
    memory: Reservation<'a>,
    budget: &'a Budget,
}

impl Search<'_> {
    fn last_moves_first(&mut self, sketch: Sketch) -> Budgeted<Option<Vec<Move>>> {
        let Demand { wanted, forbidden } = self.demand;
        self.budget.spend(sketch.node_count() * (2 + wanted.len()) + forbidden.len())?;
        if self.seen.contains(&sketch) || with_consequences(sketch.clone(), self.demand).is_none() {
            return Ok(None);
        }
        let Some(&unmet) = wanted.iter().find(|&&fact| !holds(&sketch, fact)) else {
            let lacks_garbage = forbidden.iter().any(|&fact| holds(&sketch, fact));
            return Ok(Some(lacks_garbage.then_some(Move::Litter).into_iter().collect()));
        };
        for next in moves_towards(unmet, &sketch) {
            let Some(moved) = after(sketch.clone(), next) else { continue };
            if moved != sketch
                && let Some(mut moves) = deeper(|| self.last_moves_first(moved))?
            {
                moves.push(next);
                return Ok(Some(moves));
            }
        }
        self.memory.grow(sketch.bytes())?;
        self.seen.insert(sketch);
        Ok(None)
    }
}

fn cells(sketch: &Sketch) -> NodeSet {
    sketch.with_status(Status::Allocated) | sketch.with_status(Status::Framed)
}

/// The nodes at which a chain can be made to go on.
fn loose_ends(sketch: &Sketch) -> NodeSet {
    sketch.with_status(Status::Dangling) | sketch.with_status(Status::Framed)
}

pub(super) fn has_hidden_garbage(sketch: &Sketch, anchor: NodeId) -> bool {
    sketch.hidden_cells.iter().any(|ways_in| !ways_in.meets(sketch.reached_from(anchor)))
}

fn holds(sketch: &Sketch, fact: Fact) -> bool {
    match fact {
        Fact::Equal(left, right) => sketch.node(left) == sketch.node(right),
        Fact::Reach(from, to) => sketch.reached_from(sketch.node(from)).contains(sketch.node(to)),
        Fact::GarbageFree(anchor) => {
            let anchor = sketch.node(anchor);
            (cells(sketch) - sketch.reached_from(anchor)).is_empty() && !has_hidden_garbage(sketch, anchor)
        }
        Fact::Cycle => sketch.has_cycle,
        Fact::SomeCell => sketch.has_cell,
    }
}

fn moves_towards(fact: Fact, sketch: &Sketch) -> Vec<Move> {
    let pairs = |firsts: NodeSet, seconds: NodeSet, kind: fn(NodeId, NodeId) -> Move| {
        firsts.iter().cartesian_product(seconds.iter()).map(move |(first, second)| kind(first, second))
    };
    let (dangling, allocated) = (sketch.with_status(Status::Dangling), sketch.with_status(Status::Allocated));
    let framable = if sketch.is_open { loose_ends(sketch) } else { NodeSet::EMPTY };
    let extensible = framable | sketch.with_status(Status::Leak);
    match fact {
        Fact::Equal(left, right) => vec![Move::Merge(sketch.node(left), sketch.node(right))],
        Fact::Reach(from, to) => {
            let (reached, to) = (sketch.reached_from(sketch.node(from)), NodeSet::of(sketch.node(to)));
            let jumps = pairs(reached & dangling, allocated - reached - to, Move::Merge);
            pairs(reached & extensible, to, Move::Point)
                .chain(pairs(reached, to, Move::Merge))
                .chain(jumps)
                .collect()
        }
        Fact::GarbageFree(anchor) => {
            let reached = sketch.reached_from(sketch.node(anchor));
            let lost = cells(sketch) - reached;
            let merges = pairs(reached & loose_ends(sketch), lost, Move::Merge);
            merges.chain(pairs(reached & extensible, lost, Move::Point)).collect()
        }
        Fact::Cycle => {
            let targets = sketch.dangling_targets();
            let leading_on = allocated.iter().filter(|&cell| sketch.reached_from(cell).meets(targets));
            let jumps = pairs(targets, leading_on.collect(), Move::Merge);
            jumps.chain(extensible.iter().map(|node| Move::Point(node, node))).collect()
        }
        Fact::SomeCell => framable.iter().map(Move::Allocate).collect(),
    }
}

fn after(mut sketch: Sketch, next: Move) -> Option<Sketch> {
    match next {
        Move::Merge(first, second) => sketch.merge(first, second)?,
        Move::Allocate(node) => sketch.claim(node, Status::Framed)?,
        Move::Point(source, target) => {
            if sketch.with_status(Status::Dangling).contains(source) {
                sketch.claim(source, Status::Framed)?;
            }
            sketch.add_field(source, target);
        }
        Move::Litter => {}
    }
    Some(sketch)
}

/// The sketch with the equalities that the demand forces. `None` only if no model meets the demand, wherever the
/// locations that dangle lie, the hidden ones too.
pub(super) fn with_consequences(mut sketch: Sketch, demand: &Demand) -> Option<Sketch> {
    for fact in &demand.wanted {
        if let Fact::Equal(left, right) = *fact {
            sketch.merge(sketch.node(left), sketch.node(right))?;
        }
    }
    let mut reached = wanted_reachability(&sketch, demand);
    // With no cycle, what leads to each other is equal.
    while demand.forbidden.contains(&Fact::Cycle)
        && let Some((first, second)) = (0..reached.len())
            .tuple_combinations()
            .find(|&(first, second)| reached[first].contains(second) && reached[second].contains(first))
    {
        sketch.merge(first, second)?;
        reached = wanted_reachability(&sketch, demand);
    }
    let is_inevitable = |&fact: &Fact| match fact {
        Fact::Reach(from, to) => reached[sketch.node(from)].contains(sketch.node(to)),
        Fact::GarbageFree(_) if sketch.is_open => false,
        _ => holds(&sketch, fact),
    };
    let loose = loose_ends(&sketch);
    let ways_on = sketch.leaks.iter().fold(loose, |all, &ways_in| all | ways_in);
    let can_grow = |name| sketch.reached_from(sketch.node(name)).meets(ways_on);
    let is_possible = |&fact: &Fact| match fact {
        _ if holds(&sketch, fact) => true,
        Fact::Equal(..) => false,
        Fact::Reach(from, to) => can_grow(from) || loose.contains(sketch.node(to)),
        Fact::GarbageFree(anchor) => can_grow(anchor),
        Fact::Cycle => sketch.is_open || sketch.hidden_dangling > 0 || !sketch.dangling_targets().is_empty(),
        Fact::SomeCell => sketch.is_open,
    };
    (!demand.forbidden.iter().any(is_inevitable) && demand.wanted.iter().all(is_possible)).then_some(sketch)
}

/// What each node will reach once the wanted chains are there.
fn wanted_reachability(sketch: &Sketch, demand: &Demand) -> Vec<NodeSet> {
    let mut reached = (0..sketch.node_count()).map(|node| sketch.reached_from(node)).collect_vec();
    for fact in &demand.wanted {
        if let Fact::Reach(from, to) = *fact {
            let beyond = reached[sketch.node(to)];
            reached.iter_mut().filter(|set| set.contains(sketch.node(from))).for_each(|set| *set |= beyond);
        }
    }
    reached
}
