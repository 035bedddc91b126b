//! Cheap answers first: every strategy of every task gets a few steps, then twelve times as many, and so on.
//!
//! Only types say that there is no model; a proof by matching or by simulation is one that types would find too.

use super::entailment::Entailment;
use super::small::{self, Bounds};
use super::strategy::Strategy;
use super::task::{Task, tasks};
use super::{
    Context, Finding, Obstacle, exact, extension, fold, matching, parts, refute, regions, simulation,
};
use crate::bases::Library;
use crate::budget::{Budgeted, Interrupted};
use crate::constraint::Constraint;
use crate::formula::{Disjunct, Node};
use crate::heap::OrderedSet;
use crate::logic::{SymbolicHeap, Term};
use crate::model::Model;

/// Looks for a model of a guarded formula.
pub(crate) fn solve(formula: &Node, context: Context) -> Budgeted<Finding> {
    let mut open: Vec<Job> = tasks(formula).into_iter().map(|task| Job::new(task, context)).collect();
    let mut library = Library::default();
    let mut failure: Option<Budgeted<Obstacle>> = None;
    let mut round = 0;
    while !open.is_empty() {
        let is_alone = open.len() == 1;
        let mut still_open = Vec::new();
        for mut job in open {
            match job.run(round, is_alone, &mut library, context)? {
                Some(Finding::NoModel) => {}
                Some(Finding::Model(model)) => return job.finish(model, context),
                Some(found) => return Ok(found),
                None if job.strategies.is_empty() => failure = failure.or(Some(job.failure)),
                None => still_open.push(job),
            }
        }
        open = still_open;
        round += 1;
    }
    failure.map_or(Ok(Finding::NoModel), |reason| reason.map(Finding::Unknown))
}

/// Lets one strategy after the other try the whole formula alone, so that none hides another's fault.
#[cfg(test)]
pub(crate) fn solve_by_each_strategy(
    formula: &Node,
    steps: u64,
    context: Context,
) -> Vec<Vec<(String, Finding)>> {
    let findings = |job: Job| {
        let mut strategies = job.strategies.clone();
        if job.task.is_entailment() && job.entailment.is_some() {
            strategies.extend([
                Strategy::CallByCall,
                Strategy::Regions,
                Strategy::Components,
                Strategy::Types,
                Strategy::ExactTypes,
            ]);
        }
        let finding = |strategy: Strategy| {
            let work = || match job.apply(strategy, 1, &mut Library::default(), context)? {
                Some(Finding::Model(model)) => job.without_extensions(model, context).map(Some),
                other => Ok(other),
            };
            Some((format!("{strategy:?}"), context.budget.attempt(steps, work).ok()???))
        };
        itertools::Itertools::unique(strategies.into_iter()).filter_map(finding).collect()
    };
    tasks(formula).into_iter().map(|task| findings(Job::new(task, context))).collect()
}

struct Job {
    task: Task,
    /// Where the guard is a symbolic heap. It lacks the observers that are not negated positive formulas.
    entailment: Option<Entailment>,
    strategies: Vec<Strategy>,
    /// Why the task is undecided, should no strategy be left.
    failure: Budgeted<Obstacle>,
}

impl Job {
    fn new(task: Task, context: Context) -> Job {
        let entailment = task.heap().map(|heap| task.entailment(&heap, context.variables));
        let strategies = Strategy::all_for(&task, entailment.as_ref());
        Job { task, entailment, strategies, failure: Ok(Obstacle::Inconclusive) }
    }

    /// Gives each strategy a turn. One that ends with no answer is dropped.
    fn run(
        &mut self,
        round: u32,
        is_alone: bool,
        library: &mut Library,
        context: Context,
    ) -> Budgeted<Option<Finding>> {
        self.strategies.retain(|strategy| strategy.steps(round, &self.task).is_some());
        for strategy in self.strategies.clone() {
            let is_last =
                is_alone && self.strategies.len() == 1 && strategy.steps(u32::MAX, &self.task).is_some();
            let steps = strategy.steps(round, &self.task).filter(|_| !is_last).unwrap_or(u64::MAX);
            match context.budget.attempt(steps, || self.apply(strategy, round, library, context)) {
                Ok(None) => continue,
                // The next round looks at more aliasings.
                Ok(Some(None)) if strategy == Strategy::SmallModels => continue,
                Ok(Some(None)) => {}
                Ok(Some(Some(Finding::Unknown(reason)))) => self.fail(Ok(reason)),
                Ok(Some(found)) => return Ok(found),
                Err(Interrupted::Memory) => self.fail(Err(Interrupted::Memory)),
                Err(interrupted) => return Err(interrupted),
            }
            self.strategies.retain(|&other| other != strategy);
        }
        Ok(None)
    }

    /// Keeps the weightier reason: a failed replay is our bug, and a strategy that ran out of memory might
    /// have decided what another one could not.
    fn fail(&mut self, failure: Budgeted<Obstacle>) {
        let weight = |failure: &Budgeted<Obstacle>| match failure {
            Ok(Obstacle::ReplayFailed) => 3,
            Err(_) => 2,
            Ok(Obstacle::Inconclusive | Obstacle::IncompleteTypes) => 0,
            Ok(_) => 1,
        };
        if weight(&failure) > weight(&self.failure) {
            self.failure = failure;
        }
    }

