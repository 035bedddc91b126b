//! Writes a state in the terms of a script's declarations.

mod writer;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{Cell, Integer, Location, Model, Value};
use sid_syntax::sexpr::{Script, Sexpr};
use smol_str::SmolStr;

use self::writer::Writer;
use super::forms::{exactly, is_nil, is_spatial};
use super::signature::{Meaning, Signature, SortKind, Symbol};
use super::translator::Items;
use crate::basics::diagnostic::Diagnostic;
use crate::items::hir::{Item, RecordInfo};

/// The built-in names in which a state is pinned down.
const WORDS_OF_STATES: &str = "= distinct true false - as sep pto sep.emp sep.nil";

/// What the answer to `get-model` lists.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum ModelForm {
    /// The constants, and then the heap if the query has one.
    #[default]
    WithHeap,
    /// The constants alone.
    Standard,
}

/// A model of a script's check, by names, so that it outlives the script.
pub(crate) struct NamedState {
    /// The values of each constant's variables, in the order in which the translator makes them.
    constants: FxHashMap<SmolStr, Vec<Value>>,
    /// By location, the integer that it is where its sort is `Int`.
    integers: Vec<Integer>,
    heap: Vec<Cell>,
    records: Vec<RecordInfo>,
    /// The script, whose sorts `records` number.
    query: String,
}

impl NamedState {
    pub(crate) fn new(model: &Model, check: &Item, records: &[RecordInfo], text: String) -> NamedState {
        let mut constants = FxHashMap::<SmolStr, Vec<Value>>::default();
        let mut numerals = FxHashMap::default();
        for (variable, value) in check.free_variables().zip(&model.stack) {
            let variable = check.variable(variable);
            match variable.binder {
                Some(name) => {
                    constants.entry(text[name].trim_matches('|').into()).or_default().push(value.clone())
                }
                None => numerals.extend(value.as_location().zip(variable.name.parse::<Integer>().ok())),
            }
        }
        let values = model.stack.iter().chain(model.heap.iter().flat_map(|cell| &cell.fields));
        let locations = values.filter_map(|value| value.as_location());
        let last = locations.chain(model.heap.iter().map(|cell| cell.address)).max().unwrap_or(Location::NIL);
        let taken: FxHashSet<&Integer> = numerals.values().collect();
        let mut others = (0_i64..).map(Integer::from).filter(|it| !taken.contains(it));
        let integers =
            (0..=last.0).filter_map(|it| numerals.get(&Location(it)).cloned().or_else(|| others.next()));
        NamedState {
            constants,
            integers: integers.collect(),
            heap: model.heap.clone(),
            records: records.to_vec(),
            query: text,
        }
    }

    /// The answer to `get-model`. `declarations` are all that are in force.
    pub(crate) fn model(&self, declarations: &str, form: ModelForm) -> String {
        let script = Script::parse(declarations);
        let signature = Signature::of(script.commands());
        let writer = Writer { state: self, signature: &signature };
        let constants = signature.constants().sorted_by_key(|[name, _]| name.range().start());
        let lines = constants.map(|[name, sort]| {
            let value = writer.text(&writer.constant([name, sort]));
            format!("  (define-fun {} () {} {value})\n", name.source(), sort.source())
        });
        let heap =
            (form == ModelForm::WithHeap && self.has_heap()).then(|| format!("  (heap {})\n", self.heap()));
        format!("(\n{})", lines.chain(heap).format(""))
    }

    /// One formula or two, which hold of this heap alone.
    pub(crate) fn heap(&self) -> String {
        let script = Script::parse(&self.query);
        Writer { state: self, signature: &Signature::of(script.commands()) }.heap()
    }

    /// Whether the query declares a heap, or speaks of one.
    fn has_heap(&self) -> bool {
        let script = Script::parse(&self.query);
        let signature = Signature::of(script.commands());
        let mut words = script.commands().flat_map(Sexpr::descendants).filter_map(Sexpr::atom);
        !self.heap.is_empty()
            || !signature.heap.is_empty()
            || words.any(|word| (is_spatial(word) || is_nil(word)) && !signature.is_declared(word))
    }

    /// For each term of the `get-value` that ends `text`: its value, or `None` where that takes a solver.
    pub(crate) fn values(&self, text: &str) -> Vec<Result<Option<String>, Box<Diagnostic>>> {
        let script = Script::parse(text);
        let Some(terms) = script.commands().last().and_then(|command| command.elements().nth(1)) else {
            return Vec::new();
        };
        let mut signature = Signature::of(script.commands());
        signature.keep_as_addresses(FxHashSet::default(), false);
        let writer = Writer { state: self, signature: &signature };
        let constants = signature.constants().filter_map(|it| Some((it[0].atom()?, writer.constant(it))));
        let items = Items::new(&signature);
        let data = items.evaluate(terms, &constants.collect_vec(), self.integers[0].clone(), text.len());
        let values =
            terms.elements().zip(data).map(|(term, datum)| match signature.meaning(term, None, |_| false) {
                // It has a value even if no formula can read its sort.
                Meaning::Symbol(_, Symbol::Constant(sort)) if !term.is_list() => {
                    Ok(Some(writer.constant([term, sort])))
                }
                _ => datum,
            });
        values.map(|datum| Ok(datum?.map(|datum| writer.text(&datum)))).collect()
    }

    /// Commands to put before the last one of `text`, which give each of its constants and each `@L_1` its value.
    /// `None` if its declarations would change what they mean.
    pub(crate) fn pins(&self, text: &str) -> Option<String> {
        let script = Script::parse(text);
        let signature = Signature::of(script.commands());
        if WORDS_OF_STATES.split(' ').any(|word| signature.is_declared(word)) {
            return None;
        }
        let writer = Writer { state: self, signature: &signature };
        let constants = signature.constants().sorted_by_key(|[name, _]| name.range().start());
        let data = constants.map(|constant| (constant[0], writer.constant(constant)));
        let mut pins: String = data
            .filter(|(_, datum)| datum.is_complete())
            .map(|(name, datum)| format!("(assert (= {} {}))", name.source(), writer.text(&datum)))
            .collect();
        let with_pins = format!("{pins}{}", script.commands().last()?.source());
        let with_pins = Script::parse(&with_pins);
        let casts =
            with_pins.commands().flat_map(Sexpr::descendants).filter_map(|part| exactly(part.elements()));
        let locations = casts.filter_map(|[keyword, name, sort]| {
            let is_location = keyword.source() == "as" && name.atom()?.starts_with('@');
            match signature.sort_kind(sort) {
                Ok(SortKind::Atomic(atomic)) if is_location => Some((atomic, sort.source(), name.source())),
                _ => None,
            }
        });
        for (atomic, group) in &locations
            .sorted_by_key(|&(atomic, _, name)| (atomic.0, name))
            .dedup()
            .chunk_by(|&(atomic, ..)| atomic)
        {
            let mut names = writer.nil(atomic);
            for (_, sort, name) in group {
                pins += &format!("(declare-const {name} {sort})");
                names += &format!(" {name}");
            }
            pins += &format!("(assert (distinct {names}))");
        }
        Some(pins)
    }
}
