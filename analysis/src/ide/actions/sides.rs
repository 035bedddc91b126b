//! Actions that make a failed entailment valid by a change to one of its sides.

use itertools::Itertools;
use sid_solver::api;
use sid_syntax::SyntaxKind;
use sid_syntax::ast::{CheckItem, Formula};

use super::{Effect, Offers, has_model, left_side_has_model, node_of};
use crate::hir::{ExprKind, Role, Term, VariableIndex};
use crate::ide::edit::preview_in_place;
use crate::ide::inferred::{self, Inferred};
use crate::ide::{Edit, one_line};
use crate::{Check, Code};

/// Each costs a run of the solver.
const QUANTIFIED_LIMIT: usize = 8;

/// `number` is the check's among those of its file. The first offer is the preferred one.
pub(super) fn offer(offers: &mut Offers, check: Check, number: usize) -> Option<()> {
    let (left, right) = CheckItem::cast(node_of(check.item())?)?.formulas().collect_tuple()?;
    let sides = Sides { offers, check, number, left, right };
    let (quantifier, comparisons) = (sides.quantify(), sides.add_comparisons());
    // A new name in a field stands for whatever the cell holds. Elsewhere it is more likely meant to be free.
    let (likely, unlikely) = match quantifier {
        Some((variables, fix)) if variables.iter().any(|&it| sides.is_in_a_field(it)) => (Some(fix), None),
        other => (None, other.map(|(_, fix)| fix)),
    };
    let fixes = [likely, sides.add_frame(), sides.add_missing(comparisons.is_some()), comparisons, unlikely];
    let diagnostic = offers.diagnostic(Code::CheckFailed, check.range());
    for (rank, Fix { change, edits }) in fixes.into_iter().flatten().enumerate() {
        let title = format!("{change}, which makes it valid");
        if rank == 0 {
            offers.prefer(title, edits, diagnostic);
        } else {
            offers.add(title, Effect::Edits(edits), diagnostic);
        }
    }
    Some(())
}

struct Fix {
    change: String,
    edits: Vec<Edit>,
}

struct Sides<'a, 'p> {
    offers: &'a Offers<'a, 'p>,
    check: Check<'a>,
    number: usize,
    left: Formula,
    right: Formula,
}

impl Sides<'_, '_> {
    fn add_frame(&self) -> Option<Fix> {
        let frame = inferred::frame(self.offers.snapshot, self.check, &self.offers.limited_effort())?;
        self.confirmed(&frame.text, "right", self.conjoin(&self.right, &frame))
    }

    /// Mere comparisons are left to their own action, if there is one.
    fn add_missing(&self, has_comparisons: bool) -> Option<Fix> {
        let missing = inferred::missing(self.offers.snapshot, self.check, &self.offers.limited_effort())
            .filter(|missing| !has_comparisons || is_spatial(&missing.formula))?;
        self.confirmed(&missing.text, "left", self.conjoin(&self.left, &missing))
    }

    fn add_comparisons(&self) -> Option<Fix> {
        let (question, budget) = (self.check.problem()?, self.offers.limited_effort().budget());
        let atoms = api::repair(&question.problem, self.offers.snapshot.types(), &budget).ok()??;
        let formula = api::Formula::Star(atoms);
        let added = Inferred { text: question.vocabulary.formula(&formula), formula };
        self.confirmed(&added.text, "left", self.conjoin(&self.left, &added))
    }

    /// Binds those of the variables that occur only on the right that need it.
    fn quantify(&self) -> Option<(Vec<VariableIndex>, Fix)> {
        let (item, right) = (self.check.item(), self.right.syntax().text_range());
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
        Some((bound, fix))
    }

    fn with_quantifier(&self, bound: &[VariableIndex]) -> Option<Fix> {
        bound.first()?;
        let item = self.check.item();
        let names = bound.iter().map(|&variable| &item.variable(variable).name).join(", ");
        let quantifier = format!("exists {names}.");
        let edit = match self.right.terms().last().filter(|_| self.right.kind() == SyntaxKind::Exists) {
            Some(last) => Edit::insert(item.source(), last.text_range().end(), format!(", {names}")),
            None => Edit::insert(
                item.source(),
                self.right.syntax().text_range().start(),
                format!("{quantifier} "),
            ),
        };
        self.confirmed(&quantifier, "right", vec![edit])
    }

    fn is_in_a_field(&self, variable: VariableIndex) -> bool {
        let is_it = |field: &Term| field.variable() == Some(variable);
        let mut parts = self.check.syntax().right.iter().flat_map(|right| right.descendants());
        parts.any(|part| matches!(&part.kind, ExprKind::PointsTo(cell) if cell.fields.iter().any(is_it)))
    }

    /// The fix, if the edited check is valid and its left side has a model.
    fn confirmed(&self, added: &str, side: &str, edits: Vec<Edit>) -> Option<Fix> {
        let edited = preview_in_place(self.offers.snapshot, &edits)?;
        let (check, budget) = (edited.checks().nth(self.number)?, self.offers.limited_effort().budget());
        let is_confirmed = !has_model(&edited, &check.problem()?.problem, &budget)?
            && left_side_has_model(&edited, check, &budget)?;
        is_confirmed.then(|| Fix { change: format!("Add `{}` to the {side} side", one_line(added)), edits })
    }

    /// Joins a formula to a side by `*`, in the style that the side is written in.
    fn conjoin(&self, side: &Formula, added: &Inferred) -> Vec<Edit> {
        use SyntaxKind::*;
        let (source, range) = (self.check.item().source(), side.syntax().text_range());
        if side.kind() == Emp && is_spatial(&added.formula) {
            return vec![Edit::replace(source, range, added.text.as_str())];
        }
        // What is appended lands inside each of these.
        let tail = std::iter::successors(Some(side.clone()), |part| match part.kind() {
            Star | Exists => part.operands().last(),
            _ => None,
        });
        let tail = tail.collect_vec();
        let words = added.text.split(|letter| " ,(){}:".contains(letter)).collect_vec();
        let mut binders = tail.iter().filter(|part| part.kind() == Exists).flat_map(Formula::terms);
        let open_end = tail.last().filter(|_| !binders.any(|name| words.contains(&name.text())));

        let constraints = open_end.filter(|last| last.kind() == Constraints && !is_spatial(&added.formula));
        if let Some(last) = constraints.and_then(|list| list.operands().last()) {
            let listed = format!(", {}", added.text.replace(" * ", ", "));
            return vec![Edit::insert(source, last.syntax().text_range().end(), listed)];
        }
        let is_loose = matches!(added.formula, api::Formula::Or(_)) || added.text.starts_with("exists ");
        let operand = if is_loose { format!("({})", added.text) } else { added.text.clone() };
        if open_end.is_some_and(|last| {
            matches!(last.kind(), Emp | True | False | Equal | Unequal | PointsTo | Call | Parenthesized)
        }) {
            vec![Edit::insert(source, range.end(), format!(" * {operand}"))]
        } else {
            vec![
                Edit::insert(source, range.start(), "("),
                Edit::insert(source, range.end(), format!(") * {operand}")),
            ]
        }
    }
}

fn is_spatial(formula: &api::Formula) -> bool {
    formula
        .descendants()
        .any(|part| matches!(part, api::Formula::PointsTo(_) | api::Formula::Call(_) | api::Formula::True))
}
