//! Linear arithmetic on the integers that are no addresses.

use itertools::Itertools;
use sid_solver::api::{Integer, Sum, Variable};
use sid_syntax::sexpr::Sexpr;

use super::{Translator, Value};
use crate::basics::stack::with_stack;
use crate::items::hir::{INTEGER, Role, Term, VariableIndex};
use crate::items::lower::smt::forms::{Fallible, malformed, unsupported};
use crate::items::lower::smt::graph::{Connective, Literal, sum_of};
use crate::items::lower::smt::signature::SortKind;

/// A variable for a `div` or a `mod`. It has exactly one value, so it can be bound together with the innermost
/// variable of its dividend, whatever negations stand between.
pub(super) struct Quotient {
    pub variable: VariableIndex,
    /// Says that the remainder is in range.
    pub definition: Literal,
    dividend: Sum,
    divisor: Integer,
}

impl<'a> Translator<'a> {
    /// For the names that `is_arithmetic` accepts.
    pub(super) fn arithmetic(&mut self, sexpr: Sexpr<'a>, name: &str) -> Fallible<Value> {
        let operands = self.values_alike(sexpr.elements().skip(1), Some(SortKind::Atomic(INTEGER)))?;
        match (name, &operands[..]) {
            ("<" | "<=" | ">" | ">=", [_, _, ..]) => {
                let links = operands.iter().tuple_windows().map(|(&left, &right)| {
                    let pair = if name.starts_with('<') { [left, right] } else { [right, left] };
                    self.formula_by_cases(&pair, sexpr, &|this, settled| {
                        let (low, high) = (this.sum_of(settled[0]), this.sum_of(settled[1]));
                        let low = if name.ends_with('=') { low } else { &low + &Sum::from(1) };
                        this.at_most(low, high, sexpr)
                    })
                });
                let links = links.collect::<Fallible<_>>()?;
                Ok(Value::Formula(self.graph.and(links, sexpr.range())))
            }
            ("-" | "abs", &[only]) => self.by_cases(&[only], sexpr, &|this, settled| {
                let sum = this.sum_of(settled[0]);
                let negated = Value::Term(this.number(&Sum::default() - &sum, sexpr)?);
                if name == "-" {
                    return Ok(negated);
                }
                let is_natural = this.at_most(Sum::default(), sum, sexpr)?;
                Ok(this.choice(is_natural, settled[0], negated, sexpr))
            }),
            ("+" | "*", &[first, ..]) | ("-" | "div", &[first, _, ..]) | ("mod", &[first, _]) => {
                operands[1..].iter().try_fold(first, |left, &right| {
                    self.by_cases(&[left, right], sexpr, &|this, settled| {
                        let sum =
                            this.operation(name, this.sum_of(settled[0]), this.sum_of(settled[1]), sexpr)?;
                        this.number(sum, sexpr).map(Value::Term)
                    })
                })
            }
            ("abs", _) => Err(malformed(sexpr, "one term")),
            ("mod", _) => Err(malformed(sexpr, "two terms")),
            _ => Err(malformed(sexpr, "two terms or more")),
        }
    }

    fn operation(&mut self, name: &str, left: Sum, right: Sum, place: Sexpr) -> Fallible<Sum> {
        match (name, constant(&left), constant(&right)) {
            ("+", ..) => Ok(&left + &right),
            ("-", ..) => Ok(&left - &right),
            ("*", Some(factor), _) => Ok(right.times(factor)),
            ("*", _, Some(factor)) => Ok(left.times(factor)),
            ("*", ..) => Err(unsupported(place, "a product of variables is not supported")),
            (_, _, Some(divisor)) if *divisor != Integer::default() => {
                let quotient = self.quotient(&left, divisor, place)?;
                Ok(if name == "div" { quotient } else { &left - &quotient.times(divisor) })
            }
            _ => Err(unsupported(place, format!("`{name}` is supported only by a numeral other than 0"))),
        }
    }

