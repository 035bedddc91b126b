//! Finds the lists and trees in a heap: which pointers lead to children, and which lead back.
//!
//! These are guesses, from the pointers and from the names of fields. They decide where things are drawn and in
//! which style, never what is drawn.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use itertools::Itertools;
use sid_solver::api::Record;

use super::graph::{Graph, Pointer, Target};

const BACK_NAMES: [&str; 7] = ["back", "owner", "parent", "pred", "prev", "previous", "up"];
const BRANCH_NAMES: [&str; 2] = ["left", "right"];

/// A record and a width, since plain tuples of all widths share one record.
type CellKind = (Record, usize);

/// One field of all cells of a kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FieldKind {
    cell: CellKind,
    position: usize,
}

/// A spanning forest of a graph.
pub(super) struct Structure<'a> {
    pub graph: &'a Graph,
    pub roots: Vec<usize>,
    /// By location: the pointer under which it is drawn. A back pointer is that only for what is no cell.
    parents: Vec<Option<Pointer>>,
    back_fields: BTreeSet<FieldKind>,
    /// Those that somewhere have a child of their own kind of cell, as `next` and `left` do.
    recursive_fields: BTreeSet<FieldKind>,
    /// Those that point to cells and never have one as a child, as the links between leaves do.
    link_fields: BTreeSet<FieldKind>,
}

