//! Gathers the rules of a file and its imports into predicates, and finds the predicate of each call.
//!
//! It reads only outlines, so an edit that changes no name and no arity is cut off before it.
//! Where there are integers it also reads the formulas, to infer sorts.

mod checks;
mod components;
mod misspelt;
mod predicates;
mod records;
mod shadowed;
mod sorts;
mod visibility;

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use sid_syntax::Format;
use smallvec::SmallVec;
use smol_str::SmolStr;

pub(crate) use self::records::{OMISSION_LIMIT, RecordDefinition, ResolvedUse};
pub(crate) use self::sorts::{AtomIndex, Conflict, Evidence, ValueSort};
use crate::basics::fingerprint::Fingerprint;
use crate::items::damage::Damage;
use crate::items::document::Document;
use crate::items::hir::{Item, VariableIndex};
use crate::items::outline::{ItemOutline, Outline};
use crate::items::whole_heap::Shape;

pub(crate) type ItemIndex = usize;
pub(crate) type DefinitionIndex = usize;
pub(crate) type ComponentIndex = usize;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct FileOutline {
    format: Format,
    passages: Vec<Arc<Outline>>,
    damage: Vec<Damage>,
}

/// A file, with the positions of its imports among all files. The file that is analysed is the first.
pub(crate) struct OutlinedFile<'a> {
    pub outline: &'a FileOutline,
    pub imports: &'a [usize],
    pub has_failed_import: bool,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Resolution {
    /// By item. Those of the first file come first.
    pub entries: Vec<Entry>,
    /// In the order of their first rules.
    pub definitions: Vec<Definition>,
    /// Callees first. Only those that reach no malformed rule.
    pub components: Vec<ComponentOutline>,
    /// By definition: where it is among the components, or a malformed rule that it reaches.
    pub places: Vec<Result<Place, ItemIndex>>,
    /// Those of the first file.
    pub checks: Vec<ResolvedCheck>,
    /// Errors, which make their items malformed.
    pub faults: Vec<(ItemIndex, Fault)>,
    pub remarks: Vec<Remark>,
    /// By name, in the order of their numbers.
    pub records: IndexMap<SmolStr, RecordDefinition, FxBuildHasher>,
    /// Of the items that have any.
    pub record_uses: FxHashMap<ItemIndex, Vec<ResolvedUse>>,
    /// The checks that are malformed only because a predicate with the name of this shape may be hidden.
    pub doubtful_shapes: FxHashMap<ItemIndex, Shape>,
    /// The variables that are integers, in ascending order, of the items that have any.
    pub integers: FxHashMap<ItemIndex, Vec<VariableIndex>>,
    /// Each is named by a [`Fault::Sort`].
    pub conflicts: Vec<Conflict>,
    by_name: FxHashMap<SmolStr, DefinitionIndex>,
    /// The callees of all items in a row.
    callees: Vec<Option<DefinitionIndex>>,
    /// By item and call site. Such a call has no callee.
    shapes: BTreeMap<(ItemIndex, usize), Shape>,
}

/// An item in its place.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub source: usize,
    pub passage: usize,
    /// Among the items of its passage.
    pub position: usize,
    /// The predicate that a rule belongs to.
    pub definition: Option<DefinitionIndex>,
    /// Whether it has an error, of its own or of a name in it.
    pub malformed: bool,
    /// Another item, whose syntax error could be a part of this one or of its predicate; or the malformed
    /// declaration of a record that it uses; or an import that may hide a predicate. Implies `malformed`.
    pub spoiled_by: Option<ItemIndex>,
    callees: std::ops::Range<usize>,
}

/// A predicate.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    pub name: SmolStr,
    pub arity: u32,
    /// The positions of the parameters that are integers, in ascending order.
    pub integers: Vec<u32>,
    pub rules: SmallVec<[ItemIndex; 4]>,
    /// The rule that says what the arity is; `None` where a broken rule leaves it in doubt.
    pub arity_rule: Option<ItemIndex>,
}

/// Mutually recursive predicates.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ComponentOutline {
    /// In the order of their names.
    pub members: SmallVec<[DefinitionIndex; 2]>,
    /// The predicates outside it that it calls, in the order in which its rules first do.
    pub callees: SmallVec<[DefinitionIndex; 2]>,
    /// Covers the arities of its members, and whom each of their rules calls.
    pub wiring: Fingerprint,
    /// Covers the names of its members.
    pub names: Fingerprint,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub component: ComponentIndex,
    /// Among its members.
    pub position: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ResolvedCheck {
    pub item: ItemIndex,
    /// Whether it claims a model or a counterexample.
    pub claims_model: Option<bool>,
    /// A malformed item that it reaches, which may be itself.
    pub flaw: Option<ItemIndex>,
}

