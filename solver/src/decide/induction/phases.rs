//! The order in which proofs and counterexamples are sought. Each phase has its own limit on steps.

use super::check::Outputs;
use super::huge::{Sizes, exact_stack};
use super::hull::Sums;
use super::numbering::{Parameters, definitions};
use super::prove::{Attempt, Failure, Prover};
use super::tasks::{Task, tasks};
use super::unfold::{Found, Refuter};
use crate::limits::{Answer, Budget, Budgeted, Schedule, Turns};
use crate::logic::body::{Body, Definitions, is_parameter};
use crate::logic::erased_model::MODEL_CELL_LIMIT;
use crate::logic::stated::{Formula, Problem, Unproved, Witness};

/// [`Answer::NotYet`] if a main phase ran out of steps.
pub(crate) type Conclusion = Answer<Witness, Unproved>;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub phase_steps: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Proof(Outputs),
    /// With up to [`UNFOLDED_CALLS`] calls of the left side unfolded.
    UnfoldedProof,
    /// Afresh, with sums of three variables in the guesses.
    WideProof,
    /// Among so many unfoldings.
    SmallUnfoldings(usize),
    /// From where the proof failed, with so many rules.
    SteeredModels(usize),
    /// Where no model is small enough to be built.
    OnlyHugeModels,
    /// Where none was built.
    UnbuiltModel,
}

/// Each has one turn of [`Effort::phase_steps`]. One that runs out of steps is worth another round of the method.
const MAIN_PHASES: [Phase; 8] = [
    Phase::Proof(Outputs::None),
    Phase::SmallUnfoldings(40),
    Phase::SteeredModels(64),
    Phase::Proof(Outputs::OfHeads),
    Phase::Proof(Outputs::Quantified),
    Phase::OnlyHugeModels,
    Phase::SteeredModels(2 * MODEL_CELL_LIMIT),
    Phase::UnbuiltModel,
];
/// Each has at most [`LAST_RESORT_STEPS`]. They seldom succeed, and a user should not wait long for `unknown`.
const LAST_RESORTS: [Phase; 3] = [Phase::UnfoldedProof, Phase::WideProof, Phase::SmallUnfoldings(4_000)];
const LAST_RESORT_STEPS: u64 = 5_000_000;
const UNFOLDED_CALLS: u32 = 4;

impl Phase {
    fn seeks_model(self) -> bool {
        !matches!(self, Phase::Proof(_) | Phase::UnfoldedProof | Phase::WideProof)
    }
}

/// From how many failures of a proof a model is steered.
const MOST_FAILURES: usize = 6;

pub(crate) fn decide(problem: &Problem, effort: Effort, budget: &Budget) -> Budgeted<Conclusion> {
    run(problem, |_| true, effort, budget, &mut |_| Ok(()))
}

/// Whether there is a proof, with no look at any model. `visit` is shown the prover of each task that is proved.
pub(super) fn prove(problem: &Problem, effort: Effort, budget: &Budget, visit: Visit) -> Budgeted<bool> {
    let seeks_proof = |phase: Phase| !phase.seeks_model();
    Ok(run(problem, seeks_proof, effort, budget, visit)?.is_proof())
}

/// Whether it is proved that each model of the left side has at least so many cells.
pub(crate) fn needs_cells(problem: &Problem, cells: usize, budget: &Budget) -> Budgeted<bool> {
    let free = Parameters::new(problem.free_variables, &problem.integers);
    let mut sizes = Sizes::new(&definitions(&problem.predicates, budget)?, free.arity(), budget)?;
    let left: Vec<Body> =
        tasks(&problem.goal, &free, budget)?.into_iter().flat_map(|task| task.left).collect();
    Ok(!left.is_empty() && !sizes.allow_model_below(cells, &left)?)
}

/// Whether there is a proof. No small model can hide a fault in it.
#[cfg(test)]
pub(crate) fn proves(problem: &Problem, effort: Effort, budget: &Budget) -> Budgeted<bool> {
    prove(problem, effort, budget, &mut |_| Ok(()))
}