    fn apply(
        &self,
        strategy: Strategy,
        round: u32,
        library: &mut Library,
        context: Context,
    ) -> Budgeted<Option<Finding>> {
        let Some(entailment) = self.entailment.as_ref().filter(|_| strategy != Strategy::ExactTypes) else {
            return exact::decide(&self.task, context).map(Some);
        };
        let Some(known) = Constraint::of_heap(&entailment.left, context.variables) else {
            return Ok(Some(Finding::NoModel));
        };
        let proof = |is_proved: bool| is_proved.then_some(Finding::NoModel);
        Ok(match strategy {
            Strategy::Identity => proof(is_identity(entailment, &known, context)?),
            Strategy::Bases => self.satisfy(library, context)?,
            Strategy::SmallModels => self
                .small_model(Bounds { cells: usize::MAX, merges: 1 + round as usize }, context)?
                .map(Finding::Model),
            Strategy::Simulation => proof(simulation::simulates(entailment, context)?),
            Strategy::CallByCall => proof(parts::holds_call_by_call(entailment, &known, context)?),
            Strategy::Regions => regions::decide(entailment, context)?,
            Strategy::Components => parts::decide_by_components(entailment, context)?,
            Strategy::FoldLeft | Strategy::FoldBoth => {
                fold::decide(entailment, strategy == Strategy::FoldBoth, context)?
            }
            Strategy::Types => Some(refute::decide(entailment, context)?),
            Strategy::Weakened | Strategy::ExactTypes => proof(self.is_excluded(&entailment.left, context)?),
        })
    }

    fn satisfy(&self, library: &mut Library, context: Context) -> Budgeted<Option<Finding>> {
        let Context { predicates, variables, budget, .. } = context;
        let Some(heap) = self.task.heap() else { return Ok(None) };
        Ok(match library.satisfy(predicates, &heap, variables, budget)? {
            None => Some(Finding::NoModel),
            Some(_) if !self.task.observers.is_empty() => None,
            Some(satisfied) if satisfied.is_huge() => Some(Finding::HugeModel(satisfied.stack())),
            Some(satisfied) => Some(match satisfied.replay(predicates, &heap, budget)? {
                Some(model) if self.task.parts.len() == 1 => Finding::DerivedModel(model),
                Some(model) => Finding::Model(model),
                None => Finding::Unknown(Obstacle::ReplayFailed),
            }),
        })
    }

    fn small_model(&self, bounds: Bounds, context: Context) -> Budgeted<Option<Model>> {
        let Some(entailment) = self.entailment.as_ref().filter(|_| self.task.is_confirmable()) else {
            return Ok(None);
        };
        let names: OrderedSet<Term> =
            self.task.nodes().flat_map(Node::disjuncts).flat_map(Disjunct::free_variables).collect();
        let mut is_wanted = |model: &Model| extension::confirms(&self.task.observers, model, context);
        small::find(&entailment.left, &Vec::from_iter(names), bounds, &mut is_wanted, context)
    }

    /// Whether one of the task's positive conjuncts alone entails one that it negates.
    fn is_excluded(&self, guard: &SymbolicHeap, context: Context) -> Budgeted<bool> {
        for left in std::iter::once(guard).chain(self.task.other_guards()) {
            let weakened = self.task.entailment(left, context.variables);
            if !weakened.right.is_empty() && matches!(refute::decide(&weakened, context)?, Finding::NoModel) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Looks briefly for a smaller model.
    fn finish(&self, model: Model, context: Context) -> Budgeted<Finding> {
        const SHRINKING_STEPS: u64 = 20_000;
        let bounds = Bounds { cells: model.heap.len(), merges: 2 };
        let smaller = context.budget.attempt(SHRINKING_STEPS, || self.small_model(bounds, context))?;
        self.without_extensions(smaller.flatten().unwrap_or(model), context)
    }

    fn without_extensions(&self, mut model: Model, context: Context) -> Budgeted<Finding> {
        if self.task.parts.len() > 1 {
            let mut checker = context.checker(&model);
            let whole = checker.whole_heap();
            let is_rejected = checker.all_hold(&self.task.observers, &whole)? == Some(false);
            let Some(share) = checker.first_share(&self.task.parts, &whole)?.filter(|_| !is_rejected) else {
                return Ok(Finding::Unknown(Obstacle::ReplayFailed));
            };
            drop(checker);
            let mut positions = 0..;
            model.heap.retain(|_| positions.next().is_some_and(|position| share.contains(position)));
        }
        Ok(Finding::Model(model))
    }
}

fn is_identity(entailment: &Entailment, known: &Constraint, context: Context) -> Budgeted<bool> {
    for disjunct in &entailment.right {
        if matching::matches(&entailment.left, known, disjunct, &mut |_, _| Ok(false), context.budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}
