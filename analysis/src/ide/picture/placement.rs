//! Where each location stands. Lists run to the right, and trees grow downwards with each child on the side of its
//! field, even if it is the only one. What a list's cells own hangs below them.

use std::cmp::Ordering;

use super::boxes::{Node, Stance};
use super::geometry::{Point, Rectangle};
use super::graph::Pointer;
use super::structure::Structure;

/// Between the cells of a list.
const ROW_GAP: f64 = 52.0;
/// Between a cell and its children.
const LEVEL_GAP: f64 = 48.0;
const SIBLING_GAP: f64 = 36.0;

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
    all.0.sort_by_key(|&(position, _)| position);
    all.0.into_iter().map(|(_, node)| node).collect()
}

/// Nodes, by the positions of their locations, that are placed relative to each other. The first is the head.
#[derive(Default)]
struct Group(Vec<(usize, Node)>);

impl Group {
    fn head(&self) -> &Node {
        &self.0[0].1
    }

    fn bounds(&self) -> Rectangle {
        Rectangle::around(self.0.iter().flat_map(|(_, node)| node.areas()).flat_map(|area| area.corners()))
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
    let node = Node::new(structure, position, Stance::InTree { is_left_child });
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
    let node = Node::new(structure, position, Stance::InRow);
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

/// The child with which a list goes on.
fn successor(structure: &Structure, position: usize) -> Option<Pointer> {
    let next = structure.next_field(position);
    let mut children = structure.children(position).filter(|child| !structure.is_back(position, child.field));
    children.find(|child| next.is_none_or(|next| next == child.field))
}
