//! A drawing as a TikZ picture that fits a page.

use itertools::Itertools;

use super::boxes::text_width;
use super::drawing::{Colour, Drawing, Pen, Shape};
use super::fitting::fit_drawing;
use super::geometry::Point;
use super::graph::Graph;

/// In TeX's points, on A4 paper and under a heading.
const ROOM: Point = Point { x: 450.0, y: 620.0 };
/// Points for a pixel, where there is room.
const FULL_SCALE: f64 = 0.8;
/// Below this, the smallest letters have less than 5 points.
const LEAST_SCALE: f64 = 0.5;
/// The size of the font that the labels are scaled from.
const FONT_SIZE: f64 = 10.0;
/// In characters. TeX cannot measure a box that is wider than about five metres.
const LONGEST_LABEL: usize = 1000;

/// Narrows a label that is wider than the room that the layout has left for it.
const SQUEEZE: &str = r"\newcommand{\squeezed}[2]{\resizebox{\ifdim\width>#1 #1\else\width\fi}{\height}{#2}}";
/// In points of the unscaled font. A box has some padding for a wide letter to use.
const LABEL_SLACK: f64 = 4.0;

/// The first that can be read: the roomy drawing of `abridged`, its compact one, or an excerpt of `whole`.
/// `escaped` turns text into LaTeX.
pub(super) fn draw(whole: &Graph, abridged: &Graph, escaped: fn(&str) -> String) -> String {
    let legible = |drawing: Drawing| (scale_of(&drawing) >= LEAST_SCALE).then_some(drawing);
    let compact = || Drawing::compact(abridged, ROOM.x / FULL_SCALE);
    let drawing = legible(Drawing::of(abridged))
        .or_else(|| legible(compact()))
        .or_else(|| Some(fit_drawing(whole, ROOM.scale(1.0 / LEAST_SCALE))?.drawing))
        .unwrap_or_else(compact);
    let writer = Writer { drawing: &drawing, scale: scale_of(&drawing), escaped };
    let colours = drawing.shapes.iter().flat_map(colours).flatten().unique().map(definition);
    format!(
        "\\begin{{tikzpicture}}[x=1pt, y=-1pt, anchor=base, inner sep=0, \
         font=\\fontsize{{{FONT_SIZE}}}{{{FONT_SIZE}}}\\sffamily]\n{SQUEEZE}\n{}\n\\end{{tikzpicture}}",
        colours.chain(drawing.shapes.iter().map(|shape| writer.command(shape))).join("\n"),
    )
}

fn scale_of(drawing: &Drawing) -> f64 {
    let size = drawing.page().size;
    FULL_SCALE.min(ROOM.x / size.x).min(ROOM.y / size.y)
}

fn colours(shape: &Shape) -> [Option<Colour>; 2] {
    match shape {
        Shape::Box { fill, pen, .. } => [*fill, pen.map(|pen| pen.ink)],
        Shape::Text { ink, .. } | Shape::Arrow { pen: Pen { ink, .. }, .. } => [Some(*ink), None],
    }
}

fn definition(Colour { name, hex }: Colour) -> String {
    let digits: String = hex.chars().flat_map(|digit| std::iter::repeat_n(digit, 6 / hex.len())).collect();
    format!("\\definecolor{{{name}}}{{HTML}}{{{}}}", digits.to_uppercase())
}

/// It scales each length itself, as those of a large drawing would overflow TeX's numbers.
struct Writer<'a> {
    drawing: &'a Drawing,
    scale: f64,
    escaped: fn(&str) -> String,
}

impl Writer<'_> {
    fn command(&self, shape: &Shape) -> String {
        match shape {
            Shape::Box { area, radius, fill, pen } => {
                let rounding = (*radius > 0.0).then(|| format!("rounded corners={}", self.length(*radius)));
                let options =
                    [fill.map(|it| format!("fill={}", it.name)), pen.map(|it| self.pen(it)), rounding];
                let [from, to] = area.corners().map(|corner| self.point(corner));
                format!("\\path[{}] {from} rectangle {to};", options.iter().flatten().join(", "))
            }
            Shape::Text { foot, words, size, ink } => {
                let cut =
                    words.char_indices().nth(LONGEST_LABEL).map(|(end, _)| format!("{}…", &words[..end]));
                let words = cut.as_ref().unwrap_or(words);
                format!(
                    "\\node[text={}, scale={:.3}] at {} {{\\squeezed{{{:.0}pt}}{{{}}}}};",
                    ink.name,
                    size * self.scale / FONT_SIZE,
                    self.point(*foot),
                    text_width(words, FONT_SIZE) + LABEL_SLACK,
                    (self.escaped)(words),
                )
            }
            Shape::Arrow { curve, head, pen } => {
                let [from, first, second, to] = curve.0.map(|point| self.point(point));
                format!(
                    "\\path[{}] {from} .. controls {first} and {second} .. {to};\n\
                     \\fill[{}] {from} circle[radius={}] {} -- cycle;",
                    self.pen(*pen),
                    pen.ink.name,
                    self.length(self.drawing.style.dot_radius),
                    head.map(|point| self.point(point)).join(" -- "),
                )
            }
        }
    }

    fn pen(&self, Pen { ink, width, dashes }: Pen) -> String {
        let pattern = |[dash, gap]: [f64; 2]| {
            format!(", dash pattern=on {} off {}", self.length(dash), self.length(gap))
        };
        format!(
            "draw={}, line width={}{}",
            ink.name,
            self.length(width),
            dashes.map(pattern).unwrap_or_default()
        )
    }

    fn point(&self, point: Point) -> String {
        let Point { x, y } = point.sub(self.drawing.page().corner).scale(self.scale);
        format!("({x:.1},{y:.1})")
    }

    fn length(&self, pixels: f64) -> String {
        format!("{:.2}pt", pixels * self.scale)
    }
}
