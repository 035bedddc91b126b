//! Where each location stands. Lists run to the right, and trees grow downwards with each child on the side of its
//! field, even if it is the only one. What a list's cells own hangs below them. Where height is scarce, all grows to the right.

use std::cmp::Ordering;

use super::boxes::{Node, Stance};
use super::geometry::{DOWN, LEFT, Point, RIGHT, Rectangle, UP};
use super::graph::Pointer;
use super::structure::Structure;
use super::style::{COMPACT, ROOMY};

/// Between the cells of a list.
const ROW_GAP: f64 = 52.0;
/// Between a cell and its children.
const LEVEL_GAP: f64 = 48.0;
const SIBLING_GAP: f64 = 36.0;
/// Between a cell and its children, and between two of those, where all grows to the right.
const SIDEWAYS_GAP: Point = Point { x: 24.0, y: 8.0 };

/// A node for each location.
pub(super) fn place(structure: &Structure) -> Vec<Node> {
    let has_trees = structure.has_trees();
    let mut all = Group::default();
    for &root in &structure.roots {
        let group = if has_trees { tree(structure, root, false, true) } else { row(structure, root, true) };
        let (taken, own) = (all.bounds(), group.bounds());
        let offset = if has_trees {
            Point::new(taken.at(1.0, 0.0).x + SIBLING_GAP - own.corner.x, 0.0)
        } else {
            Point::new(-group.head().outline.corner.x, taken.at(0.0, 1.0).y + SIBLING_GAP - own.corner.y)
        };
        all.add(group, offset);
    }
    all.into_nodes()
}

/// A compact node for each location. Unconnected parts stand side by side, as far as `width` allows.
pub(super) fn place_sideways(structure: &Structure, width: f64) -> Vec<Node> {
    // Siblings stand above each other, so the cells of a tree must be flatter than those of a list.
    let rows = if structure.has_trees() { 2 } else { 3 };
    let (mut all, mut corner) = (Group::default(), Point::ORIGIN);
    for &root in &structure.roots {
        let group = sideways(structure, root, false, rows, true);
        let own = group.bounds();
        if corner.x > 0.0 && corner.x + own.size.x > width {
            corner = Point::new(0.0, all.bounds().size.y + SIDEWAYS_GAP.y);
        }
        all.add(group, corner.sub(own.corner));
        corner.x += own.size.x + SIDEWAYS_GAP.x;
    }
    all.into_nodes()
}

/// Nodes, by the positions of their locations, that are placed relative to each other. The first is the head.
#[derive(Default)]
struct Group(Vec<(usize, Node)>);

impl Group {
    fn head(&self) -> &Node {
        &self.0[0].1
    }

    fn bounds(&self) -> Rectangle {
        Rectangle::around(self.0.iter().flat_map(|(_, node)| node.outline.corners()))
    }

    fn into_nodes(mut self) -> Vec<Node> {
        self.0.sort_by_key(|&(position, _)| position);
        self.0.into_iter().map(|(_, node)| node).collect()
    }

    fn add(&mut self, mut other: Group, offset: Point) {
        other.0.iter_mut().for_each(|(_, node)| node.shift(offset));
        self.0.append(&mut other.0);
    }
}

/// What a root's first back pointer leads to stands before the root.
fn predecessor(structure: &Structure, position: usize, is_root: bool) -> Option<Pointer> {
    structure.children(position).find(|child| is_root && structure.is_back(position, child.field))
}

fn tree(structure: &Structure, position: usize, is_left_child: bool, is_root: bool) -> Group {
    let node = Node::new(structure, position, Stance::InTree { is_left_child }, &ROOMY);
    let (reach, level) = (node.outline.size.x / 2.0 + SIBLING_GAP / 2.0, node.outline.size.y + LEVEL_GAP);
    let mut group = Group(vec![(position, node)]);
    let predecessor = predecessor(structure, position, is_root);
    if let Some(pointer) = predecessor {
        let above = tree(structure, pointer.target, false, false);
        let x = group.head().slot(pointer.field).map_or(0.0, |slot| slot.value.x);
        let y = -above.bounds().size.y - LEVEL_GAP;
        group.add(above, Point::new(x, y));
    }
    let branches = structure.branch_fields(position);
    let side = |child: &Pointer| match branches.iter().position(|&field| field == child.field) {
        Some(index) => (2 * index + 1).cmp(&branches.len()),
        None if structure.is_back(position, child.field) && is_left_child => Ordering::Less,
        None if branches.first().is_some_and(|&first| child.field < first) => Ordering::Less,
        None => Ordering::Greater,
    };
    let children: Vec<Pointer> = structure.children(position).filter(|&it| Some(it) != predecessor).collect();
    let on = |wanted: Ordering| children.iter().filter(move |child| side(child) == wanted);
    // The children take the room between these, from the middle outwards.
    let (mut left, mut right) = (-SIBLING_GAP / 2.0, SIBLING_GAP / 2.0);
    for child in on(Ordering::Equal).chain(on(Ordering::Less).rev()).chain(on(Ordering::Greater)) {
        let below = tree(structure, child.target, side(child) == Ordering::Less, false);
        let [start, end] = below.bounds().corners().map(|corner| corner.x);
        let x = match side(child) {
            Ordering::Less => (left - end).min(-reach),
            Ordering::Equal => 0.0,
            Ordering::Greater => (right - start).max(reach),
        };
        if side(child) != Ordering::Greater {
            left = x + start - SIBLING_GAP;
        }
        if side(child) != Ordering::Less {
            right = x + end + SIBLING_GAP;
        }
        group.add(below, Point::new(x, level));
    }
    group
}

