//! The course of each arrow: of a few curves, the shortest that avoids boxes and other arrows.

use itertools::{Itertools, iproduct};

use super::boxes::{Node, Slot};
use super::geometry::{Curve, DOWN, LEFT, Point, RIGHT, Rectangle, UP, crossings};
use super::graph::Pointer;
use super::structure::Structure;

const HEAD_LENGTH: f64 = 9.0;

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

pub(super) fn route(structure: &Structure, nodes: &[Node]) -> Vec<Route> {
    let is_back = |pointer: Pointer| structure.is_back(pointer.source, pointer.field);
    let is_in_tree = |pointer: Pointer| structure.leads_to_child(pointer) && !is_back(pointer);
    // The pointers that shaped the layout choose first.
    let pointers = structure.graph.pointers().sorted_by_key(|&it| (!is_in_tree(it), !is_back(it)));
    let obstacles: Vec<Rectangle> = nodes.iter().flat_map(Node::areas).collect();

    let mut routes: Vec<Route> = Vec::new();
    for pointer in pointers {
        let Some(slot) = nodes[pointer.source].slot(pointer.field) else { continue };
        let choices = candidates(pointer, slot, &nodes[pointer.target], is_in_tree(pointer));
        let mut choices: Vec<(f64, Route)> = choices.map(|route| (shape_cost(&route), route)).collect();
        choices.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut best: Option<(f64, Route)> = None;
        for (mut cost, route) in choices {
            let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            if cost < to_beat {
                cost += box_cost(&route, slot.area, &obstacles);
            }
            if cost < to_beat && routes.len() < UNTANGLED_ARROW_LIMIT {
                cost += routes.iter().map(|other| meeting_cost(&route, other)).sum::<f64>();
            }
            if cost < to_beat {
                best = Some((cost, route));
            }
        }
        routes.extend(best.map(|(_, route)| route));
    }
    routes
}

fn candidates(pointer: Pointer, slot: &Slot, target: &Node, is_in_tree: bool) -> impl Iterator<Item = Route> {
    let mut ports: Vec<(Point, Point)> = Vec::new();
    for outwards in [RIGHT, DOWN, LEFT, UP].into_iter().filter(|&it| !is_in_tree || it == target.front) {
        let middle = target.label.side(outwards);
        ports.push((middle, outwards));
        if !target.slots.is_empty() {
            let reach = target.label.size.scale(0.25);
            let along = Point::new(outwards.y * reach.x, outwards.x * reach.y);
            ports.extend([(middle.add(along), outwards), (middle.sub(along), outwards)]);
        }
    }
    // An arrow that ended on a slot would seem to point to that field.
    ports.retain(|&(tip, outwards)| !target.areas().any(|area| area.contains(tip.add(outwards), 0.0)));
    let onwards = target.front.scale(-1.0);
    let exits = if is_in_tree && slot.exits.contains(&onwards) { vec![onwards] } else { slot.exits.clone() };
    let (start, area) = (slot.value, slot.area);
    iproduct!(exits, ports, [0.0, 32.0, 56.0, 96.0]).map(move |(leaving, (tip, outwards), swing)| {
        let end = tip.add(outwards.scale(HEAD_LENGTH));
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

fn box_cost(route: &Route, slot: Rectangle, obstacles: &[Rectangle]) -> f64 {
    const CLEARANCE: f64 = 6.0;
    let outside = route.samples.iter().skip_while(|&&point| slot.contains(point, 0.0));
    let mut is_leaving = true;
    let mut cost = 0.0;
    for &point in outside {
        is_leaving &= slot.contains(point, CLEARANCE);
        let margin = if is_leaving { 0.0 } else { CLEARANCE };
        if obstacles.iter().any(|obstacle| obstacle.contains(point, margin)) {
            cost += COST_IN_BOX;
        }
    }
    cost
}

fn meeting_cost(route: &Route, other: &Route) -> f64 {
    let shared_tip = if route.tip.distance_to(other.tip) < HEAD_LENGTH { COST_OF_SHARED_TIP } else { 0.0 };
    shared_tip + crossings(&route.samples, &other.samples) as f64 * COST_OF_CROSSING
}
