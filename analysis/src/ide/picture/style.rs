//! The sizes of a drawing's parts, in pixels.

use super::geometry::Point;

pub(super) struct Style {
    pub label_font: f64,
    pub small_font: f64,
    /// Of a line in the small font.
    pub small_line: f64,
    /// The least, for a label with no record under it.
    pub label_size: Point,
    /// What the name of a record adds to the height of a label.
    pub record_height: f64,
    /// Around a value, on both sides together. A label has twice as much.
    pub padding: f64,
    /// The least, for a slot with no name.
    pub slot_size: Point,
    pub back_slot_height: f64,
    /// What stays of a label's edge beside its back slots, for arrows to end on.
    pub landing_width: f64,
    pub dot_radius: f64,
    pub head_length: f64,
    /// Between an arrow and a box that it passes.
    pub clearance: f64,
    /// How far an arrow may swing out to pass something.
    pub swings: [f64; 3],
    pub margin: f64,
}

pub(super) const ROOMY: Style = Style {
    label_font: 14.0,
    small_font: 11.0,
    small_line: 12.0,
    label_size: Point { x: 38.0, y: 32.0 },
    record_height: 6.0,
    padding: 10.0,
    slot_size: Point { x: 30.0, y: 22.0 },
    back_slot_height: 18.0,
    landing_width: 26.0,
    dot_radius: 3.0,
    head_length: 9.0,
    clearance: 6.0,
    swings: [32.0, 56.0, 96.0],
    margin: 14.0,
};

/// For hovers. Its letters are as small as can be read, so a drawing in this style is never scaled down.
pub(super) const COMPACT: Style = Style {
    label_font: 12.0,
    small_font: 10.0,
    small_line: 12.0,
    label_size: Point { x: 24.0, y: 18.0 },
    record_height: 10.0,
    padding: 6.0,
    slot_size: Point { x: 18.0, y: 16.0 },
    back_slot_height: 15.0,
    landing_width: 14.0,
    dot_radius: 2.2,
    head_length: 6.0,
    clearance: 3.0,
    swings: [10.0, 18.0, 30.0],
    margin: 6.0,
};
