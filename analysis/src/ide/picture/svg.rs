//! A drawing as an SVG image.

use itertools::Itertools;

use super::drawing::{Colour, Drawing, INK, PAPER, Pen, Shape, rectangle};
use super::geometry::{Point, Rectangle, UP};
use super::graph::Graph;
use super::style::{ROOMY, Style};

/// Heaps that stand side by side go on in a new row past this width.
const ROW_WIDTH: f64 = 1200.0;
const FRAME_PEN: Pen = Pen::solid(Colour { name: "frame", hex: "cbd5e1" }, 1.0);

pub(super) fn write(drawing: &Drawing) -> String {
    image(drawing.page(), &elements(drawing))
}

pub(super) fn draw_side_by_side(graphs: &[Graph]) -> String {
    let (mut parts, mut frames) = (Vec::new(), Vec::<Rectangle>::new());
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
        parts.push(element(&rectangle(frame, 6.0, None, Some(FRAME_PEN)), &ROOMY));
        parts.push(format!("<g transform=\"translate({x:.1} {y:.1})\">\n{}\n</g>", elements(&drawing)));
        frames.push(frame);
        corner.x += frame.size.x + ROOMY.margin;
    }
    let page = Rectangle::around(frames.iter().flat_map(Rectangle::corners)).padded(ROOMY.margin);
    image(page, &parts.join("\n"))
}

fn image(page: Rectangle, elements: &str) -> String {
    let (Point { x, y }, Point { x: width, y: height }) = (page.corner, page.size);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"{x:.1} {y:.1} {width:.1} {height:.1}\" role=\"img\" text-anchor=\"middle\" \
         font-family=\"Menlo, Consolas, DejaVu Sans Mono, monospace\">\n{}\n{elements}\n</svg>\n",
        element(&rectangle(page, 8.0, Some(PAPER), None), &ROOMY),
    )
}

fn elements(drawing: &Drawing) -> String {
    drawing.shapes.iter().map(|shape| element(shape, drawing.style)).join("\n")
}

fn element(shape: &Shape, style: &Style) -> String {
    match shape {
        Shape::Box { area, radius, fill, pen } => {
            let (Point { x, y }, Point { x: width, y: height }) = (area.corner, area.size);
            let fill = fill.map_or("none".to_owned(), |colour| format!("#{}", colour.hex));
            format!(
                "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\" \
                 fill=\"{fill}\"{}/>",
                pen.map(stroke).unwrap_or_default(),
            )
        }
        Shape::Text { foot: Point { x, y }, words, size, ink } => {
            let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" fill=\"#{}\">{words}</text>",
                ink.hex
            )
        }
        Shape::Arrow { curve, head, pen } => {
            let pair = |point: Point| format!("{:.1},{:.1}", point.x, point.y);
            let ([from, first, second, to], Point { x, y }) = (curve.0.map(pair), curve.0[0]);
            format!(
                "<g fill=\"#{}\"><circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{}\"/>\
                 <path d=\"M{from} C{first} {second} {to}\" fill=\"none\"{}/><path d=\"M{}z\"/></g>",
                pen.ink.hex,
                style.dot_radius,
                stroke(*pen),
                head.map(pair).join(" "),
            )
        }
    }
}

/// Attributes, each after a space. A width of 1 needs none.
fn stroke(Pen { ink, width, dashes }: Pen) -> String {
    let width = if width == 1.0 { String::new() } else { format!(" stroke-width=\"{width}\"") };
    let dashes = dashes.map(|[dash, gap]| format!(" stroke-dasharray=\"{dash} {gap}\"")).unwrap_or_default();
    format!(" stroke=\"#{}\"{width}{dashes}", ink.hex)
}
