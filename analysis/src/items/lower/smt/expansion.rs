//! Writes the graph of a formula out as a tree of our logic.
//!
//! In SMT-LIB a pure formula holds on any heap, and in our logic only on the empty one. So a pure conjunct
//! joins a spatial one by `*`, and only where there is none does it get `true` beside it.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::{Sum, Variable};
use sid_syntax::{NESTING_LIMIT, TextRange};

use super::graph::{Connective, Graph, Literal, sum_of};
use crate::basics::diagnostic::Code;
use crate::basics::stack::with_stack;
use crate::items::hir::{Expr, ExprKind, PointsTo, Term, VariableIndex};
use crate::items::lower::ItemBuilder;

/// A little more than a text can nest.
const DEPTH_LIMIT: usize = NESTING_LIMIT + 8;

pub(super) struct Expansion<'e, 'a> {
    pub graph: &'e Graph<'a>,
    builder: &'e mut ItemBuilder,
    steps_left: usize,
    depth: usize,
    has_failed: bool,
    /// The nodes of the quantifiers so far. Each further copy of one needs variables of its own.
    quantifiers: FxHashSet<usize>,
    copies: FxHashMap<VariableIndex, VariableIndex>,
}

pub(super) fn falsehood() -> ExprKind {
    ExprKind::Unequal(Term::Nil, Term::Nil)
}

pub(super) fn joined(
    parts: Vec<Expr>,
    connective: fn(Vec<Expr>) -> ExprKind,
    neutral: ExprKind,
    range: TextRange,
) -> Expr {
    match <[Expr; 1]>::try_from(parts) {
        Ok([only]) => only,
        Err(parts) => Expr { range, kind: if parts.is_empty() { neutral } else { connective(parts) } },
    }
}

/// From what a pure formula means on the empty heap to what it means on any.
fn on_any_heap(pure: Expr) -> Expr {
    let range = pure.range;
    let kind = match pure.kind {
        ExprKind::Emp => ExprKind::True,
        ExprKind::Unequal(Term::Nil, Term::Nil) => falsehood(),
        _ => ExprKind::Star(vec![pure, Expr { range, kind: ExprKind::True }]),
    };
    Expr { range, kind }
}

impl<'e, 'a> Expansion<'e, 'a> {
    pub(super) fn new(graph: &'e Graph<'a>, builder: &'e mut ItemBuilder, steps: usize) -> Expansion<'e, 'a> {
        Expansion {
            graph,
            builder,
            steps_left: steps,
            depth: 0,
            has_failed: false,
            quantifiers: FxHashSet::default(),
            copies: FxHashMap::default(),
        }
    }

    /// Whether there are so many steps left. If not, that is reported.
    fn spend(&mut self, steps: usize, range: TextRange) -> bool {
        match self.steps_left.checked_sub(steps) {
            Some(left) => self.steps_left = left,
            None => self.fail("too large", range),
        }
        !self.has_failed
    }

    fn fail(&mut self, how: &str, range: TextRange) {
        if !std::mem::replace(&mut self.has_failed, true) {
            let message = format!(
                "with each `let`, macro, `ite` and `xor` written out, this formula is {how}; \
                 name its parts by constants"
            );
            self.builder.error(Code::Limit, range, message);
        }
    }

    /// Runs one level of the recursion, within the limits.
    fn below(&mut self, range: TextRange, work: impl FnOnce(&mut Self) -> Expr) -> Expr {
        if self.depth == DEPTH_LIMIT {
            self.fail("nested too deep", range);
        }
        if !self.spend(1, range) {
            return Expr { range, kind: ExprKind::Error };
        }
        self.depth += 1;
        let expr = with_stack(|| work(self));
        self.depth -= 1;
        expr
    }

    /// The conjuncts of these formulas, with each conjunction opened that `opens` accepts.
    pub(super) fn conjuncts(
        &mut self,
        formulas: &[Literal],
        opens: impl Fn(Literal) -> bool,
    ) -> Vec<Literal> {
        let (mut waiting, mut found) = (Vec::from_iter(formulas.iter().rev().copied()), Vec::new());
        while let Some(next) = waiting.pop() {
            match opens(next).then(|| self.graph.conjuncts(next)).flatten() {
                Some(parts) if self.spend(parts.len(), next.range) => waiting.extend(parts.into_iter().rev()),
                _ => found.push(next),
            }
        }
        found
    }

