//! Lowers cells, and the declarations of records.

use rustc_hash::FxHashMap;
use sid_solver::api::Record;
use sid_syntax::ast::{Formula, RecordItem, RecordValue};
use sid_syntax::{SyntaxKind, SyntaxToken};

use super::{Lowering, name_of};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::file_id::FileId;
use crate::items::hir::{CellKind, Name, PointsTo, RecordDeclaration, RecordUse, Term, WrittenFields};
use crate::items::lower::ARITY_LIMIT;

impl Lowering {
    pub(super) fn record(&mut self, record: &RecordItem) -> Option<RecordDeclaration> {
        let name = placed(&record.name()?);
        let fields: Vec<Name> = record.fields().filter_map(|field| Some(placed(&field.name()?))).collect();
        self.report_repeated(&fields, "rename one");
        let integers = record.fields().map(|field| field.sort().is_some()).collect();
        if fields.len() > ARITY_LIMIT as usize {
            let message = format!("`{}` has more than {ARITY_LIMIT} fields", name.text);
            self.builder.error(Code::Limit, name.range, message);
        }
        if fields.is_empty() && !self.builder.malformed {
            let message = format!("`{}` has no field; list at least one between the braces", name.text);
            self.builder.error(Code::Syntax, name.range, message);
        }
        Some(RecordDeclaration { name, fields, integers })
    }

    pub(super) fn cell(&mut self, formula: &Formula) -> Option<PointsTo> {
        let source = self.value(&formula.values().next()?);
        let Some(value) = formula.record_value() else {
            let fields = self.terms(formula.term_list());
            return Some(PointsTo { source, fields, kind: CellKind::Numbered(Record::default()) });
        };
        let name = placed(&value.name()?);
        let (fields, written) = self.record_fields(&value);
        let site = self.builder.record_uses.len();
        self.builder.record_uses.push(RecordUse {
            name,
            range: value.syntax().text_range(),
            fields: written,
        });
        Some(PointsTo { source, fields, kind: CellKind::Named { site } })
    }

    fn record_fields(&mut self, value: &RecordValue) -> (Vec<Term>, WrittenFields) {
        let last = value.syntax().last_token().map(|token| token.kind());
        if let Some(list) = value.term_list() {
            let terms = self.terms(Some(list));
            let is_closed = last == Some(SyntaxKind::RightParen);
            let written =
                if is_closed { WrittenFields::InOrder(terms.len()) } else { WrittenFields::CutShort };
            return (terms, written);
        }
        let fields = value.fields().filter_map(|field| Some((field.name()?, field.value()?)));
        let (names, terms): (Vec<Name>, Vec<Term>) =
            fields.map(|(name, value)| (placed(&name), self.value(&value))).unzip();
        self.report_repeated(&names, "keep one, and use `=` if the two values are to be equal");
        (terms, WrittenFields::ByName(names))
    }

    fn report_repeated(&mut self, fields: &[Name], advice: &str) {
        let mut first_ranges = FxHashMap::default();
        for field in fields {
            let first = *first_ranges.entry(&field.text).or_insert(field.range);
            if first != field.range {
                let message = format!("the field `{}` is listed twice; {advice}", field.text);
                let fault = Diagnostic::new(Code::Duplicate, field.range, message);
                self.builder.fault(fault.related(FileId::default(), first, "first listed here"));
            }
        }
    }
}

fn placed(token: &SyntaxToken) -> Name {
    Name { text: name_of(token), range: token.text_range() }
}
