//! A heap as shapes: cells are boxes with a slot for each field, other locations dashed ovals.

use super::boxes::{Node, text_width};
use super::excerpt::Excerpt;
use super::geometry::{Curve, DOWN, Point, Rectangle, UP};
use super::graph::{Content, Graph, Target};
use super::placement::{place, place_sideways};
use super::routing::{Route, route};
use super::structure::Structure;
use super::style::{COMPACT, ROOMY, Style};

const NOTE_FONT: f64 = 13.0;
const NOTE_HEIGHT: f64 = 22.0;
/// Between two notes on one line, and between a compact drawing and the notes beside it.
const NOTE_GAP: f64 = 14.0;

pub(super) const INK: Colour = Colour { name: "ink", hex: "1e293b" };
const FAINT_INK: Colour = Colour { name: "faint", hex: "64748b" };
const BACK_INK: Colour = Colour { name: "back", hex: "7c3aed" };
const MARK_INK: Colour = Colour { name: "marked", hex: "dc2626" };
const SLOT_INK: Colour = Colour { name: "slot", hex: "94a3b8" };
pub(super) const PAPER: Colour = Colour { name: "paper", hex: "fff" };
const MARK_FILL: Colour = Colour { name: "markedcell", hex: "fee2e2" };
const UNNAMED_FILL: Colour = Colour { name: "unnamedcell", hex: "f1f5f9" };
const NAMED_FILL: Colour = Colour { name: "namedcell", hex: "dbeafe" };
const ALIASED_FILL: Colour = Colour { name: "aliasedcell", hex: "fde68a" };

const MARK_PEN: Pen = Pen::solid(MARK_INK, 2.4);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Colour {
    pub name: &'static str,
    /// Three digits or six, as in CSS.
    pub hex: &'static str,
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub ink: Colour,
    pub width: f64,
    /// The lengths of a dash and of a gap.
    pub dashes: Option<[f64; 2]>,
}

pub(super) enum Shape {
    Box {
        area: Rectangle,
        radius: f64,
        fill: Option<Colour>,
        pen: Option<Pen>,
    },
    /// `foot` is the middle of the baseline.
    Text {
        foot: Point,
        words: String,
        size: f64,
        ink: Colour,
    },
    /// It starts at a dot, and ends in the triangle `head`.
    Arrow {
        curve: Curve,
        head: [Point; 3],
        pen: Pen,
    },
}

/// Shapes, each over those before it, and the room that they take.
pub(super) struct Drawing {
    pub shapes: Vec<Shape>,
    bounds: Rectangle,
    pub style: &'static Style,
}

/// Words that stay on one line.
struct Phrase {
    words: String,
    ink: Colour,
}

impl Pen {
    pub const fn solid(ink: Colour, width: f64) -> Pen {
        Pen { ink, width, dashes: None }
    }
}

/// `None` where it is larger than `room`.
pub(super) fn draw_within(graph: &Graph, room: Point) -> Option<Drawing> {
    // Routing costs far more than placing.
    extent(&place(&Structure::of(graph))).fits(room).then_some(())?;
    Some(Drawing::of(graph)).filter(|drawing| drawing.page().size.fits(room))
}

