//! What would mend a failed entailment, best first. The code actions and the explanations both offer this list.
//!
//! Each fix is a guess until the solver has found the edited check valid, and a model of its left side.

mod additions;
mod corrections;

use itertools::Itertools;
use sid_solver::api::{self, Mismatch, Model, Problem};
use sid_syntax::Format;
use sid_syntax::ast::{CheckItem, Formula};

use super::{has_model, left_side_has_model, node_of};
use crate::basics::diagnostic::Diagnostic;
use crate::ide::edit::preview_in_place;
use crate::ide::{Edit, Effort};
use crate::names::program::NamedProblem;
use crate::solving::snapshot::{Check, Snapshot};
use crate::solving::solutions::Judgement;

#[derive(Default)]
pub(in crate::ide) struct Advice {
    pub fixes: Vec<Fix>,
    /// With this on the right side, the entailment is valid.
    pub frame: Option<String>,
    /// With this on the left side, the entailment is valid and not vacuous.
    pub missing: Option<String>,
}

pub(in crate::ide) struct Fix {
    change: String,
    /// None in a format that sid does not edit.
    pub edits: Vec<Edit>,
    /// A call of the left side that can then only be empty, so that little is left of the claim.
    pub emptied: Option<String>,
    rank: Rank,
}

/// How likely a fix is to be what was meant. The first is the likeliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// A new name in a field stands for whatever the cell holds.
    QuantifierOfAField,
    /// It changes the very field, argument or bound at which the match stops.
    CorrectionOfTheMismatch,
    CellsAndCalls,
    /// Disequalities, or a bound.
    SideCondition,
    OtherCorrection,
    /// It makes another claim rather than mend this one.
    Equality,
    /// Outside a field, a new name is more likely meant to be free.
    OtherQuantifier,
}

/// An entailment with a counterexample.
struct Failure<'a> {
    snapshot: &'a Snapshot,
    check: Check<'a>,
    effort: &'a Effort,
    question: NamedProblem,
    /// `None` in a format that sid does not edit.
    sides: Option<Sides>,
    /// Those that can only be empty as the check is written.
    empty_calls: Vec<String>,
}

struct Sides {
    left: Formula,
    right: Formula,
}

/// `effort` is that of each step. What mends one direction of an equivalence changes the other, so that gets nothing.
pub(in crate::ide) fn advise(
    snapshot: &Snapshot,
    check: Check,
    judgement: &Judgement,
    effort: &Effort,
) -> Advice {
    let is_mendable = judgement.has_model() && check.syntax().right.is_some() && !check.is_equivalence();
    let Some(question) = is_mendable.then(|| check.problem()).flatten() else { return Advice::default() };
    let syntax =
        (check.item().source().format() == Format::Sid).then(|| CheckItem::cast(node_of(check.item())?));
    let sides = syntax.flatten().and_then(|syntax| syntax.formulas().collect_tuple());
    let failure = Failure {
        snapshot,
        check,
        effort,
        empty_calls: empty_calls(snapshot, &question, effort),
        question,
        sides: sides.map(|(left, right)| Sides { left, right }),
    };
    let mut advice = failure.additions();
    if let Some(model) = judgement.verdict.model() {
        failure.add_corrections(&mut advice.fixes, model, judgement.mismatch.as_ref());
    }
    advice.fixes.sort_by_key(|fix| (fix.emptied.is_some(), fix.rank));
    advice
}

/// The quick fixes of the warnings on a check's text. They promise no verdict.
pub(in crate::ide) fn slip_fixes<'d>(
    check: Check,
    diagnostics: &'d [Diagnostic],
) -> impl Iterator<Item = &'d crate::basics::diagnostic::Fix> + use<'d> {
    let range = check.range();
    diagnostics
        .iter()
        .filter(move |it| range.contains_range(it.range))
        .flat_map(|diagnostic| &diagnostic.fixes)
}

