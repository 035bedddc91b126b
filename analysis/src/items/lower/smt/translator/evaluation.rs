//! Evaluates a closed term: it is translated with values in the place of its constants, so that it folds.

use indexmap::IndexSet;
use sid_solver::api::{Integer, Location, Sort};
use sid_syntax::sexpr::Sexpr;

use super::items::{STEPS_FOR_A_BYTE, STEPS_FOR_COPIES};
use super::{Items, Translator, Value};
use crate::basics::diagnostic::Severity;
use crate::basics::stack::with_stack;
use crate::items::hir::{INTEGER, Role, Term, VariableIndex};
use crate::items::lower::smt::datum::Datum;
use crate::items::lower::smt::forms::{Fallible, malformed};
use crate::items::lower::smt::graph::{Connective, Literal, sum_of};
use crate::items::lower::smt::signature::SortKind;

/// What stands for the values of a model.
pub(super) struct Ground {
    /// By variable. They are the first variables.
    locations: IndexSet<(Location, Sort)>,
    integer_nil: Integer,
}

/// By node of the graph; `None` where it depends on the heap or on a quantifier.
struct Truths(Vec<Option<bool>>);

impl Truths {
    fn of(&self, literal: Literal) -> Option<bool> {
        self.0[literal.node].map(|truth| truth != literal.is_negated)
    }

    /// Of an `or` if `decisive` is true, and else of an `and`.
    fn of_junction(&self, parts: &[Literal], decisive: bool) -> Option<bool> {
        if parts.iter().any(|&part| self.of(part) == Some(decisive)) {
            return Some(decisive);
        }
        parts.iter().all(|&part| self.of(part).is_some()).then_some(!decisive)
    }
}

impl<'a> Items<'a> {
    /// For each term its value, or `None` where that depends on the heap or on a quantifier.
    /// The signature takes all integers for numbers.
    pub(in crate::items::lower::smt) fn evaluate(
        &'a self,
        terms: Sexpr<'a>,
        constants: &[(&'a str, Datum)],
        integer_nil: Integer,
        text_length: usize,
    ) -> Vec<Fallible<Option<Datum>>> {
        let mut translator = Translator::new(self, None, STEPS_FOR_COPIES + STEPS_FOR_A_BYTE * text_length);
        translator.ground = Some(Ground { locations: IndexSet::new(), integer_nil });
        for sort in self.signature.location_sorts() {
            translator.location(Location::NIL, sort);
        }
        for (name, datum) in constants {
            let value = translator.standing_for(datum, terms);
            translator.constants.extend(value.ok().map(|value| (*name, value)));
        }
        let values = Vec::from_iter(terms.elements().map(|term| translator.value_without_fault(term)));
        let mut truths = Truths(Vec::new());
        for connective in translator.graph.connectives() {
            truths.0.push(translator.truth(connective, &truths));
        }
        values.into_iter().map(|value| Ok(translator.datum(value?, &truths))).collect()
    }

    /// `None` if it has a fault, or is `nil`.
    pub(in crate::items::lower::smt) fn sort_of_closed(&'a self, term: Sexpr<'a>) -> Option<SortKind> {
        let steps = STEPS_FOR_COPIES + STEPS_FOR_A_BYTE * term.source().len();
        let mut translator = Translator::new(self, None, steps);
        let value = translator.value_without_fault(term).ok()?;
        translator.sort_of(value)
    }
}

impl<'a> Translator<'a> {
    /// `(as nil sort)`.
    pub(super) fn null(&mut self, sort: Sort, place: Sexpr) -> Fallible<Value> {
        match &self.ground {
            None => Ok(Value::Term(Term::Nil)),
            Some(ground) if sort == INTEGER => {
                self.number(ground.integer_nil.clone().into(), place).map(Value::Term)
            }
            Some(_) => Ok(self.location(Location::NIL, sort)),
        }
    }

    fn value_without_fault(&mut self, term: Sexpr<'a>) -> Fallible<Value> {
        self.reported.clear();
        let value = self.value(term, None);
        let faults = std::mem::take(&mut self.builder.faults);
        faults.into_iter().find(|it| it.severity == Severity::Error).map_or(value, |fault| Err(fault.into()))
    }

    fn location(&mut self, location: Location, sort: Sort) -> Value {
        let Some(ground) = &mut self.ground else { unreachable!("only a model has locations") };
        let (position, is_new) = ground.locations.insert_full((location, sort));
        if is_new {
            self.builder.add_variable("".into(), Role::Free, None, sort);
        }
        Value::Term(Term::Variable(VariableIndex(position as u32)))
    }

    fn standing_for(&mut self, datum: &Datum, place: Sexpr) -> Fallible<Value> {
        Ok(match datum {
            Datum::Truth(truth) => Value::Formula(self.graph.constant(*truth, place.range())),
            Datum::Number(number) => Value::Term(self.number(number.clone().into(), place)?),
            Datum::Location(location, sort) => self.location(*location, *sort),
            Datum::Record(constructor, fields) => {
                let fields = fields.iter().map(|field| with_stack(|| self.standing_for(field, place)));
                let fields = fields.collect::<Fallible<_>>()?;
                self.record(*constructor, fields)
            }
            Datum::Any(_) => return Err(malformed(place, "a sort that is supported")),
        })
    }

    fn location_of(&self, term: Term) -> Option<(Location, Sort)> {
        match term {
            Term::Nil => Some((Location::NIL, self.signature.usual_address())),
            Term::Variable(variable) => {
                self.ground.as_ref()?.locations.get_index(variable.0 as usize).copied()
            }
            Term::Sum(_) => None,
        }
    }

    /// Comparisons of numbers have folded already.
    fn truth(&self, connective: &Connective, truths: &Truths) -> Option<bool> {
        match connective {
            Connective::True => Some(true),
            Connective::Equal(left, right) => Some(self.location_of(*left)?.0 == self.location_of(*right)?.0),
            Connective::And(parts) => truths.of_junction(parts, false),
            Connective::Or(parts) => truths.of_junction(parts, true),
            _ => None,
        }
    }

    fn datum(&mut self, value: Value, truths: &Truths) -> Option<Datum> {
        // A few `let`s make a record of any size.
        self.steps += 1;
        if self.steps > self.step_limit {
            return None;
        }
        with_stack(|| match value {
            Value::Formula(formula) => truths.of(formula).map(Datum::Truth),
            Value::Term(term @ Term::Sum(_)) => {
                let sum = sum_of(term, &self.builder.sums);
                (sum.summands().len() == 0).then(|| Datum::Number(sum.constant().clone()))
            }
            Value::Term(term) => {
                self.location_of(term).map(|(location, sort)| Datum::Location(location, sort))
            }
            Value::Record(record) => {
                let fields = self.records[record].fields.clone().into_iter();
                let fields = fields.map(|field| self.datum(field, truths)).collect::<Option<_>>()?;
                Some(Datum::Record(self.records[record].constructor, fields))
            }
            Value::Choice(choice) => {
                let choice = self.choices[choice];
                self.datum(if truths.of(choice.condition)? { choice.then } else { choice.otherwise }, truths)
            }
        })
    }
}
