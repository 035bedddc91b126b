//! Lowers chains of `/\` and `&`, which group to the left.
//!
//! A *pure* formula has no atoms but comparisons. Beside `&` it says nothing of the heap, so it leaves the chain
//! and joins the rest by `*`: `A & x != y & ~B` is `(A /\ ~B) * x != y`, in which `A` still guards `~B`.

use sid_syntax::ast::Formula;
use sid_syntax::{SyntaxKind, SyntaxToken, TextRange};

use super::{Lowering, Unlisted};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::stack::with_stack;
use crate::items::hir::{Expr, ExprKind, Role};

/// A chain as it is written.
struct Chain {
    operands: Vec<Formula>,
    /// The one at an index follows the operand at that index.
    signs: Vec<SyntaxToken>,
    /// By operand.
    is_pure: Vec<bool>,
}

impl Chain {
    fn of(formula: &Formula) -> Chain {
        use SyntaxKind::{Bound, Call, Emp, Equal, False, PointsTo, True, Unequal};
        let is_pure = |operand: &Formula| {
            let nodes = || operand.syntax().descendants();
            let compares = nodes().any(|node| matches!(node.kind(), Equal | Unequal | Bound));
            !nodes().any(|node| match node.kind() {
                True => node.parent().is_none_or(|parent| parent.kind() != SyntaxKind::Constraints),
                // It adds nothing to `x = y \/ false`, but `~false` is `true`.
                False => !compares,
                kind => matches!(kind, Emp | PointsTo | Call),
            })
        };
        let operands: Vec<Formula> = formula.operands().collect();
        Chain {
            is_pure: operands.iter().map(is_pure).collect(),
            signs: formula.connectives().collect(),
            operands,
        }
    }

    fn has_ampersand(&self) -> bool {
        self.signs.iter().any(|sign| sign.kind() == SyntaxKind::Ampersand)
    }

    /// Beside an integer, a fix does not write `*`, which would read as a product.
    fn compares_integers(&self) -> bool {
        let pure = self.operands.iter().zip(&self.is_pure).filter(|(_, is_pure)| **is_pure);
        let mut nodes = pure.flat_map(|(operand, _)| operand.syntax().descendants());
        nodes.any(|node| matches!(node.kind(), SyntaxKind::Bound | SyntaxKind::Sum))
    }

    fn follows_ampersand(&self, operand: usize) -> bool {
        let sign = operand.checked_sub(1).and_then(|index| self.signs.get(index));
        sign.is_some_and(|sign| sign.kind() == SyntaxKind::Ampersand)
    }

    fn first_spatial(&self) -> Option<usize> {
        self.is_pure.iter().position(|is_pure| !is_pure)
    }

    /// The sign that decides whether this pure operand leaves the chain.
    fn sign_that_joins(&self, operand: usize) -> Option<&SyntaxToken> {
        self.signs.get(operand.max(self.first_spatial().unwrap_or(0)).saturating_sub(1))
    }

    /// By operand, whether it leaves the chain. The pure operands at the start are one side together.
    fn leaving(&self) -> Vec<bool> {
        let Some(first) = self.first_spatial() else {
            return vec![self.has_ampersand(); self.operands.len()];
        };
        let leaves = |index: usize| self.is_pure[index] && self.follows_ampersand(index.max(first));
        (0..self.operands.len()).map(leaves).collect()
    }
}