    /// In SMT-LIB the remainder is never negative.
    fn quotient(&mut self, dividend: &Sum, divisor: &Integer, place: Sexpr) -> Fallible<Sum> {
        if let Some(dividend) = constant(dividend) {
            // Long division takes a step for each digit, on numbers of that length.
            let digits = dividend.to_i64().map_or_else(|| dividend.to_string().len(), |_| 1);
            self.spend(digits * (1 + digits / 64), place)?;
            return Ok(euclidean_quotient(dividend, divisor).into());
        }
        let depth = self.binders.iter().rposition(|binder| {
            let binds = |variable: VariableIndex| {
                binder.variables.contains(&variable.0)
                    || binder.quotients.iter().any(|it| it.variable == variable)
            };
            dividend.variables().any(|variable| binds(VariableIndex(variable.0)))
        });
        let depth = depth.unwrap_or(0);
        self.spend(self.binders.iter().map(|binder| 1 + binder.quotients.len()).sum(), place)?;
        let is_same = |known: &&Quotient| known.dividend == *dividend && known.divisor == *divisor;
        if let Some(known) = self.binders[depth].quotients.iter().find(is_same) {
            return Ok(Variable(known.variable.0).into());
        }
        let role = if depth == 0 && self.definition.is_none() { Role::Free } else { Role::Bound };
        let variable = self.builder.add_variable("quotient".into(), role, None, INTEGER);
        self.builder.use_variable(variable, place.elements().next().unwrap_or(place).range());
        let quotient = Sum::from(Variable(variable.0));
        let multiple = quotient.times(divisor);
        let size = Sum::from(if divisor.is_negative() { -divisor } else { divisor.clone() });
        let last = &(&multiple + &size) - &Sum::from(1);
        let bounds = vec![
            self.at_most(multiple, dividend.clone(), place)?,
            self.at_most(dividend.clone(), last, place)?,
        ];
        let definition = self.graph.and(bounds, place.range());
        let (dividend, divisor) = (dividend.clone(), divisor.clone());
        self.binders[depth].quotients.push(Quotient { variable, definition, dividend, divisor });
        Ok(quotient)
    }

    /// `None` unless both are numbers, and their difference is constant.
    pub(super) fn settled_equality(&self, left: Term, right: Term) -> Option<bool> {
        let [left, right] = [left, right].map(Value::Term);
        let are_numbers = self.sort_of(left) == Some(SortKind::Atomic(INTEGER));
        let difference = are_numbers.then(|| &self.sum_of(left) - &self.sum_of(right))?;
        Some(*constant(&difference)? == Integer::default())
    }

    fn at_most(&mut self, low: Sum, high: Sum, place: Sexpr) -> Fallible<Literal> {
        if let Some(gap) = constant(&(&high - &low)) {
            return Ok(self.graph.constant(!gap.is_negative(), place.range()));
        }
        let bound = Connective::AtMost(self.number(low, place)?, self.number(high, place)?);
        Ok(self.graph.add(bound, place.range()))
    }

    /// Each digit of a large number is a step, since a few `let`s can square one again and again.
    pub(super) fn number(&mut self, sum: Sum, place: Sexpr) -> Fallible<Term> {
        let size = |number: &Integer| number.to_i64().map_or_else(|| number.to_string().len(), |_| 1);
        self.spend(sum.summands().map(|(_, factor)| factor).chain([sum.constant()]).map(size).sum(), place)?;
        Ok(match sum.as_variable() {
            Some(variable) => Term::Variable(VariableIndex(variable.0)),
            None => self.builder.sum(sum),
        })
    }

    fn sum_of(&self, value: Value) -> Sum {
        let Value::Term(term) = value else { unreachable!("a settled integer is a term") };
        sum_of(term, &self.builder.sums)
    }
}

fn constant(sum: &Sum) -> Option<&Integer> {
    (sum.summands().len() == 0).then(|| sum.constant())
}

/// `divisor` is not zero.
fn euclidean_quotient(dividend: &Integer, divisor: &Integer) -> Integer {
    let small = dividend.to_i64().zip(divisor.to_i64());
    if let Some(quotient) = small.and_then(|(dividend, divisor)| dividend.checked_div_euclid(divisor)) {
        return quotient.into();
    } else if divisor.is_negative() {
        return -&euclidean_quotient(dividend, &-divisor);
    } else if *dividend < *divisor && *dividend >= -divisor {
        return Integer::from(-i64::from(dividend.is_negative()));
    }
    let half = with_stack(|| euclidean_quotient(dividend, &(divisor + divisor)));
    let even = &half + &half;
    &even + &Integer::from(i64::from(dividend - &(&even * divisor) >= *divisor))
}
