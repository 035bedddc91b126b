//! The method for goals with a shape: splits the goal into cases, and looks for a model of each.
//!
//! A case that is a guard and tests is decided by its [sketches](crate::summaries::reachability), and one with no shape by the
//! other methods. Of any other case, both look at the part that they can. If a part has no model, nor has the
//! case; a model of a part counts only if the checker finds that it is one of the whole goal.

use super::second_opinion::{CHECKER_STEPS, check_within, replayed};
use super::{Answer, Question, acyclic, decide_valid};
use crate::check::satisfaction::Truth;
use crate::limits::{Budgeted, Hindrance, Schedule, Turns};
use crate::logic::erasure::erased_predicates;
use crate::logic::stated::{Formula, Problem, Reason, Verdict, Witness};
use crate::summaries::reachability::{self, Case, Conclusion};
use std::fmt;

const PROBE_TURNS: Turns = Turns::Growing { first: 200_000, factor: 8 };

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
                Conclusion::Model(witness) => Verdict::Satisfiable(witness),
                Conclusion::NoModel(()) => Verdict::Unsatisfiable,
                Conclusion::GaveUp(()) | Conclusion::NotYet => Verdict::Unknown(Reason::Unguarded),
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
    if cases.is_empty() {
        return Ok(Answer::NoModel(()));
    }
    let mut is_refuted = vec![false; cases.len()];
    let probes = cases.iter().enumerate().flat_map(|(index, case)| probes(index, case));
    Schedule::new(probes.map(|probe| (probe, PROBE_TURNS))).run(budget, |probe: Probe, _| {
        if is_refuted[probe.case] {
            return Ok(Answer::GaveUp(None));
        }
        Ok(match run(probe)?.into() {
            Answer::NoModel(()) => {
                is_refuted[probe.case] = true;
                if is_refuted.contains(&false) { Answer::GaveUp(None) } else { Answer::NoModel(()) }
            }
            Answer::Model(witness) => {
                borne_out(witness, probe, budget.spent().saturating_sub(start), question)?
            }
            Answer::GaveUp(reason) if !probe.is_whole && !reason.ends_all_turns() => Answer::GaveUp(None),
            other => other,
        })
    })
}

impl fmt::Debug for Probe<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self.part {
            Part::Sketched(_) => "Sketches",
            Part::WithoutShapes => "WithoutShapes",
            Part::WithoutCycles => "WithoutCycles",
        })
    }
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

fn borne_out(witness: Witness, probe: Probe, search_steps: u64, question: Question) -> Budgeted<Answer> {
    let is_confirmed = match witness {
        Witness::Model(model) if probe.is_whole => {
            return replayed(model, search_steps, question).map(Answer::from);
        }
        Witness::Model(ref model) => {
            check_within(CHECKER_STEPS.saturating_add(search_steps), model, question)? == Truth::True
        }
        Witness::Huge(_) | Witness::Unbuilt(_) => probe.is_whole,
    };
    Ok(if is_confirmed { Answer::Model(witness) } else { Answer::GaveUp(None) })
}
