//! The strategies: which ones a task gets, how many steps each has in a round, and where each is written.
//!
//! Both choices depend on the task's form alone. Changing a figure may change which model is shown.

use super::exact::Polarity;
use super::fold::{self, SHORT};
use super::task::{Form, Task};
use super::{
    Context, Finding, call_by_call, exact, identity, refute, regions, satisfiability, simulation, small,
    weakened,
};
use crate::limits::{Budgeted, Turns};
use crate::logic::formula::Node;
use crate::summaries::bases::Library;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Strategy {
    /// The two sides are the same up to renaming.
    Identity,
    /// Whether the guard has a model at all.
    Bases,
    /// The guard's models with few cells, smallest first.
    SmallModels,
    /// Each rule on the left matches a rule on the right.
    Simulation,
    /// Each call on the left entails one on the right.
    CallByCall,
    /// Each atom on the right follows from what the left side has below its root.
    Regions,
    /// The weakest types, once the left side is folded into few calls.
    FoldLeft,
    /// The whole entailment, by the weakest types.
    Types,
    /// The entailments that are left when the tests with wands or with no negation are dropped.
    Weakened,
    /// The paper's procedure, for any guarded formula.
    ExactTypes,
    /// The same, on the types of the guard's small heaps.
    SmallTypes,
    /// The same with only the tests that want goals to hold, on the types with the most forests.
    PositiveTests,
    /// The same with only the tests that want goals to fail, on the types with the fewest forests.
    NegativeTests,
    /// The same bottom-up, under each complete aliasing. It works on the whole formula, beside the tasks.
    TypeSets,
}

/// Each turn starts afresh, so the earlier ones together waste about an eleventh of the last one's limit.
const GROWING: Turns = Turns::Growing { first: 200_000, factor: 12 };

impl Strategy {
    /// In the order of their turns.
    pub(super) fn all_for(task: &Task) -> Vec<Strategy> {
        use Strategy::*;
        const CHEAP: &[Strategy] = &[Identity, Bases, SmallModels, Simulation];
        const BY_PARTS: &[Strategy] = &[CallByCall, Regions];
        const BY_TYPES: &[Strategy] = &[ExactTypes, SmallTypes, PositiveTests, NegativeTests];
        match task.form() {
            Form::SymbolicHeap => vec![Bases, SmallModels],
            Form::Entailment { calls, .. } if calls > SHORT => [CHEAP, BY_PARTS, &[FoldLeft, Types]].concat(),
            // A part may observe far fewer predicates than the whole, or lie inside the fragment.
            Form::Entailment { calls, cells } if calls + cells > 1 => [CHEAP, &[Types], BY_PARTS].concat(),
            Form::Entailment { .. } => [CHEAP, &[Types]].concat(),
            Form::ConfirmableTests => [&[Identity, Bases, SmallModels, Weakened], BY_TYPES].concat(),
            Form::UnconfirmableTests => [&[Identity, Bases, Weakened], BY_TYPES].concat(),
            Form::CompoundGuard => BY_TYPES.to_vec(),
        }
    }

    /// Whether the formula is so large that [`Strategy::TypeSets`] may beat its tasks.
    pub(super) fn is_for_type_sets(formula: &Node) -> bool {
        const FEWEST_POSITIVE_PARTS: usize = 10;
        formula.descendants().filter(|node| matches!(node, Node::Heaps(_))).count() >= FEWEST_POSITIVE_PARTS
    }

