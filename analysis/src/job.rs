//! Pieces of solver work that any thread can run, whatever has been edited since.

use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sid_solver::api::{
    Budget, Error, Formula, Goal, Guardedness, Interrupted, Problem, Summary, Term, Verdict, Witness,
    is_plainly_vacuous, telling_counterexample,
};

use crate::analysis::Analysis;
use crate::fingerprint::Fingerprint;
use crate::resolution::ComponentIndex;
use crate::solving::{Direction, Finding, Judgement, Slots, Solutions, Stop, Stopped};

/// Less than this is not charged to callers, so that a long chain of quick predicates never runs out.
const NEGLIGIBLE_TIME: Duration = Duration::from_millis(50);

/// The conditions of a group of predicates, or the verdict of a check.
///
/// Jobs are equal when their content is, even across edits, and then they fill the same slot.
#[derive(Clone)]
pub struct Job {
    analysis: Arc<Analysis>,
    solutions: Arc<Solutions>,
    kind: JobKind,
    /// Of the component or the check.
    index: usize,
    key: Fingerprint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum JobKind {
    Conditions,
    Verdict,
}

/// What one run of a job may spend.
#[derive(Clone, Copy)]
struct Turn<'a> {
    limit: Duration,
    cancelled: &'a Arc<AtomicBool>,
    /// Whether waiting for memory counts against the limit.
    counts_waits: bool,
}

impl Job {
    pub(crate) fn conditions(
        analysis: &Arc<Analysis>,
        solutions: &Arc<Solutions>,
        index: ComponentIndex,
    ) -> Job {
        let key = analysis.keys.components[index];
        Job {
            analysis: analysis.clone(),
            solutions: solutions.clone(),
            kind: JobKind::Conditions,
            index,
            key,
        }
    }

    pub(crate) fn verdict(analysis: &Arc<Analysis>, solutions: &Arc<Solutions>, index: usize) -> Option<Job> {
        let key = analysis.keys.checks[index]?;
        Some(Job {
            analysis: analysis.clone(),
            solutions: solutions.clone(),
            kind: JobKind::Verdict,
            index,
            key,
        })
    }

    pub fn kind(&self) -> JobKind {
        self.kind
    }

    /// Whether running it with this limit could add anything.
    pub fn is_pending(&self, limit: Duration) -> bool {
        match self.kind {
            JobKind::Conditions => self.solutions.summaries.read().is_pending(self.key, limit),
            JobKind::Verdict => self.solutions.judgements.read().is_pending(self.key, limit),
        }
    }

    /// Whether it can start without computing, or waiting for, the conditions of its callees.
    pub fn is_ready(&self) -> bool {
        self.kind == JobKind::Verdict || self.callee_summaries(self.index).is_some()
    }

    /// Works until the result is stored, `limit` has passed or `cancelled` is set.
    ///
    /// Running out of time is stored with the limit, and being cancelled is not stored at all.
    /// Each callee whose conditions are missing is computed first.
    pub fn run(&self, limit: Duration, cancelled: &Arc<AtomicBool>) {
        self.take_turn(Turn { limit, cancelled, counts_waits: false });
    }

    /// As [`Job::run`], for a try that a longer one will follow: it ends after `slice` even if it has had to
    /// wait for memory.
    pub fn run_slice(&self, slice: Duration, cancelled: &Arc<AtomicBool>) {
        self.take_turn(Turn { limit: slice, cancelled, counts_waits: true });
    }

    fn take_turn(&self, turn: Turn) {
        match self.kind {
            JobKind::Conditions => self.run_conditions(turn),
            JobKind::Verdict => self.run_verdict(turn),
        }
    }

    fn callee_summaries(&self, component: ComponentIndex) -> Option<Callees> {
        let resolution = &self.analysis.program.resolution;
        let slots = self.solutions.summaries.read();
        let mut callees = Callees { summaries: Vec::new(), slowest: Duration::ZERO };
        for &callee in &resolution.components[component].callees {
            let place = resolution.places[callee].ok()?;
            let found = slots.value(self.analysis.keys.components[place.component])?;
            callees.slowest = callees.slowest.max(found.time);
            callees.summaries.push(found.members.get(place.position)?.clone());
        }
        Some(callees)
    }

    fn run_conditions(&self, turn: Turn) {
        let Turn { limit, cancelled, .. } = turn;
        let (resolution, slots) = (&self.analysis.program.resolution, &self.solutions.summaries);
        // A depth-first walk, where each component has the position of its next callee.
        let mut path = vec![(self.index, 0)];
        while let Some((index, next)) = path.pop() {
            let key = self.analysis.keys.components[index];
            let is_pending = || slots.read().is_pending(key, limit);
            if !is_pending() {
                continue;
            }
            if let Some(&callee) = resolution.components[index].callees.get(next) {
                path.push((index, next + 1));
                path.extend(resolution.places[callee].map(|place| (place.component, 0)));
                continue;
            }
            let Some(_claim) = slots.claim(key, limit, cancelled) else { return };
            match self.callee_summaries(index) {
                _ if !is_pending() => {}
                None => slots.record(key, None, Some(Stopped { cause: Stop::Callee, limit })),
                Some(callees) => attempt(slots, key, limit, |found| {
                    // Callees count against the limit, or a chain of slow predicates would take many times it.
                    let budget = turn.budget(limit.saturating_sub(callees.slowest).max(limit / 10));
                    let predicates = &self.analysis.components[index].predicates;
                    let summaries =
                        found.insert(self.solutions.summarise(predicates, &callees.summaries, &budget)?);
                    let own = Some(budget.elapsed()).filter(|&own| own > NEGLIGIBLE_TIME).unwrap_or_default();
                    summaries.time = callees.slowest + own;
                    Ok(())
                }),
            }
            if cancelled.load(Ordering::Relaxed) {
                return;
            }
        }
    }

