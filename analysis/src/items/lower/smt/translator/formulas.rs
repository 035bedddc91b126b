//! The connectives, the comparisons and the quantifier.

use itertools::Itertools;
use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;

use super::{Binder, Translator, Value};
use crate::basics::diagnostic::Code;
use crate::basics::stack::with_stack;
use crate::items::hir::{Role, VariableIndex};
use crate::items::lower::smt::forms::{Fallible, arguments, fault, is_emp, malformed, pairs, symbol};
use crate::items::lower::smt::graph::{Connective, Literal};

/// `distinct` gives a disequality for each pair.
pub(super) const DISTINCT_LIMIT: usize = 1_000;

impl<'a> Translator<'a> {
    /// `None` if the name is that of no connective.
    pub(super) fn connective(&mut self, sexpr: Sexpr<'a>, name: &str) -> Fallible<Option<Literal>> {
        let range = sexpr.range();
        let operands =
            |this: &mut Self| sexpr.elements().skip(1).map(|each| this.formula(each)).collect_vec();
        Ok(Some(match name {
            "true" | "false" if sexpr.elements().count() <= 1 => self.graph.constant(name == "true", range),
            _ if is_emp(name) => self.graph.add(Connective::Emp, range),
            _ if !sexpr.is_list() => return Ok(None),
            "=" | "distinct" | "iff" => self.comparison(sexpr, name != "distinct")?,
            "pto" => self.points_to(sexpr)?,
            "exists" => self.exists(sexpr)?,
            "not" => {
                let operand = arguments(sexpr, "(not formula)").map(|[operand]| self.formula(operand))?;
                self.graph.negation(operand, range)
            }
            "sep" | "and" | "or" | "xor" => {
                let parts = operands(self);
                match name {
                    "sep" => self.graph.add(Connective::Sep(parts), range),
                    "and" => self.graph.and(parts, range),
                    "or" => self.graph.or(parts, range),
                    _ => self.graph.xor(&parts, range),
                }
            }
            "=>" | "implies" => {
                let mut parts = operands(self);
                let Some((_, premises @ [_, ..])) = parts.split_last_mut() else {
                    return Err(malformed(sexpr, "two formulas or more"));
                };
                premises.iter_mut().for_each(|premise| *premise = self.graph.negation(*premise, range));
                self.graph.or(parts, range)
            }
            "wand" | "septraction" => {
                let [given, whole] = operands(self)[..] else {
                    return Err(malformed(sexpr, &format!("`({name} formula formula)`")));
                };
                let connective = if name == "wand" { Connective::Wand } else { Connective::Septraction };
                self.graph.add(connective(given, whole), range)
            }
            _ => return Ok(None),
        }))
    }

    fn comparison(&mut self, sexpr: Sexpr<'a>, is_equality: bool) -> Fallible<Literal> {
        let values = self.values_alike(sexpr.elements().skip(1), None)?;
        if values.len() < 2 {
            return Err(malformed(sexpr, "two terms or more"));
        }
        if !is_equality && values.len() > DISTINCT_LIMIT {
            return Err(fault(
                Code::Limit,
                sexpr,
                format!("`distinct` has more than {DISTINCT_LIMIT} terms"),
            ));
        }
        let atoms: Fallible<_> = if is_equality {
            values
                .into_iter()
                .tuple_windows()
                .map(|(left, right)| self.equality(left, right, sexpr))
                .collect()
        } else {
            let pairs = values.into_iter().tuple_combinations();
            pairs.map(|(left, right)| Ok(!self.equality(left, right, sexpr)?)).collect()
        };
        Ok(self.graph.and(atoms?, sexpr.range()))
    }

    /// Of two values of one sort.
    fn equality(&mut self, left: Value, right: Value, place: Sexpr<'a>) -> Fallible<Literal> {
        self.spend(0, place)?;
        let range = place.range();
        self.formula_by_cases(&[left, right], place, &|this, settled| match *settled {
            [Value::Term(left), Value::Term(right)] => Ok(match this.settled_equality(left, right) {
                Some(truth) => this.graph.constant(truth, range),
                None => this.graph.add(Connective::Equal(left, right), range),
            }),
            [Value::Formula(left), Value::Formula(right)] => Ok(this.graph.iff(left, right, range)),
            [Value::Record(left), Value::Record(right)] => {
                let (left, right) = (&this.records[left], &this.records[right]);
                if left.constructor != right.constructor {
                    return Ok(this.graph.constant(false, range));
                }
                let fields = left.fields.iter().copied().zip(right.fields.iter().copied()).collect_vec();
                let equalities =
                    fields.into_iter().map(|(left, right)| with_stack(|| this.equality(left, right, place)));
                let equalities = equalities.collect::<Fallible<_>>()?;
                Ok(this.graph.and(equalities, range))
            }
            _ => Err(malformed(place, "terms of one sort")),
        })
    }

    pub(super) fn formula_by_cases(
        &mut self,
        values: &[Value],
        place: Sexpr<'a>,
        in_case: &dyn Fn(&mut Self, &[Value]) -> Fallible<Literal>,
    ) -> Fallible<Literal> {
        self.by_cases(values, place, &|this, settled| in_case(this, settled).map(Value::Formula))
            .map(as_formula)
    }

    fn exists(&mut self, sexpr: Sexpr<'a>) -> Fallible<Literal> {
        let [list, body] = arguments(sexpr, "(exists (variables) formula)")?;
        let first = self.builder.variables.len() as u32;
        let mut bound = Vec::new();
        for [name, sort] in pairs(list, "(name sort)")? {
            bound.push((name, self.unknown(symbol(name)?, sort, Role::Bound, name.range(), sort)?));
        }
        self.binders
            .push(Binder { variables: first..self.builder.variables.len() as u32, quotients: Vec::new() });
        let body = self.with_bound(bound, |this| Ok(this.formula(body)));
        let binder = self.binders.pop().unwrap_or_default();
        Ok(self.quantified(binder, body?, sexpr.range()))
    }

    pub(super) fn quantified(&mut self, binder: Binder, body: Literal, range: TextRange) -> Literal {
        let quotients = binder.quotients.iter();
        let body = self.graph.and(quotients.clone().map(|it| it.definition).chain([body]).collect(), range);
        let variables = binder.variables.map(VariableIndex).chain(quotients.map(|it| it.variable));
        self.graph.add(Connective::Exists(variables.collect(), body), range)
    }
}

/// For what `by_cases` makes of formulas.
pub(super) fn as_formula(value: Value) -> Literal {
    let Value::Formula(formula) = value else { unreachable!("a choice between formulas is a formula") };
    formula
}