impl Lowering {
    pub(super) fn conjunction(&mut self, formula: &Formula) -> ExprKind {
        let (chain, parts) = (Chain::of(formula), self.operands(formula));
        let leaving = chain.leaving();
        if !self.builder.malformed {
            if matches!(self.unlisted, Unlisted::Existential | Unlisted::ParameterByNumber) {
                self.report_comparisons_in_rule(formula, &chain, &leaving);
            } else {
                self.report_pure_conjuncts(&chain, &parts, &leaving);
                let beside_ampersand = parts.iter().zip(&leaving).filter(|(_, leaves)| **leaves);
                beside_ampersand.for_each(|(part, _)| self.report_wands_that_add_cells(part));
            }
        }
        if !chain.has_ampersand() {
            return ExprKind::And(parts);
        }
        let first_spatial = chain.first_spatial().unwrap_or(0);
        let starts_on_empty_heap = (1..first_spatial).any(|index| chain.follows_ampersand(index));
        let (mut separate, mut conjuncts) = (Vec::new(), Vec::new());
        let mut conjuncts_range = None::<TextRange>;
        for (index, part) in parts.into_iter().enumerate() {
            if leaving[index] {
                separate.push(self.on_empty_heap(part, false));
                continue;
            }
            let range = chain.operands[index].syntax().text_range();
            conjuncts_range = Some(conjuncts_range.map_or(range, |so_far| so_far.cover(range)));
            let is_on_empty_heap = starts_on_empty_heap && index < first_spatial;
            conjuncts.push(if is_on_empty_heap { self.on_empty_heap(part, false) } else { part });
        }
        if separate.is_empty() {
            return ExprKind::And(conjuncts);
        }
        if let Some(range) = conjuncts_range {
            let place = leaving.iter().take_while(|leaves| **leaves).count();
            separate.insert(place, joined(ExprKind::And, conjuncts, range));
        }
        ExprKind::Star(separate)
    }

    /// Says that the heap is empty and that a pure formula holds, or fails; where it can, in a form that rules allow.
    fn on_empty_heap(&mut self, expr: Expr, is_negated: bool) -> Expr {
        let range = expr.range;
        let below = |this: &mut Self, part, is_negated| with_stack(|| this.on_empty_heap(part, is_negated));
        let all = |this: &mut Self, parts: Vec<Expr>| {
            let parts = parts.into_iter().filter(|part| !matches!(part.kind, ExprKind::Emp));
            parts.map(|part| below(this, part, is_negated)).collect()
        };
        let beside_emp =
            |kind| ExprKind::And(vec![Expr { range, kind: ExprKind::Emp }, Expr { range, kind }]);
        // `~(x = _)` denies that there is such a value, which `x != _` does not.
        let has_wildcard = expr
            .terms()
            .flat_map(|term| term.variables(&self.builder.sums))
            .any(|variable| self.builder.variables[variable.0 as usize].role == Role::Wildcard);
        let kind = match (expr.kind, is_negated) {
            (ExprKind::Not(inner), _) => below(self, *inner, !is_negated).kind,
            (ExprKind::Star(parts) | ExprKind::And(parts), false) | (ExprKind::Or(parts), true) => {
                return joined(ExprKind::Star, all(self, parts), range);
            }
            (ExprKind::Star(parts) | ExprKind::And(parts), true) | (ExprKind::Or(parts), false) => {
                return joined(ExprKind::Or, all(self, parts), range);
            }
            (ExprKind::Equal(left, right), true) if !has_wildcard => ExprKind::Unequal(left, right),
            (ExprKind::Unequal(left, right), true) if !has_wildcard => ExprKind::Equal(left, right),
            (ExprKind::AtMost(left, right), true) if !has_wildcard => self.less(right, left, range),
            (kind, true) => beside_emp(ExprKind::Not(Box::new(below(self, Expr { range, kind }, false)))),
            (ExprKind::Exists(variables, body), false) => {
                ExprKind::Exists(variables, Box::new(below(self, *body, false)))
            }
            (kind @ (ExprKind::Wand(..) | ExprKind::Septraction(..)), false) => beside_emp(kind),
            (kind, false) => kind,
        };
        Expr { range, kind }
    }

    /// A rule cannot hold `/\`, but where it only adds comparisons, it is clear what was meant.
    fn report_comparisons_in_rule(&mut self, formula: &Formula, chain: &Chain, leaving: &[bool]) {
        let spatial = chain.is_pure.iter().filter(|is_pure| !**is_pure).count();
        let stays = |index: usize| chain.is_pure[index] && !leaving[index];
        if spatial > 1 || !(0..leaving.len()).any(stays) {
            return;
        }
        let needs_ampersand = chain.has_ampersand()
            || chain.compares_integers()
            || formula
                .syntax()
                .descendants()
                .any(|node| matches!(node.kind(), SyntaxKind::Not | SyntaxKind::Constraints));
        let sign = if needs_ampersand { "&" } else { "*" };
        let pieces = formula.syntax().children_with_tokens();
        let mended: String = pieces
            .map(
                |piece| if piece.kind() == SyntaxKind::AndSign { sign.to_owned() } else { piece.to_string() },
            )
            .collect();
        let range = formula.syntax().text_range();
        let message = "a rule cannot hold `/\\`; join a comparison to the rest with `*` or `&`";
        let fault = Diagnostic::new(Code::Unsupported, range, message.to_owned());
        self.builder.fault(fault.fix(format!("Replace `/\\` with `{sign}`"), range, &mended));
    }

