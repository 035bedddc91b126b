//! The order in which proofs and counterexamples are sought. Each phase has its own limit on steps.

use super::check::Outputs;
use super::exact::are_exact;
use super::hull::Sums;
use super::matcher::State;
use super::numbering::{Parameters, definitions};
use super::prove::{Attempt, Failure, Prover};
use super::tasks::{Task, tasks};
use super::unfold::{Found, Refuter};
use crate::arithmetic::{Atom, Sum};
use crate::body::{Body, Definition, Definitions, is_parameter, slots_of};
use crate::budget::{Budget, Budgeted};
use crate::heap::variables;
use crate::logic::Variable;
use crate::model::MODEL_CELL_LIMIT;
use crate::stated::{Aliasing, Formula, Model, Problem, Unproved};

pub(crate) enum Conclusion {
    NoModel,
    Model(Model),
    HugeModel(Aliasing),
    /// A phase ran out of steps.
    CutShort,
    Unproved(Unproved),
}

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub phase_steps: u64,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Proof(Outputs),
    /// With one call of the left side unfolded.
    UnfoldedProof(Outputs),
    /// The proofs after this start afresh, with these sums in their guesses.
    Widen(Sums),
    /// Among so many unfoldings.
    SmallModels(usize),
    /// From where the proof failed, with so many rules.
    SteeredModels(usize),
    /// Where no model is small enough to be built.
    OnlyHugeModels,
    /// Where none was built.
    HugeModel,
}

const PHASES: [Phase; 15] = [
    Phase::Proof(Outputs::None),
    Phase::SmallModels(40),
    Phase::SteeredModels(64),
    Phase::OnlyHugeModels,
    Phase::Proof(Outputs::OfHoles),
    Phase::Proof(Outputs::All),
    Phase::SteeredModels(2 * MODEL_CELL_LIMIT),
    Phase::HugeModel,
    Phase::UnfoldedProof(Outputs::None),
    Phase::SmallModels(400),
    Phase::UnfoldedProof(Outputs::All),
    Phase::Widen(Sums::Triples),
    Phase::Proof(Outputs::None),
    Phase::Proof(Outputs::All),
    Phase::SmallModels(4_000),
];
/// From how many failures of a proof a model is steered.
const MOST_FAILURES: usize = 6;

pub(crate) fn decide(problem: &Problem, effort: Effort, budget: &Budget) -> Budgeted<Conclusion> {
    run(problem, &PHASES, effort, budget, &mut |_| Ok(()))
}

/// Whether there is a proof, with no look at any model. `visit` is shown the prover of each task that is proved.
pub(super) fn prove(problem: &Problem, effort: Effort, budget: &Budget, visit: Visit) -> Budgeted<bool> {
    let is_proof =
        |phase: &Phase| matches!(phase, Phase::Proof(_) | Phase::UnfoldedProof(_) | Phase::Widen(_));
    let phases: Vec<Phase> = PHASES.into_iter().filter(is_proof).collect();
    Ok(matches!(run(problem, &phases, effort, budget, visit)?, Conclusion::NoModel))
}

/// Whether there is a proof. No small model can hide a fault in it.
#[cfg(test)]
pub(crate) fn proves(problem: &Problem, effort: Effort, budget: &Budget) -> Budgeted<bool> {
    prove(problem, effort, budget, &mut |_| Ok(()))
}

type Visit<'v> = &'v mut dyn FnMut(&Prover) -> Budgeted<()>;

