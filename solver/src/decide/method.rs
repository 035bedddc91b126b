//! The methods: which ones a problem gets, and how many steps each has in a round.
//!
//! Both choices depend on the problem's form alone. This is the one place to enter a new method.

use super::second_opinion::replaying;
use super::{Answer, Question, by_induction, guarded, proofs, shapes, without_integers};
use crate::limits::{Budgeted, Turns};
use crate::logic::Predicate;
use crate::logic::stated::{Formula, Goal, Guardedness, Problem};
use crate::models::small_states;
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

/// One turn, which runs to its end before any later method starts.
const TO_THE_END: Turns = Turns::Once(u64::MAX);
const FOR_SMALL_MODELS: Turns = Turns::Few(&[20_000, 200_000, 3_000_000]);
/// Between symbolic heaps, induction finds its own counterexamples.
const AFTER_INDUCTION: Turns = Turns::Few(&[10_000, 100_000]);

/// A turn in every round, each eight times as long as the last.
const fn growing(first: u64) -> Turns {
    Turns::Growing { first, factor: 8 }
}

impl Method {
    /// In the order of their turns. A figure alone is that of the first round, and [grows](growing).
    ///
    /// | Method | Steps with no integers | Steps with integers |
    /// |---|---|---|
    /// | `Congruence` | One turn, to its end | |
    /// | `Guarded` | 100,000. Between symbolic heaps it is alone | |
    /// | `Shapes` | 1,000,000 | |
    /// | `States` | 200,000. With recursion, [`FOR_SMALL_MODELS`] | The same, or [`AFTER_INDUCTION`] |
    /// | `ProofSearch`, `Guesses` | [`proofs::SEARCH_STEPS`] | |
    /// | `AsGuarded` | 200,000 | |
    /// | `SameSides` | | One turn of 100,000 |
    /// | `Forgetting`, `AsLocations` | | 200,000 |
    /// | `Induction` | | 64,000,000 |
    pub(crate) fn all_for(problem: &Problem, erased: &[Predicate]) -> Vec<(Method, Turns)> {
        let mut entrants = Vec::new();
        let mut enter = |method, turns| entrants.push((method, turns));
        // A method that reads only the erased problem must never get one with integers.
        if problem.has_integers() {
            enter(Method::SameSides, Turns::Once(100_000));
            if without_integers::can_forget(problem) {
                enter(Method::Forgetting, growing(200_000));
            }
            if without_integers::can_read_as_locations(problem) {
                enter(Method::AsLocations, growing(200_000));
            }
            let is_finite = !small_states::reaches_recursion(problem, erased);
            if is_finite {
                enter(Method::States, growing(200_000));
            }
            enter(Method::Induction, growing(8 * by_induction::FIRST_PHASE_STEPS));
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
            enter(Method::Guarded, growing(100_000));
        }
        if shapes::applies_to(problem) {
            enter(Method::Shapes, growing(1_000_000));
        }
        // With recursion, states seldom show more than a small model.
        let is_finite = !small_states::reaches_recursion(problem, erased);
        enter(Method::States, if is_finite { growing(200_000) } else { FOR_SMALL_MODELS });
        if has_proofs && (!is_guarded || sequents::has_wand(&problem.goal)) {
            // With no recursion, states will decide, and need the later rounds.
            let rounds = if is_finite { 1 } else { proofs::SEARCH_STEPS.len() };
            enter(Method::ProofSearch, Turns::Few(&proofs::SEARCH_STEPS[..rounds]));
        }
        if has_proofs && !is_guarded && !is_finite && sequents::has_wand(&problem.goal) {
            enter(Method::Guesses, Turns::Few(&proofs::SEARCH_STEPS));
        }
        if has_proofs && !is_guarded && !is_finite {
            enter(Method::AsGuarded, growing(200_000));
        }
        entrants
    }

    pub(crate) fn run(self, question: Question, round: u32) -> Budgeted<Answer> {
        match self {
            Method::Guarded => Ok(guarded::decide(question)?.into()),
            Method::States => replaying(question, || {
                small_states::search(question.problem, question.erased, question.budget)
            }),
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
    !goal
        .formulas()
        .any(|formula| formula.needs_guard() || matches!(formula, Formula::And(_) | Formula::Or(_)))
}
