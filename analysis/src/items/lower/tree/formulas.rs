//! Lowers the formulas of a tree.

use sid_syntax::ast::{Formula, TermList};
use sid_syntax::{Format, SyntaxKind, TextRange};

use super::hiding::Binding;
use super::{Lowering, declared_sort, name_of};
use crate::basics::stack::with_stack;
use crate::items::hir::{Expr, ExprKind, Role, Term};
use crate::items::lower::Binders;

impl Lowering {
    pub(super) fn formula_or_error(&mut self, formula: Option<Formula>, fallback: TextRange) -> Expr {
        match formula {
            Some(formula) => self.formula(&formula),
            None => Expr { range: fallback, kind: ExprKind::Error },
        }
    }

    fn formula(&mut self, formula: &Formula) -> Expr {
        with_stack(|| {
            let range = formula.syntax().text_range();
            match formula.kind() {
                SyntaxKind::Parenthesized => self.formula_or_error(formula.operands().next(), range),
                _ => Expr { range, kind: self.formula_kind(formula, range).unwrap_or(ExprKind::Error) },
            }
        })
    }

    fn formula_kind(&mut self, formula: &Formula, range: TextRange) -> Option<ExprKind> {
        Some(match formula.kind() {
            SyntaxKind::True if self.format == Format::Sid => ExprKind::True,
            // In the formats of other tools, `true` is the empty conjunction of comparisons.
            SyntaxKind::Emp | SyntaxKind::True => ExprKind::Emp,
            SyntaxKind::False => ExprKind::False,
            SyntaxKind::Equal | SyntaxKind::Unequal | SyntaxKind::Bound => self.comparison(formula)?,
            SyntaxKind::PointsTo => ExprKind::PointsTo(self.cell(formula)?),
            SyntaxKind::Call => {
                // `exists (n: int).` is a broken quantifier.
                let name = formula
                    .terms()
                    .next()
                    .filter(|it| !self.builder.has_syntax_error || it.text() != "exists")?;
                let arguments = self.terms(formula.term_list());
                let call = self.builder.call(name_of(&name), name.text_range(), range, arguments);
                if self.builder.malformed && formula.term_list().is_some() {
                    let is_closed = formula
                        .syntax()
                        .last_token()
                        .is_some_and(|last| last.kind() == SyntaxKind::RightParen);
                    self.builder.calls.last_mut()?.is_cut_short = !is_closed;
                }
                call
            }
            SyntaxKind::Star => {
                if self.format == Format::Sid && !self.builder.malformed {
                    self.report_products(formula);
                }
                let mut parts = Vec::new();
                for operand in formula.operands() {
                    if operand.kind() == SyntaxKind::Constraints {
                        let comparisons = operand.operands().filter(|atom| atom.kind() != SyntaxKind::True);
                        parts.extend(comparisons.map(|atom| self.formula(&atom)));
                    } else {
                        parts.push(self.formula(&operand));
                    }
                }
                parts.shrink_to_fit();
                ExprKind::Star(parts)
            }
            SyntaxKind::And => self.conjunction(formula),
            SyntaxKind::Or => ExprKind::Or(self.operands(formula)),
            SyntaxKind::Not => ExprKind::Not(Box::new(self.formula(&formula.operands().next()?))),
            kind @ (SyntaxKind::Wand | SyntaxKind::Septraction) => {
                let mut operands = formula.operands();
                let mut next = || Box::new(self.formula_or_error(operands.next(), range));
                if kind == SyntaxKind::Wand {
                    ExprKind::Wand(next(), next())
                } else {
                    ExprKind::Septraction(next(), next())
                }
            }
            SyntaxKind::Exists => {
                let mut binders = Binders::default();
                for token in formula.terms() {
                    self.builder.bind(
                        &mut binders,
                        name_of(&token),
                        Role::Bound,
                        token.text_range(),
                        declared_sort(&token),
                    );
                }
                let bound = binders.variables.iter().zip(&binders.hidden);
                self.bindings.extend(bound.map(|(&variable, &hidden)| Binding {
                    quantifier: formula.clone(),
                    variable,
                    hidden,
                }));
                let body = self.formula_or_error(formula.operands().next(), range);
                ExprKind::Exists(self.builder.unbind(binders), Box::new(body))
            }
            _ => return None,
        })
    }

    pub(super) fn operands(&mut self, formula: &Formula) -> Vec<Expr> {
        formula.operands().map(|operand| self.formula(&operand)).collect()
    }

    pub(super) fn terms(&mut self, list: Option<TermList>) -> Vec<Term> {
        list.iter().flat_map(TermList::values).map(|term| self.value(&term)).collect()
    }
}
