//! What the shapes can see of an unfolding: a few of its locations, and the chains of fields between them.
//!
//! Those locations are the *nodes*, and the others are *hidden*. A hidden location equals no other, so two
//! unfoldings with one sketch behave alike in every context.

use super::node_set::{NodeId, NodeSet};
use smallvec::SmallVec;

/// A position among the terms in scope. The first is `nil`.
pub(super) type Name = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Status {
    Nil,
    /// Not allocated so far, so it may yet equal any other location.
    Dangling,
    Allocated,
    /// Allocated by a `true`, so its cell may take more fields.
    Framed,
    /// No location: it leads to the roots of a `garbage_free`, so that they need not stay in scope.
    Anchor,
    /// Stands for hidden locations that dangle, as if they could lead anywhere.
    Leak,
    /// Replaced by a node that it equals.
    Merged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node {
    status: Status,
    is_pointed_at: bool,
    /// Reflexive and transitive.
    reaches: NodeSet,
    unequal: NodeSet,
}

/// Once [restricted](Sketch::restricted), it has the nodes with a name first, and then the ports.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sketch {
    nodes: Vec<Node>,
    /// The node of each name.
    names: SmallVec<[u8; 16]>,
    /// For each hidden cell, the nodes that lead to it. Supersets of others are left out.
    pub hidden_cells: SmallVec<[NodeSet; 2]>,
    /// How many hidden locations dangle and are pointed at, up to one more than the level.
    pub hidden_dangling: usize,
    /// For each of those, the nodes that lead to it.
    pub leaks: SmallVec<[NodeSet; 2]>,
    pub has_cycle: bool,
    pub has_cell: bool,
    /// Whether a `true` allows more cells.
    pub is_open: bool,
}

/// What sketches keep. The less they do, the fewer there are.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    /// The most ports of each kind.
    pub level: usize,
    pub cycles: bool,
    pub hidden_cells: bool,
    pub hidden_dangling: bool,
    pub emptiness: bool,
}

impl Sketch {
    /// The empty heap, with `nil` alone.
    pub fn new() -> Sketch {
        let mut sketch = Sketch {
            nodes: Vec::new(),
            names: SmallVec::new(),
            hidden_cells: SmallVec::new(),
            hidden_dangling: 0,
            leaks: SmallVec::new(),
            has_cycle: false,
            has_cell: false,
            is_open: false,
        };
        sketch.introduce();
        sketch.nodes[0].status = Status::Nil;
        sketch
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        let sets = self.hidden_cells.len() + self.leaks.len();
        size_of::<Sketch>() + size_of_val(&self.nodes[..]) + sets * size_of::<NodeSet>()
    }

    pub fn node(&self, name: Name) -> NodeId {
        self.names[name].into()
    }

    /// The node of each name in turn.
    pub fn named(&self) -> impl Iterator<Item = NodeId> {
        self.names.iter().map(|&node| node.into())
    }

    pub fn ports(&self) -> NodeSet {
        self.select(|node| node.status != Status::Merged) - self.named().collect()
    }

    pub fn has_dangling_port(&self) -> bool {
        self.ports().meets(self.with_status(Status::Dangling))
    }

    pub fn with_status(&self, status: Status) -> NodeSet {
        self.select(|node| node.status == status)
    }

    /// The nodes that dangle, and that a field or a root holds.
    pub fn dangling_targets(&self) -> NodeSet {
        self.select(|node| node.status == Status::Dangling && node.is_pointed_at)
    }

    /// With `node` itself.
    pub fn reached_from(&self, node: NodeId) -> NodeSet {
        self.nodes[node].reaches
    }

    fn leading_to(&self, targets: NodeSet) -> NodeSet {
        self.select(|node| node.reaches.meets(targets))
    }

    fn select(&self, is_wanted: impl Fn(&Node) -> bool) -> NodeSet {
        (0..self.nodes.len()).filter(|&node| is_wanted(&self.nodes[node])).collect()
    }

