//! Whether the ports of a level were enough.
//!
//! Take a model that meets a demand. If the level has room for all that dangles in its unfolding, some sketch of
//! that unfolding has been completed. Otherwise take the sketch whose ports are the cells that its *named* nodes
//! equal. Its hidden locations that dangle are at most as useful as *leaks*: nodes that may point to anything.
//! So if no such sketch can be completed with leaks either, there is no model.

use super::completion::{complete, has_hidden_garbage, is_extensible, with_consequences};
use super::demand::{Demand, Fact};
use super::node_set::NodeSet;
use super::sketch::{Sketch, Status};
use crate::limits::{Budget, Budgeted};

/// Of a sketch of the whole guard that cannot be completed.
pub(super) fn needs_more_ports(
    sketch: &Sketch,
    demand: &Demand,
    level: usize,
    budget: &Budget,
) -> Budgeted<bool> {
    if sketch.has_dangling_port() {
        return Ok(false);
    }
    let mut sketch = sketch.clone();
    sketch.is_open = is_extensible(&sketch, demand);
    let Some(sketch) = with_consequences(sketch, demand) else { return Ok(false) };
    let movable = movable(&sketch, demand).len();
    if movable > level {
        return Ok(true);
    }
    // One cell of a `true` can lead to any number of hidden cells.
    let has_cells_to_collect = demand.wanted.iter().any(|fact| match *fact {
        Fact::GarbageFree(anchor) => sketch.is_open && has_hidden_garbage(&sketch, sketch.node(anchor)),
        _ => false,
    });
    if movable + sketch.hidden_dangling <= level && !has_cells_to_collect {
        return Ok(false);
    }
    is_met_with_leaks(sketch, demand, budget)
}

/// The nodes that dangle, and that would lengthen some chain by lying inside a call.
fn movable(sketch: &Sketch, demand: &Demand) -> NodeSet {
    let ends = demand.wanted.iter().filter_map(|fact| match *fact {
        Fact::Reach(from, to) => Some([sketch.node(from), sketch.node(to)]),
        _ => None,
    });
    sketch.dangling_targets() | (ends.flatten().collect::<NodeSet>() & sketch.with_status(Status::Dangling))
}

fn is_met_with_leaks(mut sketch: Sketch, demand: &Demand, budget: &Budget) -> Budgeted<bool> {
    if sketch.node_count() + sketch.leaks.len() >= NodeSet::CAPACITY {
        return Ok(true);
    }
    for ways_in in sketch.leaks.clone() {
        let leak = sketch.introduce();
        sketch.claim(leak, Status::Leak);
        ways_in.iter().for_each(|node| sketch.add_field(node, leak));
    }
    // No move leads to a hidden cell, so the garbage is taken to be within reach.
    let wanted = demand.wanted.iter().copied().filter(|fact| !matches!(fact, Fact::GarbageFree(_))).collect();
    Ok(complete(&sketch, &Demand { wanted, forbidden: demand.forbidden.clone() }, budget)?.is_some())
}
