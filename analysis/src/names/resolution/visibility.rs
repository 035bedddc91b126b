//! Which files a file can see: itself and what it imports, but never a file that only imports it.

use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};

use super::OutlinedFile;

pub(super) struct Visibility {
    /// By file, its group of files that import each other.
    groups: Vec<usize>,
    /// By group, the groups that it reaches.
    reached: Vec<FixedBitSet>,
}

impl Visibility {
    pub(super) fn new(files: &[OutlinedFile]) -> Visibility {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = files.iter().map(|_| graph.add_node(())).collect();
        for (file, &node) in files.iter().zip(&nodes) {
            graph.extend_with_edges(file.imports.iter().map(|&imported| (node, nodes[imported])));
        }
        let mut visibility = Visibility { groups: vec![0; files.len()], reached: Vec::new() };
        // Imported groups come first.
        for (group, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            members.iter().for_each(|member| visibility.groups[member.index()] = group);
            let mut reached = FixedBitSet::with_capacity(group + 1);
            reached.insert(group);
            for imported in members.iter().flat_map(|&member| graph.neighbors(member)) {
                if let Some(further) = visibility.reached.get(visibility.groups[imported.index()]) {
                    reached.union_with(further);
                }
            }
            visibility.reached.push(reached);
        }
        visibility
    }

    /// Files that import each other have one number, and a file's imports have none that is higher.
    pub(super) fn group(&self, file: usize) -> usize {
        self.groups[file]
    }

    pub(super) fn sees(&self, file: usize, other: usize) -> bool {
        self.reached[self.groups[file]].contains(self.groups[other])
    }
}
