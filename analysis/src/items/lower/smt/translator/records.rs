//! The values of datatypes, and the cells that hold them.

use itertools::Itertools;
use sid_solver::api::{Record, Sort};
use sid_syntax::sexpr::Sexpr;

use super::formulas::as_formula;
use super::terms::computed_address;
use super::{RecordValue, Translator, Value};
use crate::basics::diagnostic::Code;
use crate::basics::wording::counted;
use crate::items::hir::{CellKind, INTEGER, PointsTo, RecordInfo};
use crate::items::lower::smt::cells::{bare_record, record_of};
use crate::items::lower::smt::forms::{Fallible, arguments, fault, malformed, unsupported};
use crate::items::lower::smt::graph::{Connective, Literal};
use crate::items::lower::smt::signature::{Meaning, SortKind};

impl<'a> Translator<'a> {
    pub(super) fn record(&mut self, constructor: usize, fields: Vec<Value>) -> Value {
        self.records.push(RecordValue { constructor, fields });
        Value::Record(self.records.len() - 1)
    }

    pub(super) fn construction(
        &mut self,
        sexpr: Sexpr<'a>,
        name: &str,
        expected: Option<SortKind>,
    ) -> Fallible<Value> {
        let namesakes = self.signature.constructors_named(name);
        let of_sort = namesakes.iter().find(|&&each| Some(self.sort_made_by(each)) == expected);
        let Some(&position) = of_sort.or(namesakes.iter().exactly_one().ok()) else {
            return self.construction_by_operands(sexpr, name);
        };
        let constructor = &self.signature.constructors[position];
        let (wanted, given) = (constructor.fields.len(), sexpr.elements().skip(1).count());
        if wanted != given {
            let message = format!("`{}` has {}, not {given}", constructor.name, counted(wanted, "field"));
            return Err(fault(Code::Arity, sexpr, message));
        }
        let fields = sexpr.elements().skip(1).zip(&constructor.fields);
        let fields = fields
            .map(|(term, field)| self.value(term, Some(self.signature.supported_sort(field.sort, term)?)));
        let fields = fields.collect::<Fallible<_>>()?;
        Ok(self.record(position, fields))
    }

    /// For the constructor of a datatype with parameters.
    fn construction_by_operands(&mut self, sexpr: Sexpr<'a>, name: &str) -> Fallible<Value> {
        let values: Vec<Value> = sexpr.elements().skip(1).map(|term| self.value(term, None)).try_collect()?;
        let signature = self.signature;
        let fitting = signature.constructors_named(name).iter().filter(|&&each| {
            let fields = &signature.constructors[each].fields;
            fields.len() == values.len()
                && fields.iter().zip(&values).all(|(field, &value)| {
                    signature
                        .sort_kind(field.sort)
                        .and_then(|sort| self.require_sort(value, sort, sexpr))
                        .is_ok()
                })
        });
        let position = *fitting.exactly_one().map_err(|_| {
            unsupported(
                sexpr,
                format!("the sort that `{name}` makes is not known here; write `(as {name} sort)`"),
            )
        })?;
        Ok(self.record(position, values))
    }

    pub(super) fn sort_made_by(&self, constructor: usize) -> SortKind {
        SortKind::Datatype(self.signature.constructors[constructor].datatype)
    }

    pub(super) fn selection(&mut self, sexpr: Sexpr<'a>, selector: &str) -> Fallible<Value> {
        let [term] = arguments(sexpr, &format!("({selector} record)"))?;
        let value = self.value(term, None)?;
        self.by_cases(&[value], sexpr, &|this, settled| {
            let [Value::Record(record)] = *settled else {
                return Err(unsupported(
                    sexpr,
                    format!("`{selector}` selects from a record, and this is none"),
                ));
            };
            let RecordValue { constructor, fields } = &this.records[record];
            let constructor = &this.signature.constructors[*constructor];
            let position = constructor.fields.iter().position(|field| field.selector == selector);
            position.map(|position| fields[position]).ok_or_else(|| {
                let message = format!(
                    "`{selector}` of what may be a `{}` is unspecified, which is not supported",
                    constructor.name
                );
                unsupported(sexpr, message)
            })
        })
    }

