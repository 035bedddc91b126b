//! A heap as lines of text. Each cell is drawn once, in brackets; other mentions of it are `↩ name`.

use std::collections::VecDeque;

use unicode_width::UnicodeWidthStr;

use super::{Content, Picture};

/// A chain that passes this column goes on in a line of its own.
const WRAP_COLUMN: usize = 56;

pub(super) fn draw(picture: &Picture) -> String {
    let visits = picture.spanning_forest();
    let mut parents = vec![None; picture.locations.len()];
    for visit in &visits {
        parents[visit.location] = visit.parent;
    }
    let roots = visits.iter().filter(|visit| visit.parent.is_none()).map(|visit| visit.location).collect();
    let mut drawing = Drawing { picture, parents, roots };
    let mut lines = Vec::new();
    while let Some(root) = drawing.roots.pop_front() {
        lines.extend(drawing.location(root, 0));
    }
    lines.extend(picture.notes());
    lines.join("\n")
}

struct Drawing<'a> {
    picture: &'a Picture,
    parents: Vec<Option<(usize, usize)>>,
    roots: VecDeque<usize>,
}

impl Drawing<'_> {
    fn location(&mut self, position: usize, column: usize) -> Vec<String> {
        let location = &self.picture.locations[position];
        let label = location.label();
        let fields = match &location.content {
            Content::Cell(fields) => fields,
            Content::Unallocated => return vec![format!("{label} (not allocated)")],
            Content::Omitted => return vec![format!("{label} …")],
        };
        if column > WRAP_COLUMN {
            self.roots.push_front(position);
            return vec![format!("{label} (below)")];
        }
        let head = format!("[{label}]");
        let indent = " ".repeat(head.width());
        let mut lines = Vec::new();
        for (field, &target) in fields.iter().enumerate() {
            let is_last = field + 1 == fields.len();
            let arrow = match (field, is_last) {
                (0, true) => format!("{head} ──▶ "),
                (0, false) => format!("{head} ─┬─▶ "),
                (_, false) => format!("{indent}  ├─▶ "),
                (_, true) => format!("{indent}  └─▶ "),
            };
            let margin = if is_last { " ".repeat(arrow.width()) } else { format!("{indent}  │   ") };
            let branch = match target.map(|target| (target, &self.picture.locations[target])) {
                None => vec!["nil".to_owned()],
                Some((target, pointee))
                    if pointee.fields().is_empty() || self.parents[target] == Some((position, field)) =>
                {
                    self.location(target, column + arrow.width())
                }
                Some((_, pointee)) => vec![format!("↩ {}", pointee.label())],
            };
            for (number, line) in branch.iter().enumerate() {
                lines.push(format!("{}{line}", if number == 0 { &arrow } else { &margin }));
            }
        }
        lines
    }
}
