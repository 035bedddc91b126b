//! The method for goals with a shape: splits the goal into cases, and looks for a model of each.
//!
//! A case that is a guard and tests is decided by its [sketches](crate::summaries::reachability), and one with no shape by the
//! other methods. Of any other case, both look at the part that they can. If a part has no model, nor has the
//! case; a model of a part counts only if the checker finds that it is one of the whole goal.

use super::second_opinion::{CHECKER_STEPS, check_within, replayed};
use super::{Answer, Question, acyclic, decide_valid, verdict};
use crate::check::satisfaction::Truth;
use crate::limits::Budgeted;
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{Formula, Problem, Reason, Verdict, Witness};
use crate::summaries::reachability::{self, Case, Conclusion};

/// Each open probe gets so many steps, then [`GROWTH`] times as many, and so on.
const FIRST_STEPS: u64 = 200_000;
const GROWTH: u64 = 8;

/// Sketches know nothing of sorts.
pub(super) fn applies_to(problem: &Problem) -> bool {
    problem.sorts.is_none() && problem.goal.sides().any(|(_, side)| side.has_shape())
}

/// A search for a model of some conjuncts of a case.
#[derive(Clone, Copy)]
struct Probe<'a> {
    case: usize,
    part: Part<'a>,
    /// Whether those are all its conjuncts.
    is_whole: bool,
}

#[derive(Clone, Copy)]
enum Part<'a> {
    /// This guard, and the tests.
    Sketched(&'a Formula),
    WithoutShapes,
    /// The same, [weakened](acyclic) for a case that allows no cycle.
    WithoutCycles,
}

pub(super) fn decide(question: Question) -> Budgeted<Answer> {
    let Question { problem, erased, requests, budget } = question;
    let start = budget.spent();
    let cases = reachability::cases(&problem.goal, budget)?;
    let run = |probe: Probe| match probe.part {
        Part::Sketched(guard) => {
            Ok(match reachability::search(guard, &cases[probe.case], problem, erased, budget)? {
                Conclusion::Found(witness) => Verdict::Satisfiable(witness),
                Conclusion::NoModel => Verdict::Unsatisfiable,
                Conclusion::Unsettled => Verdict::Unknown(Reason::Unguarded),
            })
        }
        Part::WithoutShapes => {
            let goal = cases[probe.case].without_shapes();
            decide_valid(&Problem { goal, ..problem.clone() }, erased, requests, budget)
        }
        Part::WithoutCycles => {
            let case = &cases[probe.case];
            if case.forbids_cycles(budget)?
                && let Some(weaker) = acyclic::weakened(case.without_shapes(), question)?
            {
                return decide_valid(&weaker, &erased_predicates(&weaker.predicates), requests, budget);
            }
            Ok(Verdict::Unknown(Reason::Unguarded))
        }
    };
    let mut open: Vec<Probe> =
        cases.iter().enumerate().flat_map(|(index, case)| probes(index, case)).collect();
    let mut is_refuted = vec![false; cases.len()];
    let (mut steps, mut reason) = (FIRST_STEPS, None);
    while !open.is_empty() {
        let limit = if open.len() == 1 { u64::MAX } else { steps };
        for probe in std::mem::take(&mut open) {
            if is_refuted[probe.case] {
                continue;
            }
            match budget.attempt(limit, || run(probe))? {
                None => open.push(probe),
                Some(Verdict::Valid | Verdict::Unsatisfiable) => is_refuted[probe.case] = true,
                Some(Verdict::Invalid(witness) | Verdict::Satisfiable(witness)) => {
                    let search_steps = budget.spent().saturating_sub(start);
                    if let Some(verdict) = borne_out(witness, probe, search_steps, question)? {
                        return Ok(verdict.into());
                    }
                }
                Some(Verdict::Unknown(Reason::ReplayFailed)) => {
                    return Ok(Answer::GaveUp(Some(Reason::ReplayFailed)));
                }
                Some(Verdict::Unknown(own)) => reason = reason.or(probe.is_whole.then_some(own)),
            }
        }
        open.retain(|probe| !is_refuted[probe.case]);
        steps = steps.saturating_mul(GROWTH);
    }
    Ok(if is_refuted.contains(&false) { Answer::GaveUp(reason) } else { verdict(&problem.goal, None).into() })
}

fn probes(index: usize, case: &Case) -> Vec<Probe<'_>> {
    let (is_sketchable, has_shape) = (case.is_sketchable(), case.has_shape());
    let mut parts = Vec::new();
    if is_sketchable || has_shape {
        parts.extend(case.guards().into_iter().map(Part::Sketched));
    }
    if !is_sketchable {
        parts.push(Part::WithoutShapes);
        parts.extend(has_shape.then_some(Part::WithoutCycles));
    }
    parts.into_iter().map(|part| Probe { case: index, part, is_whole: is_sketchable || !has_shape }).collect()
}

fn borne_out(
    witness: Witness,
    probe: Probe,
    search_steps: u64,
    question: Question,
) -> Budgeted<Option<Verdict>> {
    let is_confirmed = match witness {
        Witness::Model(model) if probe.is_whole => return replayed(model, search_steps, question).map(Some),
        Witness::Model(ref model) => {
            check_within(CHECKER_STEPS.saturating_add(search_steps), model, question)? == Truth::True
        }
        Witness::Huge(_) | Witness::Unbuilt(_) => probe.is_whole,
    };
    Ok(is_confirmed.then(|| verdict(&question.problem.goal, Some(witness))))
}