type Visit<'v> = &'v mut dyn FnMut(&Prover) -> Budgeted<()>;

fn run(
    problem: &Problem,
    is_wanted: fn(Phase) -> bool,
    effort: Effort,
    budget: &Budget,
    visit: Visit,
) -> Budgeted<Conclusion> {
    let free = Parameters::new(problem.free_variables, &problem.integers);
    let (definitions, mut conclusion) = (definitions(&problem.predicates, budget)?, Conclusion::NoModel(()));
    for task in tasks(&problem.goal, &free, budget)? {
        let mut search = Search {
            problem,
            free: &free,
            definitions: &definitions,
            open: task.left.clone(),
            task,
            sums: Sums::Differences,
            prover: None,
            failures: Vec::new(),
            unproved: None,
            budget,
        };
        conclusion = match (search.run(is_wanted, effort)?, conclusion) {
            (found @ Conclusion::Model(_), _) => return Ok(found),
            (Conclusion::NoModel(()), so_far) => {
                search.prover.as_ref().map_or(Ok(()), &mut *visit).map(|()| so_far)?
            }
            (_, Conclusion::NotYet) => Conclusion::NotYet,
            (own, _) => own,
        };
    }
    Ok(conclusion)
}

/// The work on one task.
struct Search<'a> {
    problem: &'a Problem,
    free: &'a Parameters,
    definitions: &'a Definitions,
    task: Task,
    /// The disjuncts of the left side that are not yet proved.
    open: Vec<Body>,
    sums: Sums,
    /// `None` before the first proof, and after an interruption.
    prover: Option<Prover<'a>>,
    /// Of the last proof by that prover.
    failures: Vec<Failure>,
    unproved: Option<Unproved>,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn run(&mut self, is_wanted: fn(Phase) -> bool, effort: Effort) -> Budgeted<Conclusion> {
        let main = MAIN_PHASES.map(|phase| (phase, Turns::Once(effort.phase_steps)));
        let last = LAST_RESORTS.map(|phase| (phase, Turns::Once(effort.phase_steps.min(LAST_RESORT_STEPS))));
        let can_help = |phase: Phase| is_wanted(phase) && (self.task.is_exact || !phase.seeks_model());
        let schedule = Schedule::new(main.into_iter().chain(last).filter(|&(phase, _)| can_help(phase)));
        let (mut is_cut_short, mut may_prove) = (false, true);
        let answer = schedule.run(self.budget, |phase: Phase, _| {
            if !may_prove && !phase.seeks_model() {
                return Ok(Answer::GaveUp(()));
            }
            let found = self.run_phase(phase);
            if found.is_err() && MAIN_PHASES.contains(&phase) {
                // The later proofs would start with the same work.
                (is_cut_short, may_prove) = (true, may_prove && phase.seeks_model());
            }
            Ok(match found? {
                Some(witness) => Answer::Model(witness),
                None if self.open.is_empty() => Answer::NoModel(()),
                None => Answer::GaveUp(()),
            })
        })?;
        Ok(match answer {
            Answer::Model(witness) => Conclusion::Model(witness),
            Answer::NoModel(()) => Conclusion::NoModel(()),
            _ if is_cut_short => Conclusion::NotYet,
            _ => Conclusion::GaveUp(self.unproved.take().unwrap_or_default()),
        })
    }

    fn run_phase(&mut self, phase: Phase) -> Budgeted<Option<Witness>> {
        let refuter = Refuter {
            definitions: self.definitions,
            right: &self.task.right,
            free: self.free.arity(),
            budget: self.budget,
        };
        let model = |found: Found| Witness::Model(self.free.model(&found, self.problem));
        let aliasing = |found: Found| self.free.model(&found, self.problem).aliasing();
        let is_small = |found: &Found| found.state.body.heap.cells.len() < MODEL_CELL_LIMIT;
        match phase {
            Phase::Proof(outputs) => self.prove(outputs)?,
            Phase::UnfoldedProof => self.prove_unfolded()?,
            Phase::WideProof => {
                (self.sums, self.prover) = (Sums::Triples, None);
                self.prove(Outputs::All)?;
            }
            Phase::SmallUnfoldings(most) => return Ok(refuter.small(&self.open, most)?.map(model)),
            Phase::SteeredModels(most) => {
                for (prover, failure) in self
                    .prover
                    .iter()
                    .flat_map(|prover| self.failures.iter().map(move |failure| (prover, failure)))
                {
                    let found = refuter.steered(failure, prover, most)?;
                    if let Some(found) = found.filter(is_small) {
                        return Ok(Some(model(found)));
                    }
                }
            }
            Phase::OnlyHugeModels if self.sizes()?.allow_model_below(MODEL_CELL_LIMIT, &self.open)? => {}
            Phase::UnbuiltModel if self.task.right.is_empty() => {
                let found = self.sizes()?.model_with_empty_calls(&self.open)?;
                if let Some(found) = found.filter(is_small) {
                    return Ok(Some(model(found)));
                }
                return Ok(self.unbuilt_stack()?.map(aliasing).map(Witness::Unbuilt));
            }
            Phase::OnlyHugeModels | Phase::UnbuiltModel => {
                return Ok(self.unbuilt_stack()?.map(aliasing).map(Witness::Huge));
            }
        }
        Ok(None)
    }

    /// It is put back only if the work ends.
    fn take_prover(&mut self) -> Budgeted<Prover<'a>> {
        if self.prover.is_none() {
            self.failures.clear();
        }
        let new = || {
            Prover::new(self.definitions.clone(), &self.task.right, self.free.arity(), self.sums, self.budget)
        };
        self.prover.take().map_or_else(new, Ok)
    }

    fn prove(&mut self, outputs: Outputs) -> Budgeted<()> {
        let (mut prover, mut open, mut failures) = (self.take_prover()?, Vec::new(), Vec::new());
        for body in &self.open {
            let own = prover.failures(body, Attempt { outputs, failures: MOST_FAILURES })?;
            open.extend(own.first().map(|_| body.clone()));
            failures.extend(own.into_iter().take(MOST_FAILURES));
        }
        if let Some(failure) = failures.first().filter(|_| self.sums == Sums::Differences) {
            self.unproved = Some(self.describe(failure, &prover)?);
        }
        (self.prover, self.open, self.failures) = (Some(prover), open, failures);
        Ok(())
    }

    fn prove_unfolded(&mut self) -> Budgeted<()> {
        let (mut prover, mut open) = (self.take_prover()?, Vec::new());
        for body in &self.open {
            if !prover.proves_unfolded(body, UNFOLDED_CALLS)? {
                open.push(body.clone());
            }
        }
        (self.prover, self.open) = (Some(prover), open);
        Ok(())
    }

    fn describe(&self, failure: &Failure, prover: &Prover) -> Budgeted<Unproved> {
        let written = failure.case.body.constraint.clone();
        let on_free =
            failure.integers.clone().projected(is_parameter, self.budget)?.pop().unwrap_or_default();
        let case: Vec<Formula> = self.free.comparisons(&on_free.reduced(&written, self.budget)?);
        let table = &prover.table;
        let induction = prover.guesser.given_up.iter().find_map(|claim| {
            Some((
                table.definitions.original(table.predicate(claim.of)),
                table.observed(claim.forest).next()?,
            ))
        });
        Ok(Unproved { case, induction })
    }

    fn sizes(&self) -> Budgeted<Sizes<'a>> {
        Sizes::new(self.definitions, self.free.arity(), self.budget)
    }

    /// With a right side, the stack of a huge counterexample. With none, that of a model of any size.
    fn unbuilt_stack(&self) -> Budgeted<Option<Found>> {
        if !self.task.right.is_empty() {
            return self.sizes()?.counterexample(&self.open, &self.task.right);
        }
        let Some(prover) = &self.prover else { return Ok(None) };
        let mut stacks =
            self.failures.iter().map(|failure| exact_stack(failure, prover, self.free.arity(), self.budget));
        stacks.find_map(Result::transpose).transpose()
    }
}
