//! Fixes that add to one side: a frame, a missing part, comparisons, or a quantifier.

use itertools::Itertools;
use sid_solver::api::{self, Goal, Side};
use sid_syntax::SyntaxKind;
use sid_syntax::ast::Formula;

use super::{Advice, Failure, Fix, Rank, side_name};
use crate::ide::inferred::{self, Inferred};
use crate::ide::{Edit, one_line};
use crate::items::hir::{ExprKind, Role, Term, VariableIndex};
use crate::names::vocabulary::{compares_integers, has_only_comparisons};

/// Each costs a run of the solver.
const QUANTIFIED_LIMIT: usize = 8;

impl Failure<'_> {
    pub(super) fn additions(&self) -> Advice {
        let infer = |inference| inferred::infer(self.snapshot, &self.question, self.effort, inference);
        let (frame, missing) = (infer(api::frame), infer(api::missing));
        let comparisons =
            infer(|problem, types, budget| Ok(api::repair(problem, types, budget)?.map(api::Formula::Star)));
        let mut fixes = Vec::from_iter(self.quantify());
        fixes.extend(frame.as_ref().and_then(|frame| self.add(frame, Side::Right)));
        let by_comparisons = comparisons.as_ref().and_then(|comparisons| self.add(comparisons, Side::Left));
        let spatial =
            missing.as_ref().filter(|it| by_comparisons.is_none() || !has_only_comparisons(&it.formula));
        fixes.extend(spatial.and_then(|missing| self.add(missing, Side::Left)));
        fixes.extend(by_comparisons);
        // The search for a missing part compares only locations, and so empties a call where a bound is wrong.
        let bound = comparisons.filter(|it| compares_integers(&it.formula));
        let missing = if spatial.is_none() { bound.or(missing) } else { missing };
        Advice { fixes, frame: frame.map(|frame| frame.text), missing: missing.map(|missing| missing.text) }
    }

    fn add(&self, added: &Inferred, side: Side) -> Option<Fix> {
        let change = format!("Add `{}` to {}", one_line(&added.text), side_name(side));
        let rank = match &added.formula {
            formula if !has_only_comparisons(formula) => Rank::CellsAndCalls,
            formula if formula.descendants().any(|it| matches!(it, api::Formula::Equal(..))) => {
                Rank::Equality
            }
            _ => Rank::SideCondition,
        };
        if let Some(sides) = &self.sides {
            return self.confirmed(change, self.conjoin(sides.get(side), added), rank);
        }
        // With no edit to confirm, the solver's proof of the formula is all that it takes.
        let mut mended = self.question.clone();
        let left = api::Formula::Star(vec![mended.problem.goal.left().clone(), added.formula.clone()]);
        mended.problem.goal = Goal::Satisfiability(left);
        let emptied = (side == Side::Left).then(|| self.newly_empty_call(&mended)).flatten();
        Some(Fix { change, edits: Vec::new(), emptied, rank })
    }

    /// Binds those of the variables that occur only on the right that need it.
    fn quantify(&self) -> Option<Fix> {
        let (item, right) = (self.check.item(), self.sides.as_ref()?.right.syntax().text_range());
        let only_right = (0..).map(VariableIndex).zip(&item.variables).filter(|(_, variable)| {
            variable.role == Role::Free
                && variable.uses.iter().all(|&at| right.contains_range(item.absolute(at)))
        });
        let mut bound = only_right.map(|(variable, _)| variable).take(QUANTIFIED_LIMIT).collect_vec();
        let mut fix = self.with_quantifier(&bound)?;
        for index in (0..bound.len()).rev() {
            let fewer = [&bound[..index], &bound[index + 1..]].concat();
            if let Some(smaller) = self.with_quantifier(&fewer) {
                (bound, fix) = (fewer, smaller);
            }
        }
        Some(fix)
    }

    fn with_quantifier(&self, bound: &[VariableIndex]) -> Option<Fix> {
        bound.first()?;
        let (item, right) = (self.check.item(), &self.sides.as_ref()?.right);
        let names = bound.iter().map(|&variable| &item.variable(variable).name).join(", ");
        let quantifier = self.question.vocabulary.notation.quantifier(&names);
        let dot = right.syntax().children_with_tokens().find(|it| it.kind() == SyntaxKind::Dot);
        let edit = match dot.filter(|_| right.kind() == SyntaxKind::Exists) {
            Some(dot) => Edit::insert(item.source(), dot.text_range().start(), format!(", {names}")),
            None => {
                Edit::insert(item.source(), right.syntax().text_range().start(), format!("{quantifier} "))
            }
        };
        let is_of_a_field = bound.iter().any(|&variable| self.is_in_a_field(variable));
        let rank = if is_of_a_field { Rank::QuantifierOfAField } else { Rank::OtherQuantifier };
        self.confirmed(format!("Add `{}` to the right side", one_line(&quantifier)), vec![edit], rank)
    }

    fn is_in_a_field(&self, variable: VariableIndex) -> bool {
        let is_it = |field: &Term| field.variable() == Some(variable);
        let mut parts = self.check.syntax().right.iter().flat_map(|right| right.descendants());
        parts.any(|part| matches!(&part.kind, ExprKind::PointsTo(cell) if cell.fields.iter().any(is_it)))
    }

    /// Joins a formula to a side, in the style that the side is written in.
    fn conjoin(&self, side: &Formula, added: &Inferred) -> Vec<Edit> {
        use SyntaxKind::*;
        let (source, range) = (self.check.item().source(), side.syntax().text_range());
        let (names, is_pure) = (&self.question.vocabulary, has_only_comparisons(&added.formula));
        if side.kind() == Emp && !is_pure {
            return vec![Edit::replace(source, range, added.text.as_str())];
        }
        // What is appended lands inside each of these.
        let tail = std::iter::successors(Some(side.clone()), |part| match part.kind() {
            Star | Exists => part.operands().last(),
            _ => None,
        });
        let tail = tail.collect_vec();
        let words = added.text.split(|letter: char| !letter.is_alphanumeric() && !"_'′’".contains(letter));
        let words = words.flat_map(|word| [word, word.trim_start_matches(char::is_numeric)]).collect_vec();
        let mut binders = tail.iter().filter(|part| part.kind() == Exists).flat_map(Formula::terms);
        let open_end = tail.last().filter(|_| !binders.any(|name| words.contains(&name.text())));

        let constraints = open_end.filter(|last| last.kind() == Constraints && is_pure);
        if let Some(last) = constraints.and_then(|list| list.operands().last()) {
            let atoms = added.formula.descendants().filter(|part| part.operands().next().is_none());
            let listed: std::string::String =
                atoms.map(|atom| format!(", {}", names.formula(atom))).collect();
            return vec![Edit::insert(source, last.syntax().text_range().end(), listed)];
        }
        let is_loose = matches!(added.formula, api::Formula::Or(_))
            || added.text.starts_with(names.notation.sign(ExistsKeyword));
        let operand = if is_loose { format!("({})", added.text) } else { added.text.clone() };
        let chain = open_end.filter(|last| last.connectives().any(|sign| sign.kind() == Ampersand));
        let joins_by_ampersand = is_pure
            && (chain.is_some()
                || names.sign_before_comparisons(compares_integers(&added.formula)) == Ampersand);
        let sign = names.notation.sign(if joins_by_ampersand { Ampersand } else { StarSign });
        // Cells go beside the cells of `A & x != y`, before its comparisons.
        let end = match chain {
            Some(chain) if !is_pure => chain.operands().filter(speaks_of_cells).exactly_one().ok(),
            _ => open_end.cloned(),
        };
        let takes_more = |end: &Formula| match end.kind() {
            Emp | True | False | Equal | Unequal | PointsTo | Call | Parenthesized => true,
            Star => end.operands().last().is_some_and(|last| last.kind() != Exists),
            Bound => joins_by_ampersand,
            And => joins_by_ampersand && end.operands().last().is_some_and(|last| last.kind() != Exists),
            _ => false,
        };
        match end.filter(takes_more) {
            Some(end) => {
                vec![Edit::insert(source, end.syntax().text_range().end(), format!(" {sign} {operand}"))]
            }
            None => vec![
                Edit::insert(source, range.start(), "("),
                Edit::insert(source, range.end(), format!(") {sign} {operand}")),
            ],
        }
    }
}

fn speaks_of_cells(formula: &Formula) -> bool {
    use SyntaxKind::{Call, Emp, PointsTo, True};
    formula.syntax().descendants().any(|node| matches!(node.kind(), Emp | True | PointsTo | Call))
}
