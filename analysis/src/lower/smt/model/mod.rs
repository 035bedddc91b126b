//! Writes a state in the terms of a script's declarations.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{Cell, Location, Model, Sort, Value};
use sid_syntax::sexpr::{Script, Sexpr};
use smol_str::SmolStr;

use super::cells::record_of;
use super::signature::{INT_ADDRESSES, Signature, SortKind, Symbol};
use crate::hir::{INTEGER, Item, RecordInfo};
use crate::with_stack;

/// A value with more parts than this is cut short. The translator refuses it, so nothing is known of it.
const PART_LIMIT: usize = 2_000_000;

const NIL: Value = Value::Location(Location::NIL);

/// A model of a script's check, by names, so that it outlives the script.
pub(crate) struct NamedState {
    /// The values of each constant's variables, in the order in which the translator makes them.
    constants: FxHashMap<SmolStr, Vec<Value>>,
    /// By location, the integer that it is where its sort is `Int`.
    integers: Vec<SmolStr>,
    heap: Vec<Cell>,
    records: Vec<RecordInfo>,
}

impl NamedState {
    pub(crate) fn new(model: &Model, check: &Item, records: &[RecordInfo], text: &str) -> NamedState {
        let mut constants = FxHashMap::<SmolStr, Vec<Value>>::default();
        let mut numerals = FxHashMap::default();
        for (variable, value) in check.free_variables().zip(&model.stack) {
            let variable = check.variable(variable);
            match variable.binder {
                Some(name) => {
                    constants.entry(text[name].trim_matches('|').into()).or_default().push(value.clone())
                }
                None => {
                    numerals.extend(value.as_location().map(|location| (location, variable.name.clone())))
                }
            }
        }
        let values = model.stack.iter().chain(model.heap.iter().flat_map(|cell| &cell.fields));
        let locations = values.filter_map(|value| value.as_location());
        let last = locations.chain(model.heap.iter().map(|cell| cell.address)).max().unwrap_or(Location::NIL);
        let taken: FxHashSet<&SmolStr> = numerals.values().collect();
        let mut others =
            (0_u64..).map(|number| SmolStr::from(number.to_string())).filter(|it| !taken.contains(it));
        let integers =
            (0..=last.0).filter_map(|it| numerals.get(&Location(it)).cloned().or_else(|| others.next()));
        NamedState {
            constants,
            integers: integers.collect(),
            heap: model.heap.clone(),
            records: records.to_vec(),
        }
    }

    /// The answer to `get-model`. `declarations` are all that are in force.
    pub(crate) fn model(&self, declarations: &str) -> String {
        let script = Script::parse(declarations);
        let writer = Writer::new(self, &script);
        let constants =
            script.commands().filter(|it| matches!(it.head(), Some("declare-const" | "declare-fun")));
        let lines = constants.filter_map(|command| {
            let name = command.elements().nth(1)?;
            let (sort, value) = writer.constant(name)?;
            Some(format!("  (define-fun {} () {} {value})\n", name.source(), sort.source()))
        });
        format!("(\n{}  {}\n)", lines.format(""), writer.heap())
    }

    /// The answer to `get-value`; `None` unless all terms are constants.
    pub(crate) fn values(&self, declarations: &str, terms: Sexpr) -> Option<String> {
        let script = Script::parse(declarations);
        let writer = Writer::new(self, &script);
        let pairs =
            terms.elements().map(|term| Some(format!("({} {})", term.source(), writer.constant(term)?.1)));
        Some(format!("({})", pairs.collect::<Option<Vec<_>>>()?.join(" ")))
    }
}

struct Writer<'a> {
    state: &'a NamedState,
    signature: Signature<'a>,
}

/// What is left of the variables of one value. Past the last, each is `nil`.
#[derive(Default)]
struct Parts<'a> {
    values: std::slice::Iter<'a, Value>,
    /// The datatypes that the part at hand lies in.
    around: Vec<usize>,
    count: usize,
}

impl Parts<'_> {
    fn next(&mut self) -> Value {
        self.values.next().cloned().unwrap_or(NIL)
    }
}