/// An error that takes more than one item to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    UnknownPredicate { site: usize },
    CallArity { site: usize, callee: DefinitionIndex },
    ShapeArity { site: usize, shape: Shape },
    ShapeInRule { site: usize },
    RuleArity,
    DefinedInTwoFiles { other: ItemIndex },
    UnknownRecord { site: usize },
    UnknownField { site: usize, position: usize },
    FieldCount { site: usize },
    OmittedFields { site: usize },
    RecordDeclaredTwice { other: ItemIndex },
    Sort { conflict: usize },
}

/// Something to report in the first file that keeps no check from being decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    RepeatedCheckName { check: ItemIndex, first: ItemIndex },
    MisspeltHead { rule: ItemIndex, meant: DefinitionIndex },
}

impl FileOutline {
    pub(crate) fn of(document: &Document) -> FileOutline {
        let passages = document.passages.iter().map(|placed| placed.passage.outline.clone()).collect();
        FileOutline { format: document.format, passages, damage: document.damage.clone() }
    }
}

impl Resolution {
    /// `lowered` gives the items of all files in a row, and is called only where there are integers.
    /// Their names and ranges are not read.
    pub(crate) fn new<'a>(files: &[OutlinedFile], lowered: impl FnOnce() -> Vec<&'a Item>) -> Resolution {
        let mut resolution = Resolution::default();
        let items = resolution.add_entries(files);
        predicates::resolve(&mut resolution, files, &items);
        records::resolve(&mut resolution, files, &items);
        if files.iter().flat_map(|file| &file.outline.passages).any(|passage| passage.has_integers) {
            sorts::resolve(&mut resolution, files, &lowered());
        }
        for &(item, _) in &resolution.faults {
            resolution.entries[item].malformed = true;
        }
        components::group(&mut resolution);
        checks::resolve(&mut resolution, &items);
        if files[0].outline.format == Format::Sid {
            misspelt::find(&mut resolution, &items);
        }
        resolution
    }

    /// Whether a variable of an item is declared or inferred to be an integer.
    pub(crate) fn is_integer(&self, item: ItemIndex, variable: VariableIndex) -> bool {
        self.integers.get(&item).is_some_and(|integers| integers.binary_search(&variable).is_ok())
    }

    pub(crate) fn definition_named(&self, name: &str) -> Option<DefinitionIndex> {
        self.by_name.get(name).copied()
    }

    /// By call site.
    pub(crate) fn callees(&self, item: ItemIndex) -> &[Option<DefinitionIndex>] {
        &self.callees[self.entries[item].callees.clone()]
    }

    /// The shape that a call site of a check stands for, if no predicate has its name.
    pub(crate) fn shape(&self, item: ItemIndex, site: usize) -> Option<Shape> {
        self.shapes.get(&(item, site)).copied()
    }

    /// Each with its call site.
    pub(crate) fn shapes_of(&self, item: ItemIndex) -> impl Iterator<Item = (usize, Shape)> {
        self.shapes.range((item, 0)..(item + 1, 0)).map(|(&(_, site), &shape)| (site, shape))
    }

    /// The callees of all the rules of a predicate, with repetitions.
    pub(crate) fn callees_of(&self, definition: DefinitionIndex) -> impl Iterator<Item = DefinitionIndex> {
        self.definitions[definition].rules.iter().flat_map(|&rule| self.callees(rule)).flatten().copied()
    }

    /// The first rule of a predicate that has an error.
    pub(crate) fn malformed_rule(&self, definition: DefinitionIndex) -> Option<ItemIndex> {
        self.definitions[definition].rules.iter().copied().find(|&rule| self.entries[rule].malformed)
    }

    /// The items of the first source.
    pub(crate) fn own_entries(&self) -> &[Entry] {
        &self.entries[..self.entries.partition_point(|entry| entry.source == 0)]
    }

    /// The predicates of the first source, which come first.
    pub(crate) fn own_definitions(&self) -> std::ops::Range<DefinitionIndex> {
        0..self.definitions.partition_point(|definition| self.entries[definition.rules[0]].source == 0)
    }

    /// Gives the outlines by item.
    fn add_entries<'a>(&mut self, files: &[OutlinedFile<'a>]) -> Vec<&'a ItemOutline> {
        let passages = files.iter().flat_map(|file| &file.outline.passages);
        let count = passages.map(|passage| passage.items.len()).sum();
        let mut items = Vec::with_capacity(count);
        self.entries.reserve_exact(count);
        for (source, file) in files.iter().enumerate() {
            for (passage, outline) in file.outline.passages.iter().enumerate() {
                for (position, item) in outline.items.iter().enumerate() {
                    let first_callee = self.entries.last().map_or(0, |last| last.callees.end);
                    self.entries.push(Entry {
                        source,
                        passage,
                        position,
                        definition: None,
                        malformed: item.malformed,
                        spoiled_by: None,
                        callees: first_callee..first_callee + item.call_count,
                    });
                    items.push(item);
                }
            }
        }
        items
    }
}
