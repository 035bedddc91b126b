//! The part of a heap that a small picture shows: the locations nearest to the fault, with long names cut short.

use std::cmp::Reverse;

use indexmap::IndexSet;
use itertools::Itertools;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::graph::{Cell, Content, Field, Graph, Location, Pointer, Target};
use super::structure::Structure;
use crate::basics::wording::counted;

const ELLIPSIS: &str = "…";
/// No more cells fit across a hover.
const LONGEST_BROKEN_ROW: usize = 7;

/// How much is said of each thing.
#[derive(Clone, Copy)]
pub(super) struct Brevity {
    /// Of a name or a numeral.
    pub letters: usize,
    /// Of a cell.
    pub fields: usize,
    /// Of one location, of those that are `nil`, and of the integers.
    pub variables: usize,
}

#[derive(Clone)]
pub(super) struct Excerpt {
    pub graph: Graph,
    /// Says what is left out, if a location or a field is.
    pub omission: Option<String>,
}

/// Every location: the marked ones, then the cells by their distance from those, and then the rest.
pub(super) fn nearest_first(graph: &Graph) -> Vec<usize> {
    let mut neighbours = vec![Vec::new(); graph.locations.len()];
    for Pointer { source, target, .. } in graph.pointers() {
        neighbours[source].push(target);
        neighbours[target].push(source);
    }
    let marked = graph.locations.iter().positions(|location| graph.has_mark_at(location));
    let wrong = graph.pointers().filter(|it| graph.is_field_marked(it.source, it.field));
    let mut order: IndexSet<usize> = marked.chain(wrong.map(|pointer| pointer.target)).collect();
    let (at_fault, mut visited) = (order.len(), 0);
    for start in 0..=graph.locations.len() {
        while let Some(&position) = order.get_index(visited) {
            order.extend(neighbours[position].iter().copied());
            visited += 1;
        }
        order.extend(Some(start).filter(|&start| start < graph.locations.len()));
    }
    let mut order: Vec<usize> = order.into_iter().collect();
    order[at_fault..].sort_by_key(|&position| graph.locations[position].cell().is_none());
    order
}

impl Brevity {
    pub const NONE: Brevity = Brevity { letters: usize::MAX, fields: usize::MAX, variables: usize::MAX };

    /// With the same locations and fields, and with records only where they tell cells apart.
    pub fn shorten(self, graph: &Graph) -> Graph {
        let (mut graph, keeps_records) = (graph.clone(), graph.do_records_matter());
        let cut = |name: &mut String| *name = cut_short(name, self.letters);
        let cut_all = |names: &mut Vec<String>, letters: usize| {
            if names.len() > self.variables {
                names.splice(self.variables.., [ELLIPSIS.to_owned()]);
            }
            names.iter_mut().for_each(|name| *name = cut_short(name, letters));
        };
        cut_all(&mut graph.nil_variables, self.letters);
        cut_all(&mut graph.integer_variables, usize::MAX);
        for equation in &mut graph.integer_variables {
            *equation = equation.split(" = ").map(|side| cut_short(side, self.letters)).join(" = ");
        }
        for location in &mut graph.locations {
            cut_all(&mut location.variables, self.letters);
            let Content::Cell(cell) = &mut location.content else { continue };
            cell.record_name.take_if(|_| !keeps_records);
            cell.record_name.iter_mut().for_each(cut);
            for field in &mut cell.fields {
                field.name.iter_mut().for_each(cut);
                if let Target::Integer(numeral) = &mut field.target {
                    cut(numeral);
                }
            }
        }
        graph
    }
}

impl Excerpt {
    /// A pointer to a location that is not `kept` becomes its name.
    pub fn new(whole: &Graph, kept: &[usize], brevity: Brevity) -> Excerpt {
        let kept: IndexSet<usize> = kept.iter().copied().sorted().collect();
        let retarget = |old: usize| match kept.get_index_of(&old) {
            Some(new) => Target::Location(new),
            None => Target::Named(whole.locations[old].name()),
        };
        let mut locations: Vec<Location> =
            kept.iter().map(|&old| whole.locations[old].retargeted(retarget)).collect();
        let mut hidden_fields = 0;
        for (location, &old) in locations.iter_mut().zip(&kept) {
            let importance = |&(position, field): &(usize, &Field)| {
                let has_arrow = matches!(field.target, Target::Location(_));
                Reverse((whole.is_field_marked(old, position), has_arrow))
            };
            let spare = location.shown_fields().sorted_by_key(importance).skip(brevity.fields);
            let spare: Vec<usize> = spare.map(|(position, _)| position).collect();
            hidden_fields += spare.len();
            if let Content::Cell(cell) = &mut location.content {
                hide_fields(cell, &spare);
            }
        }
        let graph = whole.with_locations(locations);
        let cells = whole.cells().count() - graph.cells().count();
        let others = whole.locations.len() - kept.len() - cells;
        let amounts = [(cells, "cell"), (hidden_fields, "field"), (others, "unallocated location")];
        let amounts = amounts.into_iter().filter(|&(count, _)| count > 0);
        let listed = amounts.map(|(count, noun)| counted(count, noun)).join(", ");
        Excerpt { graph, omission: (!listed.is_empty()).then(|| format!("not shown: {listed}")) }
    }

    /// Ways to draw it with names in place of arrows. The first keeps only the arrows from parents to children.
    /// The others also break lists into ever shorter rows.
    pub fn with_fewer_arrows(&self) -> impl Iterator<Item = Excerpt> {
        let structure = Structure::of(&self.graph);
        let mut depths = vec![0; self.graph.locations.len()];
        for child in structure.breadth_first().into_iter().flat_map(|source| structure.children(source)) {
            depths[child.target] = depths[child.source] + 1;
        }
        let longest = if structure.has_trees() { 0 } else { depths.iter().copied().max().unwrap_or(0) };
        let row_lengths = std::iter::once(usize::MAX).chain((2..=longest.min(LONGEST_BROKEN_ROW)).rev());
        row_lengths.map(move |row_length| {
            let mut plain = self.clone();
            for pointer in self.graph.pointers() {
                let target = &self.graph.locations[pointer.target];
                let starts_row =
                    usize::is_multiple_of(depths[pointer.target], row_length) && target.cell().is_some();
                if (starts_row || !structure.leads_to_child(pointer))
                    && let Content::Cell(cell) = &mut plain.graph.locations[pointer.source].content
                {
                    cell.fields[pointer.field].target = Target::Named(target.name());
                }
            }
            plain
        })
    }
}

/// Fields with no names get their numbers, as their order no longer tells them.
fn hide_fields(cell: &mut Cell, hidden: &[usize]) {
    for &position in hidden {
        cell.fields[position].target = Target::Loose;
    }
    for (number, field) in (1..).zip(&mut cell.fields).filter(|_| !hidden.is_empty()) {
        field.name.get_or_insert_with(|| format!("#{number}"));
    }
}

/// Keeps both ends, since names that start alike often differ at the end.
fn cut_short(name: &str, width: usize) -> String {
    if name.width() <= width {
        return name.to_owned();
    }
    let within = |mut room: usize| {
        move |letter: &char| room.checked_sub(letter.width().unwrap_or(0)).map(|left| room = left).is_some()
    };
    let start: String = name.chars().take_while(within(width / 2)).collect();
    let end: Vec<char> = name.chars().rev().take_while(within((width - 1) / 2)).collect();
    format!("{start}{ELLIPSIS}{}", end.into_iter().rev().format(""))
}
