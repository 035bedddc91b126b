//! From trees to items, with the diagnostics that an item's own text decides.

mod disjuncts;
mod smt;
mod tree;
pub(crate) mod unbinding;

use rustc_hash::FxHashMap;
use sid_solver::api::{CellKind, Sort, Sum};
use sid_syntax::{SyntaxError, SyntaxErrorKind, TextRange};
use smallvec::SmallVec;
use smol_str::SmolStr;

pub(crate) use smt::{ModelForm, NamedState, declared_names, labels_in, script, selectors_in, stand_in};
pub(crate) use tree::{normal_name, number_of, tree, without_tag};

use crate::basics::diagnostic::{Code, Diagnostic, Severity};
use crate::basics::file_id::FileId;
use crate::basics::fingerprint::Fingerprinter;
use crate::items::hir::{
    Call, CallSite, Expr, ExprKind, Item, ItemKind, RecordInfo, RecordUse, Role, SumIndex, Term,
    VariableIndex, VariableInfo,
};

/// How many parameters a predicate may have.
pub(crate) const ARITY_LIMIT: u32 = 1_000;

/// The items of one passage. Ranges are relative to it.
#[derive(Debug, Default)]
pub(crate) struct Lowered {
    pub items: Vec<Item>,
    pub faults: Vec<Diagnostic>,

    /// By `Record`; only SMT-LIB has any.
    pub records: Vec<RecordInfo>,
    /// Whether there is more than one sort of location.
    pub is_many_sorted: bool,
    /// Present where a heap holds only these kinds of cell, as in SMT-LIB.
    pub cell_kinds: Option<Vec<CellKind>>,
}

/// Collects the variables, calls and faults of one item.
#[derive(Default)]
struct ItemBuilder {
    variables: Vec<VariableInfo>,
    sums: Vec<Sum>,
    sum_ranges: Vec<TextRange>,
    summed: Vec<VariableIndex>,
    scope: FxHashMap<SmolStr, VariableIndex>,
    calls: Vec<CallSite>,
    record_uses: Vec<RecordUse>,
    faults: Vec<Diagnostic>,
    malformed: bool,
    has_syntax_error: bool,
}

/// The variables of one list, each with the one that it hides.
#[derive(Default)]
struct Binders {
    variables: Vec<VariableIndex>,
    hidden: Vec<Option<VariableIndex>>,
}

impl ItemBuilder {
    fn fault(&mut self, fault: Diagnostic) {
        self.malformed |= fault.severity == Severity::Error;
        self.faults.push(fault);
    }

    /// Reports a fault, and gives what stands in the place of the formula.
    fn error(&mut self, code: Code, range: TextRange, message: impl Into<String>) -> Expr {
        self.fault(Diagnostic::new(code, range, message.into()));
        Expr { range, kind: ExprKind::Error }
    }

    /// Adds a variable, without bringing it into scope.
    fn add_variable(
        &mut self,
        name: SmolStr,
        role: Role,
        binder: Option<TextRange>,
        sort: Sort,
    ) -> VariableIndex {
        self.variables.push(VariableInfo { name, role, binder, uses: SmallVec::new(), sort });
        VariableIndex(self.variables.len() as u32 - 1)
    }

    /// Adds the next variable of a parameter list or a quantifier.
    fn bind(&mut self, binders: &mut Binders, name: SmolStr, role: Role, range: TextRange, sort: Sort) {
        let variable = self.add_variable(name.clone(), role, Some(range), sort);
        let hidden = self.scope.insert(name.clone(), variable);
        if let Some(earlier) =
            hidden.filter(|hidden| binders.variables.first().is_some_and(|first| hidden >= first))
        {
            let message =
                format!("`{name}` is listed twice; rename one, and use `=` if they are to be equal");
            let first = self.variables[earlier.0 as usize].first_range();
            self.fault(Diagnostic::new(Code::Duplicate, range, message).related(
                FileId::default(),
                first,
                "first listed here",
            ));
        }
        binders.variables.push(variable);
        binders.hidden.push(hidden);
    }

    /// Ends the scope of a quantifier.
    fn unbind(&mut self, binders: Binders) -> Vec<VariableIndex> {
        for (variable, hidden) in binders.variables.iter().zip(binders.hidden).rev() {
            let name = &self.variables[variable.0 as usize].name;
            match hidden {
                Some(hidden) => self.scope.insert(name.clone(), hidden),
                None => self.scope.remove(name),
            };
        }
        binders.variables
    }

    fn use_variable(&mut self, variable: VariableIndex, range: TextRange) -> Term {
        self.variables[variable.0 as usize].uses.push(range);
        Term::Variable(variable)
    }

    /// The variables of `sum` have the numbers of `VariableIndex`.
    fn sum(&mut self, sum: Sum) -> Term {
        self.sums.push(sum);
        Term::Sum(SumIndex(self.sums.len() as u32 - 1))
    }

    fn call(
        &mut self,
        name: SmolStr,
        name_range: TextRange,
        range: TextRange,
        arguments: Vec<Term>,
    ) -> ExprKind {
        let site = self.calls.len();
        self.calls.push(CallSite {
            name,
            name_range,
            range,
            arity: arguments.len() as u32,
            is_cut_short: false,
        });
        ExprKind::Call(Call { site, arguments })
    }

    fn finish(mut self, range: TextRange, mut kind: ItemKind, lowered: &mut Lowered) {
        let mut fingerprinter = Fingerprinter::default();
        match &mut kind {
            ItemKind::Rule(rule) => {
                if rule.arity > ARITY_LIMIT {
                    let message = format!("`{}` has more than {ARITY_LIMIT} parameters", rule.name);
                    self.error(Code::Limit, rule.name_range, message);
                }
                if !self.malformed {
                    rule.disjuncts = disjuncts::multiply_out(&rule.body, &mut self);
                }
                fingerprinter.add(&rule.body);
            }
            ItemKind::Check(check) => {
                fingerprinter.add((&check.left, &check.right, check.is_equivalence));
            }
            ItemKind::Import(_) | ItemKind::Record(_) | ItemKind::Status(_) | ItemKind::Stray => {}
        }
        fingerprinter.add((self.variables.len(), &self.sums, &self.summed));
        for variable in &self.variables {
            fingerprinter.add((variable.role, variable.sort));
        }
        let ItemBuilder {
            mut variables,
            sums,
            sum_ranges,
            summed,
            mut calls,
            record_uses,
            malformed,
            has_syntax_error,
            faults,
            ..
        } = self;
        variables.shrink_to_fit();
        calls.shrink_to_fit();
        lowered.faults.extend(faults);
        let fingerprint = fingerprinter.finish();
        lowered.items.push(Item {
            range,
            kind,
            variables,
            sums,
            sum_ranges,
            summed,
            calls,
            record_uses,
            malformed,
            has_syntax_error,
            fingerprint,
        });
    }
}

fn syntax_fault(error: &SyntaxError) -> Diagnostic {
    let fault = |code| Diagnostic::new(code, error.range, error.message.clone());
    match error.kind {
        SyntaxErrorKind::Unexpected => fault(Code::Syntax),
        SyntaxErrorKind::MissingSemicolon => {
            fault(Code::Syntax).fix("Insert `;`", TextRange::empty(error.range.end()), ";")
        }
        SyntaxErrorKind::TooDeep => fault(Code::Limit),
    }
}
