//! Warnings on a name that is a variable only because nothing else has claimed it.

use rustc_hash::FxHashSet;
use sid_syntax::{Format, TextRange};

use super::integer_slips::IntegerSlips;
use super::unlisted::Unlisted;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::items::hir::{CellKind, Expr, ExprKind, Role, Term, VariableIndex};
use crate::names::program::Program;

/// Each search reads the whole item again.
const SEARCHES_IN_AN_ITEM: usize = 40;

pub(super) fn report(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    if program.sources[0].format() != Format::Sid {
        return;
    }
    let is_warning = |diagnostic: &&Diagnostic| diagnostic.code == Code::Suspicious;
    let reported: FxHashSet<TextRange> = diagnostics.iter().filter(is_warning).map(|it| it.range).collect();
    let mut integer_slips = IntegerSlips::default();
    for item in doubtful_items(program).filter(|&it| !program.item(it).has_syntax_error) {
        let variables = (0..).map(VariableIndex).zip(&program.item(item).variables);
        let unlisted = variables.filter(|(_, info)| matches!(info.role, Role::Implicit | Role::Free));
        let unlisted = unlisted.map(|(variable, _)| Unlisted { program, item, variable });
        for name in unlisted.filter(|name| name.is_worth_a_search()).take(SEARCHES_IN_AN_ITEM) {
            let warnings = (name.as_record().or_else(|| name.as_truth_value()))
                .or_else(|| name.as_constant().or_else(|| integer_slips.find(name)).map(|only| vec![only]));
            diagnostics.extend(warnings.into_iter().flatten().filter(|it| !reported.contains(&it.range)));
        }
    }
}

/// They include all with a name that is worth a search. Every edit asks, so this reads no item.
fn doubtful_items(program: &Program) -> impl Iterator<Item = usize> {
    let resolution = &program.resolution;
    let is_doubtful = |name: &str| {
        name.starts_with(char::is_uppercase)
            || truth_value(name).is_some()
            || resolution.record_named(name).is_some()
    };
    let passages = program.sources[0].document.passages.iter();
    let by_passage: Vec<bool> =
        passages.map(|placed| placed.passage.unlisted_names.iter().any(|name| is_doubtful(name))).collect();
    (0..resolution.own_entries().len()).filter(move |item| {
        by_passage[resolution.entries[*item].passage] || resolution.integers.contains_key(item)
    })
}

fn truth_value(name: &str) -> Option<bool> {
    [false, true].into_iter().find(|&value| name.eq_ignore_ascii_case(if value { "true" } else { "false" }))
}

impl<'a> Unlisted<'a> {
    fn is_worth_a_search(self) -> bool {
        self.program.resolution.record_named(self.name()).is_some()
            || truth_value(self.name()).is_some()
            || (self.is_existential() && (self.name().starts_with(char::is_uppercase) || self.is_integer()))
    }

    /// Those in which it is a whole term.
    fn atoms(self) -> impl Iterator<Item = &'a Expr> {
        self.item()
            .subformulas()
            .filter(move |atom| atom.terms().any(|term| term == Term::Variable(self.variable)))
    }

    fn is_source(self) -> bool {
        self.atoms().any(|atom| matches!(&atom.kind, ExprKind::PointsTo(cell) if cell.source == Term::Variable(self.variable)))
    }

    /// Whether it is a cell's source or an argument, as the address of some cells would be.
    fn may_be_allocated(self) -> bool {
        self.is_source()
            || (!self.is_integer() && self.atoms().any(|atom| matches!(atom.kind, ExprKind::Call(_))))
    }

    /// `a -> Node`. A variable `node` beside a record `node` is left alone where it is used as one.
    fn as_record(self) -> Option<Vec<Diagnostic>> {
        let name = self.name();
        self.program.resolution.record_named(name)?;
        let is_whole_cell = |atom: &&Expr| {
            matches!(&atom.kind, ExprKind::PointsTo(cell)
                if matches!(cell.kind, CellKind::Numbered(_)) && cell.fields == [Term::Variable(self.variable)])
        };
        let cells = self.atoms().filter(is_whole_cell);
        let ends: FxHashSet<_> =
            cells.map(|cell| self.program.absolute(self.item, cell.range).end()).collect();
        if !name.starts_with(char::is_uppercase) && (ends.is_empty() || self.may_be_allocated()) {
            return None;
        }
        let warning = |range: TextRange| {
            let message = format!(
                "`{name}` is a variable here, and also a record; a cell of that record with any fields is `{name} {{}}`"
            );
            let (warning, cell) = (Diagnostic::new(Code::Suspicious, range, message), format!("{name} {{}}"));
            if ends.contains(&range.end()) {
                warning.fix(format!("Change to `{cell}`"), range, &cell)
            } else {
                warning
            }
        };
        Some(self.uses().map(warning).collect())
    }

    fn as_truth_value(self) -> Option<Vec<Diagnostic>> {
        let numeral = u8::from(truth_value(self.name()).filter(|_| !self.is_source())?).to_string();
        let warning = |range| {
            let message = format!(
                "`{}` is a variable here, and may have any value; for a flag, use the integers `1` and `0`",
                self.name()
            );
            let warning = Diagnostic::new(Code::Suspicious, range, message);
            if self.is_integer() {
                warning.fix(format!("Change to `{numeral}`"), range, &numeral)
            } else {
                warning
            }
        };
        Some(self.uses().map(warning).collect())
    }

    /// `RED` or `Black`, in a rule whose parameters are not written so.
    fn as_constant(self) -> Option<Diagnostic> {
        let (name, item) = (self.name(), self.item());
        let is_capital = |name: &str| name.starts_with(char::is_uppercase);
        let is_word = is_capital(name) && name.chars().nth(1).is_some_and(char::is_alphabetic);
        let has_capital_parameter = || {
            item.variables
                .iter()
                .any(|other| matches!(other.role, Role::Parameter(_)) && is_capital(&other.name))
        };
        if !is_word || !self.is_existential() || has_capital_parameter() || self.may_be_allocated() {
            return None;
        }
        let is_defined = self.atoms().any(|atom| {
            matches!(atom.kind, ExprKind::Equal(..)) && atom.terms().any(|side| matches!(side, Term::Sum(_)))
        });
        let is_computed_with = item.summed.contains(&self.variable)
            || item.subformulas().filter(|atom| matches!(atom.kind, ExprKind::AtMost(..))).any(|bound| {
                bound.terms().flat_map(|side| side.variables(&item.sums)).any(|other| other == self.variable)
            });
        let looks_constant = !name.contains(char::is_lowercase) || (self.is_integer() && !is_computed_with);
        let message = format!(
            "`{name}` is no constant, but an existential of this rule, and may have any value; \
             write a numeral, or make it a parameter"
        );
        (looks_constant && !is_defined).then_some(Diagnostic::new(
            Code::Suspicious,
            self.uses().next()?,
            message,
        ))
    }
}
