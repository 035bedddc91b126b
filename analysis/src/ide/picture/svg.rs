//! A heap as an SVG image: cells are boxes with a slot for each field, other locations dashed ovals.

use super::geometry::{Point, Rectangle};
use super::placement::{Node, place, text_width};
use super::routing::{Route, route};
use super::{Content, Location, Picture};

const MARGIN: f64 = 14.0;
const NOTE_HEIGHT: f64 = 22.0;
const INK: &str = "#1e293b";
const FAINT_INK: &str = "#64748b";

pub(super) fn draw(picture: &Picture) -> String {
    let nodes = place(picture);
    let routes = route(picture, &nodes);
    let mut bounds = bounds(&nodes, &routes);

    let mut shapes: Vec<String> = Vec::new();
    for (location, node) in picture.locations.iter().zip(&nodes) {
        draw_location(&mut shapes, location, node);
    }
    shapes.extend(routes.iter().map(arrow));
    let notes = picture.notes();
    let widest = notes.iter().map(|note| text_width(note)).fold(bounds.size.x, f64::max);
    bounds.corner.x -= (widest - bounds.size.x) / 2.0;
    bounds.size.x = widest;
    for note in &notes {
        bounds.size.y += NOTE_HEIGHT;
        shapes.push(text(bounds.at(0.5, 1.0).sub(Point::new(0.0, 7.0)), note, 13, FAINT_INK));
    }

    let corner = bounds.corner.sub(Point::splat(MARGIN));
    let page = Rectangle { corner, size: bounds.size.add(Point::splat(2.0 * MARGIN)) };
    let (Point { x, y }, Point { x: width, y: height }) = (page.corner, page.size);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"{x:.1} {y:.1} {width:.1} {height:.1}\" role=\"img\" text-anchor=\"middle\" \
         font-family=\"Menlo, Consolas, DejaVu Sans Mono, monospace\">\n{}\n{}\n</svg>\n",
        rectangle(page, 8.0, "fill=\"#fff\""),
        shapes.join("\n"),
    )
}

fn bounds(nodes: &[Node], routes: &[Route]) -> Rectangle {
    let corners = nodes.iter().flat_map(|node| [node.outline.corner, node.outline.at(1.0, 1.0)]);
    let points: Vec<Point> = corners.chain(routes.iter().flat_map(|route| route.curve.samples())).collect();
    let extreme = |choose: fn(f64, f64) -> f64| {
        let merge = |one: Point, other: Point| Point::new(choose(one.x, other.x), choose(one.y, other.y));
        points.iter().copied().reduce(merge).unwrap_or(Point::zero())
    };
    let corner = extreme(f64::min);
    Rectangle { corner, size: extreme(f64::max).sub(corner) }
}

fn draw_location(shapes: &mut Vec<String>, location: &Location, node: &Node) {
    let ink = if location.variables.is_empty() { FAINT_INK } else { INK };
    let Content::Cell(fields) = &location.content else {
        let style = format!("fill=\"#fff\" stroke=\"{FAINT_INK}\" stroke-dasharray=\"4 3\"");
        shapes.push(rectangle(node.outline, node.outline.size.y / 2.0, &style));
        let label = if location.content == Content::Omitted { "…".to_owned() } else { location.label() };
        shapes.push(text(node.label.centre(), &label, 14, ink));
        return;
    };
    // Aliasing is what a counterexample is usually about, so it stands out.
    let fill = match location.variables.len() {
        0 => "#f1f5f9",
        1 => "#dbeafe",
        _ => "#fde68a",
    };
    shapes.push(rectangle(node.label, 0.0, &format!("fill=\"{fill}\"")));
    shapes.push(text(node.label.centre(), &location.label(), 14, ink));
    for (&slot, field) in node.slots.iter().zip(fields) {
        shapes.push(rectangle(slot, 0.0, "fill=\"#fff\" stroke=\"#94a3b8\""));
        if field.is_none() {
            shapes.push(text(slot.centre(), "nil", 11, FAINT_INK));
        }
    }
    shapes.push(rectangle(
        node.outline,
        2.0,
        &format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.4\""),
    ));
}

fn arrow(route: &Route) -> String {
    let [start, _, _, end] = route.curve.0;
    let wing = route.tip.sub(end).rotate(std::f64::consts::FRAC_PI_2).scale(0.45);
    let pair = |point: Point| format!("{:.1},{:.1}", point.x, point.y);
    let [from, first, second, to] = route.curve.0.map(pair);
    let [tip, left, right] = [route.tip, end.add(wing), end.sub(wing)].map(pair);
    format!(
        "<g fill=\"{INK}\"><circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3\"/>\
         <path d=\"M{from} C{first} {second} {to}\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.4\"/>\
         <path d=\"M{tip} {left} {right}z\"/></g>",
        start.x, start.y,
    )
}

fn rectangle(rectangle: Rectangle, radius: f64, style: &str) -> String {
    let (Point { x, y }, Point { x: width, y: height }) = (rectangle.corner, rectangle.size);
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\" {style}/>"
    )
}

fn text(centre: Point, content: &str, size: u32, ink: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let (x, baseline) = (centre.x, centre.y + f64::from(size) * 0.34);
    format!("<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" fill=\"{ink}\">{content}</text>")
}