    /// Gives the next name a new location.
    pub fn introduce(&mut self) -> NodeId {
        let node = self.nodes.len();
        self.names.push(node as u8);
        self.nodes.push(Node {
            status: Status::Dangling,
            is_pointed_at: false,
            reaches: NodeSet::of(node),
            unequal: NodeSet::EMPTY,
        });
        node
    }

    /// `None` unless the node dangles.
    pub fn claim(&mut self, node: NodeId, status: Status) -> Option<()> {
        (self.nodes[node].status == Status::Dangling).then(|| {
            self.nodes[node].status = status;
            self.has_cell |= matches!(status, Status::Allocated | Status::Framed);
        })
    }

    pub fn add_field(&mut self, source: NodeId, target: NodeId) {
        let beyond = self.nodes[target].reaches;
        self.has_cycle |= beyond.contains(source);
        self.nodes[target].is_pointed_at = true;
        self.extend_chains(NodeSet::of(source), beyond);
    }

    fn extend_chains(&mut self, through: NodeSet, beyond: NodeSet) {
        for node in self.nodes.iter_mut().filter(|node| node.reaches.meets(through)) {
            node.reaches |= beyond;
        }
    }

    /// `None` if they are one node.
    pub fn separate(&mut self, first: NodeId, second: NodeId) -> Option<()> {
        (first != second).then(|| {
            self.nodes[first].unequal |= NodeSet::of(second);
            self.nodes[second].unequal |= NodeSet::of(first);
        })
    }

    /// Makes two nodes one, which has the lower number. `None` if they cannot be equal.
    pub fn merge(&mut self, first: NodeId, second: NodeId) -> Option<()> {
        if first == second {
            return Some(());
        }
        let (kept, gone) = (first.min(second), first.max(second));
        let (one, other) = (self.nodes[kept], self.nodes[gone]);
        let status = match (one.status, other.status) {
            _ if one.unequal.contains(gone) => return None,
            (Status::Leak, _) | (_, Status::Leak) => return None,
            (Status::Dangling, status) | (status, Status::Dangling) => status,
            (status @ (Status::Nil | Status::Framed), same) if status == same => status,
            _ => return None,
        };
        self.has_cycle |= one.reaches.contains(gone) || other.reaches.contains(kept);
        self.extend_chains(NodeSet::of(kept) | NodeSet::of(gone), one.reaches | other.reaches);
        self.nodes[kept] = Node {
            status,
            is_pointed_at: one.is_pointed_at || other.is_pointed_at,
            reaches: one.reaches | other.reaches,
            unequal: one.unequal | other.unequal,
        };
        self.nodes[gone] = Node {
            status: Status::Merged,
            is_pointed_at: false,
            reaches: NodeSet::EMPTY,
            unequal: NodeSet::EMPTY,
        };
        let of_nodes = self.nodes.iter_mut().flat_map(|node| [&mut node.reaches, &mut node.unequal]);
        for set in of_nodes.chain(&mut self.hidden_cells).chain(&mut self.leaks) {
            if set.contains(gone) {
                *set = (*set - NodeSet::of(gone)) | NodeSet::of(kept);
            }
        }
        self.names.iter_mut().filter(|node| **node == gone as u8).for_each(|node| *node = kept as u8);
        Some(())
    }

    /// `self * callee(arguments)`, where the callee's nodes follow these. `None` if that has no model.
    pub fn join(&mut self, callee: &Sketch, arguments: &[Name]) -> Option<()> {
        let (offset, own_names) = (self.nodes.len(), self.names.len());
        self.nodes.extend(callee.nodes.iter().map(|node| Node {
            reaches: node.reaches.shifted(offset),
            unequal: node.unequal.shifted(offset),
            ..*node
        }));
        self.names.extend(callee.names.iter().map(|node| node + offset as u8));
        self.hidden_cells.extend(callee.hidden_cells.iter().map(|set| set.shifted(offset)));
        self.hidden_dangling += callee.hidden_dangling;
        self.leaks.extend(callee.leaks.iter().map(|set| set.shifted(offset)));
        self.has_cycle |= callee.has_cycle;
        self.has_cell |= callee.has_cell;
        self.is_open |= callee.is_open;
        for (parameter, &argument) in (own_names..).zip([0].iter().chain(arguments)) {
            self.merge(self.node(argument), self.node(parameter))?;
        }
        self.names.truncate(own_names);
        Some(())
    }

