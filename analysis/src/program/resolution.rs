//! Gathers rules into predicates, and finds the predicate of each call.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_syntax::{Format, TextRange, TextSize};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::Source;
use super::visibility::Visibility;
use crate::damage::Reach;
use crate::hir::{Item, Rule};
use crate::lower::without_tag;
use crate::outline::{Outline, OutlineKind};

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
    pub source: usize,
    segment: usize,
    /// Among the outlines of its document.
    position: usize,
    pub offset: TextSize,
    /// The predicate that a rule belongs to.
    pub definition: Option<DefinitionIndex>,
    /// Whether it has an error, of its own or of a name in it.
    pub malformed: bool,
    /// Another item, whose syntax error could be a part of this one or of its predicate. Implies `malformed`.
    pub spoiled_by: Option<ItemIndex>,
    callees: std::ops::Range<usize>,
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
        let damage = resolution.damage();
        resolution.gather_rules(&damage);
        resolution.spoil(&damage);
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
        &self.callees[self.entries[item].callees.clone()]
    }

    pub(crate) fn item(&self, item: ItemIndex) -> &Item {
        let entry = &self.entries[item];
        let segment = &self.sources[entry.source].document.segments[entry.segment];
        &segment.contents.lowered.items[entry.position - segment.outlines.start]
    }

    pub(crate) fn outline(&self, item: ItemIndex) -> &Outline {
        self.entries[item].outline(&self.sources)
    }

    /// The callees of all the rules of a predicate, with repetitions.
    pub(crate) fn callees_of(&self, definition: DefinitionIndex) -> impl Iterator<Item = DefinitionIndex> {
        self.definitions[definition].rules.iter().flat_map(|&rule| self.callees(rule)).flatten().copied()
    }

    pub(crate) fn rules(&self, definition: DefinitionIndex) -> impl Iterator<Item = (ItemIndex, &Rule)> {
        self.definitions[definition].rules.iter().filter_map(|&item| Some((item, self.item(item).rule()?)))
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
        for (index, outline) in self.sources[0].document.outlines.iter().enumerate() {
            match (&outline.kind, last_query) {
                (OutlineKind::Check { is_query: true, .. }, _) => {
                    last_query = Some(checks.len());
                    checks.push((index, early_claim.take()));
                }
                (OutlineKind::Check { claims_model, .. }, _) => checks.push((index, *claims_model)),
                (OutlineKind::Status(claim), Some(query)) => checks[query].1 = *claim,
                (OutlineKind::Status(claim), None) => early_claim = *claim,
                _ => {}
            }
        }
        checks
    }

    /// Each broken item of all sources, with what it bears on.
    fn damage(&self) -> Vec<(ItemIndex, Reach)> {
        let (mut all, mut first) = (Vec::new(), 0);
        for source in &self.sources {
            all.extend(source.document.damage.iter().map(|damage| match &damage.reach {
                Reach::Item(item) => (first + damage.broken, Reach::Item(first + item)),
                reach => (first + damage.broken, reach.clone()),
            }));
            first += source.document.outlines.len();
        }
        all
    }

    fn spoil(&mut self, damage: &[(ItemIndex, Reach)]) {
        /// Each reads the names of all predicates.
        const NAME_SEARCHES: usize = 100;
        let (mut wholly_spoiled, mut searches) = (FxHashMap::default(), 0);
        for &(broken, ref reach) in damage {
            let source = self.entries[broken].source;
            match reach {
                Reach::Item(item) => self.entries[*item].spoil(broken),
                Reach::Predicate(name) => {
                    let first = self.definition_named(name).map(|index| self.definitions[index].rules[0]);
                    if let Some(first) = first.filter(|&first| self.entries[first].source == source) {
                        self.entries[first].spoil(broken);
                    }
                }
                Reach::PredicatesLike { start, end } if searches < NAME_SEARCHES => {
                    searches += 1;
                    let fits = |name: &str| {
                        name.strip_prefix(start.as_str()).is_some_and(|rest| rest.ends_with(end.as_str()))
                    };
                    for definition in self.definitions.iter().filter(|definition| fits(&definition.name)) {
                        let first = &mut self.entries[definition.rules[0]];
                        if first.source == source {
                            first.spoil(broken);
                        }
                    }
                }
                Reach::PredicatesLike { .. } | Reach::AllPredicates => {
                    wholly_spoiled.entry(source).or_insert(broken);
                }
                Reach::NotItsOwnName => {}
            }
        }
        for definition in &self.definitions {
            let first = &mut self.entries[definition.rules[0]];
            if let Some(&broken) = wholly_spoiled.get(&first.source) {
                first.spoil(broken);
            }
        }
    }

    fn gather_rules(&mut self, damage: &[(ItemIndex, Reach)]) {
        let disowned = damage.iter().filter(|(_, reach)| *reach == Reach::NotItsOwnName);
        let disowned: FxHashSet<ItemIndex> = disowned.map(|(item, _)| *item).collect();
        for index in (0..self.entries.len()).filter(|index| !disowned.contains(index)) {
            let entry = &self.entries[index];
            let OutlineKind::Rule { name, .. } = &entry.outline(&self.sources).kind else { continue };
            let definition = *self.by_name.entry(name.clone()).or_insert_with(|| {
                self.definitions.push(Definition {
                    name: name.clone(),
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
        let rules = &self.definitions[definition].rules;
        let source = self.entries[rules[0]].source;
        let is_numbered = self.sources[source].format() == Format::Sid;
        let heads = rules.iter().filter_map(|&item| {
            let outline = self.entries[item].outline(&self.sources);
            let OutlineKind::Rule { arity, has_list, .. } = outline.kind else { return None };
            let is_sound = !outline.malformed && self.entries[item].source == source;
            let is_exact = (has_list && arity > 0) || !is_numbered;
            Some(Head { item, arity, is_exact, has_list, is_sound })
        });
        let exact = heads.clone().find(|head| head.is_sound && head.is_exact);
        let Some(chosen) = exact.or_else(|| heads.clone().min_by_key(|head| std::cmp::Reverse(head.arity)))
        else {
            return;
        };
        let is_certain =
            exact.is_some() || heads.clone().all(|head| head.is_sound && !self.entries[head.item].malformed);
        // `p()` leaves the arity open only beside rules that use `x1`, `x2` and so on.
        let is_open = |head: &Head| !(head.is_exact || (head.has_list && chosen.is_exact));
        let fits = |head: &Head| head.arity == chosen.arity || (is_open(head) && head.arity < chosen.arity);
        self.faults.extend(
            heads.filter(|head| head.is_sound && !fits(head)).map(|head| (head.item, Fault::RuleArity)),
        );
        self.definitions[definition].arity = chosen.arity.min(crate::lower::ARITY_LIMIT);
        self.definitions[definition].arity_rule = is_certain.then_some(chosen.item);
    }

    fn resolve_calls(&mut self) {
        let visibility = Visibility::new(&self.sources);
        let mut calls = self.sources.iter().flat_map(|source| &source.document.calls);
        for (index, entry) in self.entries.iter().enumerate() {
            let allows_tags = self.sources[entry.source].format() == Format::Defs;
            let is_visible = |&rule: &ItemIndex| visibility.sees(entry.source, self.entries[rule].source);
            let visible = |name: &str| {
                self.by_name
                    .get(name)
                    .copied()
                    .filter(|&callee| self.definitions[callee].rules.iter().any(is_visible))
            };
            for (site, call) in calls.by_ref().take(entry.callees.len()).enumerate() {
                let untagged = || visible(without_tag(&call.name).filter(|_| allows_tags)?);
                let callee = visible(&call.name).or_else(untagged);
                let fault = callee.map_or(Some(Fault::UnknownPredicate { site }), |callee| {
                    let definition = &self.definitions[callee];
                    let differs = call.arity.is_some_and(|arity| arity != definition.arity);
                    (differs && definition.arity_rule.is_some()).then_some(Fault::CallArity { site, callee })
                });
                self.faults.extend(fault.map(|fault| (index, fault)));
                self.callees.push(callee);
            }
        }
    }
}

/// What one rule says of its predicate's arity.
#[derive(Clone, Copy)]
struct Head {
    item: ItemIndex,
    arity: u32,
    /// A rule that uses `x1`, `x2` and so on gives only a lower bound.
    is_exact: bool,
    has_list: bool,
    is_sound: bool,
}

impl Entry {
    fn spoil(&mut self, broken: ItemIndex) {
        if !std::mem::replace(&mut self.malformed, true) {
            self.spoiled_by = Some(broken);
        }
    }

    pub(crate) fn absolute(&self, relative: TextRange) -> TextRange {
        relative + self.offset
    }

    fn outline<'a>(&self, sources: &'a [Source]) -> &'a Outline {
        &sources[self.source].document.outlines[self.position]
    }
}

fn entries_of(sources: &[Source]) -> Vec<Entry> {
    let mut entries: Vec<Entry> =
        Vec::with_capacity(sources.iter().map(|source| source.document.outlines.len()).sum());
    for (source, document) in sources.iter().map(|source| &source.document).enumerate() {
        for (segment, place) in document.segments.iter().enumerate() {
            for position in place.outlines.clone() {
                let outline = &document.outlines[position];
                let first_callee = entries.last().map_or(0, |last| last.callees.end);
                entries.push(Entry {
                    source,
                    segment,
                    position,
                    offset: place.range.start(),
                    definition: None,
                    malformed: outline.malformed,
                    spoiled_by: None,
                    callees: first_callee..first_callee + outline.call_count,
                });
            }
        }
    }
    entries
}
