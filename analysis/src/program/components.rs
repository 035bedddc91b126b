//! Groups predicates into strongly connected components, and keys each component and check by content.
//!
//! A key covers its callees' keys, so it stands for everything reachable at a cost that does not
//! grow with it. Equal keys share one slot for their result.

use std::sync::Arc;

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;
use sid_solver::{PredicateId, Shape};

use super::{DefinitionIndex, ItemIndex, Resolution};
use crate::fingerprint::{Fingerprint, Fingerprinter};
use crate::solving::{Component, Decision, Slot, Slots, Solutions};

pub(crate) type ComponentIndex = usize;

pub(crate) struct Linked {
    /// Callees first. Only those that reach no malformed rule.
    pub components: Vec<LinkedComponent>,
    /// By definition: its component and its position there, or a malformed rule that it reaches.
    pub places: Vec<Result<(ComponentIndex, usize), ItemIndex>>,
    /// Those of the first source.
    pub checks: Vec<LinkedCheck>,
}

pub(crate) struct LinkedComponent {
    pub shared: Arc<Component>,
    /// The predicates outside it that it calls, in the order in which its rules number them.
    pub callees: Vec<DefinitionIndex>,
    /// Unlike the key, this covers names, which tell apart two predicates with the same rules.
    identity: Fingerprint,
}

pub(crate) struct LinkedCheck {
    pub item: ItemIndex,
    pub claims_model: Option<bool>,
    /// Its key and slot, or a malformed item that it reaches.
    pub work: Result<(Fingerprint, Arc<Slot<Decision>>), ItemIndex>,
}

impl Linked {
    pub(super) fn new(resolution: &Resolution, solutions: &Solutions) -> Linked {
        let mut slots = solutions.slots();
        let places = vec![Ok((0, 0)); resolution.definitions.len()];
        let mut linked = Linked { components: Vec::new(), places, checks: Vec::new() };
        let mut numbering = IndexSet::default();
        for members in strongly_connected_components(resolution) {
            numbering.clear();
            numbering.extend(members.iter().map(|member| member.index()));
            numbering.sort_unstable_by(|&left, &right| {
                resolution.definitions[left].name.cmp(&resolution.definitions[right].name)
            });
            linked.add_component(resolution, &mut numbering, &mut slots);
        }
        let signature = Fingerprint::of(resolution.signature());
        let checks = resolution.own_checks().into_iter().map(|(item, claims_model)| {
            let key = linked.check_key(resolution, item, (claims_model, signature));
            LinkedCheck { item, claims_model, work: key.map(|key| (key, slots.verdict(key))) }
        });
        linked.checks = checks.collect();
        linked
    }

    pub(crate) fn place(&self, definition: DefinitionIndex) -> Option<(&LinkedComponent, usize)> {
        self.places[definition].ok().map(|(component, position)| (&self.components[component], position))
    }

    /// `numbering` holds the members, and gains their other callees.
    fn add_component(
        &mut self,
        resolution: &Resolution,
        numbering: &mut IndexSet<DefinitionIndex, FxBuildHasher>,
        slots: &mut Slots,
    ) {
        let size = numbering.len();
        let (mut key, mut identity) = (Fingerprinter::default(), Fingerprinter::default());
        let mut flaw = None;
        key.add(size);
        for position in 0..size {
            let member = numbering[position];
            let definition = &resolution.definitions[member];
            flaw = flaw.or(resolution.malformed_rule(member));
            identity.add(&definition.name);
            key.add((definition.arity, definition.rules.len()));
            definition.rules.iter().for_each(|&rule| key.add(resolution.outline(rule).fingerprint));
            resolution.callees_of(member).for_each(|callee| key.add(numbering.insert_full(callee).0));
        }
        for &callee in &numbering[size..] {
            match self.places[callee] {
                Ok((component, position)) => {
                    key.add((self.components[component].shared.key, position));
                    identity.add(self.components[component].identity);
                }
                Err(item) => flaw = flaw.or(Some(item)),
            }
        }
        for (position, &member) in numbering[..size].iter().enumerate() {
            self.places[member] = flaw.map_or(Ok((self.components.len(), position)), Err);
        }
        if flaw.is_some() {
            return;
        }
        let key = key.finish();
        identity.add(key);
        let callees: Vec<DefinitionIndex> = numbering[size..].iter().copied().collect();
        let shared = slots.component(key, || {
            let number = |callee| PredicateId(numbering.get_index_of(&callee).unwrap_or_default() as u32);
            let predicates: Vec<_> =
                numbering[..size].iter().map(|&member| resolution.solver_predicate(member, number)).collect();
            let shape =
                |&callee| self.place(callee).map(|(component, position)| &component.shared.shapes[position]);
            let callee_shapes: Vec<&Shape> = callees.iter().filter_map(shape).collect();
            Component {
                key,
                shapes: sid_solver::shapes(&predicates, &callee_shapes),
                predicates,
                summaries: Slot::default(),
            }
        });
        self.components.push(LinkedComponent { shared, callees, identity: identity.finish() });
    }

    fn check_key(
        &self,
        resolution: &Resolution,
        item: ItemIndex,
        context: impl std::hash::Hash,
    ) -> Result<Fingerprint, ItemIndex> {
        if resolution.entries[item].malformed {
            return Err(item);
        }
        let mut key = Fingerprinter::default();
        key.add((resolution.outline(item).fingerprint, context));
        for &callee in resolution.callees(item).iter().flatten() {
            let (component, position) = self.places[callee]?;
            key.add((self.components[component].identity, position));
        }
        Ok(key.finish())
    }
}

/// Callees first. Kosaraju's algorithm is the one that petgraph runs without recursion.
fn strongly_connected_components(resolution: &Resolution) -> Vec<Vec<NodeIndex>> {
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
