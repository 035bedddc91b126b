//! Calls of predicates and of macros.

use sid_syntax::sexpr::Sexpr;

use super::{Translator, Value};
use crate::basics::diagnostic::Code;
use crate::basics::stack::with_stack;
use crate::basics::wording::counted;
use crate::items::hir::{ExprKind, Term};
use crate::items::lower::smt::forms::{Fallible, fault, symbol, unsupported};
use crate::items::lower::smt::graph::Connective;
use crate::items::lower::smt::signature::SortKind;

fn name_of(call: Sexpr<'_>) -> Sexpr<'_> {
    call.elements().next().unwrap_or(call)
}

impl<'a> Translator<'a> {
    /// `position` is one in `Signature::definitions`.
    pub(super) fn call(&mut self, sexpr: Sexpr<'a>, position: usize) -> Fallible<Value> {
        let (signature, name) = (self.signature, symbol(name_of(sexpr))?);
        let definition = &signature.definitions[position];
        if definition.renamed_at.is_some_and(|second| second <= sexpr.range().start()) {
            return Err(fault(Code::Duplicate, sexpr, format!("`{name}` names two terms; rename one")));
        }
        let is_predicate = self.items.is_predicate(position);
        // Otherwise each link of a chain of macros would write out all those before it.
        if !is_predicate && self.may_be_macro() {
            return Err(unsupported(sexpr, "a `define-fun` that calls a macro is a macro too"));
        }
        let (wanted, given) = (definition.parameters.len(), sexpr.elements().skip(1).count());
        if wanted != given && is_predicate {
            return self.faulty_call(sexpr, name);
        } else if wanted != given {
            let message =
                format!("`{name}` takes {}, but this call has {given}", counted(wanted, "argument"));
            return Err(fault(Code::Arity, sexpr, message));
        }
        let mut arguments = Vec::with_capacity(given);
        for (argument, &[_, sort]) in sexpr.elements().skip(1).zip(&definition.parameters) {
            let sort = if is_predicate {
                SortKind::Atomic(signature.atomic_sort(sort, argument)?)
            } else {
                signature.supported_sort(sort, argument)?
            };
            arguments.push(self.value(argument, Some(sort))?);
        }
        if is_predicate {
            let name_range = name_of(sexpr).range();
            let call = self.atom_over(&arguments, sexpr, &|arguments| Connective::Call {
                name,
                name_range,
                arguments,
            })?;
            return Ok(self.with_open_rest(call, position, sexpr));
        }
        if let Some(&value) = self.macro_values.get(&position) {
            return Ok(value);
        }
        let result = definition.result.map(|sort| signature.supported_sort(sort, sexpr)).transpose()?;
        if !self.open_macros.insert(position) {
            let message = format!(
                "`{name}` calls itself, which is supported only for a `define-fun-rec` of symbolic heaps"
            );
            return Err(unsupported(sexpr, message));
        }
        let around = std::mem::take(&mut self.scope);
        let bound = definition.parameters.iter().map(|&[name, _]| name).zip(arguments).collect();
        let value = self.with_bound(bound, |this| with_stack(|| this.value(definition.body, result)));
        self.scope = around;
        self.open_macros.remove(&position);
        self.macro_values.extend(value.iter().filter(|_| wanted == 0).map(|&value| (position, value)));
        value
    }

    /// One with an unknown name or too few arguments. It is reported when names are resolved, with a near name.
    pub(super) fn faulty_call(&mut self, sexpr: Sexpr<'a>, name: &str) -> Fallible<Value> {
        let mut arguments = Vec::new();
        for argument in sexpr.elements().skip(1) {
            arguments.push(match self.value(argument, None)? {
                Value::Term(term) => term,
                _ => Term::Nil,
            });
        }
        let name_range = name_of(sexpr).range();
        let is_new = self.reported.insert((name_range, Code::UnknownPredicate));
        let connective =
            match is_new.then(|| self.builder.call(name.into(), name_range, sexpr.range(), arguments)) {
                Some(ExprKind::Call(call)) => Connective::FaultyCall(call),
                _ => Connective::Error,
            };
        Ok(Value::Formula(self.graph.add(connective, sexpr.range())))
    }
}
