//! Gathers rules into predicates, and finds the predicate of each call.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sid_syntax::{Format, TextRange, TextSize};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::Source;
use crate::hir::{Item, ItemKind, Rule};

pub(crate) type ItemIndex = usize;
pub(crate) type DefinitionIndex = usize;

pub(crate) struct Resolution {
    pub sources: Vec<Source>,
    /// Those of the first source come first.
    pub entries: Vec<Entry>,
    /// In the order of their first rules.
    pub definitions: Vec<Definition>,
    pub faults: Vec<(ItemIndex, Fault)>,
    by_name: FxHashMap<SmolStr, DefinitionIndex>,
    /// The callees of all items in a row.
    callees: Vec<Option<DefinitionIndex>>,
}

/// An item in its place.
pub(crate) struct Entry {
    pub item: Arc<Item>,
    pub source: usize,
    pub offset: TextSize,
    /// The predicate that a rule belongs to.
    pub definition: Option<DefinitionIndex>,
    /// Whether it has an error, of its own or of a name in it.
    pub malformed: bool,
    first_callee: usize,
}

/// A predicate.
pub(crate) struct Definition {
    pub name: SmolStr,
    pub arity: u32,
    pub rules: SmallVec<[ItemIndex; 4]>,
    /// The rule that says what the arity is; `None` where a broken rule leaves it in doubt.
    pub arity_rule: Option<ItemIndex>,
}

/// An error that takes more than one item to see.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    UnknownPredicate { site: usize },
    CallArity { site: usize, callee: DefinitionIndex },
    RuleArity,
    DefinedInTwoFiles { other: ItemIndex },
}

impl Resolution {
    pub(crate) fn new(sources: Vec<Source>) -> Resolution {
        let mut resolution = Resolution {
            entries: entries_of(&sources),
            sources,
            definitions: Vec::new(),
            faults: Vec::new(),
            by_name: FxHashMap::default(),
            callees: Vec::new(),
        };
        resolution.gather_rules();
        for definition in 0..resolution.definitions.len() {
            resolution.settle_arity(definition);
        }
        resolution.resolve_calls();
        for &(item, _) in &resolution.faults {
            resolution.entries[item].malformed = true;
        }
        resolution
    }

    pub(crate) fn definition_named(&self, name: &str) -> Option<DefinitionIndex> {
        self.by_name.get(name).copied()
    }

    /// By call site.
    pub(crate) fn callees(&self, item: ItemIndex) -> &[Option<DefinitionIndex>] {
        let entry = &self.entries[item];
        &self.callees[entry.first_callee..][..entry.item.calls.len()]
    }

    /// The callees of all the rules of a predicate, with repetitions.
    pub(crate) fn callees_of(&self, definition: DefinitionIndex) -> impl Iterator<Item = DefinitionIndex> {
        self.definitions[definition].rules.iter().flat_map(|&rule| self.callees(rule)).flatten().copied()
    }

    pub(crate) fn rules(&self, definition: DefinitionIndex) -> impl Iterator<Item = (ItemIndex, &Rule)> {
        self.definitions[definition]
            .rules
            .iter()
            .filter_map(|&item| Some((item, self.entries[item].item.rule()?)))
    }

    /// The first rule of a predicate that has an error.
    pub(crate) fn malformed_rule(&self, definition: DefinitionIndex) -> Option<ItemIndex> {
        self.definitions[definition].rules.iter().copied().find(|&rule| self.entries[rule].malformed)
    }

    /// The items of the first source.
    pub(crate) fn own_entries(&self) -> &[Entry] {
        &self.entries[..self.entries.partition_point(|entry| entry.source == 0)]
    }

    /// The checks of the first source, each with whether it claims a model or a counterexample.
    pub(crate) fn own_checks(&self) -> Vec<(ItemIndex, Option<bool>)> {
        let mut checks: Vec<(ItemIndex, Option<bool>)> = Vec::new();
        // An `info` block speaks of the query before it, or else of the first one.
        let (mut last_query, mut early_claim) = (None, None);
        for (index, entry) in self.own_entries().iter().enumerate() {
            match (&entry.item.kind, last_query) {
                (ItemKind::Check(check), _) if check.is_query => {
                    last_query = Some(checks.len());
                    checks.push((index, early_claim.take()));
                }
                (ItemKind::Check(check), _) => checks.push((index, check.claims_model)),
                (ItemKind::Status(claim), Some(query)) => checks[query].1 = *claim,
                (ItemKind::Status(claim), None) => early_claim = *claim,
                _ => {}
            }
        }
        checks
    }

