//! Makes the rules and the check of a script.

use std::cell::Cell;

use indexmap::IndexSet;
use itertools::Itertools;
use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;

use super::formulas::DISTINCT_LIMIT;
use super::{Items, Translator, Treatment, Value, calls_for_macro};
use crate::basics::diagnostic::Code;
use crate::basics::stack::with_stack;
use crate::items::hir::{Check, Expr, ExprKind, INTEGER, ItemKind, RecordInfo, Role, Rule, Term};
use crate::items::lower::Lowered;
use crate::items::lower::smt::commands::Query;
use crate::items::lower::smt::definition::Definition;
use crate::items::lower::smt::expansion::Expansion;
use crate::items::lower::smt::forms::{Fallible, unsupported};
use crate::items::lower::smt::graph::Connective;
use crate::items::lower::smt::sides::{self, Assertion, Sides};
use crate::items::lower::smt::signature::{Signature, SortKind};

/// What a formula may cost beyond the length of its text. The recursive definitions share as much.
pub(super) const STEPS_FOR_COPIES: usize = 1_000_000;
pub(super) const STEPS_FOR_A_BYTE: usize = 4;
const STEPS_FOR_A_DEFINITION: usize = 1_000;

impl<'a> Items<'a> {
    pub(in crate::items::lower::smt) fn new(signature: &'a Signature<'a>) -> Items<'a> {
        let definitions = &signature.definitions;
        Items {
            signature,
            treatments: vec![Cell::new(Treatment::Unread); definitions.len()],
            rules: Default::default(),
            called_back: Default::default(),
            records: Default::default(),
            recursive_count: definitions.iter().filter(|definition| definition.is_declared_recursive).count(),
        }
    }

    /// One for each definition that is a predicate, with its faults.
    pub(in crate::items::lower::smt) fn rules(&'a self) -> Vec<Lowered> {
        for definition in 0..self.treatments.len() {
            self.is_predicate(definition);
        }
        self.rules.take().into_values().collect()
    }

    /// Those that cells have used, by `Record`.
    pub(in crate::items::lower::smt) fn records(&self) -> IndexSet<RecordInfo> {
        self.records.take()
    }

    /// `assertions` end with the query's assumptions.
    /// `is_incomplete` says that a command could not be read, which may have been an assertion.
    pub(in crate::items::lower::smt) fn check(
        &'a self,
        query: &Query<'a>,
        assertions: &[Sexpr<'a>],
        is_incomplete: bool,
        text_length: usize,
    ) -> Lowered {
        let mut translator = Translator::new(self, None, STEPS_FOR_COPIES + STEPS_FOR_A_BYTE * text_length);
        translator.builder.malformed = is_incomplete;
        let range = query.command.range();
        let Sides { left, right } = translator.sides(assertions, range);
        let keyword = query.command.elements().next().map_or(range, Sexpr::range);
        let claims_model = query.claims_model;
        let check =
            Check { name: None, keyword, claims_model, left, right, is_query: false, is_equivalence: false };
        translator.finish(range, ItemKind::Check(check))
    }

    /// Tries a definition as a rule, when it is first asked about.
    pub(super) fn is_predicate(&'a self, definition: usize) -> bool {
        let treatment = &self.treatments[definition];
        match treatment.get() {
            Treatment::Unread => {
                treatment.set(Treatment::Open { is_recursive: false });
                let rule = with_stack(|| self.rule(definition));
                treatment.set(rule.as_ref().map_or(Treatment::Macro, |&(treatment, _)| treatment));
                self.rules.borrow_mut().extend(rule.map(|(_, rule)| (definition, rule)));
            }
            Treatment::Open { .. } => treatment.set(Treatment::Open { is_recursive: true }),
            Treatment::Predicate | Treatment::OpenPredicate | Treatment::Macro => {}
        }
        treatment.get() != Treatment::Macro
    }

    fn rule(&'a self, position: usize) -> Option<(Treatment, Lowered)> {
        let definition = &self.signature.definitions[position];
        let is_formula =
            self.signature.sort_kind(definition.result?).is_ok_and(|sort| sort == SortKind::Bool);
        let parameters = definition.parameter_list.filter(|_| is_formula)?;
        let share =
            if definition.is_declared_recursive { STEPS_FOR_COPIES / self.recursive_count } else { 0 };
        let steps = STEPS_FOR_A_DEFINITION + STEPS_FOR_A_BYTE * usize::from(definition.range.len()) + share;
        let mut translator = Translator::new(self, Some(position), steps);
        let body = translator.body(definition).unwrap_or_else(|fault| {
            translator.report(*fault);
            Expr { range: definition.body.range(), kind: ExprKind::Error }
        });
        let rule = Rule {
            name: definition.name.atom()?.into(),
            name_range: definition.name.range(),
            parameters: Some(parameters),
            arity: definition.parameters.len() as u32,
            body,
            disjuncts: Vec::new(),
        };
        // Written out, its arithmetic may come to nothing, and is decided under any connective.
        let has_numbers = !translator.builder.sums.is_empty()
            || translator.builder.variables.iter().any(|variable| variable.sort == INTEGER);
        let is_better_as_macro = has_numbers && !definition.is_declared_recursive;
        let treatment = if translator.is_open { Treatment::OpenPredicate } else { Treatment::Predicate };
        let lowered = translator.finish(definition.range, ItemKind::Rule(rule));
        let is_recursive = self.treatments[position].get() == Treatment::Open { is_recursive: true };
        (is_recursive || !(is_better_as_macro || lowered.faults.iter().any(calls_for_macro)))
            .then_some((treatment, lowered))
    }
}

