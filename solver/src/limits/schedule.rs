//! The scheduler, which hands out turns so that a cheap answer never waits for a dear one.
//!
//! An *entrant* is one way to answer a question: a method for a problem, a strategy for a task, or a phase of an
//! induction. A *turn* is one run of it, from its start, with a limit on its steps. In a *round*, each entrant has a
//! turn. No turn is limited by time, so the same entrant answers in every run. The paper has no counterpart to this.

use std::fmt::Debug;

use super::log::Meter;
use super::{Answer, Budget, Budgeted, Interrupted};

/// Why an entrant gave up. The default says only that it does not apply.
pub(crate) trait Hindrance: Default + Debug {
    /// Which of two to report.
    fn or(self, later: Self) -> Self;

    /// Whether it is reported at once, though others have turns left.
    fn ends_all_turns(&self) -> bool {
        false
    }

    /// Whether it is reported though an entrant that ran out of memory might have answered.
    fn outweighs_memory(&self) -> bool {
        false
    }
}

impl Hindrance for () {
    fn or(self, (): ()) {}
}

/// How many steps an entrant has in each round.
#[derive(Clone, Copy)]
pub(crate) enum Turns {
    Once(u64),
    /// One figure for each round, and then no more turns.
    Few(&'static [u64]),
    /// A turn in every round, each `factor` times as long as the last.
    Growing {
        first: u64,
        factor: u64,
    },
}

/// How a schedule stands to others that take rounds in turn with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Share {
    /// There is no other.
    Whole,
    /// Its turns are so many times their usual length.
    Times(u64),
}

/// The entrants that may still answer one question.
pub(crate) struct Schedule<Entrant, Obstacle> {
    /// In the order of their turns.
    entrants: Vec<(Entrant, Turns)>,
    round: u32,
    obstacle: Obstacle,
    lacks_memory: bool,
}

impl Turns {
    /// `None` once the entrant has had all its turns.
    fn steps(self, round: u32) -> Option<u64> {
        match self {
            Turns::Once(steps) => (round == 0).then_some(steps),
            Turns::Few(steps) => steps.get(round as usize).copied(),
            Turns::Growing { first, factor } => Some(first.saturating_mul(factor.saturating_pow(round))),
        }
    }
}

impl<Entrant: Copy + Debug, Obstacle: Hindrance> Schedule<Entrant, Obstacle> {
    pub(crate) fn new(entrants: impl IntoIterator<Item = (Entrant, Turns)>) -> Self {
        let entrants = entrants.into_iter().collect();
        Schedule { entrants, round: 0, obstacle: Obstacle::default(), lacks_memory: false }
    }

    pub(crate) fn entrants(&self) -> impl Iterator<Item = Entrant> {
        self.entrants.iter().map(|&(entrant, _)| entrant)
    }

    /// Round after round, so never [`Answer::NotYet`].
    pub(crate) fn run<Model, Proof>(
        mut self,
        budget: &Budget,
        mut turn: impl FnMut(Entrant, u32) -> Budgeted<Answer<Model, Obstacle, Proof>>,
    ) -> Budgeted<Answer<Model, Obstacle, Proof>> {
        loop {
            match self.run_round(Share::Whole, budget, &mut turn)? {
                Answer::NotYet => {}
                answer => return Ok(answer),
            }
        }
    }

    /// [`Answer::NotYet`] while an entrant is left. `turn` is told the number of the round.
    /// [`Interrupted::Memory`] means that none is left, and so ends only this schedule.
    pub(crate) fn run_round<Model, Proof>(
        &mut self,
        share: Share,
        budget: &Budget,
        mut turn: impl FnMut(Entrant, u32) -> Budgeted<Answer<Model, Obstacle, Proof>>,
    ) -> Budgeted<Answer<Model, Obstacle, Proof>> {
        let (round, mut position) = (self.round, 0);
        self.round += 1;
        self.entrants.retain(|(_, turns)| turns.steps(round).is_some());
        #[cfg(test)]
        self.entrants.retain(|(entrant, _)| !budget.is_switched_off(entrant));
        while let Some(&(entrant, turns)) = self.entrants.get(position) {
            let usual = turns.steps(round).unwrap_or(0);
            let steps = match (share, turns) {
                // With nothing to take turns with, stopping would only make it start again.
                (Share::Whole, Turns::Growing { .. }) if self.entrants.len() == 1 => u64::MAX,
                (Share::Whole, _) => usual,
                (Share::Times(times), _) => usual.saturating_mul(times),
            };
            let meter = Meter::start(budget);
            let ended = budget.attempt(steps, || turn(entrant, round)).map(|it| it.unwrap_or(Answer::NotYet));
            meter.end_turn(entrant, round, &ended);
            match ended {
                Ok(Answer::NotYet) => position += 1,
                Ok(Answer::GaveUp(obstacle)) if !obstacle.ends_all_turns() => {
                    self.obstacle = std::mem::take(&mut self.obstacle).or(obstacle);
                    self.entrants.remove(position);
                }
                Err(Interrupted::Memory) => {
                    self.lacks_memory = true;
                    self.entrants.remove(position);
                }
                last => return last,
            }
        }
        if !self.entrants.is_empty() {
            Ok(Answer::NotYet)
        } else if self.lacks_memory && !self.obstacle.outweighs_memory() {
            Err(Interrupted::Memory)
        } else {
            Ok(Answer::GaveUp(std::mem::take(&mut self.obstacle)))
        }
    }
}