    fn run_verdict(&self, turn: Turn) {
        let program = &self.analysis.program;
        let item = program.resolution.checks[self.index].item;
        if self.is_pending(turn.limit)
            && let Some((problem, _)) = program.problem(item)
        {
            let _span = tracing::info_span!("check", at = %self.label(item)).entered();
            let budget = turn.budget(turn.limit);
            attempt(&self.solutions.judgements, self.key, turn.limit, |found| {
                self.decide(problem, &budget, found)
            });
        }
    }

    /// For the log: the file, the line, and the name if there is one.
    fn label(&self, item: usize) -> String {
        let program = &self.analysis.program;
        let source = program.source_of(item);
        let line = source.text()[..program.range(item).start().into()].matches('\n').count() + 1;
        let name = program.item(item).check().and_then(|check| check.name.as_ref());
        format!(
            "{}:{line}{}",
            source.short_name(),
            name.map(|(name, _)| format!(" {name}")).unwrap_or_default()
        )
    }

    /// The verdict comes first, so that it stands even if there is no time for the rest.
    fn decide(
        &self,
        mut problem: Problem,
        budget: &Budget,
        found: &mut Option<Judgement>,
    ) -> Result<(), Error> {
        let program = &self.analysis.program;
        let check = &program.resolution.checks[self.index];
        let is_equivalence = program.item(check.item).check().is_some_and(|check| check.is_equivalence);
        let mut verdict = self.solutions.verdict(&problem, budget)?;
        let mut direction = Direction::LeftToRight;
        if is_equivalence && verdict.witness().is_none() {
            direction = Direction::RightToLeft;
            direction.orient(&mut problem);
            let converse = self.solutions.verdict(&problem, budget)?;
            // A direction that is undecided leaves the whole so, unless the other is refuted.
            if verdict == Verdict::Valid || converse.witness().is_some() {
                verdict = converse;
            }
        }
        let judgement = found.insert(Judgement {
            failing_direction: (is_equivalence && verdict.witness().is_some()).then_some(direction),
            verdict,
            vacuous: false,
            failure_condition: None,
            mismatch: None,
            is_cause_sought: false,
            claims_model: check.claims_model,
        });
        // To entail `false` is a way to say that the left side has no model, and no mistake.
        let is_false =
            |side: &Formula| matches!(side, Formula::False | Formula::Unequal(Term::Nil, Term::Nil));
        let says_unsatisfiable =
            problem.goal.right().is_some_and(is_false) || is_equivalence && is_false(problem.goal.left());
        let types = &self.solutions.types;
        match &judgement.verdict {
            Verdict::Invalid(Witness::Model(model)) if check.claims_model == Some(false) => {
                let model = model.clone();
                judgement.seek_cause(&problem, types, budget)?;
                let condition = judgement.failure_condition.as_ref();
                if let Some(better) = telling_counterexample(&problem, &model, condition, types, budget)? {
                    // The whole is replaced at once, so that an interruption never mixes the two.
                    let mut retold =
                        Judgement { verdict: Verdict::Invalid(Witness::Model(better)), ..judgement.clone() };
                    retold.seek_cause(&problem, types, budget)?;
                    *judgement = retold;
                }
            }
            // The sides of a valid equivalence have the same models, so one of them tells.
            Verdict::Valid if !says_unsatisfiable => {
                problem.goal = Goal::Satisfiability(problem.goal.left().clone());
                let may_not_end =
                    problem.goal.guardedness() == Guardedness::Unguarded || problem.has_integers();
                judgement.vacuous = if may_not_end {
                    is_plainly_vacuous(&problem, types, budget)?
                } else {
                    self.solutions.verdict(&problem, budget)? == Verdict::Unsatisfiable
                };
            }
            _ => {}
        }
        Ok(())
    }
}

/// The summaries of what a component calls.
struct Callees {
    summaries: Vec<Summary>,
    /// The time that the slowest of them took.
    slowest: Duration,
}

impl Turn<'_> {
    fn budget(self, time: Duration) -> Budget {
        let budget = Budget::new(time).with_cancellation(self.cancelled.clone());
        if self.counts_waits { budget.counting_waits() } else { budget }
    }
}

/// Runs `work`, and records what it has found even if it does not end well.
fn attempt<T: Finding>(
    slots: &Slots<T>,
    key: Fingerprint,
    limit: Duration,
    work: impl FnOnce(&mut Option<T>) -> Result<(), Error>,
) {
    let mut found = None;
    let stop = match catch_unwind(AssertUnwindSafe(|| work(&mut found))) {
        Ok(Ok(())) => None,
        Ok(Err(Error::Interrupted(Interrupted::Cancelled))) => return,
        Ok(Err(Error::Interrupted(Interrupted::Time))) => Some(Stop::Time),
        Ok(Err(Error::Interrupted(Interrupted::Memory))) => Some(Stop::Memory),
        Ok(Err(_)) | Err(_) => Some(Stop::Bug),
    };
    slots.record(key, found, stop.map(|cause| Stopped { cause, limit }));
}

impl PartialEq for Job {
    fn eq(&self, other: &Job) -> bool {
        (self.kind, self.key) == (other.kind, other.key)
    }
}

impl Eq for Job {}

impl Hash for Job {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Job").field(&self.kind).field(&self.key).finish()
    }
}
