//! The box of one location: its label, and a slot for each field that is shown.

use unicode_width::UnicodeWidthStr;

use super::geometry::{DOWN, LEFT, Point, RIGHT, Rectangle, UP};
use super::graph::{Location, Target};
use super::structure::Structure;
use super::style::Style;

/// How a box is turned. The slots of back pointers take a corner of the label, on the side that is away
/// from the parent, so that their arrows run outside those to the children.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stance {
    /// In a list that runs to the right: the slots are to the right of the label.
    InRow,
    /// In a tree: the slots are below the label.
    InTree { is_left_child: bool },
    /// As in a row, but past this many `rows`, the slots that hold no link go on in more columns.
    Sideways { is_upper_child: bool, rows: usize },
}

pub(super) struct Node {
    pub outline: Rectangle,
    /// With the corner that the back slots take.
    pub label: Rectangle,
    /// The part of the label that is level with no back slot.
    pub title: Rectangle,
    /// The part beside the back slots, if they leave one, and the direction in which it faces.
    landing: Option<(Rectangle, Point)>,
    pub slots: Vec<Slot>,
    /// Points out of the side that faces the parent.
    pub front: Point,
}

pub(super) struct Slot {
    pub field: usize,
    pub area: Rectangle,
    /// Where the arrow starts, or `nil` stands.
    pub value: Point,
    /// Where the field's name stands.
    pub caption: Point,
    /// The directions in which an arrow can leave and strike nothing; the first is the usual one.
    pub exits: Vec<Point>,
}

pub(super) fn text_width(text: &str, font: f64) -> f64 {
    text.width() as f64 * font * 0.615
}

impl Node {
    /// The middle of the top of its outline is the origin.
    pub fn new(structure: &Structure, position: usize, stance: Stance, style: &Style) -> Node {
        let location = &structure.graph.locations[position];
        let (back, mut forward): (Vec<usize>, Vec<usize>) =
            location.shown_fields().map(|it| it.0).partition(|&field| structure.is_back(position, field));
        // Fields with no names are told by their order alone.
        let is_named = |field: usize| location.fields()[field].name.is_some();
        let builder = Builder { location, style, back };
        match stance {
            Stance::InRow => {
                forward
                    .sort_by_key(|&field| is_named(field) && structure.next_field(position) != Some(field));
                builder.with_back_slots(builder.in_row(&[&forward]), DOWN, LEFT)
            }
            Stance::InTree { is_left_child } => {
                let side = if is_left_child { LEFT } else { RIGHT };
                builder.with_back_slots(builder.in_tree(&forward), UP, side)
            }
            Stance::Sideways { is_upper_child, rows } => {
                let is_data = |field: usize| is_named(field) && !location.fields()[field].is_link();
                let rows = forward.iter().filter(|&&field| !is_data(field)).count().max(rows);
                if forward.len() > rows {
                    forward.sort_by_key(|&field| is_data(field));
                }
                let mut columns: Vec<&[usize]> = forward.chunks(rows).collect();
                // Arrows can leave only the last column.
                let with_links = columns.len().min(1);
                columns.rotate_left(with_links);
                let edge = if is_upper_child { UP } else { DOWN };
                builder.with_back_slots(builder.in_row(&columns), edge, LEFT)
            }
        }
    }

    pub fn slot(&self, field: usize) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.field == field)
    }

    /// Where an arrow may end that comes from this side. One that ended on a slot would seem to point to that field.
    pub fn ports(&self, outwards: Point) -> Vec<Point> {
        let part = self.landing.filter(|&(_, edge)| edge == outwards).map_or(self.title, |(part, _)| part);
        let (middle, reach) = (part.side(outwards), part.size.scale(0.25));
        let along = Point::new(outwards.y * reach.x, outwards.x * reach.y);
        if self.outline.contains(middle.add(outwards), 0.0) {
            Vec::new()
        } else if self.slots.is_empty() {
            vec![middle]
        } else {
            vec![middle, middle.add(along), middle.sub(along)]
        }
    }

    pub fn shift(&mut self, by: Point) {
        let of_slots =
            self.slots.iter_mut().flat_map(|it| [&mut it.area.corner, &mut it.value, &mut it.caption]);
        let parts = [&mut self.outline, &mut self.label, &mut self.title].into_iter();
        let of_parts = parts.chain(self.landing.as_mut().map(|(part, _)| part)).map(|it| &mut it.corner);
        for point in of_slots.chain(of_parts) {
            *point = point.add(by);
        }
    }
}

struct Builder<'a> {
    location: &'a Location,
    style: &'a Style,
    /// The fields that are back pointers.
    back: Vec<usize>,
}

