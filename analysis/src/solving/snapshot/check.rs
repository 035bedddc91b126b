//! A check, and what is known of it.

use std::sync::Arc;

use sid_solver::api::{PredicateId, Problem, Reason, Verdict};
use sid_syntax::TextRange;

use super::{PlacedItem, Predicate};
use crate::basics::fingerprint::Fingerprint;
use crate::basics::settings::Settings;
use crate::items::hir;
use crate::items::whole_heap::Shape;
use crate::names::program::NamedProblem;
use crate::names::resolution::ResolvedCheck;
use crate::names::vocabulary::Vocabulary;
use crate::solving::job::Job;
use crate::solving::snapshot::Snapshot;
use crate::solving::solutions::{Direction, Judgement};

#[derive(Clone, Copy)]
pub struct Check<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckKind {
    Entailment,
    Satisfiability,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// Its job has not run to its end with this limit.
    Pending,
    /// With the reason.
    Unknown(String),
    /// The verdict is never unknown.
    Decided(Arc<Judgement>),
}

impl<'a> Check<'a> {
    pub fn name(self) -> Option<&'a str> {
        self.syntax().name.as_ref().map(|(name, _)| name.as_str())
    }

    pub fn range(self) -> TextRange {
        self.item().range()
    }

    /// Its name, or else its keyword.
    pub fn head_range(self) -> TextRange {
        let check = self.syntax();
        self.item().absolute(check.name.as_ref().map_or(check.keyword, |&(_, range)| range))
    }

    pub fn kind(self) -> CheckKind {
        if self.syntax().right.is_some() { CheckKind::Entailment } else { CheckKind::Satisfiability }
    }

    /// Whether it claims `invalid` or `sat`, if it claims anything.
    pub fn claims_model(self) -> Option<bool> {
        self.resolved().claims_model
    }

    /// `None` where it reaches a malformed item.
    pub fn job(self) -> Option<Job> {
        Job::verdict(&self.snapshot.analysis, &self.snapshot.solutions, self.index)
    }

    pub fn standing(self, settings: &Settings) -> Standing {
        let Some(key) = self.key() else { return Standing::Unknown(self.flaw_reason()) };
        let slots = self.snapshot.solutions.judgements.read();
        let Some(judgement) = slots.value(key) else {
            return slots
                .stop(key, settings.timeout)
                .map_or(Standing::Pending, |stop| Standing::Unknown(stop.reason()));
        };
        drop(slots);
        match &judgement.verdict {
            Verdict::Unknown(reason) => Standing::Unknown(self.undecided_reason(reason)),
            _ => Standing::Decided(judgement),
        }
    }

    pub(super) fn key(self) -> Option<Fingerprint> {
        self.snapshot.analysis.keys.checks[self.index]
    }

    /// `valid`, `invalid`, `sat`, `unsat` or `unknown`; `None` while it is pending.
    pub fn verdict(self, settings: &Settings) -> Option<&'static str> {
        match self.standing(settings) {
            Standing::Pending => None,
            Standing::Unknown(_) => Some("unknown"),
            Standing::Decided(judgement) => Some(self.kind().verdict(judgement.has_model())),
        }
    }

    /// Whether its verdict is the one claimed; `None` where nothing is claimed or decided.
    pub fn as_claimed(self, settings: &Settings) -> Option<bool> {
        let Standing::Decided(judgement) = self.standing(settings) else { return None };
        Some(self.claims_model()? == judgement.has_model())
    }

    /// Whether it is written with `<=>`, and so stands for two entailments.
    pub fn is_equivalence(self) -> bool {
        self.syntax().is_equivalence
    }

    /// `None` where it reaches a malformed item. Of an equivalence it is one entailment only: the one that has been
    /// refuted, or else that from left to right.
    pub fn problem(self) -> Option<NamedProblem> {
        let mut named = self.snapshot.program().named_problem(self.resolved().item)?;
        let judgement = self.key().and_then(|key| self.snapshot.solutions.judgements.read().value(key));
        if let Some(direction) = judgement.and_then(|judgement| judgement.failing_direction) {
            direction.orient(&mut named.problem);
        }
        Some(named)
    }

    /// All that it asks: one problem, or for an equivalence that from left to right and then its converse.
    pub(crate) fn problems(self) -> Option<Vec<Problem>> {
        let (problem, _) = self.snapshot.program().problem(self.resolved().item)?;
        let mut problems = vec![problem; 1 + usize::from(self.is_equivalence())];
        problems[1..].iter_mut().for_each(|converse| Direction::RightToLeft.orient(converse));
        Some(problems)
    }

    /// The names of its problem, but of the predicates only those that it calls itself. Cheap.
    pub fn vocabulary(self) -> Vocabulary {
        self.snapshot.program().check_names(self.resolved().item, 0)
    }

    /// As [`Check::vocabulary`], and with the name of this predicate of its problem.
    pub(crate) fn vocabulary_with(self, predicate: Option<PredicateId>) -> Vocabulary {
        let named = predicate.map_or(0, |predicate| predicate.0 as usize + 1);
        self.snapshot.program().check_names(self.resolved().item, named)
    }

    /// The predicate that has this number in its problem.
    pub(crate) fn reached_predicate(self, predicate: PredicateId) -> Option<Predicate<'a>> {
        let position = predicate.0 as usize;
        let reached = self.snapshot.program().first_reached(self.resolved().item, position + 1);
        Some(Predicate { snapshot: self.snapshot, index: *reached.get_index(position)? })
    }

    pub(crate) fn item(self) -> PlacedItem<'a> {
        PlacedItem { snapshot: self.snapshot, index: self.resolved().item }
    }

    pub(crate) fn syntax(self) -> &'a hir::Check {
        self.item().item().check().expect("only checks are linked as checks")
    }

    /// A malformed item that it reaches, which may be itself.
    pub(crate) fn flaw(self) -> Option<PlacedItem<'a>> {
        self.resolved().flaw.map(|index| PlacedItem { snapshot: self.snapshot, index })
    }

    /// Those that it uses, in the order of the text.
    pub(crate) fn shapes(self) -> impl Iterator<Item = Shape> {
        self.snapshot.resolution().shapes_of(self.resolved().item).map(|(_, shape)| shape)
    }

    /// A shape that it uses, if an error elsewhere may hide a predicate of that name.
    pub(crate) fn doubtful_shape(self) -> Option<Shape> {
        self.snapshot.resolution().doubtful_shapes.get(&self.resolved().item).copied()
    }

    /// Whether it reaches a predicate that calls itself, directly or not.
    pub(crate) fn reaches_recursion(self) -> bool {
        let resolution = self.snapshot.resolution();
        let reached = self.snapshot.program().first_reached(self.resolved().item, usize::MAX);
        reached.into_iter().any(|definition| {
            let component = |definition: usize| resolution.places[definition].map(|place| place.component);
            resolution.callees_of(definition).any(|callee| component(callee) == component(definition))
        })
    }

    fn resolved(self) -> &'a ResolvedCheck {
        &self.snapshot.resolution().checks[self.index]
    }

    fn flaw_reason(self) -> String {
        if let Some(shape) = self.doubtful_shape() {
            return format!(
                "an error elsewhere may hide a predicate named `{}`, which would come before the shape",
                shape.name()
            );
        }
        if let Some(record) = self.flaw().and_then(|flaw| flaw.spoiled_by()?.item().record()) {
            return format!(
                "it depends on the record `{}`, whose declaration has an error",
                record.name.text
            );
        }
        match self.flaw().and_then(PlacedItem::predicate) {
            Some(predicate) => format!("it depends on `{}`, whose definition has an error", predicate.name()),
            None => "the check has an error".to_owned(),
        }
    }

    fn undecided_reason(self, reason: &Reason) -> String {
        let culprit = if let Reason::OutsideFragment(culprit) = reason { Some(*culprit) } else { None };
        self.vocabulary_with(culprit).reason(reason)
    }
}

impl CheckKind {
    /// What users call a model of a check of this kind.
    pub(crate) fn model_noun(self) -> &'static str {
        if self == CheckKind::Entailment { "counterexample" } else { "model" }
    }

    /// The verdict of a check of this kind that has, or has not, a model or a counterexample.
    pub fn verdict(self, has_model: bool) -> &'static str {
        match (self, has_model) {
            (CheckKind::Entailment, true) => "invalid",
            (CheckKind::Entailment, false) => "valid",
            (CheckKind::Satisfiability, true) => "sat",
            (CheckKind::Satisfiability, false) => "unsat",
        }
    }
}

impl<'a> PlacedItem<'a> {
    /// `None` also for a check in an imported file.
    pub(crate) fn as_check(self) -> Option<Check<'a>> {
        let index =
            self.snapshot.resolution().checks.binary_search_by_key(&self.index, |check| check.item).ok()?;
        Some(Check { snapshot: self.snapshot, index })
    }
}