impl<'a> Translator<'a> {
    fn body(&mut self, definition: &Definition<'a>) -> Fallible<Expr> {
        let mut parameters = Vec::new();
        for (position, &[name, sort]) in (0..).zip(&definition.parameters) {
            let sort = self.signature.atomic_sort(sort, sort)?;
            let text = name.atom().unwrap_or_default().into();
            let variable =
                self.builder.add_variable(text, Role::Parameter(position), Some(name.range()), sort);
            parameters.push((name, Value::Term(Term::Variable(variable))));
        }
        let mut formula = self.with_bound(parameters, |this| Ok(this.formula(definition.body)))?;
        if let Some(binder) = self.binders.pop().filter(|binder| !binder.quotients.is_empty()) {
            formula = self.quantified(binder, formula, definition.body.range());
        }
        if self.graph.is_pure(formula) && self.may_be_macro() {
            return Err(unsupported(definition.body, "a `define-fun` of a pure formula is a macro"));
        }
        let mut body = Expansion::new(&self.graph, &mut self.builder, self.step_limit).formula(formula);
        self.take_out_open_rest(&mut body, definition);
        if !self.builder.malformed
            && let Some(open) = body.descendants().find(|part| matches!(part.kind, ExprKind::True))
        {
            let message = "this formula holds on any heap, which a recursive definition may not; \
                           conjoin a spatial formula such as `emp` with `and`";
            self.builder.error(Code::Unsupported, open.range, message);
        }
        Ok(body)
    }

    fn sides(&mut self, written: &[Sexpr<'a>], range: TextRange) -> Sides {
        let mut assertions = Vec::new();
        for &assertion in written {
            let formula = self.formula(assertion);
            let is_septraction = !formula.is_negated
                && matches!(self.graph.node(formula).connective, Connective::Septraction(..));
            let is_denial = self.signature.applies_built_in(assertion, "not") && !is_septraction;
            assertions.push(Assertion { formula, is_denial });
        }
        let definitions = self.binders[0].quotients.iter().map(|quotient| quotient.definition);
        assertions.extend(definitions.map(|formula| Assertion { formula, is_denial: false }));
        if self.numerals.len() > DISTINCT_LIMIT {
            let message =
                format!("the assertions have more than {DISTINCT_LIMIT} different numerals as addresses");
            self.builder.error(Code::Limit, range, message);
        } else {
            // `nil` is an integer of which nothing is known, so it may be any one of them.
            for (&left, &right) in self.numerals.values().tuple_combinations() {
                let formula = !self.graph.add(Connective::Equal(left, right), range);
                assertions.push(Assertion { formula, is_denial: false });
            }
        }
        sides::of(&assertions, &mut Expansion::new(&self.graph, &mut self.builder, self.step_limit), range)
    }

    fn finish(mut self, range: TextRange, kind: ItemKind) -> Lowered {
        // The body of a macro is read at each call.
        for variable in &mut self.builder.variables {
            variable.uses.sort_unstable_by_key(|range| range.start());
            variable.uses.dedup();
        }
        let mut lowered = Lowered::default();
        self.builder.finish(range, kind, &mut lowered);
        lowered
    }
}
