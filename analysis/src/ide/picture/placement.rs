//! Where each location stands. The layers and their order come from the `layout` crate.

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::geometry::Position;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use unicode_width::UnicodeWidthStr;

use super::geometry::{Point, Rectangle};
use super::{Location, Picture, Visit};

const LETTER_WIDTH: f64 = 8.6;
const LABEL_HEIGHT: f64 = 32.0;
const SLOT_SIZE: Point = Point { x: 30.0, y: 22.0 };

/// The box of a location: its label, and a slot for each field.
pub(super) struct Node {
    pub outline: Rectangle,
    pub label: Rectangle,
    pub slots: Vec<Rectangle>,
    /// Points out of the side that faces the layer before.
    pub front: Point,
}

/// A node for each location. Heaps that branch grow downwards, and the others to the right.
pub(super) fn place(picture: &Picture) -> Vec<Node> {
    let visits = picture.spanning_forest();
    if visits.is_empty() {
        return Vec::new();
    }
    let downwards = branches(picture, &visits);
    let orientation = if downwards { Orientation::TopToBottom } else { Orientation::LeftToRight };
    let spacing = if downwards { Point::new(30.0, 42.0) } else { Point::new(46.0, 34.0) };

    let mut graph = VisualGraph::new(orientation);
    let mut placed = vec![None; visits.len()];
    for visit in &visits {
        let size = size_of(&picture.locations[visit.location], downwards);
        let mut element = Element::create(ShapeKind::new_box(""), StyleAttr::simple(), orientation, size);
        element.pos = Position::new(Point::zero(), size, Point::zero(), spacing);
        placed[visit.location] = Some((graph.add_node(element), visit));
    }
    let placed: Vec<_> = placed.into_iter().flatten().collect();
    // Pointers within a tree that are not its own would stretch it, so only the router sees them.
    for visit in &visits {
        let mut linked = Vec::new();
        for (field, target) in picture.locations[visit.location].pointers() {
            let (handle, pointee) = placed[target];
            let shapes_layers = pointee.parent == Some((visit.location, field)) || pointee.root != visit.root;
            if shapes_layers && !linked.contains(&target) {
                linked.push(target);
                graph.add_edge(Arrow::invisible(), placed[visit.location].0, handle);
            }
        }
    }
    // Without the crate's reordering, children keep the order of their fields.
    graph.do_it(false, true, false, &mut SVGWriter::new());

    let node = |(location, &(handle, _)): (&Location, &(_, &Visit))| {
        let size = size_of(location, downwards);
        let outline = Rectangle { corner: graph.pos(handle).center().sub(size.scale(0.5)), size };
        divide(outline, location.fields().len(), downwards)
    };
    picture.locations.iter().zip(&placed).map(node).collect()
}

pub(super) fn text_width(text: &str) -> f64 {
    text.width() as f64 * LETTER_WIDTH
}

fn branches(picture: &Picture, visits: &[Visit]) -> bool {
    let mut has_child = vec![false; visits.len()];
    let cells = visits.iter().filter(|visit| !picture.locations[visit.location].fields().is_empty());
    cells.filter_map(|visit| visit.parent).any(|(parent, _)| std::mem::replace(&mut has_child[parent], true))
}

fn size_of(location: &Location, downwards: bool) -> Point {
    let label_width = (text_width(&location.label()) + 20.0).max(38.0);
    let fields = location.fields().len() as f64;
    if location.fields().is_empty() {
        Point::new(label_width, LABEL_HEIGHT)
    } else if downwards {
        Point::new(label_width.max(fields * SLOT_SIZE.x), LABEL_HEIGHT + SLOT_SIZE.y)
    } else {
        Point::new(label_width + SLOT_SIZE.x, LABEL_HEIGHT.max(fields * SLOT_SIZE.y))
    }
}

fn divide(outline: Rectangle, fields: usize, downwards: bool) -> Node {
    let front = if downwards { Point::new(0.0, -1.0) } else { Point::new(-1.0, 0.0) };
    if fields == 0 {
        return Node { outline, label: outline, slots: Vec::new(), front };
    }
    let Point { x: width, y: height } = outline.size;
    let share = 1.0 / fields as f64;
    let label_size =
        if downwards { Point::new(width, LABEL_HEIGHT) } else { Point::new(width - SLOT_SIZE.x, height) };
    let label = Rectangle { corner: outline.corner, size: label_size };
    let slot = |field: usize| {
        let before = field as f64 * share;
        if downwards {
            Rectangle { corner: label.at(before, 1.0), size: Point::new(width * share, SLOT_SIZE.y) }
        } else {
            Rectangle { corner: label.at(1.0, before), size: Point::new(SLOT_SIZE.x, height * share) }
        }
    };
    Node { outline, label, slots: (0..fields).map(slot).collect(), front }
}
