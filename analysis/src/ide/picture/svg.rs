//! A heap as an SVG image: cells are boxes with a slot for each field, other locations dashed ovals.

use super::boxes::{Node, text_width};
use super::excerpt::Excerpt;
use super::geometry::{DOWN, Point, Rectangle, UP};
use super::graph::{Content, Graph, Target};
use super::placement::{place, place_sideways};
use super::routing::{Route, route};
use super::structure::Structure;
use super::style::{COMPACT, ROOMY, Style};

const NOTE_FONT: f64 = 13.0;
const NOTE_HEIGHT: f64 = 22.0;
/// Between two notes on one line, and between a compact drawing and the notes beside it.
const NOTE_GAP: f64 = 14.0;
/// Heaps that stand side by side go on in a new row past this width.
const ROW_WIDTH: f64 = 1200.0;

const INK: &str = "#1e293b";
const FAINT_INK: &str = "#64748b";
const BACK_INK: &str = "#7c3aed";
const MARK_INK: &str = "#dc2626";
const MARK_FILL: &str = "#fee2e2";

/// Elements of SVG, and the room that they take.
struct Drawing {
    shapes: Vec<String>,
    bounds: Rectangle,
    style: &'static Style,
}

/// Words that stay on one line.
struct Phrase {
    words: String,
    ink: &'static str,
}

pub(super) fn draw(graph: &Graph) -> String {
    Drawing::of(graph).into_image()
}

/// `None` where it is larger than `room`.
pub(super) fn draw_within(graph: &Graph, room: Point) -> Option<String> {
    // Routing costs far more than placing.
    extent(&place(&Structure::of(graph))).fits(room).then_some(())?;
    Some(Drawing::of(graph)).filter(|drawing| drawing.page().size.fits(room)).map(Drawing::into_image)
}

/// A compact drawing with the notes of the `whole` graph, or `None` where it is larger than `room`.
pub(super) fn draw_excerpt(excerpt: &Excerpt, whole: &Graph, room: Point) -> Option<String> {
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
    Some(drawing.into_image())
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

pub(super) fn draw_side_by_side(graphs: &[Graph]) -> String {
    let (mut shapes, mut frames) = (Vec::new(), Vec::<Rectangle>::new());
    let mut corner = Point::ORIGIN;
    for (number, graph) in (1..).zip(graphs) {
        let mut drawing = Drawing::of(graph);
        drawing.add_line(UP, &format!("Example {number}"), INK);
        let bounds = drawing.page();
        if corner.x > 0.0 && corner.x + bounds.size.x > ROW_WIDTH {
            corner = Point::new(
                0.0,
                frames.iter().map(|frame| frame.at(0.0, 1.0).y).fold(0.0, f64::max) + ROOMY.margin,
            );
        }
        let (frame, Point { x, y }) = (Rectangle { corner, size: bounds.size }, corner.sub(bounds.corner));
        shapes.push(rectangle(frame, 6.0, "fill=\"none\" stroke=\"#cbd5e1\""));
        shapes
            .push(format!("<g transform=\"translate({x:.1} {y:.1})\">\n{}\n</g>", drawing.shapes.join("\n")));
        frames.push(frame);
        corner.x += frame.size.x + ROOMY.margin;
    }
    Drawing { shapes, bounds: Rectangle::around(frames.iter().flat_map(Rectangle::corners)), style: &ROOMY }
        .into_image()
}

impl Drawing {
    fn of(graph: &Graph) -> Drawing {
        let structure = Structure::of(graph);
        let mut drawing = Drawing::of_nodes(&structure, &place(&structure), &ROOMY);
        graph.notes().iter().for_each(|note| drawing.add_line(DOWN, note, FAINT_INK));
        graph.mark_notes().for_each(|note| drawing.add_line(DOWN, &note, MARK_INK));
        drawing
    }

    fn of_nodes(structure: &Structure, nodes: &[Node], style: &'static Style) -> Drawing {
        let routes = route(structure, nodes, style);
        let corners = nodes.iter().flat_map(|node| node.outline.corners());
        let bounds = Rectangle::around(corners.chain(routes.iter().flat_map(|route| route.curve.samples())));
        let mut drawing = Drawing { shapes: Vec::new(), bounds, style };
        for (position, node) in nodes.iter().enumerate() {
            drawing.add_location(structure, position, node);
        }
        drawing.shapes.extend(routes.iter().map(|route| arrow(structure, route, style)));
        drawing
    }

    fn page(&self) -> Rectangle {
        self.bounds.padded(self.style.margin)
    }

    /// A line of text above or below all else.
    fn add_line(&mut self, side: Point, line: &str, ink: &str) {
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
            let style = if is_marked {
                marked_style(MARK_FILL)
            } else {
                format!("fill=\"#fff\" stroke=\"{FAINT_INK}\"")
            };
            let radius = node.outline.size.y / 2.0;
            self.shapes.push(rectangle(node.outline, radius, &format!("{style} stroke-dasharray=\"4 3\"")));
            let label =
                if location.content == Content::Omitted { "…".to_owned() } else { location.label() };
            return self.shapes.push(text(node.title.centre(), &label, label_font, ink));
        };
        // Aliasing is what a counterexample is often about, so it stands out.
        let fill = match location.variables.len() {
            _ if is_marked => MARK_FILL,
            0 => "#f1f5f9",
            1 => "#dbeafe",
            _ => "#fde68a",
        };
        self.shapes.push(rectangle(node.label, 0.0, &format!("fill=\"{fill}\"")));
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
            let fill = if is_marked { MARK_FILL } else { "#fff" };
            let ink = if structure.is_back(position, slot.field) { BACK_INK } else { FAINT_INK };
            self.shapes.push(rectangle(slot.area, 0.0, &format!("fill=\"{fill}\" stroke=\"#94a3b8\"")));
            self.shapes.extend(field.name.as_ref().map(|name| text(slot.caption, name, small_font, ink)));
            let ink = if field.target == Target::Loose { FAINT_INK } else { INK };
            self.shapes.extend(field.target.text().map(|value| text(slot.value, value, small_font, ink)));
            marked_slots.extend(is_marked.then(|| rectangle(slot.area, 0.0, &marked_style("none"))));
        }
        let plain = format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.4\"");
        self.shapes.push(rectangle(node.outline, 2.0, &if is_marked { marked_style("none") } else { plain }));
        self.shapes.append(&mut marked_slots);
    }

    fn into_image(self) -> String {
        let page = self.page();
        let (Point { x, y }, Point { x: width, y: height }) = (page.corner, page.size);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"{x:.1} {y:.1} {width:.1} {height:.1}\" role=\"img\" text-anchor=\"middle\" \
             font-family=\"Menlo, Consolas, DejaVu Sans Mono, monospace\">\n{}\n{}\n</svg>\n",
            rectangle(page, 8.0, "fill=\"#fff\""),
            self.shapes.join("\n"),
        )
    }
}

