//! Finds what a term is, and translates those that may have any sort.

use itertools::Itertools;
use sid_syntax::sexpr::Sexpr;

use super::{Choice, Translator, Value};
use crate::basics::diagnostic::Code;
use crate::basics::stack::with_stack;
use crate::items::hir::{INTEGER, Term};
use crate::items::lower::smt::forms::{
    Fallible, arguments, fault, is_arithmetic, is_emp, is_literal, malformed, negated_numeral, pairs,
    unsupported, word,
};
use crate::items::lower::smt::graph::{Connective, Literal};
use crate::items::lower::smt::signature::{INT_ADDRESSES, Meaning, SortKind};

impl<'a> Translator<'a> {
    pub(super) fn value(&mut self, sexpr: Sexpr<'a>, expected: Option<SortKind>) -> Fallible<Value> {
        self.spend(1, sexpr)?;
        let value = match sexpr.atom() {
            Some(_) if is_literal(sexpr) => self.literal(sexpr)?,
            _ => with_stack(|| self.named(sexpr, expected))?,
        };
        expected.map_or(Ok(()), |expected| self.require_sort(value, expected, sexpr))?;
        Ok(value)
    }

    pub(super) fn require_sort(&self, value: Value, expected: SortKind, sexpr: Sexpr) -> Fallible<()> {
        let found = match (self.sort_of(value), expected) {
            (None | Some(SortKind::Atomic(INT_ADDRESSES)), SortKind::Atomic(INTEGER))
            | (Some(SortKind::Atomic(INTEGER)), SortKind::Atomic(INT_ADDRESSES)) => {
                return Err(computed_address(sexpr));
            }
            (None, SortKind::Atomic(_)) => return Ok(()),
            (Some(SortKind::Atomic(INTEGER)), SortKind::Bool) => {
                "is an integer here, where a formula".to_owned()
            }
            (Some(found), _) if found == expected => return Ok(()),
            (None | Some(SortKind::Atomic(_)), SortKind::Bool) => {
                "is a location here, where a formula".to_owned()
            }
            (None, _) => format!("is a location, where `{}`", self.signature.sort_name(expected)),
            (Some(found), _) => {
                let [found, expected] = [found, expected].map(|sort| self.signature.sort_name(sort));
                format!("has the sort `{found}`, where `{expected}`")
            }
        };
        let subject = sexpr.atom().map_or("this term".to_owned(), |name| format!("`{name}`"));
        Err(fault(Code::Syntax, sexpr, format!("{subject} {found} is expected")))
    }

    /// Terms that must all have one sort.
    pub(super) fn values_alike(
        &mut self,
        terms: impl Iterator<Item = Sexpr<'a>>,
        mut sort: Option<SortKind>,
    ) -> Fallible<Vec<Value>> {
        let (mut values, mut nils) = (Vec::new(), Vec::new());
        // A constructor that makes several sorts takes its own from the other terms.
        let signature = self.signature;
        let is_overloaded = |term: &Sexpr| {
            term.atom().or(term.head()).is_some_and(|name| signature.constructors_named(name).len() > 1)
        };
        for (position, term) in terms.enumerate().sorted_by_key(|(_, term)| is_overloaded(term)) {
            let value = self.value(term, sort)?;
            sort = sort.or(self.sort_of(value));
            nils.extend(sort.is_none().then_some((value, term)));
            values.push((position, value));
        }
        if let Some(sort) = sort {
            nils.into_iter().try_for_each(|(nil, term)| self.require_sort(nil, sort, term))?;
        }
        values.sort_by_key(|&(position, _)| position);
        Ok(values.into_iter().map(|(_, value)| value).collect())
    }

