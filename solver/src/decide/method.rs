//! The methods: which ones a problem gets, and how many steps each has in a round.
//!
//! Both choices depend on the problem's form alone. This is the one place to enter a new method.

use super::second_opinion::replayed;
use super::{Answer, Question, by_induction, guarded, proofs, shapes, verdict, without_integers};
use crate::limits::Budgeted;
use crate::logic::Predicate;
use crate::logic::stated::{Formula, Goal, Guardedness, Problem};
use crate::models::small_states::{self, Conclusion};
use crate::rules::sequents;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// The [search](crate::decide::search), for a guarded goal.
    Guarded,
    /// [Evaluation on small states](crate::models::small_states), for any goal.
    States,
    /// [Sketches](crate::summaries::reachability), for a goal with a shape.
    Shapes,
    /// A [proof](sequents) that compares the two sides part by part.
    Congruence,
    /// A [proof](sequents) that applies and introduces wands, finds frames and unfolds calls.
    ProofSearch,
    /// The guarded search, once a predicate stands for `true`.
    AsGuarded,
    /// A few states, whose wands the guarded search settles.
    Guesses,
    /// [Induction on types](crate::decide::induction), for symbolic heaps with integers.
    Induction,
    /// The [two sides are built alike](crate::rules::same_sides), whatever their integers mean.
    SameSides,
    /// All other methods, once the integers are [forgotten](crate::rules::without_integers).
    Forgetting,
    /// All other methods, once the integers are [read as locations](crate::rules::without_integers).
    AsLocations,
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
    Growing { first: u64 },
}

const GROWTH: u64 = 8;
/// One turn, which runs to its end before any later method starts.
const TO_THE_END: Turns = Turns::Few(&[u64::MAX]);
const FOR_SMALL_MODELS: Turns = Turns::Few(&[20_000, 200_000, 3_000_000]);
/// Between symbolic heaps, induction finds its own counterexamples.
const AFTER_INDUCTION: Turns = Turns::Few(&[10_000, 100_000]);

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
    pub(crate) fn all_for(problem: &Problem, erased: &[Predicate]) -> Vec<Entrant> {
        let mut entrants = Vec::new();
        let mut enter = |method, turns| entrants.push(Entrant { method, turns });
        // A method that reads only the erased problem must never get one with integers.
        if problem.has_integers() {
            enter(Method::SameSides, Turns::Few(&[100_000]));
            if without_integers::can_forget(problem) {
                enter(Method::Forgetting, Turns::Growing { first: 200_000 });
            }
            if without_integers::can_read_as_locations(problem) {
                enter(Method::AsLocations, Turns::Growing { first: 200_000 });
            }
            let is_finite = !small_states::reaches_recursion(problem, erased);
            if is_finite {
                enter(Method::States, Turns::Growing { first: 200_000 });
            }
            enter(Method::Induction, Turns::Growing { first: 8 * by_induction::FIRST_PHASE_STEPS });
            if !is_finite {
                let is_plain = is_between_symbolic_heaps(&problem.goal);
                enter(Method::States, if is_plain { AFTER_INDUCTION } else { FOR_SMALL_MODELS });
            }
            return entrants;
        }
        if is_between_symbolic_heaps(&problem.goal) {
            enter(Method::Guarded, TO_THE_END);
            return entrants;
        }
        let (has_proofs, is_guarded) =
            (sequents::applies_to(problem), problem.goal.guardedness() != Guardedness::Unguarded);
        if has_proofs {
            enter(Method::Congruence, TO_THE_END);
        }
        if is_guarded {
            enter(Method::Guarded, Turns::Growing { first: 100_000 });
        }
        if shapes::applies_to(problem) {
            enter(Method::Shapes, Turns::Growing { first: 1_000_000 });
        }
        // With recursion, states seldom show more than a small model.
        let is_finite = !small_states::reaches_recursion(problem, erased);
        enter(Method::States, if is_finite { Turns::Growing { first: 200_000 } } else { FOR_SMALL_MODELS });
        if has_proofs && (!is_guarded || sequents::has_wand(&problem.goal)) {
            // With no recursion, states will decide, and need the later rounds.
            let rounds = if is_finite { 1 } else { proofs::SEARCH_STEPS.len() };
            enter(Method::ProofSearch, Turns::Few(&proofs::SEARCH_STEPS[..rounds]));
        }
        if has_proofs && !is_guarded && !is_finite && sequents::has_wand(&problem.goal) {
            enter(Method::Guesses, Turns::Few(&proofs::SEARCH_STEPS));
        }
        if has_proofs && !is_guarded && !is_finite {
            enter(Method::AsGuarded, Turns::Growing { first: 200_000 });
        }
        entrants
    }

    pub(crate) fn run(self, question: Question, round: u32) -> Budgeted<Answer> {
        match self {
            Method::Guarded => Ok(guarded::decide(question)?.into()),
            Method::States => by_states(question),
            Method::Shapes => shapes::decide(question),
            Method::Congruence => proofs::by_congruence(question),
            Method::ProofSearch => proofs::by_search(question, round),
            Method::Guesses => proofs::by_guessing(question, round),
            Method::Induction => by_induction::decide(question, round),
            Method::AsGuarded => proofs::as_guarded(question),
            Method::SameSides => proofs::by_same_sides(question),
            Method::Forgetting => without_integers::by_forgetting(question),
            Method::AsLocations => without_integers::as_locations(question),
        }
    }
}

/// The commonest goals, for which the guarded search has all the short cuts.
fn is_between_symbolic_heaps(goal: &Goal) -> bool {
    let mut formulas = goal.sides().flat_map(|(_, side)| side.descendants());
    !formulas.any(|formula| formula.needs_guard() || matches!(formula, Formula::And(_) | Formula::Or(_)))
}

fn by_states(question: Question) -> Budgeted<Answer> {
    let Question { problem, erased, budget, .. } = question;
    let start = budget.spent();
    Ok(match small_states::search(problem, erased, budget)? {
        Conclusion::Model(model) => replayed(model, budget.spent() - start, question)?.into(),
        Conclusion::NoModel => Answer::Decided(verdict(&problem.goal, None)),
        Conclusion::Unsettled => Answer::GaveUp(None),
    })
}
