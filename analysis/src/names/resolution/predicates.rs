//! Which rules make up each predicate, what its arity is, and which predicate each call names.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_syntax::Format;
use smallvec::SmallVec;

use super::visibility::Visibility;
use super::{Definition, DefinitionIndex, Entry, Fault, ItemIndex, OutlinedFile, Resolution, shadowed};
use crate::items::damage::Reach;
use crate::items::lower::without_tag;
use crate::items::outline::{ItemOutline, OutlineKind};
use crate::items::whole_heap::Shape;

pub(super) fn resolve(resolution: &mut Resolution, files: &[OutlinedFile], items: &[&ItemOutline]) {
    let damage = damage_of(files);
    resolution.gather_rules(items, &damage);
    resolution.spoil(&damage);
    for definition in 0..resolution.definitions.len() {
        resolution.settle_arity(definition, files, items);
    }
    resolution.resolve_calls(files, items);
    shadowed::spoil(resolution, files, items, &damage);
}

/// Each broken item of all files, with what it bears on.
fn damage_of(files: &[OutlinedFile]) -> Vec<(ItemIndex, Reach)> {
    let (mut all, mut first) = (Vec::new(), 0);
    for file in files {
        all.extend(file.outline.damage.iter().map(|damage| match &damage.reach {
            Reach::Item(item) => (first + damage.broken, Reach::Item(first + item)),
            reach => (first + damage.broken, reach.clone()),
        }));
        first += file.outline.passages.iter().map(|passage| passage.items.len()).sum::<usize>();
    }
    all
}

impl Resolution {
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
                Reach::PredicatesLike { .. } if searches < NAME_SEARCHES => {
                    searches += 1;
                    for definition in
                        self.definitions.iter().filter(|definition| reach.may_hide(&definition.name))
                    {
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

    fn gather_rules(&mut self, items: &[&ItemOutline], damage: &[(ItemIndex, Reach)]) {
        let disowned = damage.iter().filter(|(_, reach)| *reach == Reach::NotItsOwnName);
        let disowned: FxHashSet<ItemIndex> = disowned.map(|(item, _)| *item).collect();
        for index in (0..self.entries.len()).filter(|index| !disowned.contains(index)) {
            let entry = &self.entries[index];
            let OutlineKind::Rule { name, .. } = &items[index].kind else { continue };
            let definition = *self.by_name.entry(name.clone()).or_insert_with(|| {
                self.definitions.push(Definition {
                    name: name.clone(),
                    arity: 0,
                    integers: Vec::new(),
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

    fn settle_arity(&mut self, definition: DefinitionIndex, files: &[OutlinedFile], items: &[&ItemOutline]) {
        let rules = &self.definitions[definition].rules;
        let source = self.entries[rules[0]].source;
        let is_numbered = files[source].outline.format == Format::Sid;
        let heads = rules.iter().filter_map(|&item| {
            let outline = items[item];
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
        self.definitions[definition].arity = chosen.arity.min(crate::items::lower::ARITY_LIMIT);
        self.definitions[definition].arity_rule = is_certain.then_some(chosen.item);
    }

    fn resolve_calls(&mut self, files: &[OutlinedFile], items: &[&ItemOutline]) {
        let visibility = Visibility::new(files);
        let mut calls =
            files.iter().flat_map(|file| &file.outline.passages).flat_map(|passage| &passage.calls);
        for (index, entry) in self.entries.iter().enumerate() {
            let allows_tags = files[entry.source].outline.format == Format::Defs;
            let has_shapes = files[entry.source].outline.format == Format::Sid;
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
                let differs_from = |expected: u32| call.arity.is_some_and(|arity| arity != expected);
                let fault = match (callee, Shape::named(&call.name).filter(|_| has_shapes)) {
                    (Some(callee), _) => {
                        let definition = &self.definitions[callee];
                        (differs_from(definition.arity) && definition.arity_rule.is_some())
                            .then_some(Fault::CallArity { site, callee })
                    }
                    (None, Some(shape)) if matches!(items[index].kind, OutlineKind::Check { .. }) => {
                        self.shapes.insert((index, site), shape);
                        differs_from(shape.parameters().len() as u32)
                            .then_some(Fault::ShapeArity { site, shape })
                    }
                    (None, Some(_)) => Some(Fault::ShapeInRule { site }),
                    (None, None) => Some(Fault::UnknownPredicate { site }),
                };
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
    pub(super) fn spoil(&mut self, broken: ItemIndex) {
        if !std::mem::replace(&mut self.malformed, true) {
            self.spoiled_by = Some(broken);
        }
    }
}
