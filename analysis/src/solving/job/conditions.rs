//! The job of a group of predicates: whether they are satisfiable and established.

use std::sync::atomic::Ordering;
use std::time::Duration;

use sid_solver::api::{Error, Summary};

use super::{Job, Pace, Progress, Turn, attempt, within_steps};
use crate::names::resolution::ComponentIndex;
use crate::solving::solutions::{Stop, Stopped, Summaries};

/// Less than this is not charged to callers, so that a long chain of quick predicates never runs out.
const NEGLIGIBLE_TIME: Duration = Duration::from_millis(50);
/// Some tenths of a second.
const HURRIED_STEPS: u64 = 10_000_000;

/// The summaries of what a component calls.
pub(super) struct Callees {
    summaries: Vec<Summary>,
    /// The time that the slowest of them took.
    slowest: Duration,
}

impl Job {
    pub(super) fn callee_summaries(&self, component: ComponentIndex) -> Option<Callees> {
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

    pub(super) fn run_conditions(&self, turn: Turn) {
        if self.pace == Pace::Hurried && !self.is_ready() {
            return;
        }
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
                    *found = self.summarise(index, &callees, turn)?;
                    Ok(if found.is_some() { Progress::Finished } else { Progress::PutOff })
                }),
            }
            if cancelled.load(Ordering::Relaxed) {
                return;
            }
        }
    }

    /// `None` if the job is hurried, and they take longer.
    fn summarise(
        &self,
        index: ComponentIndex,
        callees: &Callees,
        turn: Turn,
    ) -> Result<Option<Summaries>, Error> {
        // Callees count against the limit, or a chain of slow predicates would take many times it.
        let budget = turn.budget(turn.limit.saturating_sub(callees.slowest).max(turn.limit / 10));
        within_steps(if self.pace == Pace::Hurried { HURRIED_STEPS } else { u64::MAX }, budget, |budget| {
            let predicates = &self.analysis.components[index].predicates;
            let mut summaries = self.solutions.summarise(predicates, &callees.summaries, budget)?;
            let own = Some(budget.elapsed()).filter(|&own| own > NEGLIGIBLE_TIME).unwrap_or_default();
            summaries.time = callees.slowest + own;
            Ok(summaries)
        })
    }
}