/// A compact drawing with the notes of the `whole` graph, or `None` where it is larger than `room`.
pub(super) fn draw_excerpt(excerpt: &Excerpt, whole: &Graph, room: Point) -> Option<Drawing> {
    let room = room.sub(Point::new(COMPACT.margin, COMPACT.margin).scale(2.0));
    let structure = Structure::of(&excerpt.graph);
    let nodes = place_sideways(&structure, room.x);
    extent(&nodes).fits(room).then_some(())?;
    let mut drawing = Drawing::of_nodes(&structure, &nodes, &COMPACT);

    let faint = whole.notes().into_iter().chain(excerpt.omission.clone()).map(|note| (note, FAINT_INK));
    let mut phrases = Vec::new();
    for (note, ink) in whole.mark_notes().map(|note| (note, MARK_INK)).chain(faint) {
        phrases.extend(note.split_inclusive(", ").map(|words| Phrase { words: words.to_owned(), ink }));
    }
    let cells = drawing.bounds;
    let below = cells.at(0.0, 1.0).add(Point::new(0.0, COMPACT.clearance));
    let beside = cells.at(1.0, 0.0).add(Point::new(NOTE_GAP, 0.0));
    let areas = [below, beside].into_iter().find_map(|corner| {
        let areas = flow(&phrases, corner, room.x - (corner.x - cells.corner.x));
        let all = Rectangle::around(areas.iter().chain([&cells]).flat_map(Rectangle::corners));
        drawing.bounds = all;
        all.size.fits(room).then_some(areas)
    })?;
    for (phrase, area) in phrases.iter().zip(areas) {
        drawing.shapes.push(text(area.centre(), phrase.words.trim_end(), COMPACT.small_font, phrase.ink));
    }
    Some(drawing)
}

fn extent(nodes: &[Node]) -> Point {
    Rectangle::around(nodes.iter().flat_map(|node| node.outline.corners())).size
}

/// The area of each phrase, in lines that start under `corner`.
fn flow(phrases: &[Phrase], corner: Point, width: f64) -> Vec<Rectangle> {
    let mut pen = Point::ORIGIN;
    let place = |phrase: &Phrase| {
        let size = Point::new(text_width(phrase.words.trim_end(), COMPACT.small_font), COMPACT.small_line);
        if pen.x > 0.0 && pen.x + size.x > width {
            pen = Point::new(0.0, pen.y + size.y);
        }
        let area = Rectangle { corner: corner.add(pen), size };
        pen.x +=
            size.x + if phrase.words.ends_with(' ') { text_width(" ", COMPACT.small_font) } else { NOTE_GAP };
        area
    };
    phrases.iter().map(place).collect()
}

impl Drawing {
    pub fn of(graph: &Graph) -> Drawing {
        let structure = Structure::of(graph);
        Drawing::of_nodes(&structure, &place(&structure), &ROOMY).with_notes(graph)
    }

    /// The whole graph, in the style and the placement of an excerpt.
    pub fn compact(graph: &Graph, width: f64) -> Drawing {
        let structure = Structure::of(graph);
        Drawing::of_nodes(&structure, &place_sideways(&structure, width), &COMPACT).with_notes(graph)
    }

    fn with_notes(mut self, graph: &Graph) -> Drawing {
        graph.notes().iter().for_each(|note| self.add_line(DOWN, note, FAINT_INK));
        graph.mark_notes().for_each(|note| self.add_line(DOWN, &note, MARK_INK));
        self
    }

    fn of_nodes(structure: &Structure, nodes: &[Node], style: &'static Style) -> Drawing {
        let routes = route(structure, nodes, style);
        let corners = nodes.iter().flat_map(|node| node.outline.corners());
        let bounds = Rectangle::around(corners.chain(routes.iter().flat_map(|route| route.curve.samples())));
        let mut drawing = Drawing { shapes: Vec::new(), bounds, style };
        for (position, node) in nodes.iter().enumerate() {
            drawing.add_location(structure, position, node);
        }
        drawing.shapes.extend(routes.iter().map(|route| arrow(structure, route)));
        drawing
    }

    pub fn page(&self) -> Rectangle {
        self.bounds.padded(self.style.margin)
    }

    /// A line of text above or below all else.
    pub fn add_line(&mut self, side: Point, line: &str, ink: Colour) {
        let centre = self.bounds.side(side).add(side.scale(NOTE_HEIGHT - 7.0));
        let reach = Point::new(text_width(line, NOTE_FONT) / 2.0, 7.0);
        self.bounds = Rectangle::around(
            self.bounds.corners().into_iter().chain([centre.sub(reach), centre.add(reach)]),
        );
        self.shapes.push(text(centre, line, NOTE_FONT, ink));
    }

