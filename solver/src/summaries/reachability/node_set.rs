//! Sets of the nodes of one sketch.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A position among the nodes of a sketch.
pub(super) type NodeId = usize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct NodeSet(u64);

impl NodeSet {
    pub const CAPACITY: usize = u64::BITS as usize;
    pub const EMPTY: NodeSet = NodeSet(0);

    pub fn of(node: NodeId) -> NodeSet {
        NodeSet(1 << node)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn contains(self, node: NodeId) -> bool {
        self.meets(NodeSet::of(node))
    }

    pub fn meets(self, other: NodeSet) -> bool {
        self.0 & other.0 != 0
    }

    pub fn shifted(self, by: usize) -> NodeSet {
        NodeSet(self.0 << by)
    }

    pub fn iter(self) -> impl Iterator<Item = NodeId> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let node = (rest != 0).then(|| rest.trailing_zeros() as NodeId)?;
            rest &= rest - 1;
            Some(node)
        })
    }
}

impl FromIterator<NodeId> for NodeSet {
    fn from_iter<I: IntoIterator<Item = NodeId>>(nodes: I) -> NodeSet {
        nodes.into_iter().fold(NodeSet::EMPTY, |set, node| set | NodeSet::of(node))
    }
}

impl BitOr for NodeSet {
    type Output = NodeSet;
    fn bitor(self, other: NodeSet) -> NodeSet {
        NodeSet(self.0 | other.0)
    }
}

impl BitOrAssign for NodeSet {
    fn bitor_assign(&mut self, other: NodeSet) {
        self.0 |= other.0;
    }
}

impl BitAnd for NodeSet {
    type Output = NodeSet;
    fn bitand(self, other: NodeSet) -> NodeSet {
        NodeSet(self.0 & other.0)
    }
}

impl Sub for NodeSet {
    type Output = NodeSet;
    fn sub(self, other: NodeSet) -> NodeSet {
        NodeSet(self.0 & !other.0)
    }
}
