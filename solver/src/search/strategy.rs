//! Which strategies a task gets, and how many steps each has in a round. Both depend on its form alone.

use super::entailment::Entailment;
use super::fold::SHORT;
use super::task::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Strategy {
    /// The two sides are the same up to renaming.
    Identity,
    /// Types with no observer: whether the guard has a model.
    Bases,
    SmallModels,
    Simulation,
    CallByCall,
    Regions,
    Components,
    FoldLeft,
    FoldBoth,
    /// The whole entailment, by the weakest types.
    Types,
    /// The entailments that are left when the observers with wands or with no negation are dropped.
    Weakened,
    ExactTypes,
}

impl Strategy {
    /// In the order of their turns. `entailment` is present where the task's guard is a symbolic heap.
    pub(super) fn all_for(task: &Task, entailment: Option<&Entailment>) -> Vec<Strategy> {
        use Strategy::*;
        const CHEAP: &[Strategy] = &[Identity, Bases, SmallModels, Simulation];
        const BY_PARTS: &[Strategy] = &[CallByCall, Regions, Components];
        match entailment.map(|entailment| &entailment.left) {
            None => vec![ExactTypes],
            Some(_) if task.observers.is_empty() => vec![Bases, SmallModels],
            Some(_) if !task.is_confirmable() => vec![Identity, Bases, Weakened, ExactTypes],
            Some(_) if !task.is_entailment() => vec![Identity, Bases, SmallModels, Weakened, ExactTypes],
            Some(left) if left.calls.len() > SHORT => {
                [CHEAP, BY_PARTS, &[FoldLeft, FoldBoth, Types]].concat()
            }
            // A part may have far fewer observers than the whole, or lie inside the fragment.
            Some(left) if left.calls.len() + left.cells.len() > 1 => [CHEAP, &[Types], BY_PARTS].concat(),
            Some(_) => [CHEAP, &[Types]].concat(),
        }
    }

    /// `None` once the strategy has had all its turns.
    pub(super) fn steps(self, round: u32, task: &Task) -> Option<u64> {
        let has_observers = !task.observers.is_empty();
        let growing = |first: u64| first.saturating_mul(12u64.saturating_pow(round));
        match self {
            Strategy::SmallModels if !has_observers => [2_000, 100_000].get(round as usize).copied(),
            Strategy::SmallModels if round == 0 && !task.is_entailment() => Some(10_000),
            Strategy::SmallModels => [2_000, 100_000, 3_000_000].get(round as usize).copied(),
            Strategy::Identity | Strategy::Simulation => (round < 3).then(|| growing(20_000)),
            Strategy::Bases if has_observers => (round < 3).then(|| growing(20_000)),
            Strategy::Weakened | Strategy::FoldBoth => (round < 3).then(|| growing(50_000)),
            _ => Some(growing(200_000)),
        }
    }
}