fn marked_style(fill: &str) -> String {
    format!("fill=\"{fill}\" stroke=\"{MARK_INK}\" stroke-width=\"2.4\"")
}

fn arrow(structure: &Structure, route: &Route, style: &Style) -> String {
    let is_back = structure.is_back(route.pointer.source, route.pointer.field);
    let (ink, width) = match is_back {
        _ if structure.graph.is_field_marked(route.pointer.source, route.pointer.field) => (MARK_INK, 2.4),
        true => (BACK_INK, 1.2),
        false => (INK, 1.4),
    };
    let dashes = if is_back { " stroke-dasharray=\"5 3\"" } else { "" };
    let [start, _, _, end] = route.curve.0;
    let head = route.tip.sub(end);
    let wing = Point::new(-head.y, head.x).scale(0.45);
    let pair = |point: Point| format!("{:.1},{:.1}", point.x, point.y);
    let [from, first, second, to] = route.curve.0.map(pair);
    let [tip, left, right] = [route.tip, end.add(wing), end.sub(wing)].map(pair);
    format!(
        "<g fill=\"{ink}\"><circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"{}\"/>\
         <path d=\"M{from} C{first} {second} {to}\" fill=\"none\" stroke=\"{ink}\" stroke-width=\"{width}\"{dashes}/>\
         <path d=\"M{tip} {left} {right}z\"/></g>",
        start.x, start.y, style.dot_radius,
    )
}

fn rectangle(rectangle: Rectangle, radius: f64, style: &str) -> String {
    let (Point { x, y }, Point { x: width, y: height }) = (rectangle.corner, rectangle.size);
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\" {style}/>"
    )
}

fn text(centre: Point, content: &str, size: f64, ink: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let (x, baseline) = (centre.x, centre.y + size * 0.34);
    format!("<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" fill=\"{ink}\">{content}</text>")
}
