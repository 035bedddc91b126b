//! Code actions. Each carries its edits, and one that promises a verdict has had it confirmed on the edited text.

pub(super) mod advice;
mod dangling;
mod failed_check;
mod notation;
mod split;

use std::time::Duration;

use sid_solver::api::{Budget, Goal, Problem};
use sid_syntax::{Format, SyntaxNode, TextRange};

use super::{Command, Edit, Effort, Project, own_items};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::solving::job::Job;
use crate::solving::snapshot::{Check, PlacedItem, Snapshot};

/// Editors ask whenever the cursor moves, so the solver gets no more than this for one action.
const SOLVER_LIMIT: Duration = Duration::from_secs(3);
/// Of a large selection, only the first items get actions.
const ITEM_LIMIT: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub effect: Effect,
    /// The diagnostic that it answers.
    pub diagnostic: Option<Diagnostic>,
    pub is_preferred: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    Edits(Vec<Edit>),
    /// About what stands at the start of the range.
    Command(Command, TextRange),
}

/// What should have run before [`code_actions`] is asked.
pub fn action_jobs(snapshot: &Snapshot, range: TextRange) -> Vec<Job> {
    let job = |item: PlacedItem| item.as_check().map_or_else(|| item.predicate()?.job(), Check::job);
    items_in(snapshot, range).filter_map(job).collect()
}

pub fn code_actions(project: &Project, range: TextRange, effort: &Effort) -> Vec<Action> {
    let snapshot = project.origin;
    let diagnostics = snapshot.diagnostics(&effort.settings);
    let mut offers = Offers { project, snapshot, effort, diagnostics: &diagnostics, actions: Vec::new() };
    let scope = items_in(snapshot, range).map(PlacedItem::range).fold(range, TextRange::cover);
    for diagnostic in diagnostics.iter().filter(|diagnostic| diagnostic.range.intersect(scope).is_some()) {
        for fix in &diagnostic.fixes {
            let edit = Edit::replace(&snapshot.sources()[0], fix.range, fix.replacement.as_str());
            offers.prefer(fix.title.clone(), vec![edit], Some(diagnostic));
        }
    }
    for item in items_in(snapshot, range) {
        let format = item.source().format();
        if let Some(check) = item.as_check().filter(|check| check.job().is_some()) {
            if format == Format::Sid {
                failed_check::offer(&mut offers, check);
            }
            let diagnostic = offers.diagnostic(Code::CheckFailed, item.range());
            offers.add(
                "Explain this check".to_owned(),
                Effect::Command(Command::Explain, check.head_range()),
                diagnostic,
            );
        } else if let Some(predicate) = item.predicate().filter(|predicate| predicate.shape().is_some()) {
            if format != Format::Smt {
                dangling::offer(&mut offers, item, predicate);
            }
            if format == Format::Sid {
                split::offer(&mut offers, item, predicate);
                notation::offer(&mut offers, item, predicate);
            }
            let effect = Effect::Command(Command::ShowTypes, predicate.name_range());
            offers.add(format!("Show the types of `{}`", predicate.name()), effect, None);
        }
    }
    offers.actions
}

struct Offers<'a, 'p> {
    project: &'a Project<'p>,
    snapshot: &'a Snapshot,
    effort: &'a Effort,
    diagnostics: &'a [Diagnostic],
    actions: Vec<Action>,
}

impl<'a> Offers<'a, '_> {
    fn add(&mut self, title: String, effect: Effect, diagnostic: Option<&Diagnostic>) {
        let action = Action { title, effect, diagnostic: diagnostic.cloned(), is_preferred: false };
        // Several rules of one predicate offer the same.
        if !self.actions.contains(&action) {
            self.actions.push(action);
        }
    }

    fn prefer(&mut self, title: String, edits: Vec<Edit>, diagnostic: Option<&Diagnostic>) {
        self.actions.push(Action {
            title,
            effect: Effect::Edits(edits),
            diagnostic: diagnostic.cloned(),
            is_preferred: true,
        });
    }

    fn diagnostic(&self, code: Code, within: TextRange) -> Option<&'a Diagnostic> {
        self.diagnostics
            .iter()
            .find(|diagnostic| diagnostic.code == code && within.contains_range(diagnostic.range))
    }

    fn limited_effort(&self) -> Effort {
        self.effort.at_most(SOLVER_LIMIT)
    }
}

fn items_in(snapshot: &Snapshot, range: TextRange) -> impl Iterator<Item = PlacedItem<'_>> {
    own_items(snapshot).filter(move |item| item.range().intersect(range).is_some()).take(ITEM_LIMIT)
}

fn node_of(item: PlacedItem) -> Option<SyntaxNode> {
    item.source().syntax()?.covering_element(item.range()).into_node()
}

/// Whether the problem has a model, if the solver can tell.
fn has_model(snapshot: &Snapshot, problem: &Problem, budget: &Budget) -> Option<bool> {
    sid_solver::api::decide(problem, snapshot.types(), budget).ok()?.has_witness()
}

/// Whether the left side of an entailment has a model, if the solver can tell.
fn left_side_has_model(snapshot: &Snapshot, check: Check, budget: &Budget) -> Option<bool> {
    let mut problem = check.problem()?.problem;
    problem.goal.right()?;
    problem.goal = Goal::Satisfiability(problem.goal.left().clone());
    has_model(snapshot, &problem, budget)
}