    /// A conjunction that lacks a guard gives its conjuncts to the one around it, which may have one.
    pub(super) fn conjunction(&mut self, formulas: &[Literal], range: TextRange) -> Expr {
        let graph = self.graph;
        // A negated disjunction of guards is one negation, as it is written.
        let opens = |part| !graph.is_pure(part) && !graph.is_guard(part) && !graph.is_guard(!part);
        let conjuncts = self.conjuncts(formulas, opens);
        let (mut pure, mut spatial, mut guard) = (Vec::new(), Vec::new(), None);
        for conjunct in conjuncts {
            if graph.is_pure(conjunct) {
                pure.push(self.on_empty_heap(conjunct));
                continue;
            }
            let first = spatial.len();
            match self.formula(conjunct) {
                Expr { kind: ExprKind::And(parts), .. } => spatial.extend(parts),
                expr => spatial.push(expr),
            }
            if guard.is_none() && graph.is_guard(conjunct) {
                guard = (first..spatial.len()).find(|&position| !lacks_guard(&spatial[position]));
            }
        }
        if spatial.is_empty() {
            return on_any_heap(joined(pure, ExprKind::Star, ExprKind::Emp, range));
        }
        // The pure part joins a guard, so that negations and wands remain conjuncts.
        if !pure.is_empty() {
            let position = guard.unwrap_or(0);
            pure.insert(0, spatial.remove(position));
            spatial.insert(position, Expr { range, kind: ExprKind::Star(pure) });
        }
        joined(spatial, ExprKind::And, ExprKind::Emp, range)
    }

    pub(super) fn formula(&mut self, literal: Literal) -> Expr {
        if self.graph.is_pure(literal) {
            return on_any_heap(self.on_empty_heap(literal));
        }
        self.below(literal.range, |this| {
            if literal.is_negated { this.negation(literal) } else { this.spatial(literal) }
        })
    }

    /// A negation moves inward only where that uncovers a guard.
    fn negation(&mut self, literal: Literal) -> Expr {
        let (graph, range) = (self.graph, literal.range);
        let negated = |parts: &[Literal]| Vec::from_iter(parts.iter().map(|&part| !part));
        match &graph.node(literal).connective {
            Connective::Or(parts)
                if graph.is_guard(literal) || parts.iter().any(|&part| graph.admits_any_heap(part)) =>
            {
                self.conjunction(&negated(parts), range)
            }
            Connective::And(parts) if graph.is_guard(literal) => self.disjunction(&negated(parts), range),
            _ => Expr { range, kind: ExprKind::Not(Box::new(self.spatial(literal))) },
        }
    }

    /// Of the node, whether or not the literal negates it.
    fn spatial(&mut self, literal: Literal) -> Expr {
        let node = self.graph.node(literal);
        let range = node.range;
        let kind = match &node.connective {
            Connective::And(parts) => return self.conjunction(parts, range),
            Connective::Or(parts) => return self.disjunction(parts, range),
            Connective::Sep(parts) => return self.separation(parts, range),
            Connective::Emp => ExprKind::Emp,
            Connective::PointsTo(cell) => ExprKind::PointsTo(PointsTo {
                source: self.term(cell.source),
                fields: self.terms(&cell.fields, range),
                kind: cell.kind,
            }),
            Connective::Call { name, name_range, arguments } => {
                let arguments = self.terms(arguments, range);
                self.builder.call((*name).into(), *name_range, range, arguments)
            }
            Connective::FaultyCall(call) => ExprKind::Call(call.clone()),
            Connective::Wand(given, whole) => {
                ExprKind::Wand(self.formula(*given).into(), self.formula(*whole).into())
            }
            Connective::Septraction(given, whole) => {
                ExprKind::Septraction(self.formula(*given).into(), self.formula(*whole).into())
            }
            Connective::Exists(variables, body) => {
                self.quantifier(literal, variables, |this| this.formula(*body))
            }
            Connective::True | Connective::Equal(..) | Connective::AtMost(..) => {
                unreachable!("these are pure")
            }
            Connective::Error => ExprKind::Error,
        };
        Expr { range, kind }
    }

    fn disjunction(&mut self, parts: &[Literal], range: TextRange) -> Expr {
        let graph = self.graph;
        // `p \/ ~B` is `~(B * ~p)`, which needs no `true`.
        if parts.iter().any(|&part| graph.admits_any_heap(part))
            && parts.iter().any(|&part| graph.is_guard(!part))
        {
            let negated = Vec::from_iter(parts.iter().map(|&part| !part));
            return Expr { range, kind: ExprKind::Not(Box::new(self.conjunction(&negated, range))) };
        }
        joined(parts.iter().map(|&part| self.formula(part)).collect(), ExprKind::Or, falsehood(), range)
    }