impl Builder<'_> {
    fn in_row(&self, columns: &[&[usize]]) -> Node {
        let label_size = self.label_size();
        let rows = columns.iter().map(|column| column.len()).max().unwrap_or(0);
        let size = Point::new(
            label_size.x + columns.iter().map(|column| self.column_width(column)).sum::<f64>(),
            label_size.y.max(rows as f64 * self.style.slot_size.y),
        );
        let outline = Rectangle { corner: Point::new(-size.x / 2.0, 0.0), size };
        let label = Rectangle { corner: outline.corner, size: Point::new(label_size.x, size.y) };
        let (mut slots, mut x) = (Vec::new(), label.at(1.0, 0.0).x);
        for column in columns {
            let size = Point::new(self.column_width(column), size.y / column.len() as f64);
            for (row, &field) in column.iter().enumerate() {
                let area = Rectangle { corner: Point::new(x, row as f64 * size.y), size };
                let exits = exits(RIGHT, [UP, DOWN], row, column.len());
                slots.push(self.one_line_slot(field, area, RIGHT, exits));
            }
            x += size.x;
        }
        Node { outline, label, title: label, landing: None, slots, front: LEFT }
    }

    fn in_tree(&self, fields: &[usize]) -> Node {
        let (label_size, Style { slot_size, small_line, .. }) = (self.label_size(), self.style);
        let widest_name = fields.iter().map(|&field| self.name_width(field)).fold(0.0, f64::max);
        let height = match fields {
            [] => 0.0,
            _ if widest_name > 0.0 => slot_size.y + small_line,
            _ => slot_size.y,
        };
        let widest_value = fields.iter().map(|&field| self.value_width(field)).fold(0.0, f64::max);
        let width = label_size.x.max(fields.len() as f64 * widest_value.max(widest_name + 4.0));
        let corner = Point::new(-width / 2.0, 0.0);
        let label = Rectangle { corner, size: Point::new(width, label_size.y) };
        let share = 1.0 / fields.len() as f64;
        let slot = |(column, &field): (usize, &usize)| {
            let area = Rectangle {
                corner: label.at(column as f64 * share, 1.0),
                size: Point::new(width * share, height),
            };
            Slot {
                field,
                area,
                value: area.at(0.5, 1.0).add(UP.scale(slot_size.y / 2.0)),
                caption: area.at(0.5, 0.0).add(DOWN.scale(small_line * 0.75)),
                exits: exits(DOWN, [LEFT, RIGHT], column, fields.len()),
            }
        };
        let outline = Rectangle { corner, size: Point::new(width, label_size.y + height) };
        let slots = fields.iter().enumerate().map(slot).collect();
        Node { outline, label, title: label, landing: None, slots, front: UP }
    }

    /// Stacks them in the label's corner between `edge` and `side`.
    fn with_back_slots(&self, mut node: Node, edge: Point, side: Point) -> Node {
        if self.back.is_empty() {
            return node;
        }
        let (mut strip, title) = node.label.split(edge, self.back.len() as f64 * self.style.back_slot_height);
        let (corner, landing) = strip.split(side, self.column_width(&self.back));
        (node.title, node.landing, strip) = (title, Some((landing, edge)), corner);
        for (depth, &field) in self.back.iter().enumerate() {
            let (area, rest) = strip.split(edge, self.style.back_slot_height);
            let exits = if depth == 0 { vec![edge, side] } else { vec![side] };
            // An arrow starts at the outer end, and `nil` reads better after the name.
            let has_arrow = matches!(self.location.fields()[field].target, Target::Location(_));
            node.slots.push(self.one_line_slot(field, area, if has_arrow { side } else { RIGHT }, exits));
            strip = rest;
        }
        node
    }

    /// The value stands at the end `side`, and the name in the rest.
    fn one_line_slot(&self, field: usize, area: Rectangle, side: Point, exits: Vec<Point>) -> Slot {
        let width = self.value_width(field);
        let value = area.side(side).sub(side.scale(width / 2.0));
        Slot { field, area, value, caption: area.centre().sub(side.scale(width / 2.0 - 1.0)), exits }
    }

    fn label_size(&self) -> Point {
        let style = self.style;
        let record = self.location.cell().and_then(|cell| cell.record_name.as_ref());
        let widths = [
            style.label_size.x,
            text_width(&self.location.label(), style.label_font) + 2.0 * style.padding,
            record.map_or(0.0, |name| text_width(name, style.small_font) + style.padding + 2.0),
            self.column_width(&self.back) + style.landing_width,
        ];
        let height = style.label_size.y
            + record.map_or(0.0, |_| style.record_height)
            + self.back.len() as f64 * style.back_slot_height;
        Point::new(widths.into_iter().fold(0.0, f64::max), height)
    }

    fn column_width(&self, fields: &[usize]) -> f64 {
        fields.iter().map(|&field| self.name_width(field) + self.value_width(field)).fold(0.0, f64::max)
    }

    fn value_width(&self, field: usize) -> f64 {
        let written = self.location.fields()[field].target.text().unwrap_or_default();
        self.style.slot_size.x.max(text_width(written, self.style.small_font) + self.style.padding)
    }

    fn name_width(&self, field: usize) -> f64 {
        let name = self.location.fields()[field].name.as_ref();
        name.map_or(0.0, |name| text_width(name, self.style.small_font) + 4.0)
    }
}

/// The first and the last of `count` slots can also be left by their ends.
fn exits(usual: Point, [before, after]: [Point; 2], index: usize, count: usize) -> Vec<Point> {
    [Some(usual), (index == 0).then_some(before), (index + 1 == count).then_some(after)]
        .into_iter()
        .flatten()
        .collect()
}
