//! Gives each piece of solver work a key that stands for its content.
//!
//! A key covers its callees' keys, so it stands for everything reachable at a cost that does not grow with it.

use std::sync::Arc;

use crate::basics::fingerprint::{Fingerprint, Fingerprinter};
use crate::items::document::Document;
use crate::items::hir::{Item, Layout};
use crate::items::passage::Passage;
use crate::names::resolution::{ItemIndex, Resolution};

/// The items of a file, read for what they mean. Two are equal if they differ only in names, comments and layout.
#[derive(Debug)]
pub(crate) struct FileMeaning(Vec<Arc<Passage>>);

/// What the items of a file and its imports mean.
#[derive(Clone, Copy)]
pub(crate) struct Meanings<'a> {
    pub resolution: &'a Resolution,
    /// By source.
    pub files: &'a [&'a FileMeaning],
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Keys {
    /// By component. They cover no name.
    pub components: Vec<Fingerprint>,
    /// By check; `None` where it reaches a malformed item.
    pub checks: Vec<Option<Fingerprint>>,
}

impl FileMeaning {
    pub(crate) fn of(document: &Document) -> FileMeaning {
        FileMeaning(document.passages.iter().map(|placed| placed.passage.clone()).collect())
    }

    /// Their names and ranges must not be read, since they may be those of an earlier text.
    pub(crate) fn items(&self) -> impl Iterator<Item = &Item> {
        self.0.iter().flat_map(|passage| &passage.lowered.items)
    }

    fn signature(&self) -> Fingerprint {
        let first = self.0.first().map(|first| &first.lowered);
        Fingerprint::of(first.map(|first| (&first.records, first.is_many_sorted, &first.cell_kinds)))
    }
}

impl PartialEq for FileMeaning {
    fn eq(&self, other: &FileMeaning) -> bool {
        let is_same = |(own, other): (&Arc<Passage>, &Arc<Passage>)| {
            Arc::ptr_eq(own, other) || own.fingerprints == other.fingerprints
        };
        self.0.len() == other.0.len()
            && self.0.iter().zip(&other.0).all(is_same)
            && self.signature() == other.signature()
    }
}

impl<'a> Meanings<'a> {
    /// Its names and ranges must not be read, since they may be those of an earlier text.
    pub(crate) fn item(self, item: ItemIndex) -> &'a Item {
        let entry = &self.resolution.entries[item];
        &self.files[entry.source].0[entry.passage].lowered.items[entry.position]
    }
}

impl Keys {
    pub(crate) fn new(Meanings { resolution, files }: Meanings) -> Keys {
        let mut by_item: Vec<Fingerprint> = Vec::with_capacity(resolution.entries.len());
        files.iter().flat_map(|file| &file.0).for_each(|passage| by_item.extend(&passage.fingerprints));
        for (&item, uses) in &resolution.record_uses {
            let layouts: Vec<Option<&Layout>> = uses.iter().map(|used| used.layout.as_ref()).collect();
            by_item[item] = Fingerprint::of((by_item[item], layouts));
        }
        for (&item, integers) in &resolution.integers {
            by_item[item] = Fingerprint::of((by_item[item], integers));
        }
        let mut components = Vec::with_capacity(resolution.components.len());
        // These also cover names, which tell apart two predicates with the same rules in what a verdict says.
        let mut identities = Vec::with_capacity(resolution.components.len());
        for component in &resolution.components {
            let (mut key, mut identity) = (Fingerprinter::default(), Fingerprinter::default());
            key.add(component.wiring);
            let rules = component.members.iter().flat_map(|&member| &resolution.definitions[member].rules);
            rules.for_each(|&rule| key.add(by_item[rule]));
            for place in component.callees.iter().flat_map(|&callee| resolution.places[callee]) {
                key.add((components[place.component], place.position));
                identity.add(identities[place.component]);
            }
            let key = key.finish();
            identity.add((component.names, key));
            components.push(key);
            identities.push(identity.finish());
        }
        let mut start = Fingerprinter::default();
        start.add(files[0].signature());
        let checks = resolution.checks.iter().map(|check| {
            check.flaw.is_none().then(|| {
                let mut key = start.clone();
                key.add((by_item[check.item], check.claims_model));
                resolution.shapes_of(check.item).for_each(|placed| key.add(placed));
                for place in resolution
                    .callees(check.item)
                    .iter()
                    .flatten()
                    .flat_map(|&callee| resolution.places[callee])
                {
                    key.add((identities[place.component], place.position));
                }
                key.finish()
            })
        });
        Keys { checks: checks.collect(), components }
    }
}
