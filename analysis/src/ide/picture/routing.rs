//! The course of each arrow: of a few curves, the shortest that avoids boxes and other arrows.

use itertools::iproduct;

use super::Picture;
use super::geometry::{Curve, Point, Rectangle, crossings};
use super::placement::Node;

const HEAD_LENGTH: f64 = 9.0;

const DIRECTIONS: [Point; 4] = [
    Point { x: 1.0, y: 0.0 },
    Point { x: 0.0, y: 1.0 },
    Point { x: -1.0, y: 0.0 },
    Point { x: 0.0, y: -1.0 },
];

/// Avoiding other arrows takes quadratic time, and no longer helps among this many.
const UNTANGLED_ARROW_LIMIT: usize = 48;

// Each cost is the detour, in pixels, that is worth avoiding it.
const COST_IN_BOX: f64 = 150.0;
const COST_OF_CROSSING: f64 = 90.0;
const COST_OF_SHARED_TIP: f64 = 45.0;
const COST_PER_RADIAN: f64 = 12.0;

/// The curve ends where the head begins.
pub(super) struct Route {
    pub curve: Curve,
    pub tip: Point,
    samples: [Point; 25],
}

pub(super) fn route(picture: &Picture, nodes: &[Node]) -> Vec<Route> {
    let visits = picture.spanning_forest();
    let mut pointers: Vec<(usize, usize, usize)> = Vec::new();
    for (source, location) in picture.locations.iter().enumerate() {
        pointers.extend(location.pointers().map(|(field, target)| (source, field, target)));
    }
    // The pointers that shaped the layers choose first.
    let is_in_tree = |source, field| visits.iter().any(|visit| visit.parent == Some((source, field)));
    pointers.sort_by_cached_key(|&(source, field, _)| !is_in_tree(source, field));

    let mut routes: Vec<Route> = Vec::new();
    for (source, field, target) in pointers {
        let slot = nodes[source].slots[field];
        let choices = candidates(slot, &nodes[target], is_in_tree(source, field));
        let mut choices: Vec<(f64, Route)> = choices.map(|route| (shape_cost(&route), route)).collect();
        choices.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut best: Option<(f64, Route)> = None;
        for (mut cost, route) in choices {
            let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            if cost < to_beat {
                cost += box_cost(&route, slot, nodes);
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

fn candidates(slot: Rectangle, target: &Node, follows_layers: bool) -> impl Iterator<Item = Route> {
    let start = slot.centre();
    let side =
        |rectangle: Rectangle, outwards: Point| rectangle.at(0.5 + outwards.x / 2.0, 0.5 + outwards.y / 2.0);
    let mut ports: Vec<(Point, Point)> = Vec::new();
    for outwards in DIRECTIONS.into_iter().filter(|&outwards| !follows_layers || outwards == target.front) {
        let middle = side(target.label, outwards);
        // An arrow that ended on a slot would seem to point to that field.
        if target.outline.contains(middle.add(outwards), 0.0) {
            continue;
        }
        ports.push((middle, outwards));
        if !target.slots.is_empty() {
            let reach = target.label.size.scale(0.25);
            let along = Point::new(outwards.y * reach.x, outwards.x * reach.y);
            ports.extend([(middle.add(along), outwards), (middle.sub(along), outwards)]);
        }
    }
    let exits = if follows_layers { vec![target.front.neg()] } else { DIRECTIONS.to_vec() };
    iproduct!(exits, ports, [0.0, 32.0, 56.0, 96.0]).map(move |(leaving, (tip, outwards), swing)| {
        let end = tip.add(outwards.scale(HEAD_LENGTH));
        let edge = side(slot, leaving);
        let pull = if swing == 0.0 { (edge.distance_to(end) * 0.4).min(36.0) } else { swing };
        let curve = Curve([start, edge.add(leaving.scale(pull)), end.add(outwards.scale(pull)), end]);
        Route { curve, tip, samples: curve.samples() }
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
    steps.iter().map(Point::length).sum::<f64>() + bends * COST_PER_RADIAN
}

fn box_cost(route: &Route, slot: Rectangle, nodes: &[Node]) -> f64 {
    const CLEARANCE: f64 = 6.0;
    let outside = route.samples.iter().skip_while(|&&point| slot.contains(point, 0.0));
    let mut is_leaving = true;
    let mut cost = 0.0;
    for &point in outside {
        is_leaving &= slot.contains(point, CLEARANCE);
        let margin = if is_leaving { 0.0 } else { CLEARANCE };
        if nodes.iter().any(|node| node.outline.contains(point, margin)) {
            cost += COST_IN_BOX;
        }
    }
    cost
}

fn meeting_cost(route: &Route, other: &Route) -> f64 {
    let shared_tip = if route.tip.distance_to(other.tip) < HEAD_LENGTH { COST_OF_SHARED_TIP } else { 0.0 };
    shared_tip + crossings(&route.samples, &other.samples) as f64 * COST_OF_CROSSING
}
