//! Pictures of heaps: a drawing in text, SVG, TikZ and DOT, all from one graph in the user's names.
//!
//! [`graph`] is what is drawn, and [`structure`] finds the lists and trees in it. For a [`drawing`], [`placement`] then
//! says where each of the [`boxes`] stands, and [`routing`] how each arrow runs. For a hover, [`fitting`] draws
//! the largest [`excerpt`] that has room.

mod boxes;
mod dot;
mod drawing;
mod excerpt;
mod fitting;
mod geometry;
mod graph;
mod placement;
mod routing;
mod structure;
mod style;
mod svg;
mod text;
mod tikz;

use sid_solver::api::{self, Model};

use crate::names::vocabulary::Vocabulary;
use drawing::Drawing;
use fitting::FittedImage;
use graph::Graph;
pub use graph::Mark;
use structure::Structure;

/// Larger heaps are cut off in the text drawing and in SVG, which are for reading at a glance.
const DRAWN_CELL_LIMIT: usize = 40;

/// A stack and a heap, ready to be drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture(Graph);

impl Picture {
    pub fn of(model: &Model, vocabulary: &Vocabulary) -> Picture {
        Picture(Graph::of(model, vocabulary))
    }

    /// Makes a place stand out, with a line that says what is wrong there.
    #[must_use]
    pub fn with_mark(mut self, mark: Mark) -> Picture {
        self.0.add_mark(mark);
        self
    }

    /// What a sentence about this picture should call a location: `nil`, its first variable, or `@3`.
    pub fn name_of(&self, location: api::Location) -> String {
        self.0.name_of(location)
    }

    /// A drawing for a font of fixed width. `[x]` is the cell at `x`.
    pub fn to_text(&self) -> String {
        text::draw(&self.abridged())
    }

    /// An image with a background of its own, so that it reads in light and dark themes.
    pub fn to_svg(&self) -> String {
        svg::write(&Drawing::of(&self.abridged()))
    }

    /// The same drawing for a page of LaTeX, into which `escaped` turns text.
    pub(super) fn to_tikz(&self, escaped: fn(&str) -> String) -> String {
        tikz::draw(&self.0.uncluttered(), &self.abridged(), escaped)
    }

    /// As much of [`Picture::to_svg`] as can be read at this size in pixels. `None` if not even one cell has room.
    pub(super) fn fitted(&self, width: usize, height: usize) -> Option<FittedImage> {
        fitting::fit(&self.0.uncluttered(), geometry::Point::new(width as f64, height as f64))
    }

    /// The whole heap, for Graphviz.
    pub fn to_dot(&self) -> String {
        dot::draw(&self.0.uncluttered())
    }

    /// One image of these pictures, numbered from 1.
    pub fn side_by_side_in_svg(pictures: &[Picture]) -> String {
        svg::draw_side_by_side(&pictures.iter().map(Picture::abridged).collect::<Vec<_>>())
    }

    /// One graph for Graphviz, with a cluster for each of these pictures.
    pub fn side_by_side_in_dot(pictures: &[Picture]) -> String {
        dot::draw_side_by_side(&pictures.iter().map(|picture| picture.0.uncluttered()).collect::<Vec<_>>())
    }

    /// The first cells of the heap and the marked ones, and the locations that they point to.
    fn abridged(&self) -> Graph {
        let graph = self.0.uncluttered();
        if graph.cells().count() <= DRAWN_CELL_LIMIT {
            return graph;
        }
        let order = Structure::of(&graph).breadth_first();
        let cells = order.into_iter().filter(|&position| graph.locations[position].cell().is_some());
        let kept = cells.enumerate().filter(|&(rank, position)| {
            rank < DRAWN_CELL_LIMIT || graph.has_mark_at(&graph.locations[position])
        });
        graph.with_only(kept.map(|(_, position)| position).collect())
    }
}