impl<'a> Structure<'a> {
    pub fn of(graph: &'a Graph) -> Structure<'a> {
        let mut structure = Structure {
            graph,
            roots: Vec::new(),
            parents: vec![None; graph.locations.len()],
            back_fields: back_fields(graph),
            recursive_fields: BTreeSet::new(),
            link_fields: BTreeSet::new(),
        };
        structure.span();
        let (to_children, links): (Vec<Pointer>, Vec<Pointer>) =
            between_cells(graph).partition(|&pointer| structure.leads_to_child(pointer));
        structure.link_fields = links.iter().map(|&pointer| kind_of(graph, pointer)).collect();
        for pointer in to_children {
            let kind = kind_of(graph, pointer);
            structure.link_fields.remove(&kind);
            if cell_kind(graph, pointer.target) == kind.cell {
                structure.recursive_fields.insert(kind);
            }
        }
        structure
    }

    pub fn leads_to_child(&self, pointer: Pointer) -> bool {
        self.parents[pointer.target] == Some(pointer)
    }

    pub fn children(&self, source: usize) -> impl Iterator<Item = Pointer> {
        self.graph.pointers_from(source).filter(|&pointer| self.leads_to_child(pointer))
    }

    pub fn is_back(&self, source: usize, field: usize) -> bool {
        self.back_fields.contains(&field_kind(self.graph, source, field))
    }

    /// The field with which a list goes on from this cell, where that can be told.
    pub fn next_field(&self, source: usize) -> Option<usize> {
        let fields = || 0..self.graph.locations[source].fields().len();
        let named = || fields().find(|&field| is_named(self.graph, source, field, &["next"]));
        fields().find(|&field| self.is_recursive(source, field)).or_else(named)
    }

    fn is_recursive(&self, source: usize, field: usize) -> bool {
        self.recursive_fields.contains(&field_kind(self.graph, source, field))
    }

    /// The fields of a cell that hold a subtree, or could.
    pub fn branch_fields(&self, source: usize) -> Vec<usize> {
        let fields = self.graph.locations[source].fields();
        let is_branch = |&field: &usize| {
            fields[field].is_link()
                && !self.is_back(source, field)
                && !self.link_fields.contains(&field_kind(self.graph, source, field))
        };
        let branches: Vec<usize> = (0..fields.len()).filter(is_branch).collect();
        let is_sure = |&field: &usize| {
            self.is_recursive(source, field) || is_named(self.graph, source, field, &BRANCH_NAMES)
        };
        let sure: Vec<usize> = branches.iter().copied().filter(is_sure).collect();
        if sure.len() > 1 { sure } else { branches }
    }

    /// Whether the heap is better drawn as trees than as lists.
    pub fn has_trees(&self) -> bool {
        let graph = self.graph;
        let is_always_nil = |kind: FieldKind| {
            let mut alike = graph.cells().filter(|&(other, _)| cell_kind(graph, other) == kind.cell);
            alike.all(|(_, cell)| cell.fields[kind.position].target == Target::Nil)
        };
        graph.cells().any(|(source, cell)| {
            let branches = self.branch_fields(source);
            let recursive = branches.iter().filter(|&&field| self.is_recursive(source, field)).count();
            let is_unused_branch = |&field: &usize| {
                cell.fields[field].name.is_none() && is_always_nil(field_kind(graph, source, field))
            };
            let children = self.children(source).filter(|it| graph.locations[it.target].cell().is_some());
            recursive > 1
                || recursive == 1 && branches.iter().any(is_unused_branch)
                || branches.iter().filter(|&&field| is_named(graph, source, field, &BRANCH_NAMES)).count() > 1
                || !children.map(|child| cell_kind(graph, child.target)).all_unique()
        })
    }

    /// Every location, tree by tree.
    pub fn breadth_first(&self) -> Vec<usize> {
        let mut order = Vec::new();
        for &root in &self.roots {
            let mut next = order.len();
            order.push(root);
            while let Some(&source) = order.get(next) {
                order.extend(self.children(source).map(|child| child.target));
                next += 1;
            }
        }
        order
    }

    /// Grows each tree along the fields that some cell depends on before any other, so that the lowest level
    /// of a skip list wins over the higher ones, and a tree's branches over the links between its leaves.
    fn span(&mut self) {
        let graph = self.graph;
        let mut incoming = vec![BTreeSet::new(); graph.locations.len()];
        for pointer in between_cells(graph).filter(|it| !self.is_back(it.source, it.field)) {
            incoming[pointer.target].insert(kind_of(graph, pointer));
        }
        let needed: BTreeSet<FieldKind> =
            incoming.iter().filter(|kinds| kinds.len() == 1).flatten().copied().collect();
        let starts = graph.cells().map(|(position, _)| position).sorted_by_key(|&position| {
            (!incoming[position].is_empty(), graph.locations[position].variables.is_empty())
        });
        let mut is_reached = vec![false; graph.locations.len()];
        for root in starts {
            if std::mem::replace(&mut is_reached[root], true) {
                continue;
            }
            self.roots.push(root);
            let (mut frontier, mut newest) = (BinaryHeap::new(), Some(root));
            for age in 0usize.. {
                let Some(source) = newest else { break };
                for pointer in graph.pointers_from(source).filter(|it| !self.is_back(source, it.field)) {
                    let is_spare = !needed.contains(&kind_of(graph, pointer));
                    frontier.push(Reverse((is_spare.then_some(pointer.field), age, pointer)));
                }
                let mut best_first = std::iter::from_fn(|| frontier.pop()).map(|Reverse((.., it))| it);
                newest = best_first.find(|pointer| !is_reached[pointer.target]).map(|pointer| {
                    is_reached[pointer.target] = true;
                    self.parents[pointer.target] = Some(pointer);
                    pointer.target
                });
            }
        }
        for pointer in self.breadth_first().into_iter().flat_map(|source| graph.pointers_from(source)) {
            if !std::mem::replace(&mut is_reached[pointer.target], true) {
                self.parents[pointer.target] = Some(pointer);
            }
        }
        self.roots.extend(is_reached.iter().positions(|is_reached| !is_reached));
    }
}

/// The fields that are named as back pointers, and of two fields that undo each other, the one that undoes more
/// fields (as a parent pointer undoes both branches), or else the later one.
fn back_fields(graph: &Graph) -> BTreeSet<FieldKind> {
    let mut back = BTreeSet::new();
    for (source, cell) in graph.cells() {
        let named = (0..cell.fields.len()).filter(|&field| is_named(graph, source, field, &BACK_NAMES));
        let goes_on =
            |field: usize| cell.fields[field].is_link() && !is_named(graph, source, field, &BACK_NAMES);
        if (0..cell.fields.len()).any(goes_on) {
            back.extend(named.map(|field| field_kind(graph, source, field)));
        }
    }
    let mut opposites: BTreeMap<FieldKind, BTreeSet<FieldKind>> = BTreeMap::new();
    for pointer in between_cells(graph) {
        let returning = graph.pointers_from(pointer.target).filter(|it| it.target == pointer.source);
        let kind = kind_of(graph, pointer);
        opposites
            .entry(kind)
            .or_default()
            .extend(returning.map(|it| kind_of(graph, it)).filter(|&it| it != kind));
    }
    let is_branch = |kind: &FieldKind| {
        let is_alike = |&(source, _): &(usize, _)| cell_kind(graph, source) == kind.cell;
        graph.cells().find(is_alike).is_some_and(|(it, _)| is_named(graph, it, kind.position, &BRANCH_NAMES))
    };
    for (kind, others) in
        opposites.iter().sorted_by_key(|(kind, others)| Reverse((others.len(), kind.position)))
    {
        if !others.is_empty() && others.is_disjoint(&back) && kind.cell.1 > 1 && !is_branch(kind) {
            back.insert(*kind);
        }
    }
    back
}

/// The pointers from one cell to another.
fn between_cells(graph: &Graph) -> impl Iterator<Item = Pointer> {
    graph.pointers().filter(|it| it.source != it.target && graph.locations[it.target].cell().is_some())
}

fn is_named(graph: &Graph, source: usize, field: usize, names: &[&str]) -> bool {
    let name = graph.locations[source].fields()[field].name.as_ref();
    name.is_some_and(|name| names.iter().any(|known| name.eq_ignore_ascii_case(known)))
}

fn cell_kind(graph: &Graph, position: usize) -> CellKind {
    graph.locations[position].cell().map(|cell| (cell.record, cell.fields.len())).unwrap_or_default()
}

fn field_kind(graph: &Graph, source: usize, position: usize) -> FieldKind {
    FieldKind { cell: cell_kind(graph, source), position }
}

fn kind_of(graph: &Graph, pointer: Pointer) -> FieldKind {
    field_kind(graph, pointer.source, pointer.field)
}
