//! Translates SMT-LIB formulas exactly, or not at all.

use itertools::Itertools;
use sid_solver::api::Sort;
use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;

use super::meaning::{Meaning, conjunction, falsehood, joined, negate_pure, negate_spatial};
use super::signature::{Signature, Symbol};
use super::{Definition, Fallible, arguments, fault, malformed, pairs, symbol};
use crate::hir::{CellKind, Check, Expr, ExprKind, ItemKind, PointsTo, Role, Rule, Term};
use crate::lower::{Binders, ItemBuilder, Lowered};
use crate::{Code, FileId, with_stack};

/// `distinct` gives a disequality for each pair.
const DISTINCT_LIMIT: usize = 1_000;
/// Each search for a near name reads all the constants.
const NEAR_NAME_SEARCHES: usize = 20;

pub(super) struct Translator<'a> {
    signature: &'a Signature<'a>,
    builder: ItemBuilder,
    in_definition: bool,
}

impl<'a> Translator<'a> {
    pub(super) fn new(signature: &'a Signature<'a>) -> Translator<'a> {
        Translator { signature, builder: ItemBuilder::default(), in_definition: false }
    }

    pub(super) fn definition(mut self, definition: &Definition<'a>, lowered: &mut Lowered) {
        let Some(name) = definition.name.atom() else { return };
        self.in_definition = true;
        let body = if definition.result.atom() == Some("Bool") {
            self.bind(definition.parameters, Role::Parameter).map(|_| self.spatial(definition.body))
        } else {
            Err(fault(
                Code::Unsupported,
                definition.result,
                "only predicates, whose sort is `Bool`, can be defined",
            ))
        };
        let rule = Rule {
            name: name.into(),
            name_range: definition.name.range(),
            parameters: Some(definition.parameters.range()),
            arity: definition.parameters.elements().count() as u32,
            body: self.or_error(body, definition.body.range()),
            disjuncts: Vec::new(),
        };
        self.builder.finish(definition.range, ItemKind::Rule(rule), lowered);
    }

    pub(super) fn check(
        mut self,
        command: Sexpr<'a>,
        assertions: &[Sexpr<'a>],
        claims_model: Option<bool>,
        is_incomplete: bool,
        lowered: &mut Lowered,
    ) {
        self.builder.malformed = is_incomplete;
        let range = command.range();
        let (mut asserted, mut denied, mut is_entailment) = (Vec::new(), Vec::new(), false);
        for &assertion in assertions {
            let negated =
                arguments(assertion, "(not formula)").ok().filter(|_| assertion.head() == Some("not"));
            is_entailment |= negated.is_some();
            match negated.map(|[operand]| (operand, self.formula(operand))) {
                Some((_, Meaning::Spatial(expr))) => denied.push(expr),
                Some((operand, pure)) => asserted.push(self.negation(pure, operand.range())),
                None => asserted.push(self.formula(assertion)),
            }
        }
        let left = match conjunction(asserted, range) {
            Meaning::Pure(expr) if self.builder.malformed => expr,
            Meaning::Pure(Expr { kind: ExprKind::Emp, .. }) => {
                let message = "no assertion describes the heap, and a heap about which nothing is said is not supported";
                self.builder.error(Code::Unsupported, range, message)
            }
            meaning => self.require_spatial(meaning),
        };
        // Denying only pure formulas, which went to the left side, leaves `false` on the right.
        let right = is_entailment.then(|| joined(denied, ExprKind::Or, falsehood(), range));
        let keyword = command.elements().next().map_or(range, Sexpr::range);
        let check =
            Check { name: None, keyword, claims_model, left, right, is_query: false, is_equivalence: false };
        self.builder.finish(range, ItemKind::Check(check), lowered);
    }

    fn or_error(&mut self, result: Fallible<Expr>, range: TextRange) -> Expr {
        result.unwrap_or_else(|fault| {
            self.builder.fault(*fault);
            Expr { range, kind: ExprKind::Error }
        })
    }

    fn spatial(&mut self, sexpr: Sexpr<'a>) -> Expr {
        let meaning = self.formula(sexpr);
        self.require_spatial(meaning)
    }

    fn require_spatial(&mut self, meaning: Meaning) -> Expr {
        match meaning {
            Meaning::Spatial(expr)
            | Meaning::Pure(expr @ Expr { kind: ExprKind::Unequal(Term::Nil, Term::Nil), .. }) => expr,
            Meaning::Pure(expr) => {
                let message = "this formula holds on any heap, which is not supported; \
                               conjoin a spatial formula such as `emp` with `and`";
                self.builder.error(Code::Unsupported, expr.range, message)
            }
        }
    }

    fn formula(&mut self, sexpr: Sexpr<'a>) -> Meaning {
        with_stack(|| self.try_formula(sexpr))
            .unwrap_or_else(|fault| Meaning::Spatial(self.or_error(Err(fault), sexpr.range())))
    }

    fn try_formula(&mut self, sexpr: Sexpr<'a>) -> Fallible<Meaning> {
        let range = sexpr.range();
        let name = sexpr.head().or(sexpr.atom()).ok_or_else(|| malformed(sexpr, "a formula"))?;
        let operands = sexpr.elements().skip(1);
        let second_word = || operands.clone().next().and_then(Sexpr::atom);
        let pure = |kind| Ok(Meaning::Pure(Expr { range, kind }));
        let spatial = |kind| Ok(Meaning::Spatial(Expr { range, kind }));
        if !sexpr.is_list() && self.is_bound(name) {
            return Err(fault(
                Code::Syntax,
                sexpr,
                format!("`{name}` is a location here, where a formula is expected"),
            ));
        }
        if let Some((_, Symbol::Predicate(sorts))) = self.signature.symbol(name) {
            return spatial(self.call(sexpr, name, sorts)?);
        }
        match name {
            "true" => pure(ExprKind::Emp),
            "false" => pure(falsehood()),
            "emp" | "sep.emp" => spatial(ExprKind::Emp),
            "_" | "as" if matches!(second_word(), Some("emp" | "sep.emp")) => spatial(ExprKind::Emp),
            "=" | "distinct" => self.comparison(sexpr, name == "=").map(Meaning::Pure),
            "pto" => spatial(self.points_to(sexpr)?),
            "sep" => {
                let parts = operands.map(|operand| self.spatial(operand)).collect();
                Ok(Meaning::Spatial(joined(parts, ExprKind::Star, ExprKind::Emp, range)))
            }
            "and" => Ok(conjunction(operands.map(|operand| self.formula(operand)).collect(), range)),
            "or" => {
                let parts = operands.map(|operand| self.formula(operand)).collect();
                Ok(self.disjunction(parts, range))
            }
            "not" => {
                let [operand] = arguments(sexpr, "(not formula)")?;
                let operand = self.formula(operand);
                Ok(self.negation(operand, range))
            }
            "=>" => {
                let [premise, conclusion] = arguments(sexpr, "(=> formula formula)")?;
                let premise = self.formula(premise);
                let parts = vec![self.negation(premise, range), self.formula(conclusion)];
                Ok(self.disjunction(parts, range))
            }
            "wand" if self.signature.is_many_sorted() => {
                Err(fault(Code::Unsupported, sexpr, "`wand` is supported only with one sort of locations"))
            }
            "wand" => {
                let [left, right] = arguments(sexpr, "(wand formula formula)")?;
                spatial(ExprKind::Wand(Box::new(self.spatial(left)), Box::new(self.spatial(right))))
            }
            "exists" => {
                let [variables, body] = arguments(sexpr, "(exists (variables) formula)")?;
                let binders = self.bind(variables, |_| Role::Bound)?;
                let body = self.formula(body);
                let variables = self.builder.unbind(binders);
                match body {
                    Meaning::Pure(body) => pure(ExprKind::Exists(variables, Box::new(body))),
                    Meaning::Spatial(body) => spatial(ExprKind::Exists(variables, Box::new(body))),
                }
            }
            "!" => Ok(self.formula(
                operands.clone().next().ok_or_else(|| malformed(sexpr, "`(! formula attributes)`"))?,
            )),
            _ if is_foreign(name)
                || self.signature.symbol(name).is_some()
                || self.builder.scope.contains_key(name) =>
            {
                Err(fault(
                    Code::Unsupported,
                    sexpr,
                    format!("`{name}` is outside the logic of symbolic heaps"),
                ))
            }
            // Reported when names are resolved, with a near name.
            _ => spatial(self.call(sexpr, name, &[])?),
        }
    }

    fn disjunction(&mut self, parts: Vec<Meaning>, range: TextRange) -> Meaning {
        if parts.iter().all(|part| matches!(part, Meaning::Pure(_))) {
            let parts =
                parts.into_iter().map(|(Meaning::Pure(part) | Meaning::Spatial(part))| part).collect();
            return Meaning::Pure(joined(parts, ExprKind::Or, falsehood(), range));
        }
        let parts = parts.into_iter().map(|part| self.require_spatial(part)).collect();
        Meaning::Spatial(joined(parts, ExprKind::Or, falsehood(), range))
    }

    fn negation(&mut self, operand: Meaning, range: TextRange) -> Meaning {
        match operand {
            Meaning::Spatial(inner) => Meaning::Spatial(negate_spatial(inner, range)),
            Meaning::Pure(inner) => negate_pure(inner).map(Meaning::Pure).unwrap_or_else(|| {
                let message = "the negation of a pure formula with `exists` is not supported";
                Meaning::Spatial(self.builder.error(Code::Unsupported, range, message))
            }),
        }
    }

    fn comparison(&mut self, sexpr: Sexpr<'a>, is_equality: bool) -> Fallible<Expr> {
        let (mut terms, mut common_sort) = (Vec::new(), None);
        for operand in sexpr.elements().skip(1) {
            let (term, sort) = self.term(operand, common_sort)?;
            common_sort = common_sort.or(sort);
            terms.push(term);
        }
        if terms.len() < 2 {
            return Err(malformed(sexpr, "two terms or more"));
        }
        if !is_equality && terms.len() > DISTINCT_LIMIT {
            return Err(fault(
                Code::Limit,
                sexpr,
                format!("`distinct` has more than {DISTINCT_LIMIT} terms"),
            ));
        }
        let range = sexpr.range();
        let atoms = if is_equality {
            terms.windows(2).map(|pair| Expr { range, kind: ExprKind::Equal(pair[0], pair[1]) }).collect()
        } else {
            terms
                .into_iter()
                .tuple_combinations()
                .map(|(left, right)| Expr { range, kind: ExprKind::Unequal(left, right) })
                .collect()
        };
        Ok(joined(atoms, ExprKind::Star, ExprKind::Emp, range))
    }

    fn points_to(&mut self, sexpr: Sexpr<'a>) -> Fallible<ExprKind> {
        let [source, contents] = arguments(sexpr, "(pto location contents)")?;
        let (source, address) = self.term(source, None)?;
        let (record, fields) = self.signature.record(address, contents)?;
        let fields = fields
            .into_iter()
            .map(|(field, sort)| Ok(self.term(field, Some(sort))?.0))
            .collect::<Fallible<_>>()?;
        Ok(ExprKind::PointsTo(PointsTo { source, fields, kind: CellKind::Numbered(record) }))
    }

    fn call(&mut self, sexpr: Sexpr<'a>, name: &str, sorts: &[Sexpr]) -> Fallible<ExprKind> {
        let mut arguments = Vec::with_capacity(sorts.len());
        for (position, argument) in sexpr.elements().skip(1).enumerate() {
            let sort =
                sorts.get(position).map(|&sort| self.signature.location_sort(sort, argument)).transpose()?;
            arguments.push(self.term(argument, sort)?.0);
        }
        let name_range = sexpr.elements().next().unwrap_or(sexpr).range();
        Ok(self.builder.call(name.into(), name_range, sexpr.range(), arguments))
    }

    fn bind(&mut self, list: Sexpr<'a>, role: fn(u32) -> Role) -> Fallible<Binders> {
        let variables = pairs(list)?
            .into_iter()
            .map(|[name, sort]| Ok((symbol(name)?, name.range(), self.signature.location_sort(sort, sort)?)));
        let mut binders = Binders::default();
        for (position, (name, range, sort)) in (0..).zip(variables.collect::<Fallible<Vec<_>>>()?) {
            self.builder.bind(&mut binders, name.into(), role(position), range, sort);
        }
        Ok(binders)
    }

    /// A term with its sort; `nil` has none, since all sorts share it.
    fn term(&mut self, sexpr: Sexpr<'a>, expected: Option<Sort>) -> Fallible<(Term, Option<Sort>)> {
        let is_cast = sexpr.head() == Some("as");
        let word = if is_cast { sexpr.elements().nth(1).unwrap_or(sexpr) } else { sexpr };
        let Some(name) = word.atom().filter(|_| {
            !word.source().starts_with(|first: char| first.is_ascii_digit() || "#\"".contains(first))
        }) else {
            return Err(fault(Code::Unsupported, sexpr, "only variables and `nil` are supported as terms"));
        };
        let is_nil = matches!(name, "nil" | "sep.nil");
        let variable = match (self.builder.scope.get(name), self.signature.symbol(name)) {
            (Some(&variable), _) if self.is_bound(name) => variable,
            _ if is_nil && is_cast => return Ok((Term::Nil, None)),
            (Some(&variable), _) => variable,
            (None, Some((_, Symbol::Constant(_)))) if self.in_definition => {
                let message = format!("a definition cannot use the constant `{name}`; make it a parameter");
                return Err(fault(Code::Unsupported, word, message));
            }
            (None, Some(&(declaration, Symbol::Constant(sort)))) => {
                let sort = self.signature.location_sort(sort, word)?;
                let variable = self.builder.add_variable(name.into(), Role::Free, Some(declaration), sort);
                self.builder.scope.insert(name.into(), variable);
                variable
            }
            (None, None) if is_nil => return Ok((Term::Nil, None)),
            (None, None) if !matches!(name, "true" | "false") => return Err(self.undeclared(word, name)),
            (None, _) => {
                return Err(fault(
                    Code::Unsupported,
                    word,
                    format!("`{name}` is not a variable for a location"),
                ));
            }
        };
        let sort = self.builder.variables[variable.0 as usize].sort;
        if let Some(expected) = expected.filter(|&expected| expected != sort) {
            let (found, expected) = (self.signature.sort_name(sort), self.signature.sort_name(expected));
            return Err(fault(
                Code::Syntax,
                word,
                format!("`{name}` has the sort `{found}`, where `{expected}` is expected"),
            ));
        }
        Ok((self.builder.use_variable(variable, word.range()), Some(sort)))
    }

    /// Whether a parameter or a quantifier hides every other meaning of the name.
    fn is_bound(&self, name: &str) -> bool {
        let variable = self.builder.scope.get(name);
        variable.is_some_and(|variable| self.builder.variables[variable.0 as usize].role != Role::Free)
    }

    fn undeclared(&self, word: Sexpr, name: &str) -> Box<crate::Diagnostic> {
        let fault = fault(
            Code::UnboundVariable,
            word,
            format!("`{name}` is not declared; bind it, or use `declare-const`"),
        );
        let searches = !self.in_definition && self.builder.faults.len() < NEAR_NAME_SEARCHES;
        match searches.then(|| self.signature.near_constant(name)).flatten() {
            Some((near, range)) => {
                Box::new(fault.related(FileId::default(), range, format!("did you mean `{near}`?")))
            }
            None => fault,
        }
    }
}

/// Whether a name belongs to SMT-LIB itself or to one of its other theories.
fn is_foreign(name: &str) -> bool {
    matches!(
        name,
        "forall" | "let" | "match" | "ite" | "xor" | "_" | "as" | "<" | "<=" | ">" | ">=" | "select"
    ) || name.starts_with(|first: char| first.is_ascii_digit())
}
