//! The values of datatypes, and the cells that hold them.

use sid_solver::api::{Record, Sort};
use sid_syntax::sexpr::Sexpr;

use super::formulas::as_formula;
use super::terms::computed_address;
use super::{RecordValue, Translator, Value};
use crate::Code;
use crate::hir::{CellKind, INTEGER, PointsTo, RecordInfo};
use crate::lower::smt::cells::{bare_record, record_of};
use crate::lower::smt::forms::{Fallible, arguments, fault, malformed, unsupported};
use crate::lower::smt::graph::{Connective, Literal};
use crate::lower::smt::signature::SortKind;
use crate::wording::counted;

impl<'a> Translator<'a> {
    pub(super) fn record(&mut self, constructor: usize, fields: Vec<Value>) -> Value {
        self.records.push(RecordValue { constructor, fields });
        Value::Record(self.records.len() - 1)
    }

    pub(super) fn construction(&mut self, sexpr: Sexpr<'a>, position: usize) -> Fallible<Value> {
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
    pub(super) fn test(&mut self, sexpr: Sexpr<'a>, tested: usize) -> Fallible<Value> {
        let [term] = arguments(sexpr, "((_ is constructor) record)")?;
        let value =
            self.value(term, Some(SortKind::Datatype(self.signature.constructors[tested].datatype)))?;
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
        let contents = match written_contents.head().and_then(|name| self.signature.constructor(name)) {
            Some(constructor) => self.construction(written_contents, constructor)?,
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

fn unsupported_contents(place: Sexpr) -> Box<crate::Diagnostic> {
    unsupported(
        place,
        "a cell holds a location or an integer, or a constructor applied to one or more of them; no other is supported",
    )
}