    fn gather_rules(&mut self) {
        for index in 0..self.entries.len() {
            let entry = &self.entries[index];
            let Some(rule) = entry.item.rule() else { continue };
            let definition = *self.by_name.entry(rule.name.clone()).or_insert_with(|| {
                self.definitions.push(Definition {
                    name: rule.name.clone(),
                    arity: 0,
                    rules: SmallVec::new(),
                    arity_rule: None,
                });
                self.definitions.len() - 1
            });
            let rules = &mut self.definitions[definition].rules;
            if let (Some(&first), Some(&last)) = (rules.first(), rules.last())
                && self.entries[last].source != entry.source
            {
                self.faults.push((first, Fault::DefinedInTwoFiles { other: index }));
            }
            rules.push(index);
            self.entries[index].definition = Some(definition);
        }
    }

    fn settle_arity(&mut self, definition: DefinitionIndex) {
        let first_source = self.entries[self.definitions[definition].rules[0]].source;
        let is_sound =
            |item: ItemIndex| !self.entries[item].item.malformed && self.entries[item].source == first_source;
        let is_fixed = |item: ItemIndex, rule: &Rule| {
            rule.parameters.is_some() || self.sources[self.entries[item].source].format() != Format::Sid
        };
        let fixed = self.rules(definition).find(|&(item, rule)| is_sound(item) && is_fixed(item, rule));
        let widest = || self.rules(definition).min_by_key(|(_, rule)| std::cmp::Reverse(rule.arity));
        let Some((arity_rule, &Rule { arity, .. })) = fixed.or_else(widest) else { return };
        let is_certain = fixed.is_some() || self.rules(definition).all(|(item, _)| is_sound(item));
        let misfits = self.rules(definition).filter(|&(item, rule)| {
            is_sound(item) && if is_fixed(item, rule) { rule.arity != arity } else { rule.arity > arity }
        });
        let faults: Vec<(ItemIndex, Fault)> = misfits.map(|(item, _)| (item, Fault::RuleArity)).collect();
        self.faults.extend(faults);
        self.definitions[definition].arity = arity.min(crate::lower::ARITY_LIMIT);
        self.definitions[definition].arity_rule = is_certain.then_some(arity_rule);
    }

    fn resolve_calls(&mut self) {
        for (index, entry) in self.entries.iter_mut().enumerate() {
            entry.first_callee = self.callees.len();
            let allows_tags = self.sources[entry.source].format() == Format::Defs;
            for (site, call) in entry.item.calls.iter().enumerate() {
                let untagged = || self.by_name.get(without_tag(&call.name).filter(|_| allows_tags)?);
                let callee = self.by_name.get(&call.name).or_else(untagged).copied();
                let fault = match callee.map(|callee| (callee, &self.definitions[callee])) {
                    None => Some(Fault::UnknownPredicate { site }),
                    Some((callee, definition))
                        if definition.arity_rule.is_some() && definition.arity != call.arity =>
                    {
                        (!call.is_cut_short).then_some(Fault::CallArity { site, callee })
                    }
                    Some(_) => None,
                };
                self.faults.extend(fault.map(|fault| (index, fault)));
                self.callees.push(callee);
            }
        }
    }
}

impl Entry {
    pub(crate) fn absolute(&self, relative: TextRange) -> TextRange {
        relative + self.offset
    }
}

fn entries_of(sources: &[Source]) -> Vec<Entry> {
    let mut entries: Vec<Entry> =
        Vec::with_capacity(sources.iter().map(|source| source.document.segments.len()).sum());
    for (source, file) in sources.iter().enumerate() {
        for (range, segment) in &file.document.segments {
            for item in &segment.lowered.items {
                if let (ItemKind::Stray, Some(cut_short)) = (&item.kind, entries.last_mut()) {
                    cut_short.malformed |= cut_short.source == source;
                }
                let (item, offset, malformed) = (item.clone(), range.start(), item.malformed);
                entries.push(Entry { item, source, offset, definition: None, malformed, first_callee: 0 });
            }
        }
    }
    entries
}

/// `P` for Cyclist's `P_1`.
fn without_tag(name: &str) -> Option<&str> {
    let (stem, tag) = name.rsplit_once('_')?;
    (!tag.is_empty() && tag.bytes().all(|byte| byte.is_ascii_digit())).then_some(stem)
}