    /// One `true` takes up the heaps of all pure operands.
    fn separation(&mut self, parts: &[Literal], range: TextRange) -> Expr {
        let (graph, mut factors) = (self.graph, Vec::new());
        for &part in parts.iter().filter(|&&part| graph.truth(part) != Some(true)) {
            factors.push(if graph.is_pure(part) { self.on_empty_heap(part) } else { self.formula(part) });
        }
        let open = parts.iter().find(|&&part| graph.admits_any_heap(part));
        factors.extend(open.map(|part| Expr { range: part.range, kind: ExprKind::True }));
        joined(factors, ExprKind::Star, ExprKind::Emp, range)
    }

    /// What a pure formula means there. `*` is then conjunction, so De Morgan's laws apply.
    fn on_empty_heap(&mut self, literal: Literal) -> Expr {
        let Literal { is_negated, range, .. } = literal;
        self.below(range, |this| {
            let connective = &this.graph.node(literal).connective;
            let kind = match connective {
                Connective::True if is_negated => falsehood(),
                Connective::True => ExprKind::Emp,
                Connective::Equal(left, right) if is_negated => {
                    ExprKind::Unequal(this.term(*left), this.term(*right))
                }
                Connective::Equal(left, right) => ExprKind::Equal(this.term(*left), this.term(*right)),
                Connective::AtMost(low, high) if is_negated => {
                    // `a + 1 <= b` is how `a < b` is kept, and its negation should read `b <= a`.
                    let (one, sums) = (Sum::from(1), &this.builder.sums);
                    let (low, high) = (sum_of(*low, sums), sum_of(*high, sums));
                    let is_strict = low.constant() == one.constant() && low.summands().len() > 0;
                    let (low, high) = if is_strict { (high, &low - &one) } else { (&high + &one, low) };
                    ExprKind::AtMost(this.sum(&low), this.sum(&high))
                }
                Connective::AtMost(low, high) => ExprKind::AtMost(this.term(*low), this.term(*high)),
                Connective::And(parts) | Connective::Or(parts) => {
                    let signed = parts.iter().map(|&part| if is_negated { !part } else { part });
                    let parts = signed.map(|part| this.on_empty_heap(part)).collect();
                    let is_conjunction = matches!(connective, Connective::And(_)) != is_negated;
                    if is_conjunction { ExprKind::Star(parts) } else { ExprKind::Or(parts) }
                }
                Connective::Exists(variables, body) => {
                    let exists = this.quantifier(literal, variables, |this| this.on_empty_heap(*body));
                    let placed = |kind| Expr { range, kind };
                    if is_negated {
                        ExprKind::And(vec![
                            placed(ExprKind::Emp),
                            placed(ExprKind::Not(placed(exists).into())),
                        ])
                    } else {
                        exists
                    }
                }
                _ => unreachable!("no other formula is pure"),
            };
            Expr { range, kind }
        })
    }

    fn quantifier(
        &mut self,
        literal: Literal,
        variables: &[VariableIndex],
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> ExprKind {
        if !self.quantifiers.insert(literal.node) && self.spend(variables.len(), literal.range) {
            for &variable in variables {
                let original = &self.builder.variables[variable.0 as usize];
                let (name, role, binder, sort) =
                    (original.name.clone(), original.role, original.binder, original.sort);
                self.copies.insert(variable, self.builder.add_variable(name, role, binder, sort));
            }
        }
        let bound = variables.iter().map(|&variable| self.variable(variable)).collect();
        ExprKind::Exists(bound, Box::new(body(self)))
    }

    fn variable(&self, variable: VariableIndex) -> VariableIndex {
        self.copies.get(&variable).copied().unwrap_or(variable)
    }

    fn term(&mut self, term: Term) -> Term {
        match term {
            Term::Variable(variable) => Term::Variable(self.variable(variable)),
            Term::Sum(_) if !self.copies.is_empty() => self.sum(&sum_of(term, &self.builder.sums)),
            Term::Sum(_) | Term::Nil => term,
        }
    }

    fn sum(&mut self, sum: &Sum) -> Term {
        self.steps_left = self.steps_left.saturating_sub(sum.summands().len());
        let copy = sum.substituted(|variable| Variable(self.variable(VariableIndex(variable.0)).0).into());
        self.builder.sum(copy)
    }

    fn terms(&mut self, terms: &[Term], range: TextRange) -> Vec<Term> {
        self.spend(terms.len(), range);
        terms.iter().map(|&term| self.term(term)).collect()
    }
}

/// Whether a conjunct is plainly no guard.
fn lacks_guard(conjunct: &Expr) -> bool {
    match &conjunct.kind {
        ExprKind::Not(_) | ExprKind::Wand(..) | ExprKind::Septraction(..) | ExprKind::True => true,
        ExprKind::Or(parts) | ExprKind::Star(parts) => {
            parts.iter().any(|part| with_stack(|| lacks_guard(part)))
        }
        _ => false,
    }
}
