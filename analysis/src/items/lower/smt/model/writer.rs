//! Finds the values of a state by the sorts of a signature, and writes them.

use itertools::Itertools;
use sid_solver::api::{Cell, Location, Sort, Value};
use sid_syntax::sexpr::Sexpr;

use super::NamedState;
use crate::basics::stack::with_stack;
use crate::items::hir::INTEGER;
use crate::items::lower::smt::cells::{constructor_of, record_of};
use crate::items::lower::smt::datum::Datum;
use crate::items::lower::smt::forms::written_symbol;
use crate::items::lower::smt::signature::{INT_ADDRESSES, Signature, SortKind, WrittenSort};

/// A value with more parts than this is cut short. The translator refuses it, so nothing is known of it.
const PART_LIMIT: usize = 2_000_000;

const NIL: Value = Value::Location(Location::NIL);

pub(super) struct Writer<'a> {
    pub state: &'a NamedState,
    pub signature: &'a Signature<'a>,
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

impl Writer<'_> {
    pub(super) fn constant(&self, [name, sort]: [Sexpr; 2]) -> Datum {
        let values = name.atom().and_then(|name| self.state.constants.get(name));
        self.value(
            sort.into(),
            &mut Parts { values: values.map_or(&[][..], Vec::as_slice).iter(), ..Parts::default() },
        )
    }

    fn value(&self, sort: WrittenSort, parts: &mut Parts) -> Datum {
        parts.count += 1;
        match self.signature.sort_kind(sort) {
            Ok(SortKind::Bool) => Datum::Truth(parts.next() != NIL),
            Ok(SortKind::Atomic(sort)) => self.atomic(&parts.next(), sort),
            Ok(SortKind::Datatype(datatype))
                if !parts.around.contains(&datatype) && parts.count < PART_LIMIT =>
            {
                parts.around.push(datatype);
                let constructors = self.signature.datatypes[datatype].constructors.clone();
                let cases = constructors.clone().map(|constructor| {
                    let is_set = constructor + 1 == constructors.end || parts.next() != NIL;
                    (is_set, with_stack(|| self.construction(constructor, parts)))
                });
                // Only a value that no formula reads can be incomplete, so any other will do for it.
                let chosen = cases.min_by_key(|(is_set, case)| (!case.is_complete(), !is_set));
                parts.around.pop();
                chosen.map_or_else(|| Datum::Any(sort.text.source().to_owned()), |(_, case)| case)
            }
            kind => {
                let of_instance = kind.ok().filter(|_| sort.with_arguments.is_some());
                let text = of_instance.and_then(|kind| self.signature.sort_text(kind));
                Datum::Any(text.unwrap_or_else(|| sort.text.source().to_owned()))
            }
        }
    }

    fn construction(&self, constructor: usize, parts: &mut Parts) -> Datum {
        let fields = self.signature.constructors[constructor].fields.iter();
        Datum::Record(constructor, fields.map(|field| self.value(field.sort, parts)).collect())
    }

    fn atomic(&self, value: &Value, sort: Sort) -> Datum {
        match value {
            Value::Integer(number) => Datum::Number(number.clone()),
            _ => self.location(value.as_location().unwrap_or(Location::NIL), sort),
        }
    }

    fn location(&self, location: Location, sort: Sort) -> Datum {
        // A kind of cell that no formula mentions has locations in all its fields.
        match sort {
            INT_ADDRESSES | INTEGER => Datum::Number(self.state.integers[location.0 as usize].clone()),
            _ => Datum::Location(location, sort),
        }
    }

    pub(super) fn text(&self, datum: &Datum) -> String {
        match datum {
            Datum::Truth(truth) => truth.to_string(),
            // SMT-LIB has no negative numerals.
            Datum::Number(number) if number.is_negative() => format!("(- {})", -number),
            Datum::Number(number) => number.to_string(),
            &Datum::Location(location, sort @ (INT_ADDRESSES | INTEGER)) => {
                self.text(&self.location(location, sort))
            }
            &Datum::Location(Location::NIL, sort) => self.nil(sort),
            &Datum::Location(Location(number), sort) => {
                let name = self.signature.sort_name(SortKind::Atomic(sort));
                format!("(as {} {})", written_symbol(&format!("@{name}_{number}")), written_symbol(name))
            }
            Datum::Record(constructor, fields) => {
                let constructor = &self.signature.constructors[*constructor];
                let (name, datatype) =
                    (written_symbol(constructor.name), &self.signature.datatypes[constructor.datatype]);
                match &fields[..] {
                    [] if datatype.has_arguments => format!("(as {name} {})", datatype.name),
                    [] => name,
                    _ => format!(
                        "({name} {})",
                        fields.iter().map(|it| with_stack(|| self.text(it))).format(" ")
                    ),
                }
            }
            Datum::Any(sort) => format!("(as @any {sort})"),
        }
    }

    pub(super) fn nil(&self, sort: Sort) -> String {
        let name = if self.signature.is_constant_or_function("nil") { "sep.nil" } else { "nil" };
        format!("(as {name} {})", written_symbol(self.signature.sort_name(SortKind::Atomic(sort))))
    }

    /// A formula for the cells, and where addresses are integers one for `nil`. The signature is that of the query.
    pub(super) fn heap(&self) -> String {
        let cells = self.state.heap.iter().map(|cell| self.cell(cell)).collect_vec();
        let heap = match &cells[..] {
            [] => "sep.emp".to_owned(),
            [only] => only.clone(),
            _ => format!("(sep\n    {})", cells.join("\n    ")),
        };
        let declared = self.signature.heap.iter().map(|&(address, _)| address);
        if declared.chain(self.state.records.iter().map(|record| record.address)).contains(&INT_ADDRESSES) {
            let value = self.text(&self.location(Location::NIL, INT_ADDRESSES));
            format!("{heap} (= {} {value})", self.nil(INT_ADDRESSES))
        } else {
            heap
        }
    }

    fn cell(&self, cell: &Cell) -> String {
        let record = &self.state.records[cell.record.0 as usize];
        let contents =
            match (constructor_of(self.signature, record), self.signature.contents_at(record.address)) {
                (Some(constructor), _) => {
                    let is_described = record_of(self.signature, record.address, constructor).is_some();
                    let values = if is_described { cell.fields.iter() } else { [].iter() };
                    self.text(&self.construction(constructor, &mut Parts { values, ..Parts::default() }))
                }
                (None, Some(SortKind::Bool)) => "false".to_owned(),
                (None, Some(SortKind::Other)) => "@any".to_owned(),
                (None, _) => self.text(&self.atomic(&cell.fields[0], record.fields[0])),
            };
        format!("(pto {} {contents})", self.text(&self.location(cell.address, record.address)))
    }
}