fn row(structure: &Structure, position: usize, is_root: bool) -> Group {
    let node = Node::new(structure, position, Stance::InRow, &ROOMY);
    let outline = node.outline;
    let mut group = Group(vec![(position, node)]);
    // The offset that puts a group's head level with this cell.
    let level = |other: &Group| (outline.size.y - other.head().outline.size.y) / 2.0;
    let predecessor = predecessor(structure, position, is_root);
    if let Some(pointer) = predecessor {
        let before = row(structure, pointer.target, false);
        let offset = Point::new(outline.corner.x - ROW_GAP - before.bounds().at(1.0, 0.0).x, level(&before));
        group.add(before, offset);
    }
    let successor = successor(structure, position);
    let mut free = f64::NEG_INFINITY;
    for child in structure.children(position).filter(|&it| Some(it) != predecessor && Some(it) != successor) {
        let below = tree(structure, child.target, false, false);
        let [start, end] = below.bounds().corners().map(|corner| corner.x);
        let under_slot = group.head().slot(child.field).map_or(0.0, |slot| slot.value.x);
        let x = under_slot.max(free - start).max(outline.corner.x - start);
        free = x + end + SIBLING_GAP;
        group.add(below, Point::new(x, outline.size.y + LEVEL_GAP));
    }
    if let Some(pointer) = successor {
        let rest = row(structure, pointer.target, false);
        let start = (outline.at(1.0, 0.0).x + ROW_GAP).max(free);
        let offset = Point::new(start - rest.head().outline.corner.x, level(&rest));
        group.add(rest, offset);
    }
    group
}

fn sideways(
    structure: &Structure,
    position: usize,
    is_upper_child: bool,
    rows: usize,
    is_root: bool,
) -> Group {
    let node = Node::new(structure, position, Stance::Sideways { is_upper_child, rows }, &COMPACT);
    let outline = node.outline;
    let mut group = Group(vec![(position, node)]);
    let predecessor = predecessor(structure, position, is_root);
    if let Some(pointer) = predecessor {
        let before = sideways(structure, pointer.target, false, rows, false);
        let offset = outline.side(LEFT).sub(before.bounds().side(RIGHT)).add(LEFT.scale(SIDEWAYS_GAP.x));
        group.add(before, offset);
    }
    let others = structure.children(position).filter(|&it| Some(it) != predecessor);
    let (behind, children): (Vec<Pointer>, Vec<Pointer>) =
        others.partition(|child| structure.is_back(position, child.field));
    // These are no cells. They stand in a line along the edge that has the back slots.
    let edge = if is_upper_child { UP } else { DOWN };
    let mut x = outline.corner.x + 1.5 * SIDEWAYS_GAP.x;
    for child in behind {
        let oval = sideways(structure, child.target, false, rows, false);
        let own = oval.bounds();
        let y = outline.side(edge).y + edge.y * (SIDEWAYS_GAP.y + own.size.y / 2.0);
        group.add(oval, Point::new(x, y).sub(own.side(LEFT)));
        x += own.size.x + SIDEWAYS_GAP.x;
    }
    let (mut column, mut y) = (Group::default(), 0.0);
    for (index, child) in children.iter().enumerate() {
        let is_upper = if children.len() == 1 { is_upper_child } else { index < children.len() / 2 };
        let subtree = sideways(structure, child.target, is_upper, rows, false);
        let own = subtree.bounds();
        column.add(subtree, Point::new(0.0, y).sub(own.corner));
        y += own.size.y + SIDEWAYS_GAP.y;
    }
    let middle = if children.len() == 1 { column.head().outline } else { column.bounds() }.centre().y;
    let x = group.bounds().side(RIGHT).x + SIDEWAYS_GAP.x;
    group.add(column, Point::new(x, outline.centre().y - middle));
    group
}

/// The child with which a list goes on.
fn successor(structure: &Structure, position: usize) -> Option<Pointer> {
    let next = structure.next_field(position);
    let mut children = structure.children(position).filter(|child| !structure.is_back(position, child.field));
    children.find(|child| next.is_none_or(|next| next == child.field))
}