    /// Elsewhere a wand between comparisons is an implication, and a septraction a conjunction.
    fn report_wands_that_add_cells(&mut self, pure: &Expr) {
        let adds_cells = |part: &&Expr| matches!(&part.kind, ExprKind::Wand(added, _) | ExprKind::Septraction(added, _) if added.escapes_empty_heap());
        let Some(wand) = pure.descendants().find(adds_cells) else { return };
        // A chain within this one has said so already.
        if self.builder.faults.last().is_none_or(|last| last.range != wand.range) {
            let message = "the left side of this wand holds on every heap with a cell, also beside `&`, since a comparison \
                           holds only on the empty heap; say it with `~`, `&` and `\\/` in place of the wand";
            self.builder.fault(Diagnostic::new(Code::Suspicious, wand.range, message.to_owned()));
        }
    }

    fn report_pure_conjuncts(&mut self, chain: &Chain, parts: &[Expr], leaving: &[bool]) {
        let needs_empty_heap = |index: &usize| {
            !leaving[*index]
                && parts[*index].descendants().all(|part| {
                    use ExprKind::{And, AtMost, Equal, Or, Star, Unequal};
                    matches!(part.kind, Equal(..) | Unequal(..) | AtMost(..) | Star(_) | And(_) | Or(_))
                })
        };
        let allocates = |expr: &Expr| {
            expr.descendants()
                .any(|part| matches!(part.kind, ExprKind::PointsTo(_) | ExprKind::Call(_) | ExprKind::True))
        };
        if !parts.iter().any(allocates) {
            return;
        }
        let compares_integers = chain.compares_integers();
        let needs_ampersand = compares_integers || chain.has_ampersand();
        let is_negated =
            |&index: &usize| chain.is_pure[index] && !leaving[index] && parts[index].escapes_empty_heap();
        for index in (0..parts.len()).filter(is_negated) {
            let message = "a comparison holds only on the empty heap, so its negation holds on every heap with a cell; \
                           join it with `&` instead of `/\\`";
            let fault = Diagnostic::new(Code::PureConjunct, parts[index].range, message.to_owned());
            self.builder.fault(match chain.sign_that_joins(index) {
                Some(sign) => fault.fix("Replace `/\\` with `&`", sign.text_range(), "&"),
                None => fault,
            });
        }
        for index in (0..parts.len()).filter(needs_empty_heap) {
            let message = format!(
                "a comparison holds only on the empty heap, so this conjunct forces the heap to be empty; \
                 join it with `{}` instead of `/\\`",
                if compares_integers { "&" } else { "*" }
            );
            let mut fault = Diagnostic::new(Code::PureConjunct, parts[index].range, message);
            // `~A * x != y` would leave the negation without its guard.
            let can_join = |neighbour: &usize| {
                parts
                    .get(*neighbour)
                    .is_some_and(|part| matches!(part.kind, ExprKind::True) || part.is_guarded())
            };
            if needs_ampersand && let Some(sign) = chain.sign_that_joins(index) {
                fault = fault.fix("Replace `/\\` with `&`", sign.text_range(), "&");
            } else if let Some(neighbour) =
                index.checked_sub(1).filter(can_join).or(Some(index + 1).filter(can_join))
                && let Some(sign) = chain.signs.get(neighbour.min(index))
            {
                fault = fault.fix("Replace `/\\` with `*`", sign.text_range(), "*");
            }
            self.builder.fault(fault);
        }
    }
}

fn joined(connective: fn(Vec<Expr>) -> ExprKind, parts: Vec<Expr>, range: TextRange) -> Expr {
    match <[Expr; 1]>::try_from(parts) {
        Ok([only]) => only,
        Err(parts) => Expr { range, kind: connective(parts) },
    }
}