impl<'a> Writer<'a> {
    fn new(state: &'a NamedState, declarations: &'a Script<'a>) -> Writer<'a> {
        let mut signature = Signature::default();
        for command in declarations.commands() {
            // Each was checked when it came.
            let _ = signature.declare(command);
        }
        Writer { state, signature }
    }

    /// Its sort and its value.
    fn constant(&self, name: Sexpr) -> Option<(Sexpr<'a>, String)> {
        let (_, Symbol::Constant(sort)) = self.signature.symbol(name.atom()?)? else { return None };
        let values = self.state.constants.get(name.atom()?).map_or(&[][..], Vec::as_slice).iter();
        Some((sort, self.value(sort, &mut Parts { values, ..Parts::default() })))
    }

    fn value(&self, sort: Sexpr, parts: &mut Parts) -> String {
        parts.count += 1;
        match self.signature.sort_kind(sort) {
            Ok(SortKind::Bool) => (parts.next() != NIL).to_string(),
            Ok(SortKind::Atomic(sort)) => self.atomic(&parts.next(), sort),
            Ok(SortKind::Datatype(datatype))
                if !parts.around.contains(&datatype) && parts.count < PART_LIMIT =>
            {
                parts.around.push(datatype);
                let constructors = self.signature.datatypes[datatype].constructors.clone();
                let mut chosen = None;
                for constructor in constructors.clone() {
                    let is_set = constructor + 1 == constructors.end || parts.next() != NIL;
                    let value = with_stack(|| self.construction(constructor, parts));
                    chosen = chosen.or(is_set.then_some(value));
                }
                parts.around.pop();
                chosen.unwrap_or_default()
            }
            _ => format!("(as @any {})", sort.source()),
        }
    }

    fn construction(&self, constructor: usize, parts: &mut Parts) -> String {
        let constructor = &self.signature.constructors[constructor];
        let fields = constructor.fields.iter().map(|field| self.value(field.sort, parts)).join(" ");
        let name = symbol(constructor.name);
        if fields.is_empty() { name } else { format!("({name} {fields})") }
    }

    fn atomic(&self, value: &Value, sort: Sort) -> String {
        match value {
            Value::Integer(number) => numeral(&number.to_string()),
            _ => self.location(value.as_location().unwrap_or(Location::NIL), sort),
        }
    }

    fn location(&self, location: Location, sort: Sort) -> String {
        let name = self.signature.sort_name(SortKind::Atomic(sort));
        // A kind of cell that no formula mentions has locations in all its fields.
        if matches!(sort, INT_ADDRESSES | INTEGER) {
            numeral(&self.state.integers[location.0 as usize])
        } else if location == Location::NIL {
            format!("(as nil {})", symbol(name))
        } else {
            format!("(as {} {})", symbol(&format!("@{name}_{}", location.0)), symbol(name))
        }
    }

    fn heap(&self) -> String {
        let cells = self.state.heap.iter().map(|cell| self.cell(cell)).collect_vec();
        let heap = match &cells[..] {
            [] => "sep.emp".to_owned(),
            [only] => only.clone(),
            _ => format!("(sep\n    {})", cells.join("\n    ")),
        };
        let declared = self.signature.heap.iter().map(|&(address, _)| address);
        if declared.chain(self.state.records.iter().map(|record| record.address)).contains(&INT_ADDRESSES) {
            format!("(heap {heap} (= (as nil Int) {}))", self.location(Location::NIL, INT_ADDRESSES))
        } else {
            format!("(heap {heap})")
        }
    }

    fn cell(&self, cell: &Cell) -> String {
        let record = &self.state.records[cell.record.0 as usize];
        let constructor = record.constructor.as_ref().and_then(|name| self.signature.constructor(name));
        let contents = match (constructor, self.signature.contents_at(record.address)) {
            (Some(constructor), _) => {
                let is_described = record_of(&self.signature, record.address, constructor).is_some();
                let values = if is_described { cell.fields.iter() } else { [].iter() };
                self.construction(constructor, &mut Parts { values, ..Parts::default() })
            }
            (None, Some(SortKind::Bool)) => "false".to_owned(),
            (None, Some(SortKind::Other)) => "@any".to_owned(),
            (None, _) => self.atomic(&cell.fields[0], record.fields[0]),
        };
        format!("(pto {} {contents})", self.location(cell.address, record.address))
    }
}

/// SMT-LIB has no negative numerals.
fn numeral(decimal: &str) -> String {
    decimal.strip_prefix('-').map_or_else(|| decimal.to_owned(), |digits| format!("(- {digits})"))
}

fn symbol(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    let is_simple = name.bytes().all(is_plain) && name.starts_with(|first: char| !first.is_ascii_digit());
    if is_simple { name.to_owned() } else { format!("|{name}|") }
}