    /// Whether a value is made by this constructor.
    pub(super) fn test(&mut self, sexpr: Sexpr<'a>, name: &str) -> Fallible<Value> {
        let [term] = arguments(sexpr, "((_ is constructor) record)")?;
        let namesakes = self.signature.constructors_named(name).iter().copied();
        let expected = namesakes.clone().exactly_one().ok().map(|only| self.sort_made_by(only));
        let value = self.value(term, expected)?;
        let tested = namesakes.into_iter().find(|&each| Some(self.sort_made_by(each)) == self.sort_of(value));
        let tested = tested.ok_or_else(|| malformed(term, &format!("a term of the datatype of `{name}`")))?;
        self.by_cases(&[value], sexpr, &|this, settled| {
            let is_made =
                matches!(*settled, [Value::Record(record)] if this.records[record].constructor == tested);
            Ok(Value::Formula(this.graph.constant(is_made, sexpr.range())))
        })
    }

    pub(super) fn points_to(&mut self, sexpr: Sexpr<'a>) -> Fallible<Literal> {
        let [written_source, written_contents] = arguments(sexpr, "(pto location contents)")?;
        let source = self.value(written_source, None)?;
        let address = match self.sort_of(source) {
            Some(SortKind::Atomic(INTEGER)) => return Err(computed_address(written_source)),
            Some(SortKind::Atomic(sort)) => Some(sort),
            Some(_) => return Err(malformed(written_source, "a location")),
            None => None,
        };
        let declared = address.and_then(|address| self.signature.contents_at(address));
        // A constructor wins over a function of its name, whichever datatype the heap is declared to hold.
        let meaning = self.meaning(written_contents, Some(SortKind::Datatype(0)));
        let contents = match written_contents.head().filter(|_| matches!(meaning, Meaning::Constructor)) {
            Some(name) => self.construction(written_contents, name, declared)?,
            None if matches!(declared, Some(SortKind::Bool | SortKind::Other)) => {
                return Err(unsupported_contents(written_contents));
            }
            None => self.value(written_contents, declared)?,
        };
        // `nil` would not tell which of two sorts the cells hold.
        if let (Some(address), None, Some(SortKind::Atomic(sort))) =
            (address, declared, self.sort_of(contents))
            && sort != address
        {
            let message = "a cell holds a value of another sort only where `declare-heap` says so";
            return Err(unsupported(written_contents, message));
        }
        let address = address.unwrap_or(self.signature.usual_address());
        // `nil` has no sort of its own, and must not make a kind of cell of its own.
        let bare_sort = match declared.or(self.sort_of(contents)) {
            Some(SortKind::Atomic(sort)) => sort,
            _ => address,
        };
        self.formula_by_cases(&[contents], sexpr, &|this, settled| {
            let (record, fields) = this.cell(address, bare_sort, settled[0], written_contents)?;
            let kind =
                CellKind::Numbered(Record(this.items.records.borrow_mut().insert_full(record).0 as u32));
            let terms = [vec![source], fields].concat();
            let cell = this.atom_over(&terms, sexpr, &|mut fields| {
                Connective::PointsTo(PointsTo { source: fields.remove(0), fields, kind })
            });
            cell.map(as_formula)
        })
    }

    /// The kind and the fields of a cell that holds `contents`, which is no choice.
    fn cell(
        &self,
        address: Sort,
        bare_sort: Sort,
        contents: Value,
        place: Sexpr,
    ) -> Fallible<(RecordInfo, Vec<Value>)> {
        match contents {
            Value::Term(_) => Ok((bare_record(address, bare_sort), vec![contents])),
            Value::Record(record) => {
                let RecordValue { constructor, fields } = &self.records[record];
                let record = record_of(self.signature, address, *constructor);
                Ok((record.ok_or_else(|| unsupported_contents(place))?, fields.clone()))
            }
            Value::Formula(_) | Value::Choice(_) => Err(unsupported_contents(place)),
        }
    }
}

fn unsupported_contents(place: Sexpr) -> Box<crate::basics::diagnostic::Diagnostic> {
    unsupported(
        place,
        "a cell holds a location or an integer, or a constructor applied to one or more of them; no other is supported",
    )
}
