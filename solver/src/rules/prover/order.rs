//! Which lemmas a proof needs, and in which order the kernel must see them.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::derivation::{Derivation, LemmaId, Reading, Support, Usage};
use super::lemmas::{Lemmas, Proved};
use crate::limits::deeper;

/// Each group is one induction, and needs only those before it. A lemma with no proof is left out, for the kernel to miss.
pub(super) fn groups(claim: &Proved, lemmas: &Lemmas) -> Vec<Vec<LemmaId>> {
    let mut needed: IndexSet<LemmaId> = usages(&claim.derivation).iter().map(|usage| usage.lemma).collect();
    let (mut uses, mut next) = (Vec::new(), 0);
    while let Some(&user) = needed.get_index(next) {
        for usage in lemmas.proof(user).into_iter().flat_map(|proved| usages(&proved.derivation)) {
            uses.push((next as u32, needed.insert_full(usage.lemma).0 as u32));
        }
        next += 1;
    }
    let mut graph = DiGraph::<(), ()>::from_edges(uses);
    while graph.node_count() < needed.len() {
        graph.add_node(());
    }
    let in_order_of_use = |group: Vec<NodeIndex>| {
        group
            .into_iter()
            .sorted()
            .map(|position| needed[position.index()])
            .filter(|&id| lemmas.proof(id).is_some())
            .collect()
    };
    tarjan_scc(&graph).into_iter().map(in_order_of_use).collect()
}

pub(super) fn usages(derivation: &Derivation) -> Vec<&Usage> {
    let mut found = Vec::new();
    in_derivation(derivation, &mut found);
    found
}

fn in_derivation<'d>(derivation: &'d Derivation, found: &mut Vec<&'d Usage>) {
    deeper(|| match derivation {
        Derivation::Clash(_) => {}
        Derivation::Read(reading) => in_reading(reading, found),
        Derivation::Cases { cases, .. } => {
            cases.iter().for_each(|case| in_derivation(&case.derivation, found))
        }
        Derivation::Conjunct { then, .. } => in_derivation(&then.derivation, found),
        Derivation::Compare { equal, unequal, .. } => {
            [equal, unequal].into_iter().for_each(|it| in_derivation(it, found))
        }
        Derivation::Use { usage, then } => {
            in_reading(&usage.left, found);
            found.push(usage);
            in_derivation(&then.derivation, found);
        }
        Derivation::Apply { given, then, .. } => {
            in_reading(given, found);
            in_derivation(&then.derivation, found);
        }
    })
}

fn in_reading<'d>(reading: &'d Reading, found: &mut Vec<&'d Usage>) {
    for support in &reading.supports {
        deeper(|| match support {
            Support::Piece(_) | Support::True(_) => {}
            Support::Fold { reading, .. } => in_reading(reading, found),
            Support::Lemma(usage) => {
                in_reading(&usage.left, found);
                found.push(usage);
            }
            Support::Wand { then, .. } => in_derivation(&then.derivation, found),
            Support::And { operands, .. } => operands.iter().for_each(|it| in_derivation(it, found)),
        });
    }
}