fn run(
    problem: &Problem,
    phases: &[Phase],
    effort: Effort,
    budget: &Budget,
    visit: Visit,
) -> Budgeted<Conclusion> {
    let free = Parameters::new(problem.free_variables, &problem.integers);
    let (definitions, mut conclusion) = (definitions(&problem.predicates, budget)?, Conclusion::NoModel);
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
        conclusion = match (search.run(phases, effort)?, conclusion) {
            (found @ (Conclusion::Model(_) | Conclusion::HugeModel(_)), _) => return Ok(found),
            (Conclusion::NoModel, so_far) => {
                search.prover.as_ref().map_or(Ok(()), &mut *visit).map(|()| so_far)?
            }
            (_, Conclusion::CutShort) => Conclusion::CutShort,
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
    fn run(&mut self, phases: &[Phase], effort: Effort) -> Budgeted<Conclusion> {
        let (budget, mut is_cut_short, mut may_prove) = (self.budget, false, true);
        for &phase in phases {
            let is_proof = matches!(phase, Phase::Proof(_) | Phase::UnfoldedProof(_));
            if is_proof && !may_prove || !is_proof && !self.task.is_exact && !matches!(phase, Phase::Widen(_))
            {
                continue;
            }
            let start = budget.spent();
            let ended = budget.attempt(effort.phase_steps, || self.run_phase(phase))?;
            let (steps, open) = (budget.spent() - start, self.open.len());
            tracing::debug!(target: "sid_solver", ?phase, steps, open, ended = ended.is_some(), "induction");
            match ended {
                _ if self.open.is_empty() => return Ok(Conclusion::NoModel),
                Some(Some(found)) => return Ok(found),
                Some(None) => {}
                // The prover is gone, and the later proofs would start with the same work.
                None => (is_cut_short, may_prove) = (true, may_prove && !is_proof),
            }
        }
        Ok(if is_cut_short {
            Conclusion::CutShort
        } else {
            Conclusion::Unproved(self.unproved.take().unwrap_or_default())
        })
    }

    fn run_phase(&mut self, phase: Phase) -> Budgeted<Option<Conclusion>> {
        let refuter = Refuter {
            definitions: self.definitions,
            right: &self.task.right,
            free: self.free.arity(),
            budget: self.budget,
        };
        let model = |found: Found| Conclusion::Model(self.free.model(&found, self.problem));
        match phase {
            Phase::Proof(outputs) => self.prove(outputs)?,
            Phase::UnfoldedProof(outputs) => self.prove_unfolded(outputs)?,
            Phase::Widen(sums) => (self.sums, self.prover, self.failures) = (sums, None, Vec::new()),
            Phase::SmallModels(most) => return Ok(refuter.small(&self.open, most)?.map(model)),
            Phase::SteeredModels(most) => {
                for (prover, failure) in self
                    .prover
                    .iter()
                    .flat_map(|prover| self.failures.iter().map(move |failure| (prover, failure)))
                {
                    let found = refuter.steered(failure, prover, most)?;
                    if let Some(found) =
                        found.filter(|found| found.state.body.heap.cells.len() < MODEL_CELL_LIMIT)
                    {
                        return Ok(Some(model(found)));
                    }
                }
            }
            Phase::OnlyHugeModels if !self.task.right.is_empty() || self.may_have_small_model()? => {}
            Phase::OnlyHugeModels | Phase::HugeModel => {
                return Ok(self.huge_model()?.map(Conclusion::HugeModel));
            }
        }
        Ok(None)
    }

    /// It is put back only if the work ends.
    fn take_prover(&mut self) -> Budgeted<Prover<'a>> {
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

    fn prove_unfolded(&mut self, outputs: Outputs) -> Budgeted<()> {
        let (mut prover, mut open) = (self.take_prover()?, Vec::new());
        for body in &self.open {
            if !prover.proves_unfolded(body, outputs)? {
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

    /// The aliasing of a case whose invariants are exact. With no right side, that has a model.
    fn huge_model(&self) -> Budgeted<Option<Aliasing>> {
        let Some(prover) = self.prover.as_ref().filter(|_| self.task.right.is_empty()) else {
            return Ok(None);
        };
        for Failure { case, integers } in &self.failures {
            if are_exact(&case.callees, &prover.guesser.admitted, &prover.table, self.budget)?
                && let Some(aliasing) = prover.table.aliasing(&case.body, &case.callees)
                && let Some(point) = integers.sample(self.budget)?
            {
                let free = self.free.arity();
                let stack = variables(free.locations).map(|term| aliasing.find(term)).collect();
                let state = State { body: Body::default(), stack, integers: slots_of(0..free.integers) };
                return Ok(Some(self.free.model(&Found { state, point }, self.problem).aliasing()));
            }
        }
        Ok(None)
    }

    /// Gives each predicate its number of cells as one more parameter, and asks the invariants about that.
    fn may_have_small_model(&self) -> Budgeted<bool> {
        let counted = |definition: &Definition| {
            let (mut arity, size) = (definition.arity, Sum::from(Variable(definition.arity.integers)));
            arity.integers += 1;
            let rules =
                definition.rules.iter().map(|rule| with_size(rule, |cells| Atom::equal(cells, &size)));
            Definition { arity, rules: rules.collect() }
        };
        let definitions = Definitions::new(self.definitions.iter().map(counted).collect());
        let mut prover = Prover::new(definitions, &[], self.free.arity(), Sums::Differences, self.budget)?;
        let mut small = self
            .open
            .iter()
            .map(|body| with_size(body, |cells| Atom::less(cells, &(MODEL_CELL_LIMIT as i64).into())));
        let attempt = Attempt { outputs: Outputs::None, failures: 1 };
        small.try_fold(false, |any, body| Ok(any || !prover.failures(&body, attempt)?.is_empty()))
    }
}

/// Passes each call its number of cells, and adds an atom about the total.
fn with_size(body: &Body, about_total: impl FnOnce(&Sum) -> Atom) -> Body {
    let (mut body, mut total) = (body.clone(), Sum::from(body.heap.cells.len() as i64));
    for position in 0..body.call_slots.len() {
        let size = Sum::from(body.new_local());
        total = &total + &size;
        body.call_slots[position].push(size);
    }
    body.constraint.push(about_total(&total));
    body
}
