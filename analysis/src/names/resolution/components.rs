//! Groups predicates into strongly connected components.

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

use super::{ComponentOutline, DefinitionIndex, Place, Resolution};
use crate::basics::fingerprint::Fingerprinter;

pub(super) fn group(resolution: &mut Resolution) {
    resolution.places = vec![Ok(Place::default()); resolution.definitions.len()];
    let mut numbering = IndexSet::default();
    for members in strongly_connected_components(resolution) {
        numbering.clear();
        numbering.extend(members.iter().map(|member| member.index()));
        let name = |member: &DefinitionIndex| &resolution.definitions[*member].name;
        numbering.sort_unstable_by(|left, right| name(left).cmp(name(right)));
        add_component(resolution, &mut numbering);
    }
}

/// `numbering` holds the members, and gains their other callees.
fn add_component(resolution: &mut Resolution, numbering: &mut IndexSet<DefinitionIndex, FxBuildHasher>) {
    let size = numbering.len();
    let (mut wiring, mut names) = (Fingerprinter::default(), Fingerprinter::default());
    let mut flaw = None;
    for position in 0..size {
        let member = numbering[position];
        let definition = &resolution.definitions[member];
        flaw = flaw.or(resolution.malformed_rule(member));
        names.add(&definition.name);
        wiring.add((size, definition.arity, definition.rules.len(), &definition.integers));
        resolution.callees_of(member).for_each(|callee| wiring.add(numbering.insert_full(callee).0));
    }
    let (members, callees) = numbering.as_slice().split_at(size);
    let flaw = flaw.or_else(|| callees.iter().find_map(|&callee| resolution.places[callee].err()));
    let component = resolution.components.len();
    for (position, &member) in members.iter().enumerate() {
        resolution.places[member] = flaw.map_or(Ok(Place { component, position }), Err);
    }
    if flaw.is_none() {
        resolution.components.push(ComponentOutline {
            members: members.iter().copied().collect(),
            callees: callees.iter().copied().collect(),
            wiring: wiring.finish(),
            names: names.finish(),
        });
    }
}

/// Callees first. Kosaraju's algorithm is the one that petgraph runs without recursion.
pub(super) fn strongly_connected_components(resolution: &Resolution) -> Vec<Vec<NodeIndex>> {
    let count = resolution.definitions.len();
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 2 * count);
    for _ in 0..count {
        graph.add_node(());
    }
    for caller in 0..count {
        for callee in resolution.callees_of(caller).filter(|&callee| callee != caller) {
            graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
        }
    }
    petgraph::algo::kosaraju_scc(&graph)
}