    /// A term that is a name, or starts with one.
    fn named(&mut self, sexpr: Sexpr<'a>, expected: Option<SortKind>) -> Fallible<Value> {
        let Some(name) = sexpr.atom().or(sexpr.head()) else { return self.qualified_application(sexpr) };
        match self.meaning(sexpr, expected) {
            Meaning::Bound => self.variable_use(sexpr, name, self.scope[name]),
            Meaning::Symbol(declaration, symbol) => self.symbol(sexpr, name, declaration, symbol),
            Meaning::Constructor => self.construction(sexpr, name, expected),
            Meaning::Selector => self.selection(sexpr, name),
            Meaning::Tester(tested) => self.test(sexpr, tested),
            Meaning::Undeclared if sexpr.is_list() => self.built_in_application(sexpr, name, expected),
            Meaning::Undeclared => self.undeclared_atom(sexpr, name, expected),
        }
    }

    pub(super) fn meaning(&self, term: Sexpr<'a>, expected: Option<SortKind>) -> Meaning<'a> {
        self.signature.meaning(term, expected, |name| self.scope.contains_key(name))
    }

    fn built_in_application(
        &mut self,
        sexpr: Sexpr<'a>,
        name: &'a str,
        expected: Option<SortKind>,
    ) -> Fallible<Value> {
        if let Some(formula) = self.connective(sexpr, name)? {
            return Ok(Value::Formula(formula));
        }
        match name {
            "let" => return self.let_binding(sexpr, expected),
            "ite" => return self.ite(sexpr, expected),
            "as" => return self.cast(sexpr),
            // With an index, it is another identifier than a declared `emp`.
            "_" if word(sexpr, 1).is_some_and(is_emp) => {
                return Ok(Value::Formula(self.graph.add(Connective::Emp, sexpr.range())));
            }
            "!" => {
                let term =
                    sexpr.elements().nth(1).ok_or_else(|| malformed(sexpr, "`(! term attributes)`"))?;
                return self.value(term, expected);
            }
            _ => {}
        }
        if let Some(digits) = negated_numeral(sexpr) {
            self.numeral(sexpr, "-", digits.source())
        } else if is_arithmetic(name) {
            self.arithmetic(sexpr, name)
        } else if is_foreign(name) {
            Err(foreign(sexpr, name))
        } else if expected == Some(SortKind::Bool) {
            self.faulty_call(sexpr, name)
        } else {
            Err(unsupported(sexpr, format!("`{name}` is not defined, or belongs to another theory")))
        }
    }

    /// `((_ is node) cell)` or `((as node Node) x)`.
    fn qualified_application(&mut self, sexpr: Sexpr<'a>) -> Fallible<Value> {
        let head = sexpr.elements().next().ok_or_else(|| malformed(sexpr, "a term"))?;
        let constructor = |position| word(head, position).filter(|name| self.signature.is_constructor(name));
        match (head.head(), word(head, 1), constructor(1), constructor(2)) {
            (Some("_"), Some("is"), _, Some(tested)) => self.test(sexpr, tested),
            (Some("as"), _, Some(constructor), _) => {
                let sort = head.elements().nth(2).and_then(|sort| self.signature.sort_kind(sort).ok());
                self.construction(sexpr, constructor, sort)
            }
            (Some("_" | "as"), Some(name), ..) => Err(foreign(head, name)),
            _ => Err(malformed(sexpr, "a term")),
        }
    }

    fn let_binding(&mut self, sexpr: Sexpr<'a>, expected: Option<SortKind>) -> Fallible<Value> {
        let [bindings, body] = arguments(sexpr, "(let (bindings) term)")?;
        let bound = pairs(bindings, "(name term)")?
            .into_iter()
            .map(|[name, term]| Ok((name, self.value(term, None)?)));
        let bound = bound.collect::<Fallible<_>>()?;
        self.with_bound(bound, |this| this.value(body, expected))
    }

    fn ite(&mut self, sexpr: Sexpr<'a>, expected: Option<SortKind>) -> Fallible<Value> {
        let [condition, then, otherwise] = arguments(sexpr, "(ite formula term term)")?;
        let condition = self.formula(condition);
        let branches = self.values_alike([then, otherwise].into_iter(), expected)?;
        // It would be unclear which heap is meant: that of the assertion, or that of the atom.
        if !self.graph.is_pure(condition)
            && !matches!(branches[0], Value::Formula(_))
            && !self.builder.malformed
        {
            return Err(unsupported(sexpr, "only an `ite` of formulas may have a spatial condition"));
        }
        Ok(self.choice(condition, branches[0], branches[1], sexpr))
    }

    pub(super) fn choice(
        &mut self,
        condition: Literal,
        then: Value,
        otherwise: Value,
        place: Sexpr,
    ) -> Value {
        if let (Value::Formula(then), Value::Formula(otherwise)) = (then, otherwise) {
            return Value::Formula(self.graph.ite([condition, then, otherwise], place.range()));
        }
        if let Some(truth) = self.graph.truth(condition)
            && self.sort_of(then) == Some(SortKind::Atomic(INTEGER))
        {
            return if truth { then } else { otherwise };
        }
        let sort = self.sort_of(then).or(self.sort_of(otherwise));
        self.choices.push(Choice { condition, then, otherwise, sort });
        Value::Choice(self.choices.len() - 1)
    }

    /// Asks `in_case` about each way to settle the choices among `values`, and chooses among its answers alike.
    pub(super) fn by_cases(
        &mut self,
        values: &[Value],
        place: Sexpr<'a>,
        in_case: &dyn Fn(&mut Self, &[Value]) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let first_choice = values.iter().enumerate().find_map(|(position, value)| match value {
            Value::Choice(choice) => Some((position, self.choices[*choice])),
            _ => None,
        });
        let Some((position, choice)) = first_choice else { return in_case(self, values) };
        self.spend(values.len(), place)?;
        let mut settled = values.to_vec();
        let mut with = |branch| {
            settled[position] = branch;
            with_stack(|| self.by_cases(&settled, place, in_case))
        };
        let (then, otherwise) = (with(choice.then)?, with(choice.otherwise)?);
        if self.sort_of(then).zip(self.sort_of(otherwise)).is_some_and(|(one, other)| one != other) {
            return Err(fault(Code::Syntax, place, "the sort of this term depends on a constructor"));
        }
        Ok(self.choice(choice.condition, then, otherwise, place))
    }

    /// An atom over terms, for each way to settle the choices among them.
    pub(super) fn atom_over(
        &mut self,
        operands: &[Value],
        place: Sexpr<'a>,
        atom: &dyn Fn(Vec<Term>) -> Connective<'a>,
    ) -> Fallible<Value> {
        self.by_cases(operands, place, &|this, settled| {
            let terms = settled.iter().map(|value| match value {
                Value::Term(term) => Ok(*term),
                _ => Err(unsupported(place, "only locations and integers are supported here")),
            });
            Ok(Value::Formula(this.graph.add(atom(terms.collect::<Fallible<_>>()?), place.range())))
        })
    }
}

pub(super) fn computed_address(sexpr: Sexpr) -> Box<crate::basics::diagnostic::Diagnostic> {
    unsupported(
        sexpr,
        "arithmetic on addresses is not supported: an integer that may be `nil` or the address of a cell \
         can only be compared for equality",
    )
}

pub(super) fn foreign(sexpr: Sexpr, name: &str) -> Box<crate::basics::diagnostic::Diagnostic> {
    unsupported(
        sexpr,
        format!("`{name}` is outside separation logic with linear integer arithmetic, and is not supported"),
    )
}

/// Whether a function belongs to SMT-LIB itself or to one of its other theories.
fn is_foreign(name: &str) -> bool {
    const THEORIES: [&str; 8] = ["bv", "str.", "re.", "seq.", "set.", "bag.", "fp.", "rel."];
    matches!(name, "forall" | "match" | "lambda" | "_" | "select" | "member" | "subset" | "is_int" | "/")
        || THEORIES.iter().any(|prefix| name.starts_with(prefix))
        || name.starts_with(|first: char| first.is_ascii_digit())
}
