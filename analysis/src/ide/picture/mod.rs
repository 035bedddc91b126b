//! Pictures of heaps: a drawing in text, SVG and DOT, all from one graph in the user's names.

mod dot;
mod geometry;
mod placement;
mod routing;
mod svg;
mod text;

use std::collections::BTreeMap;

use sid_solver::api::{self, Model};

use crate::Vocabulary;

/// Larger heaps are cut off in the text drawing and in SVG, which are for reading at a glance.
const DRAWN_CELL_LIMIT: usize = 40;

/// A stack and a heap, ready to be drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// Those that variables name come first.
    locations: Vec<Location>,
    nil_variables: Vec<String>,
    /// Cells that [`Picture::abridged`] left out.
    omitted_cells: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Location {
    address: u32,
    variables: Vec<String>,
    content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Content {
    /// Each field is a position in `Picture::locations`, or `None` for `nil`.
    Cell(Vec<Option<usize>>),
    Unallocated,
    Omitted,
}

impl Picture {
    pub fn of(model: &Model, vocabulary: &Vocabulary) -> Picture {
        let mut picture = Picture { locations: Vec::new(), nil_variables: Vec::new(), omitted_cells: 0 };
        let mut positions: BTreeMap<api::Location, usize> = BTreeMap::new();
        let mut locate = |locations: &mut Vec<Location>, value: api::Location| -> Option<usize> {
            (value != api::Location::NIL).then(|| {
                *positions.entry(value).or_insert_with(|| {
                    let content = Content::Unallocated;
                    locations.push(Location { address: value.0, variables: Vec::new(), content });
                    locations.len() - 1
                })
            })
        };
        for (value, name) in model.stack.iter().zip(&vocabulary.variables) {
            let Some(value) = value.as_location() else { continue };
            let name = printable(name);
            match locate(&mut picture.locations, value) {
                Some(position) => picture.locations[position].variables.push(name),
                None => picture.nil_variables.push(name),
            }
        }
        for cell in &model.heap {
            let Some(position) = locate(&mut picture.locations, cell.address) else { continue };
            let fields = cell
                .fields
                .iter()
                .map(|field| locate(&mut picture.locations, field.as_location()?))
                .collect();
            picture.locations[position].content = Content::Cell(fields);
        }
        picture
    }

    /// A drawing for a font of fixed width. `[x]` is the cell at `x`.
    pub fn to_text(&self) -> String {
        text::draw(&self.abridged())
    }

    /// An image with a background of its own, so that it reads in light and dark themes.
    pub fn to_svg(&self) -> String {
        svg::draw(&self.abridged())
    }

    /// The whole heap, for Graphviz.
    pub fn to_dot(&self) -> String {
        dot::draw(self)
    }

    /// Every location, as trees that are found breadth first from locations that nothing points to.
    fn spanning_forest(&self) -> Vec<Visit> {
        let mut is_pointed_to = vec![false; self.locations.len()];
        for (source, location) in self.locations.iter().enumerate() {
            for (_, target) in location.pointers().filter(|&(_, target)| target != source) {
                is_pointed_to[target] = true;
            }
        }
        let mut roots: Vec<usize> = (0..self.locations.len()).collect();
        roots.sort_by_key(|&root| {
            let location = &self.locations[root];
            (location.fields().is_empty(), is_pointed_to[root], location.variables.is_empty())
        });
        let mut is_visited = vec![false; self.locations.len()];
        let mut visits: Vec<Visit> = Vec::new();
        for root in roots {
            if std::mem::replace(&mut is_visited[root], true) {
                continue;
            }
            let mut next = visits.len();
            visits.push(Visit { location: root, root, parent: None });
            while let Some(&Visit { location: source, .. }) = visits.get(next) {
                for (field, target) in self.locations[source].pointers() {
                    if !std::mem::replace(&mut is_visited[target], true) {
                        visits.push(Visit { location: target, root, parent: Some((source, field)) });
                    }
                }
                next += 1;
            }
        }
        visits
    }

    /// The first cells of the heap, and the locations that they point to.
    fn abridged(&self) -> Picture {
        let is_cell = |&position: &usize| !self.locations[position].fields().is_empty();
        let visits = self.spanning_forest();
        let mut kept: Vec<usize> = visits.iter().map(|visit| visit.location).filter(is_cell).collect();
        if kept.len() <= DRAWN_CELL_LIMIT {
            return self.clone();
        }
        let omitted_cells = kept.split_off(DRAWN_CELL_LIMIT).len();
        let mut locations: Vec<Location> = kept.iter().map(|&old| self.locations[old].clone()).collect();
        let mut frontier: Vec<Location> = Vec::new();
        for location in &mut locations {
            let Content::Cell(fields) = &mut location.content else { continue };
            for target in fields.iter_mut().flatten() {
                let old = *target;
                *target = kept.iter().position(|&other| other == old).unwrap_or_else(|| {
                    let content = if is_cell(&old) { Content::Omitted } else { Content::Unallocated };
                    frontier.push(Location { content, ..self.locations[old].clone() });
                    kept.push(old);
                    kept.len() - 1
                });
            }
        }
        locations.append(&mut frontier);
        Picture { locations, nil_variables: self.nil_variables.clone(), omitted_cells }
    }

    /// What the boxes and arrows do not show.
    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.locations.iter().all(|location| location.fields().is_empty()) {
            notes.push("the heap is empty".to_owned());
        }
        if !self.nil_variables.is_empty() {
            notes.push(format!("{} = nil", self.nil_variables.join(" = ")));
        }
        match self.omitted_cells {
            0 => {}
            1 => notes.push("and 1 more cell".to_owned()),
            count => notes.push(format!("and {count} more cells")),
        }
        notes
    }
}

#[derive(Clone, Copy)]
struct Visit {
    location: usize,
    root: usize,
    /// The location and the field through which this one was found.
    parent: Option<(usize, usize)>,
}

impl Location {
    fn label(&self) -> String {
        if self.variables.is_empty() { format!("@{}", self.address) } else { self.variables.join(" = ") }
    }

    fn fields(&self) -> &[Option<usize>] {
        match &self.content {
            Content::Cell(fields) => fields,
            Content::Unallocated | Content::Omitted => &[],
        }
    }

    /// The number and the target of each field that is not `nil`.
    fn pointers(&self) -> impl Iterator<Item = (usize, usize)> {
        self.fields().iter().enumerate().filter_map(|(field, target)| Some((field, (*target)?)))
    }
}

/// A quoted SMT-LIB symbol may hold characters that XML forbids, or that would break a drawing's line.
fn printable(name: &str) -> String {
    let is_unfit = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    name.chars().map(|letter| if is_unfit(letter) { char::REPLACEMENT_CHARACTER } else { letter }).collect()
}
