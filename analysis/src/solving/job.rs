//! Pieces of solver work that any thread can run, whatever has been edited since.

use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sid_solver::{Budget, FailureCondition, Formula, Goal, Interrupted, Outcome, Problem, Summary, Term};

use super::database::{SolverDatabase, Tables};
use super::{Decision, Slot, Stop, Summaries, lock};
use crate::fingerprint::Fingerprint;
use crate::program::{ComponentIndex, LinkedCheck, LinkedComponent, Program};

/// Less than this is not charged to callers, so that a long chain of quick predicates never runs out.
const NEGLIGIBLE_TIME: Duration = Duration::from_millis(50);

/// The conditions of a group of predicates, or the verdict of a check.
///
/// Jobs are equal when their content is, even across edits, and then they fill the same slot.
#[derive(Clone)]
pub struct Job {
    program: Arc<Program>,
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
    pub(crate) fn conditions(program: &Arc<Program>, index: ComponentIndex) -> Job {
        Job {
            program: program.clone(),
            kind: JobKind::Conditions,
            index,
            key: program.linked.components[index].shared.key,
        }
    }

    pub(crate) fn verdict(program: &Arc<Program>, index: usize) -> Option<Job> {
        let &(key, _) = program.linked.checks[index].work.as_ref().ok()?;
        Some(Job { program: program.clone(), kind: JobKind::Verdict, index, key })
    }

    pub fn kind(&self) -> JobKind {
        self.kind
    }

    /// Whether running it with this limit could add anything.
    pub fn is_pending(&self, limit: Duration) -> bool {
        match self.kind {
            JobKind::Conditions => self.component(self.index).shared.summaries.is_pending(limit),
            JobKind::Verdict => self.check().work.as_ref().is_ok_and(|(_, slot)| slot.is_pending(limit)),
        }
    }

    /// Whether it can start without computing, or waiting for, the conditions of its callees.
    pub fn is_ready(&self) -> bool {
        self.kind == JobKind::Verdict || self.callee_summaries(self.component(self.index)).is_some()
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

    pub(super) fn failure_condition(&self) -> Option<FailureCondition> {
        lock(&self.program.solutions.failure_conditions).get(&self.key).cloned()
    }

    fn check(&self) -> &LinkedCheck {
        &self.program.linked.checks[self.index]
    }

    fn component(&self, index: ComponentIndex) -> &LinkedComponent {
        &self.program.linked.components[index]
    }

    /// With the time that the slowest of them took.
    fn callee_summaries(&self, component: &LinkedComponent) -> Option<(Vec<Arc<Summary>>, Duration)> {
        let mut slowest = Duration::ZERO;
        let summaries = component.callees.iter().map(|&callee| {
            let (component, position) = self.program.linked.place(callee)?;
            let summaries = component.shared.summaries.value()?;
            slowest = slowest.max(summaries.time);
            summaries.members.get(position).cloned()
        });
        Some((summaries.collect::<Option<_>>()?, slowest))
    }

    fn run_conditions(&self, turn: Turn) {
        let Turn { limit, cancelled, .. } = turn;
        let database = self.program.solutions.database();
        // A depth-first walk, where each component has the position of its next callee.
        let mut path = vec![(self.index, 0)];
        while let Some((index, next)) = path.pop() {
            let component = self.component(index);
            let slot = &component.shared.summaries;
            if !slot.is_pending(limit) {
                continue;
            }
            if let Some(&callee) = component.callees.get(next) {
                path.push((index, next + 1));
                path.extend(self.program.linked.places[callee].map(|(callee, _)| (callee, 0)));
                continue;
            }
            let Some(_claim) = slot.claim(limit, cancelled) else { return };
            match self.callee_summaries(component) {
                _ if !slot.is_pending(limit) => {}
                None => slot.record(None, Some(Stop::Callee), limit),
                Some((callees, spent)) => attempt(slot, limit, |found| {
                    // Callees count against the limit, or a chain of slow predicates would take many times it.
                    let budget = turn.budget(limit.saturating_sub(spent).max(limit / 10));
                    let Tables { members, space } =
                        database.summaries(&component.shared, callees, &budget)?;
                    let own = Some(budget.elapsed()).filter(|&own| own > NEGLIGIBLE_TIME).unwrap_or_default();
                    *found = Some(Summaries { members, time: spent + own, _space: space });
                    Ok(())
                }),
            }
            if cancelled.load(Ordering::Relaxed) {
                return;
            }
        }
    }

    fn run_verdict(&self, turn: Turn) {
        let (check, limit) = (self.check(), turn.limit);
        if let Ok((_, slot)) = &check.work
            && slot.is_pending(limit)
            && let Some((problem, _)) = self.program.resolution.problem(check.item)
        {
            let database = self.program.solutions.database();
            attempt(slot, limit, |found| self.decide(problem, &database, &turn.budget(limit), found));
        }
    }

    /// The verdict comes first, so that it stands even if there is no time for the rest.
    fn decide(
        &self,
        problem: Problem,
        database: &SolverDatabase,
        budget: &Budget,
        found: &mut Option<Decision>,
    ) -> Result<(), Interrupted> {
        let decision = found.insert(Decision {
            outcome: database.verdict(&problem, budget)?,
            vacuous: false,
            causes: None,
        });
        match (&decision.outcome, &problem.goal) {
            (Outcome::Model(model), Goal::Entailment(..)) if self.check().claims_model == Some(false) => {
                let condition = sid_solver::failure_condition(&problem, model, database, budget)?;
                decision.causes = Some(match &condition {
                    Some(FailureCondition::When(causes)) => causes.clone(),
                    _ => Vec::new(),
                });
                lock(&self.program.solutions.failure_conditions).extend(condition.map(|it| (self.key, it)));
            }
            // To entail `false` is a way to say that the left side has no model, and no mistake.
            (Outcome::NoModel, Goal::Entailment(left, right))
                if *right != Formula::Unequal(Term::Nil, Term::Nil) =>
            {
                let left_side = Problem { goal: Goal::Satisfiability(left.clone()), ..problem };
                decision.vacuous = database.verdict(&left_side, budget)? == Outcome::NoModel;
            }
            _ => {}
        }
        Ok(())
    }
}

impl Turn<'_> {
    fn budget(self, time: Duration) -> Budget {
        let budget = Budget::new(time).with_cancellation(self.cancelled.clone());
        if self.counts_waits { budget.counting_waits() } else { budget }
    }
}

/// Runs `work`, and records what it has found even if it does not end well.
fn attempt<T>(slot: &Slot<T>, limit: Duration, work: impl FnOnce(&mut Option<T>) -> Result<(), Interrupted>) {
    let mut found = None;
    let stop = match catch_unwind(AssertUnwindSafe(|| work(&mut found))) {
        Ok(Ok(())) => None,
        Ok(Err(Interrupted::Cancelled)) => return,
        Ok(Err(Interrupted::Time)) => Some(Stop::Time),
        Ok(Err(Interrupted::Memory)) => Some(Stop::Memory),
        Err(_) => Some(Stop::Bug),
    };
    slot.record(found.map(Arc::new), stop, limit);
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