    /// | Strategy | Steps in rounds 0, 1, 2 |
    /// |---|---|
    /// | `SmallModels` | 2,000; 100,000; 3,000,000. No round 2 with no tests, and 10,000 first beyond entailments |
    /// | `Identity`, `Simulation`, and `Bases` with tests | 20,000; 240,000; 2,880,000 |
    /// | `Weakened` | 50,000; 600,000; 7,200,000 |
    /// | `SmallTypes`, `PositiveTests`, `NegativeTests` | 200,000; 2,400,000; 28,800,000 |
    /// | All others | The same, and growing on without end |
    pub(super) fn turns(self, form: Form) -> Turns {
        use Strategy::*;
        match (self, form) {
            (SmallModels, Form::SymbolicHeap) => Turns::Few(&[2_000, 100_000]),
            (SmallModels, Form::Entailment { .. }) => Turns::Few(&[2_000, 100_000, 3_000_000]),
            (SmallModels, _) => Turns::Few(&[10_000, 100_000, 3_000_000]),
            (Bases, Form::SymbolicHeap)
            | (CallByCall | Regions | FoldLeft | Types | ExactTypes | TypeSets, _) => GROWING,
            (Identity | Bases | Simulation, _) => Turns::Few(&[20_000, 240_000, 2_880_000]),
            (SmallTypes | PositiveTests | NegativeTests, _) => Turns::Few(&[200_000, 2_400_000, 28_800_000]),
            (Weakened, _) => Turns::Few(&[50_000, 600_000, 7_200_000]),
        }
    }

    /// A model that this finds still has the task's extensions in its heap.
    pub(super) fn run(
        self,
        task: &Task,
        round: u32,
        library: &mut Library,
        context: Context,
    ) -> Budgeted<Finding> {
        use Strategy::*;
        match (self, &task.entailment) {
            (ExactTypes, _) => exact::decide(task, context),
            (SmallTypes, _) => exact::find_small(task, context),
            (PositiveTests, _) => exact::decide_one_sided(task, Polarity::Positive, context),
            (NegativeTests, _) => exact::decide_one_sided(task, Polarity::Negative, context),
            (TypeSets, _) => exact::sets::decide(task, context),
            // The others need a guard that is one symbolic heap.
            (_, None) => Ok(Finding::INCONCLUSIVE),
            (_, Some(entailment)) if entailment.known(context).is_none() => Ok(Finding::NoModel(())),
            (Identity, Some(entailment)) => identity::prove(entailment, context),
            (Bases, _) => satisfiability::decide(task, library, context),
            (SmallModels, _) => small::find(task, round, context),
            (Simulation, Some(entailment)) => simulation::prove(entailment, context),
            (CallByCall, Some(entailment)) => call_by_call::prove(entailment, context),
            (Regions, Some(entailment)) => regions::decide(entailment, context),
            (FoldLeft, Some(entailment)) => fold::decide(entailment, context),
            (Types, Some(entailment)) => refute::decide(entailment, context),
            (Weakened, Some(entailment)) => weakened::prove(task, &entailment.left, context),
        }
    }
}

/// Lets one strategy after the other try the whole formula alone, so that none hides another's fault.
/// By task: the name and the finding of each strategy that ended within `steps` and was not inconclusive.
#[cfg(test)]
pub(crate) fn solve_by_each_strategy(
    formula: &Node,
    steps: u64,
    context: Context,
) -> Vec<Vec<(String, Finding)>> {
    use Strategy::*;
    const ROUND: u32 = 1;
    let findings = |task: Task| {
        let mut strategies = Strategy::all_for(&task);
        if matches!(task.form(), Form::SymbolicHeap | Form::Entailment { .. }) {
            strategies.extend([CallByCall, Regions, Types, ExactTypes]);
        }
        if !matches!(task.form(), Form::SymbolicHeap | Form::Entailment { calls: 3.., .. }) {
            strategies.push(TypeSets);
        }
        let finding = |strategy: Strategy| {
            let work = || match strategy.run(&task, ROUND, &mut Library::default(), context)? {
                Finding::Model(super::Found::Candidate(model)) => task.without_extensions(model, context),
                other => Ok(other),
            };
            let found = context.budget.attempt(steps, work).ok()??;
            let is_inconclusive =
                matches!(found, Finding::NotYet | Finding::GaveUp(super::Obstacle::Inconclusive));
            (!is_inconclusive).then(|| (format!("{strategy:?}"), found))
        };
        itertools::Itertools::unique(strategies.into_iter()).filter_map(finding).collect()
    };
    super::task::tasks(formula, context.variables).into_iter().map(findings).collect()
}
