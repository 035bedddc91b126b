//! A heap as lines of text. Each cell is drawn once, in brackets; other mentions of it are `↩ name`.

use std::collections::VecDeque;

use unicode_width::UnicodeWidthStr;

use super::graph::{Cell, Content, Field, Graph, Location, MARK_SIGN, Pointer, Target};
use super::structure::Structure;

/// A chain that passes this column goes on in a line of its own.
const WRAP_COLUMN: usize = 56;

pub(super) fn draw(graph: &Graph) -> String {
    let structure = Structure::of(graph);
    let mut drawing = Drawing { graph, roots: structure.roots.iter().copied().collect(), structure };
    let mut lines = Vec::new();
    while let Some(root) = drawing.roots.pop_front() {
        lines.extend(drawing.location(root, 0));
    }
    lines.extend(graph.notes());
    lines.extend(graph.mark_notes());
    lines.join("\n")
}

struct Drawing<'a> {
    graph: &'a Graph,
    structure: Structure<'a>,
    roots: VecDeque<usize>,
}

impl Drawing<'_> {
    fn location(&mut self, source: usize, column: usize) -> Vec<String> {
        let location = &self.graph.locations[source];
        let label = location.label();
        let cell = match &location.content {
            Content::Cell(cell) => cell,
            Content::Unallocated => return vec![format!("{label}{} (not allocated)", self.sign(location))],
            Content::Omitted => return vec![format!("{label} …")],
        };
        if column > WRAP_COLUMN {
            self.roots.push_front(source);
            return vec![format!("{label} (below)")];
        }
        let head = self.head(source, cell);
        let fields: Vec<(usize, &Field)> =
            location.shown_fields().filter(|(_, it)| !is_in_head(it)).collect();
        let captions: Vec<String> =
            fields.iter().map(|&(field, it)| self.caption(source, field, it)).collect();
        let Some(widest) = captions.iter().map(|caption| caption.width()).max() else { return vec![head] };
        let indent = " ".repeat(head.width());
        let mut lines = Vec::new();
        for (row, (&(field, shown), caption)) in fields.iter().zip(&captions).enumerate() {
            let is_last = row + 1 == fields.len();
            let fork = match (row, is_last) {
                (0, true) => format!("{head} ─"),
                (0, false) => format!("{head} ─┬"),
                (_, false) => format!("{indent}  ├"),
                (_, true) => format!("{indent}  └"),
            };
            let lead = if widest > 0 && fields.len() > 1 { "─" } else { "" };
            let arrow = format!("{fork}{lead}{caption}{}─▶ ", "─".repeat(widest - caption.width()));
            let stem = if is_last { String::new() } else { format!("{indent}  │") };
            let margin = format!("{stem}{}", " ".repeat(arrow.width() - stem.width()));
            let branch = match shown.target {
                Target::Location(target) => {
                    self.pointee(Pointer { source, field, target }, column + arrow.width())
                }
                _ => shown.target.text().into_iter().map(str::to_owned).collect(),
            };
            for (number, line) in branch.iter().enumerate() {
                lines.push(format!("{}{line}", if number == 0 { &arrow } else { &margin }));
            }
        }
        lines
    }

    fn pointee(&mut self, pointer: Pointer, column: usize) -> Vec<String> {
        let pointee = &self.graph.locations[pointer.target];
        if pointee.cell().is_none() || self.structure.leads_to_child(pointer) {
            self.location(pointer.target, column)
        } else {
            vec![format!("↩ {}", pointee.label())]
        }
    }

    fn head(&self, source: usize, cell: &Cell) -> String {
        let location = &self.graph.locations[source];
        let number = |(position, field): (usize, &Field)| {
            let sign = if self.graph.is_field_marked(source, position) {
                format!(" {MARK_SIGN}")
            } else {
                String::new()
            };
            Some(format!(" | {} {}{sign}", field.name.as_ref()?, field.numeral()?))
        };
        let numbers: String = location.shown_fields().filter_map(number).collect();
        let is_record_shown = self.graph.do_records_matter() || location.shown_fields().next().is_none();
        let record = cell.record_name.as_ref().filter(|_| is_record_shown).map(|name| format!(": {name}"));
        format!("[{}{}{numbers}]{}", location.label(), record.unwrap_or_default(), self.sign(location))
    }

    fn sign(&self, location: &Location) -> String {
        if self.graph.is_marked(location) { format!(" {MARK_SIGN}") } else { String::new() }
    }

    /// What is written on a field's arrow.
    fn caption(&self, source: usize, position: usize, field: &Field) -> String {
        let sign = self.graph.is_field_marked(source, position).then_some(MARK_SIGN);
        itertools::join(field.name.as_deref().into_iter().chain(sign), " ")
    }
}

/// An integer with a name stands between its cell's brackets. One with none keeps its place among the arrows.
fn is_in_head(field: &Field) -> bool {
    field.name.is_some() && field.numeral().is_some()
}
