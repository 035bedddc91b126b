//! The course of each arrow: of a few curves, the shortest that avoids boxes and other arrows.

use itertools::{Itertools, iproduct};

use super::boxes::{Node, Slot};
use super::geometry::{Curve, DOWN, LEFT, Point, RIGHT, Rectangle, UP, crossings};
use super::graph::Pointer;
use super::structure::Structure;
use super::style::Style;

/// Avoiding other arrows takes quadratic time, and no longer helps among this many.
const UNTANGLED_ARROW_LIMIT: usize = 48;

// Each cost is the detour, in pixels, that is worth avoiding it.
const COST_IN_BOX: f64 = 150.0;
const COST_OF_CROSSING: f64 = 200.0;
const COST_OF_SHARED_TIP: f64 = 120.0;
const COST_PER_RADIAN: f64 = 12.0;

/// The curve ends where the head begins.
pub(super) struct Route {
    pub pointer: Pointer,
    pub curve: Curve,
    pub tip: Point,
    samples: [Point; 25],
}

pub(super) fn route(structure: &Structure, nodes: &[Node], style: &Style) -> Vec<Route> {
    let is_back = |pointer: Pointer| structure.is_back(pointer.source, pointer.field);
    let is_in_tree = |pointer: Pointer| structure.leads_to_child(pointer) && !is_back(pointer);
    // The pointers that shaped the layout choose first.
    let pointers = structure.graph.pointers().sorted_by_key(|&it| (!is_in_tree(it), !is_back(it)));
    let obstacles: Vec<Rectangle> = nodes.iter().map(|node| node.outline).collect();

    let mut routes: Vec<Route> = Vec::new();
    for pointer in pointers {
        let Some(slot) = nodes[pointer.source].slot(pointer.field) else { continue };
        let choices = candidates(pointer, slot, &nodes[pointer.target], is_in_tree(pointer), style);
        let mut choices: Vec<(f64, Route)> = choices.map(|route| (shape_cost(&route), route)).collect();
        choices.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut best: Option<(f64, Route)> = None;
        for (mut cost, route) in choices {
            let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            if cost < to_beat {
                cost += box_cost(&route, slot.area, &obstacles, style.clearance);
            }
            if cost < to_beat && routes.len() < UNTANGLED_ARROW_LIMIT {
                cost += routes.iter().map(|other| meeting_cost(&route, other, style)).sum::<f64>();
            }
            if cost < to_beat {
                best = Some((cost, route));
            }
        }
        routes.extend(best.map(|(_, route)| route));
    }
    routes
}

fn candidates(
    pointer: Pointer,
    slot: &Slot,
    target: &Node,
    is_in_tree: bool,
    style: &Style,
) -> impl Iterator<Item = Route> {
    let sides = [RIGHT, DOWN, LEFT, UP].into_iter().filter(|&it| !is_in_tree || it == target.front);
    let ports: Vec<(Point, Point)> = sides
        .flat_map(|outwards| target.ports(outwards).into_iter().map(move |tip| (tip, outwards)))
        .collect();
    let onwards = target.front.scale(-1.0);
    let exits = if is_in_tree && slot.exits.contains(&onwards) { vec![onwards] } else { slot.exits.clone() };
    let (start, area, head_length) = (slot.value, slot.area, style.head_length);
    let swings = std::iter::once(0.0).chain(style.swings);
    iproduct!(exits, ports, swings).map(move |(leaving, (tip, outwards), swing)| {
        let end = tip.add(outwards.scale(head_length));
        let to_side = area.side(leaving).sub(start);
        let edge = start.add(leaving.scale(to_side.x * leaving.x + to_side.y * leaving.y));
        let pull = if swing == 0.0 { (edge.distance_to(end) * 0.4).min(36.0) } else { swing };
        let curve = Curve([start, edge.add(leaving.scale(pull)), end.add(outwards.scale(pull)), end]);
        Route { pointer, curve, tip, samples: curve.samples() }
    })
}

fn shape_cost(route: &Route) -> f64 {
    let steps: Vec<Point> = route.samples.windows(2).map(|pair| pair[1].sub(pair[0])).collect();
    let angle = |pair: &[Point]| {
        let (one, next) = (pair[0], pair[1]);
        (one.x * next.y - one.y * next.x).atan2(one.x * next.x + one.y * next.y).abs()
    };
    // The square makes a sharp bend dearer than a gentle one through the same angle.
    let bends: f64 = steps.windows(2).map(angle).map(|angle| angle + 3.0 * angle * angle).sum();
    steps.iter().map(|step| step.length()).sum::<f64>() + bends * COST_PER_RADIAN
}

fn box_cost(route: &Route, slot: Rectangle, obstacles: &[Rectangle], clearance: f64) -> f64 {
    let outside = route.samples.iter().skip_while(|&&point| slot.contains(point, 0.0));
    let mut is_leaving = true;
    let mut cost = 0.0;
    for &point in outside {
        is_leaving &= slot.contains(point, clearance);
        let margin = if is_leaving { 0.0 } else { clearance };
        if obstacles.iter().any(|obstacle| obstacle.contains(point, margin)) {
            cost += COST_IN_BOX;
        }
    }
    cost
}

fn meeting_cost(route: &Route, other: &Route, style: &Style) -> f64 {
    let shared_tip =
        if route.tip.distance_to(other.tip) < style.head_length { COST_OF_SHARED_TIP } else { 0.0 };
    shared_tip + crossings(&route.samples, &other.samples) as f64 * COST_OF_CROSSING
}