    /// The nodes of these names, and then these ports, in an order that depends little on their present numbers.
    pub fn arrangement(&self, names: &[Name], ports: NodeSet) -> SmallVec<[NodeId; 16]> {
        let mut order = SmallVec::<[NodeId; 16]>::new();
        for node in names.iter().map(|&name| self.node(name)) {
            if !order.contains(&node) {
                order.push(node);
            }
        }
        let named = order.len();
        order.extend(ports.iter());
        let (named, unnamed) = order.split_at_mut(named);
        unnamed.sort_by_cached_key(|&port| {
            let Node { status, reaches, .. } = self.nodes[port];
            let sets = [reaches, self.leading_to(NodeSet::of(port)), self.stated_unequal(port)];
            (status, sets.map(|set| (renumbered(set, named), (set & ports).len())))
        });
        order
    }

    /// The disequalities that do not follow from allocation.
    fn stated_unequal(&self, node: NodeId) -> NodeSet {
        let Node { status, unequal, .. } = self.nodes[node];
        if status == Status::Dangling { unequal } else { unequal & self.with_status(Status::Dangling) }
    }

    /// Keeps these names and the nodes of their [arrangement](Sketch::arrangement), and hides the other nodes.
    pub fn restricted(&self, names: &[Name], order: &[NodeId], detail: Detail) -> Sketch {
        let kept: NodeSet = order.iter().copied().collect();
        let leading_to = |targets| renumbered(self.leading_to(targets), order);
        let node = |&old: &NodeId| {
            let Node { status, is_pointed_at, reaches, .. } = self.nodes[old];
            Node {
                status,
                is_pointed_at: is_pointed_at && status == Status::Dangling && detail.hidden_dangling,
                reaches: renumbered(reaches, order),
                unequal: renumbered(self.stated_unequal(old), order),
            }
        };
        let new_number = |old: NodeId| order.iter().take_while(|&&other| other != old).count() as u8;
        let mut sketch = Sketch {
            nodes: order.iter().map(node).collect(),
            names: names.iter().map(|&name| new_number(self.node(name))).collect(),
            hidden_cells: SmallVec::new(),
            hidden_dangling: 0,
            leaks: SmallVec::new(),
            has_cycle: self.has_cycle && detail.cycles,
            has_cell: self.has_cell && detail.emptiness,
            is_open: self.is_open,
        };
        if detail.hidden_cells {
            let newly_hidden = (self.with_status(Status::Allocated) - kept).iter().map(NodeSet::of);
            let all = self.hidden_cells.iter().copied().chain(newly_hidden);
            sketch.hidden_cells = least_sets(all.map(leading_to).collect());
        }
        // These say whether more ports are needed, which is asked only of a sketch in which no port dangles.
        if detail.hidden_dangling && !sketch.has_dangling_port() {
            let newly_hidden = self.dangling_targets() - kept;
            sketch.hidden_dangling = (self.hidden_dangling + newly_hidden.len()).min(detail.level + 1);
            let all = self.leaks.iter().copied().chain(newly_hidden.iter().map(NodeSet::of));
            sketch.leaks = all.map(leading_to).collect();
            sketch.leaks.sort_unstable();
            sketch.leaks.dedup();
        }
        sketch
    }
}

/// The positions in `order` of the members of `set`.
fn renumbered(set: NodeSet, order: &[NodeId]) -> NodeSet {
    (0..order.len()).filter(|&position| set.contains(order[position])).collect()
}

fn least_sets(mut sets: SmallVec<[NodeSet; 8]>) -> SmallVec<[NodeSet; 2]> {
    // A subset is the smaller number, and so comes first.
    sets.sort_unstable();
    let mut least = SmallVec::<[NodeSet; 2]>::new();
    for set in sets {
        if !least.iter().any(|&smaller| (smaller - set).is_empty()) {
            least.push(set);
        }
    }
    least
}