impl Fix {
    pub(in crate::ide) fn title(&self) -> String {
        match &self.emptied {
            None => format!("{}, which makes it valid", self.change),
            Some(call) => format!("{}, which empties `{call}` and so makes it valid", self.change),
        }
    }
}

impl Failure<'_> {
    fn add_corrections(
        &self,
        fixes: &mut Vec<Fix>,
        model: &Model,
        mismatch: Option<&Mismatch>,
    ) -> Option<()> {
        let guesses = corrections::guesses(self, model, mismatch)?;
        let (aimed, others): (Vec<_>, Vec<_>) =
            guesses.into_iter().partition(|guess| guess.rank == Rank::CorrectionOfTheMismatch);
        fixes.extend(self.first_of_each_side(aimed));
        // Many a term can be changed so that a check says nothing, so these are the last resort.
        if !fixes.iter().any(|fix| fix.emptied.is_none() && fix.rank < Rank::OtherCorrection) {
            fixes.extend(self.first_of_each_side(others));
        }
        Some(())
    }

    fn first_of_each_side(&self, guesses: Vec<corrections::Guess>) -> Vec<Fix> {
        let (mut fixes, mut mended_sides) = (Vec::new(), Vec::new());
        let budget = self.effort.budget();
        for corrections::Guess { side, change, edits, rank } in guesses {
            let Some(edited) = (!mended_sides.contains(&side)).then(|| self.edited(&edits)).flatten() else {
                continue;
            };
            let Some(question) = self.check_in(&edited).and_then(Check::problem) else { continue };
            match api::is_plainly_valid(&question.problem, edited.types(), &budget) {
                Ok(true) => {}
                Ok(false) => continue,
                Err(_) => break,
            }
            // A term that empties a structure is no more right than the one that it replaces.
            if let Some(fix) =
                self.unless_vacuous(&edited, change, edits, rank).filter(|fix| fix.emptied.is_none())
            {
                mended_sides.push(side);
                fixes.push(fix);
            }
        }
        fixes
    }

    /// The fix, if the edited check is valid and its left side has a model.
    fn confirmed(&self, change: String, edits: Vec<Edit>, rank: Rank) -> Option<Fix> {
        let edited = self.edited(&edits)?;
        let problem: Problem = self.check_in(&edited)?.problem()?.problem;
        (!has_model(&edited, &problem, &self.effort.budget())?).then_some(())?;
        self.unless_vacuous(&edited, change, edits, rank)
    }

    fn unless_vacuous(&self, edited: &Snapshot, change: String, edits: Vec<Edit>, rank: Rank) -> Option<Fix> {
        let check = self.check_in(edited)?;
        left_side_has_model(edited, check, &self.effort.budget())?.then_some(())?;
        Some(Fix { change, edits, emptied: self.newly_empty_call(&check.problem()?), rank })
    }

    fn newly_empty_call(&self, mended: &NamedProblem) -> Option<String> {
        let empty = empty_calls(self.snapshot, mended, self.effort);
        let are_more = empty.len() > self.empty_calls.len();
        empty.into_iter().find(|call| are_more && !self.empty_calls.contains(call))
    }

    fn edited(&self, edits: &[Edit]) -> Option<Snapshot> {
        preview_in_place(self.snapshot, edits)
    }

    fn check_in<'e>(&self, edited: &'e Snapshot) -> Option<Check<'e>> {
        edited.checks().find(|check| check.range().start() == self.check.range().start())
    }
}

fn empty_calls(snapshot: &Snapshot, question: &NamedProblem, effort: &Effort) -> Vec<String> {
    let calls = api::empty_calls(&question.problem, snapshot.types(), &effort.budget()).unwrap_or_default();
    calls.iter().map(|call| question.vocabulary.call(call)).collect()
}

fn side_name(side: api::Side) -> &'static str {
    match side {
        api::Side::Left => "the left side",
        api::Side::Right => "the right side",
    }
}

impl Sides {
    fn get(&self, side: api::Side) -> &Formula {
        match side {
            api::Side::Left => &self.left,
            api::Side::Right => &self.right,
        }
    }
}
