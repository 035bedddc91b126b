//! The box of one location: its label, and a slot for each field that is shown.

use unicode_width::UnicodeWidthStr;

use super::geometry::{DOWN, LEFT, Point, RIGHT, Rectangle, UP};
use super::graph::{Location, Target};
use super::structure::Structure;

pub(super) const LABEL_FONT: f64 = 14.0;
pub(super) const SMALL_FONT: f64 = 11.0;
/// Of a line in the small font.
pub(super) const SMALL_LINE: f64 = 12.0;

const LABEL_HEIGHT: f64 = 32.0;
/// Of a slot with no name.
const SLOT_SIZE: Point = Point { x: 30.0, y: 22.0 };

/// How a box is turned.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stance {
    /// In a list that runs to the right: the slots are to the right of the label, and those of back
    /// pointers below it.
    InRow,
    /// In a tree: the slots are below the label. Those of back pointers are above it, on the side that is
    /// away from the parent, so that their arrows run outside those to the children.
    InTree { is_left_child: bool },
}

pub(super) struct Node {
    pub outline: Rectangle,
    pub label: Rectangle,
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
    pub fn new(structure: &Structure, position: usize, stance: Stance) -> Node {
        let location = &structure.graph.locations[position];
        let (back, mut forward): (Vec<usize>, Vec<usize>) =
            location.shown_fields().map(|it| it.0).partition(|&field| structure.is_back(position, field));
        match stance {
            Stance::InRow => {
                // Fields with no names are told by their order alone.
                let is_named = |field: usize| location.fields()[field].name.is_some();
                forward
                    .sort_by_key(|&field| is_named(field) && structure.next_field(position) != Some(field));
                let mut node = in_row(location, &forward);
                node.add_tabs(location, &back, DOWN, LEFT);
                node
            }
            Stance::InTree { is_left_child } => {
                let mut node = in_tree(location, &forward);
                node.add_tabs(location, &back, UP, if is_left_child { LEFT } else { RIGHT });
                node
            }
        }
    }

    /// The outline, and the slots that stand outside it.
    pub fn areas(&self) -> impl Iterator<Item = Rectangle> {
        let tabs = self.slots.iter().filter(|slot| !self.outline.contains(slot.value, 0.0));
        std::iter::once(self.outline).chain(tabs.map(|slot| slot.area))
    }

    pub fn slot(&self, field: usize) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.field == field)
    }

    pub fn shift(&mut self, by: Point) {
        let of_slots =
            self.slots.iter_mut().flat_map(|it| [&mut it.area.corner, &mut it.value, &mut it.caption]);
        for point in of_slots.chain([&mut self.outline.corner, &mut self.label.corner]) {
            *point = point.add(by);
        }
    }

    /// Adds slots along one `edge` of the label, from near its middle towards one `side`.
    fn add_tabs(&mut self, location: &Location, fields: &[usize], edge: Point, side: Point) {
        // The middle stays free for arrows that come in.
        let mut inner = 8.0;
        for &field in fields {
            let size = Point::new(name_width(location, field) + SLOT_SIZE.x, SLOT_SIZE.y - 4.0);
            let centre =
                self.label.side(edge).add(side.scale(inner + size.x / 2.0)).add(edge.scale(size.y / 2.0));
            let area = Rectangle { corner: centre.sub(size.scale(0.5)), size };
            let exits = if edge == DOWN { vec![edge, side] } else { vec![edge] };
            // An arrow starts at the outer end, and `nil` reads better after the name.
            let has_arrow = matches!(location.fields()[field].target, Target::Location(_));
            self.slots.push(one_line_slot(
                location,
                field,
                area,
                if has_arrow { side } else { RIGHT },
                exits,
            ));
            inner += size.x;
        }
    }
}

fn in_row(location: &Location, fields: &[usize]) -> Node {
    let label_size = label_size(location);
    let width = fields
        .iter()
        .map(|&field| name_width(location, field) + value_width(location, field))
        .fold(0.0, f64::max);
    let size = Point::new(label_size.x + width, label_size.y.max(fields.len() as f64 * SLOT_SIZE.y));
    let outline = Rectangle { corner: Point::new(-size.x / 2.0, 0.0), size };
    let label = Rectangle { corner: outline.corner, size: Point::new(label_size.x, size.y) };
    let share = 1.0 / fields.len() as f64;
    let slot = |(row, &field): (usize, &usize)| {
        let area =
            Rectangle { corner: label.at(1.0, row as f64 * share), size: Point::new(width, size.y * share) };
        one_line_slot(location, field, area, RIGHT, exits(RIGHT, [UP, DOWN], row, fields.len()))
    };
    Node { outline, label, slots: fields.iter().enumerate().map(slot).collect(), front: LEFT }
}

fn in_tree(location: &Location, fields: &[usize]) -> Node {
    let label_size = label_size(location);
    let widest_name = fields.iter().map(|&field| name_width(location, field)).fold(0.0, f64::max);
    let height = match fields {
        [] => 0.0,
        _ if widest_name > 0.0 => SLOT_SIZE.y + SMALL_LINE,
        _ => SLOT_SIZE.y,
    };
    let widest_value = fields.iter().map(|&field| value_width(location, field)).fold(0.0, f64::max);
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
            value: area.at(0.5, 1.0).add(UP.scale(SLOT_SIZE.y / 2.0)),
            caption: area.at(0.5, 0.0).add(DOWN.scale(SMALL_LINE * 0.75)),
            exits: exits(DOWN, [LEFT, RIGHT], column, fields.len()),
        }
    };
    let outline = Rectangle { corner, size: Point::new(width, label_size.y + height) };
    Node { outline, label, slots: fields.iter().enumerate().map(slot).collect(), front: UP }
}

/// The value stands at the end `side`, and the name in the rest.
fn one_line_slot(location: &Location, field: usize, area: Rectangle, side: Point, exits: Vec<Point>) -> Slot {
    let width = value_width(location, field);
    let value = area.side(side).sub(side.scale(width / 2.0));
    Slot { field, area, value, caption: area.centre().sub(side.scale(width / 2.0 - 2.0)), exits }
}

/// The first and the last of `count` slots can also be left by their ends.
fn exits(usual: Point, [before, after]: [Point; 2], index: usize, count: usize) -> Vec<Point> {
    [Some(usual), (index == 0).then_some(before), (index + 1 == count).then_some(after)]
        .into_iter()
        .flatten()
        .collect()
}

fn label_size(location: &Location) -> Point {
    let record = location.cell().and_then(|cell| cell.record_name.as_ref());
    let record_width = record.map_or(0.0, |name| text_width(name, SMALL_FONT) + 12.0);
    let width = (text_width(&location.label(), LABEL_FONT) + 20.0).max(record_width).max(38.0);
    Point::new(width, LABEL_HEIGHT + if record.is_some() { SMALL_LINE / 2.0 } else { 0.0 })
}

fn value_width(location: &Location, field: usize) -> f64 {
    let numeral = location.fields()[field].numeral().unwrap_or_default();
    SLOT_SIZE.x.max(text_width(numeral, SMALL_FONT) + 10.0)
}

fn name_width(location: &Location, field: usize) -> f64 {
    location.fields()[field].name.as_ref().map_or(0.0, |name| text_width(name, SMALL_FONT) + 4.0)
}
