//! The methods: which ones a problem gets, and how many steps each has in a round.
//!
//! Both choices depend on the problem's form alone. This is the one place to enter a new method.

use super::{Answer, Question, guarded};
use crate::budget::Budgeted;
use crate::stated::{Guardedness, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// The [search](crate::search), for a guarded goal.
    Guarded,
}

/// A method with its turns on one problem.
#[derive(Clone, Copy)]
pub(crate) struct Entrant {
    pub method: Method,
    pub turns: Turns,
}

#[derive(Clone, Copy)]
pub(crate) enum Turns {
    /// One figure for each round, and then no more turns.
    Few(&'static [u64]),
    /// A turn in every round, each [`GROWTH`] times as long as the last.
    #[allow(dead_code, reason = "the guarded method has rounds of its own")]
    Growing { first: u64 },
}

const GROWTH: u64 = 8;
/// One turn, which runs to its end before any later method starts.
const TO_THE_END: Turns = Turns::Few(&[u64::MAX]);

impl Turns {
    /// `None` once the method has had all its turns.
    pub(super) fn steps(self, round: u32) -> Option<u64> {
        match self {
            Turns::Few(steps) => steps.get(round as usize).copied(),
            Turns::Growing { first } => Some(first.saturating_mul(GROWTH.saturating_pow(round))),
        }
    }
}

impl Entrant {
    /// With nothing to take turns with, stopping would only make it start again.
    pub(super) fn steps(self, round: u32, entrants: usize) -> u64 {
        let is_unrivalled = entrants == 1 && matches!(self.turns, Turns::Growing { .. });
        self.turns.steps(round).filter(|_| !is_unrivalled).unwrap_or(u64::MAX)
    }
}

impl Method {
    /// In the order of their turns.
    pub(crate) fn all_for(problem: &Problem) -> Vec<Entrant> {
        let mut entrants = Vec::new();
        let mut enter = |method, turns| entrants.push(Entrant { method, turns });
        if problem.goal.guardedness() != Guardedness::Unguarded {
            enter(Method::Guarded, TO_THE_END);
        }
        entrants
    }

    pub(crate) fn run(self, question: Question, _round: u32) -> Budgeted<Answer> {
        match self {
            Method::Guarded => Ok(guarded::decide(question)?.into()),
        }
    }
}
