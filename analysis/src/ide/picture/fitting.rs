//! Fits a heap into a small room. Nothing is scaled: the drawing gets more compact, and then shows less.

use super::DRAWN_CELL_LIMIT;
use super::drawing::{self, Drawing};
use super::excerpt::{Brevity, Excerpt, nearest_first};
use super::geometry::Point;
use super::graph::Graph;
use super::svg;

/// More would not fit a hover, nor be taken in at a glance.
const LOCATION_LIMIT: usize = 16;

/// Each with the most locations for which it is worth its loss. The last fits one cell of any kind into a hover.
const BREVITIES: [(Brevity, usize); 5] = [
    (Brevity::NONE, LOCATION_LIMIT),
    (Brevity { letters: 16, fields: 12, variables: 6 }, LOCATION_LIMIT),
    (Brevity { letters: 12, fields: 4, variables: 3 }, 3),
    (Brevity { letters: 10, fields: 3, variables: 2 }, 2),
    (Brevity { letters: 8, fields: 2, variables: 1 }, 1),
];

pub(in crate::ide) struct FittedImage {
    pub svg: String,
    /// Whether it has every location and every field.
    pub is_whole: bool,
}

pub(super) struct FittedDrawing {
    pub drawing: Drawing,
    is_whole: bool,
}

pub(super) fn fit(graph: &Graph, room: Point) -> Option<FittedImage> {
    let FittedDrawing { drawing, is_whole } = fit_drawing(graph, room)?;
    Some(FittedImage { svg: svg::write(&drawing), is_whole })
}

pub(super) fn fit_drawing(graph: &Graph, room: Point) -> Option<FittedDrawing> {
    if graph.locations.len() <= DRAWN_CELL_LIMIT
        && let Some(drawing) = drawing::draw_within(graph, room)
    {
        return Some(FittedDrawing { drawing, is_whole: true });
    }
    let order = nearest_first(graph);
    let shortened = BREVITIES.map(|(brevity, _)| brevity.shorten(graph));
    for count in (order.len().min(1)..=order.len().min(LOCATION_LIMIT)).rev() {
        for ((brevity, _), whole) in BREVITIES.iter().zip(&shortened).filter(|((_, most), _)| count <= *most)
        {
            let excerpt = Excerpt::new(whole, &order[..count], *brevity);
            let draw = |excerpt: &Excerpt| drawing::draw_excerpt(excerpt, whole, room);
            if let Some(drawing) =
                draw(&excerpt).or_else(|| excerpt.with_fewer_arrows().find_map(|it| draw(&it)))
            {
                return Some(FittedDrawing { drawing, is_whole: excerpt.omission.is_none() });
            }
        }
    }
    None
}
