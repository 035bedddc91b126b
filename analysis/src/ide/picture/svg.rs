//! A heap as an SVG image: cells are boxes with a slot for each field, other locations dashed ovals.

use super::boxes::{LABEL_FONT, Node, SMALL_FONT, SMALL_LINE, text_width};
use super::geometry::{DOWN, Point, Rectangle, UP};
use super::graph::{Content, Graph, Target};
use super::placement::place;
use super::routing::{Route, route};
use super::structure::Structure;

const MARGIN: f64 = 14.0;
const NOTE_FONT: f64 = 13.0;
const NOTE_HEIGHT: f64 = 22.0;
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
}

pub(super) fn draw(graph: &Graph) -> String {
    Drawing::of(graph).into_image()
}

/// Scaled down, where it is larger than `room`.
pub(super) fn draw_within(graph: &Graph, room: Point) -> String {
    let drawing = Drawing::of(graph);
    let size = drawing.bounds.padded(MARGIN).size;
    drawing.into_scaled_image((room.x / size.x).min(room.y / size.y).min(1.0))
}

pub(super) fn draw_side_by_side(graphs: &[Graph]) -> String {
    let (mut shapes, mut frames) = (Vec::new(), Vec::<Rectangle>::new());
    let mut corner = Point::ORIGIN;
    for (number, graph) in (1..).zip(graphs) {
        let mut drawing = Drawing::of(graph);
        drawing.add_line(UP, &format!("Example {number}"), INK);
        let bounds = drawing.bounds.padded(MARGIN);
        if corner.x > 0.0 && corner.x + bounds.size.x > ROW_WIDTH {
            corner =
                Point::new(0.0, frames.iter().map(|frame| frame.at(0.0, 1.0).y).fold(0.0, f64::max) + MARGIN);
        }
        let (frame, Point { x, y }) = (Rectangle { corner, size: bounds.size }, corner.sub(bounds.corner));
        shapes.push(rectangle(frame, 6.0, "fill=\"none\" stroke=\"#cbd5e1\""));
        shapes
            .push(format!("<g transform=\"translate({x:.1} {y:.1})\">\n{}\n</g>", drawing.shapes.join("\n")));
        frames.push(frame);
        corner.x += frame.size.x + MARGIN;
    }
    Drawing { shapes, bounds: Rectangle::around(frames.iter().flat_map(Rectangle::corners)) }.into_image()
}

impl Drawing {
    fn of(graph: &Graph) -> Drawing {
        let structure = Structure::of(graph);
        let nodes = place(&structure);
        let routes = route(&structure, &nodes);
        let corners = nodes.iter().flat_map(Node::areas).flat_map(|area| area.corners());
        let bounds = Rectangle::around(corners.chain(routes.iter().flat_map(|route| route.curve.samples())));
        let mut drawing = Drawing { shapes: Vec::new(), bounds };
        for (position, node) in nodes.iter().enumerate() {
            drawing.add_location(&structure, position, node);
        }
        drawing.shapes.extend(routes.iter().map(|route| arrow(&structure, route)));
        graph.notes().iter().for_each(|note| drawing.add_line(DOWN, note, FAINT_INK));
        graph.mark_notes().for_each(|note| drawing.add_line(DOWN, &note, MARK_INK));
        drawing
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
            return self.shapes.push(text(node.label.centre(), &label, LABEL_FONT, ink));
        };
        // Aliasing is what a counterexample is often about, so it stands out.
        let fill = match location.variables.len() {
            _ if is_marked => MARK_FILL,
            0 => "#f1f5f9",
            1 => "#dbeafe",
            _ => "#fde68a",
        };
        self.shapes.push(rectangle(node.label, 0.0, &format!("fill=\"{fill}\"")));
        let lift = if cell.record_name.is_some() { SMALL_LINE / 2.0 } else { 0.0 };
        self.shapes.push(text(node.label.centre().add(UP.scale(lift)), &location.label(), LABEL_FONT, ink));
        if let Some(record) = &cell.record_name {
            self.shapes.push(text(
                node.label.centre().add(DOWN.scale(lift + 3.0)),
                record,
                SMALL_FONT,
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
            self.shapes.extend(field.name.as_ref().map(|name| text(slot.caption, name, SMALL_FONT, ink)));
            match &field.target {
                Target::Integer(numeral) => self.shapes.push(text(slot.value, numeral, SMALL_FONT, INK)),
                Target::Nil => self.shapes.push(text(slot.value, "nil", SMALL_FONT, INK)),
                Target::Loose => self.shapes.push(text(slot.value, "_", SMALL_FONT, FAINT_INK)),
                Target::Location(_) => {}
            }
            marked_slots.extend(is_marked.then(|| rectangle(slot.area, 0.0, &marked_style("none"))));
        }
        let plain = format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.4\"");
        self.shapes.push(rectangle(node.outline, 2.0, &if is_marked { marked_style("none") } else { plain }));
        self.shapes.append(&mut marked_slots);
    }

    fn into_image(self) -> String {
        self.into_scaled_image(1.0)
    }

    fn into_scaled_image(self, scale: f64) -> String {
        let page = self.bounds.padded(MARGIN);
        let (Point { x, y }, Point { x: width, y: height }) = (page.corner, page.size);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" \
             viewBox=\"{x:.1} {y:.1} {width:.1} {height:.1}\" role=\"img\" text-anchor=\"middle\" \
             font-family=\"Menlo, Consolas, DejaVu Sans Mono, monospace\">\n{}\n{}\n</svg>\n",
            width * scale,
            height * scale,
            rectangle(page, 8.0, "fill=\"#fff\""),
            self.shapes.join("\n"),
        )
    }
}

fn marked_style(fill: &str) -> String {
    format!("fill=\"{fill}\" stroke=\"{MARK_INK}\" stroke-width=\"2.4\"")
}

fn arrow(structure: &Structure, route: &Route) -> String {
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
        "<g fill=\"{ink}\"><circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3\"/>\
         <path d=\"M{from} C{first} {second} {to}\" fill=\"none\" stroke=\"{ink}\" stroke-width=\"{width}\"{dashes}/>\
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

fn text(centre: Point, content: &str, size: f64, ink: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let (x, baseline) = (centre.x, centre.y + size * 0.34);
    format!("<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" fill=\"{ink}\">{content}</text>")
}