    fn add_location(&mut self, structure: &Structure, position: usize, node: &Node) {
        let location = &structure.graph.locations[position];
        let is_marked = structure.graph.is_marked(location);
        let &Style { label_font, small_font, small_line, .. } = self.style;
        let ink = if location.variables.is_empty() { FAINT_INK } else { INK };
        let Content::Cell(cell) = &location.content else {
            let (fill, pen) =
                if is_marked { (MARK_FILL, MARK_PEN) } else { (PAPER, Pen::solid(FAINT_INK, 1.0)) };
            let (radius, pen) = (node.outline.size.y / 2.0, Pen { dashes: Some([4.0, 3.0]), ..pen });
            self.shapes.push(rectangle(node.outline, radius, Some(fill), Some(pen)));
            let label =
                if location.content == Content::Omitted { "…".to_owned() } else { location.label() };
            return self.shapes.push(text(node.title.centre(), &label, label_font, ink));
        };
        // Aliasing is what a counterexample is often about, so it stands out.
        let fill = match location.variables.len() {
            _ if is_marked => MARK_FILL,
            0 => UNNAMED_FILL,
            1 => NAMED_FILL,
            _ => ALIASED_FILL,
        };
        self.shapes.push(rectangle(node.label, 0.0, Some(fill), None));
        let lift = if cell.record_name.is_some() { small_line / 2.0 } else { 0.0 };
        self.shapes.push(text(node.title.centre().add(UP.scale(lift)), &location.label(), label_font, ink));
        if let Some(record) = &cell.record_name {
            self.shapes.push(text(
                node.title.centre().add(DOWN.scale(label_font / 2.0)),
                record,
                small_font,
                FAINT_INK,
            ));
        }
        let mut marked_slots = Vec::new();
        for slot in &node.slots {
            let field = &cell.fields[slot.field];
            let is_marked = structure.graph.is_field_marked(position, slot.field);
            let fill = if is_marked { MARK_FILL } else { PAPER };
            let ink = if structure.is_back(position, slot.field) { BACK_INK } else { FAINT_INK };
            self.shapes.push(rectangle(slot.area, 0.0, Some(fill), Some(Pen::solid(SLOT_INK, 1.0))));
            self.shapes.extend(field.name.as_ref().map(|name| text(slot.caption, name, small_font, ink)));
            let ink = if field.target == Target::Loose { FAINT_INK } else { INK };
            self.shapes.extend(field.target.text().map(|value| text(slot.value, value, small_font, ink)));
            marked_slots.extend(is_marked.then(|| rectangle(slot.area, 0.0, None, Some(MARK_PEN))));
        }
        let pen = if is_marked { MARK_PEN } else { Pen::solid(INK, 1.4) };
        self.shapes.push(rectangle(node.outline, 2.0, None, Some(pen)));
        self.shapes.append(&mut marked_slots);
    }
}

fn arrow(structure: &Structure, route: &Route) -> Shape {
    let is_back = structure.is_back(route.pointer.source, route.pointer.field);
    let pen = match is_back {
        _ if structure.graph.is_field_marked(route.pointer.source, route.pointer.field) => MARK_PEN,
        true => Pen::solid(BACK_INK, 1.2),
        false => Pen::solid(INK, 1.4),
    };
    let [.., end] = route.curve.0;
    let head = route.tip.sub(end);
    let wing = Point::new(-head.y, head.x).scale(0.45);
    Shape::Arrow {
        curve: route.curve,
        head: [route.tip, end.add(wing), end.sub(wing)],
        pen: Pen { dashes: is_back.then_some([5.0, 3.0]), ..pen },
    }
}

pub(super) fn rectangle(area: Rectangle, radius: f64, fill: Option<Colour>, pen: Option<Pen>) -> Shape {
    Shape::Box { area, radius, fill, pen }
}

fn text(centre: Point, words: &str, size: f64, ink: Colour) -> Shape {
    Shape::Text { foot: centre.add(DOWN.scale(size * 0.34)), words: words.to_owned(), size, ink }
}
