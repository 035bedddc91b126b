//! A heap in the language of Graphviz.

use itertools::Itertools;

use super::graph::{Field, Graph, MARK_SIGN, Pointer};
use super::structure::Structure;

const MARKED: &str = "color=\"#dc2626\", penwidth=2";
const BACK: &str = "dir=back, style=dashed, color=\"#7c3aed\"";

pub(super) fn draw(graph: &Graph) -> String {
    let structure = Structure::of(graph);
    digraph(structure.has_trees(), statements(&structure, None))
}

pub(super) fn draw_side_by_side(graphs: &[Graph]) -> String {
    let structures: Vec<Structure> = graphs.iter().map(Structure::of).collect();
    let downwards = structures.iter().any(Structure::has_trees);
    let mut lines = Vec::new();
    for (number, structure) in (1..).zip(&structures) {
        lines.push(format!("subgraph cluster_{number} {{"));
        lines.extend(statements(structure, Some(number)).iter().map(|line| format!("  {line}")));
        if structure.graph.locations.is_empty() {
            // Graphviz does not draw a cluster with no node.
            lines.push(format!("  e{number} [shape=point, style=invis];"));
        }
        lines.push("}".to_owned());
    }
    digraph(downwards, lines)
}

fn digraph(downwards: bool, statements: Vec<String>) -> String {
    format!(
        "digraph heap {{\n  rankdir={};\n  \
         node [shape=Mrecord, fontname=\"Helvetica\", style=filled, fillcolor=\"#dbeafe\"];\n{}}}\n",
        if downwards { "TB" } else { "LR" },
        statements.iter().map(|line| format!("  {line}\n")).join(""),
    )
}

/// `number` is that of the heap among several.
fn statements(structure: &Structure, number: Option<usize>) -> Vec<String> {
    let graph = structure.graph;
    let prefix = number.map(|number| format!("e{number}")).unwrap_or_default();
    let node = |position: usize| format!("{prefix}l{}", graph.locations[position].address.0);
    let title = number.map(|number| format!("Example {number}"));
    let notes = title.into_iter().chain(graph.notes()).chain(graph.mark_notes()).join("; ");
    let mut lines = Vec::from_iter((!notes.is_empty()).then(|| format!("label=\"{}\";", escape(&notes, ""))));
    for (source, location) in graph.locations.iter().enumerate() {
        let mark = if graph.is_marked(location) { format!(", {MARKED}") } else { String::new() };
        let Some(cell) = location.cell() else {
            let label = escape(&location.label(), "");
            lines.push(format!("{} [shape=ellipse, style=dashed, label=\"{label}\"{mark}];", node(source)));
            continue;
        };
        let slots =
            location.shown_fields().map(|(field, it)| slot(field, it, graph.is_field_marked(source, field)));
        let slots =
            Some(slots.format("|").to_string()).filter(|it| !it.is_empty()).map(|it| format!("|{{{it}}}"));
        let head = std::iter::once(&location.label()).chain(&cell.record_name).join(": ");
        let label = escape(&head, RECORD_SYNTAX) + &slots.unwrap_or_default();
        lines.push(format!("{} [label=\"{{{label}}}\"{mark}];", node(source)));
        lines.extend(graph.pointers_from(source).map(|pointer| edge(structure, pointer, node)));
    }
    lines
}

fn slot(position: usize, field: &Field, is_marked: bool) -> String {
    let name = field.name.as_ref().map(|name| escape(name, RECORD_SYNTAX) + " ").unwrap_or_default();
    let sign = if is_marked { format!(" {MARK_SIGN}") } else { String::new() };
    match field.target.text() {
        Some(value) => format!("{name}{}{sign}", escape(value, RECORD_SYNTAX)),
        None => format!("<f{position}> {name}•{sign}"),
    }
}

/// A back pointer is written from its target, and so ranks the cells as the pointer that it undoes does. With
/// `constraint=false` instead, Graphviz loses edges between records of one rank.
fn edge(structure: &Structure, pointer: Pointer, node: impl Fn(usize) -> String) -> String {
    let (slot, target) = (format!("{}:f{}", node(pointer.source), pointer.field), node(pointer.target));
    let is_back = structure.is_back(pointer.source, pointer.field);
    let is_marked = structure.graph.is_field_marked(pointer.source, pointer.field);
    let ends = if is_back { format!("{target} -> {slot}") } else { format!("{slot} -> {target}") };
    match [is_back.then_some(BACK), is_marked.then_some(MARKED)].iter().flatten().join(", ") {
        attributes if attributes.is_empty() => format!("{ends};"),
        attributes => format!("{ends} [{attributes}];"),
    }
}

/// The characters that have a meaning in the label of a record, and not in other labels.
const RECORD_SYNTAX: &str = "{}|<> ";

fn escape(text: &str, special: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        if matches!(letter, '"' | '\\') || special.contains(letter) {
            escaped.push('\\');
        }
        escaped.push(letter);
        if letter == '&' {
            escaped.push_str("amp;");
        }
    }
    escaped
}
